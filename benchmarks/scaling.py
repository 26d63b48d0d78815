"""How time and memory grow with the election: `python benchmarks/scaling.py`."""

import tracemalloc
from functools import partial
from itertools import pairwise
from random import Random

from measure import header, row, seconds, time_text

import ejrverify as ev


def ballots(n: int, m: int) -> list[tuple[int, list[str]]]:
    """Nearly all distinct. Each approves about a tenth of the candidates, the early ones more."""
    random, names = Random(0), [f"c{i}" for i in range(m)]
    popularity = [1 / (1 + 10 * i / m) for i in range(m)]
    return [(1, random.choices(names, popularity, k=m // 10)) for _ in range(n)]


def whole_job(votes: list[tuple[int, list[str]]], rule: str) -> None:
    election = ev.Election(votes, 20)
    ev.check_all(election, ev.run(election, rule).committee)


def peak_megabytes(votes: list[tuple[int, list[str]]], rule: str) -> float:
    tracemalloc.start()
    whole_job(votes, rule)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def ten_times_the_ballots() -> None:
    header("Rule", "10,000 ballots", "100,000 ballots", "Time ratio", "Memory ratio")
    sizes = ballots(10_000, 100), ballots(100_000, 100)
    for rule in "phragmen-stv", "ejr-lr-even", "seq-pav", "seq-phragmen", "sejr-rav":
        small, large = (seconds(partial(whole_job, votes, rule)) for votes in sizes)
        less, more = (peak_megabytes(votes, rule) for votes in sizes)
        cells = f"{time_text(small)}, {less:.0f} MB", f"{time_text(large)}, {more:.0f} MB"
        row(f"`{rule}`", *cells, f"{large / small:.1f}", f"{more / less:.1f}")


def sejr() -> None:
    """Each of n, m and k is multiplied by 4, twice. The ballots lengthen with m."""
    header("`sejr-rav` at (n, m, k)", "Times", "Ratios")
    for label, sizes in {
        "(5,000 to 80,000, 400, 80)": [(n, 400, 80) for n in (5_000, 20_000, 80_000)],
        "(20,000, 100 to 1,600, 80)": [(20_000, m, 80) for m in (100, 400, 1_600)],
        "(20,000, 400, 20 to 320)": [(20_000, 400, k) for k in (20, 80, 320)],
    }.items():
        elections = (ev.Election(ballots(n, m), k) for n, m, k in sizes)
        times = [seconds(partial(ev.run, e, "sejr-rav", invariants=False)) for e in elections]
        ratios = [more / less for less, more in pairwise(times)]
        cells = ", ".join(map(time_text, times)), ", ".join(f"{ratio:.1f}" for ratio in ratios)
        row(label, *cells)


if __name__ == "__main__":
    ten_times_the_ballots()
    sejr()
