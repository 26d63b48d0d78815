"""A real election beside abcvoting: `python benchmarks/real.py Poland_Warszawa_2026.pb`."""

import sys
import tempfile
from functools import partial
from pathlib import Path

from abcvoting import abcrules, fileio, properties
from measure import COMMAND, header, process, row, seconds, time_text

import ejrverify as ev

PEERS = [
    ("phragmen-stv", "phragmen-enestroem", 10),
    ("seq-pav", "seqpav", 20),
    ("seq-phragmen", "seqphragmen", 10),
]


def compare(work: str, theirs: float, ours: float, note: str = "") -> None:
    row(work, time_text(theirs) + note, time_text(ours), f"{theirs / ours:,.1f}")


def failing_committees(election: ev.Election) -> list[list[str]]:
    """Those that fail EJR+, among all runs of k candidates that are adjacent by support."""
    ranked = sorted(election.candidates, key=election.tally.support.__getitem__)
    runs = [ranked[i : i + election.k] for i in range(election.m - election.k + 1)]
    return [run for run in runs if not ev.check(election, run, "ejr+")]


def beside_abcvoting(path: Path, election: ev.Election, folder: Path) -> None:
    header("Work", "abcvoting", "ejrverify", "Times faster")
    profile, peer = ev.to_abcvoting(election, weighted=False), {}
    for rule, name, k in PEERS:
        known = abcrules.Rule(name).available_algorithms
        algorithm = "gmpy2-fractions" if "gmpy2-fractions" in known else "standard"
        theirs = partial(abcrules.compute, name, profile, k, algorithm=algorithm, resolute=True)
        ours = partial(ev.run, election.with_k(k), rule, invariants=False)
        assert theirs()[0] == {election.position[c] for c in ours().committee}
        peer[rule] = seconds(theirs, 1)
        compare(f"`{rule}`, k = {k}", peer[rule], seconds(ours))

    twenty = election.with_k(20)
    committee, failing = ev.run(twenty, "seq-pav").committee, failing_committees(twenty)
    plus = seconds(
        partial(properties.check_EJR_plus, profile, [election.position[c] for c in committee]), 2
    )
    compare("EJR+ check, k = 20", plus, seconds(partial(ev.check, twenty, committee, "ejr+")))
    for axiom in "ejr", "pjr":
        worst = max(seconds(partial(ev.check, twenty, c, axiom)) for c in [committee, *failing])
        work = f"{axiom.upper()} check, k = 20, slowest of that and {len(failing)} that fail EJR+"
        compare(work, plus, worst, " (its EJR+)")
    for rule in "phragmen-stv", "ejr-lr-even":
        ours = seconds(partial(ev.run, election.with_k(60), rule, invariants=False))
        compare(f"`{rule}`, k = 60", peer["phragmen-stv"], ours, " (its k = 10)")

    theirs = seconds(partial(fileio.read_pabulib_file, str(path)), 2)
    compare("reading the file", theirs, seconds(partial(ev.read, path)))
    copy = folder / "same.cat"
    ev.write(election, copy)
    theirs, ours = (seconds(partial(f, str(copy)), 1) for f in (fileio.read_preflib_file, ev.read))
    compare("reading it as .cat", theirs, ours)


def invariants(election: ev.Election) -> None:
    header("Rule", "k", "Bare", "With invariants", "Ratio")
    for rule in "phragmen-stv", "ejr-lr-even", "sejr-rav", "equal-shares", "seq-pav":
        for k in 10, 60:
            bare, checked = (
                seconds(partial(ev.run, election.with_k(k), rule, invariants=on))
                for on in (False, True)
            )
            row(f"`{rule}`", k, time_text(bare), time_text(checked), f"{checked / bare:.1f}")


def commands(path: Path, folder: Path) -> None:
    def show(label: str, command: list[object], repeats: int = 3) -> None:
        took, memory = process(command, repeats)
        row(label, time_text(took), f"{memory:.0f} MB")

    header("Whole command", "Time", "Peak memory")
    for options in "-k 60 --rule phragmen-stv", "-k 60", "-k 40":
        show(f"`run {options}`", [*COMMAND, "run", path, *options.split()])
    for options in "-k 40", f"-k 40 --rule ejr-lr-even -o {folder}/lattice.png":
        label = f"`lattice {options.replace(f'{folder}/', '')}`"
        show(label, [*COMMAND, "lattice", path, *options.split()])
    show("`import abcvoting.abcrules`", [sys.executable, "-c", "import abcvoting.abcrules"], 7)
    (folder / "small.txt").write_text("k = 2\n3 x {a, b}\n2 x {c}\n")
    show("`run` on a small file", [*COMMAND, "run", folder / "small.txt"], 7)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    file = Path(sys.argv[1])
    votes = ev.read(file)
    with tempfile.TemporaryDirectory() as scratch:
        beside_abcvoting(file, votes, Path(scratch))
        invariants(votes)
        commands(file, Path(scratch))
