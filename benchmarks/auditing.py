"""How much of a rule's row a short audit finds.

python benchmarks/auditing.py functions      # five plain functions: 10 s against ten minutes each
python benchmarks/auditing.py built-in       # each built-in rule: 10 s against its row in the atlas

Each audit is a command of its own, with a seed drawn afresh. A short one starts with an empty cache
of compiled code. The long audits can be run separately: `functions --short 0 --keep FILE` saves
what they find, and a later `functions --keep FILE` reads it.
"""

import argparse
import json
import os
import resource
import secrets
import shutil
import subprocess
import tempfile
import time
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from measure import COMMAND, header, row

import ejrverify as ev

ATLAS = Path(__file__).resolve().parents[1] / "search"


def _support(election, candidate, share):
    """The sum of `share(ballot)` over the candidate's supporters."""
    return sum(weight * share(ids) for weight, ids in election.ballots if candidate in ids)


def halving(election):
    """Each winner that a voter approves halves her vote."""
    winners = []
    for _ in range(election.k):

        def share(ids):
            return Fraction(1, 2 ** len(ids.intersection(winners)))

        left = [c for c in election.candidates if c not in winners]
        winners.append(max(left, key=lambda c: _support(election, c, share)))
    return winners


def split_and_eliminate(election):
    """Each vote is split evenly among the remaining candidates on it, and the weakest leaves."""
    left = list(election.candidates)
    while len(left) > election.k:

        def share(ids):
            return Fraction(1, len(ids.intersection(left)))

        left.remove(min(reversed(left), key=lambda c: _support(election, c, share)))
    return left


def droop_transfer(election):
    """The strongest candidate wins, and her supporters give up one Droop quota in proportion."""
    quota, winners = election.n / (election.k + 1), []
    votes = {ids: weight for weight, ids in election.ballots}
    for _ in range(election.k):
        left = [c for c in election.candidates if c not in winners]
        support = {c: sum(vote for ids, vote in votes.items() if c in ids) for c in left}
        winners.append(winner := max(left, key=support.get))
        kept = max(0, 1 - quota / support[winner]) if support[winner] else 0
        votes = {ids: vote * kept if winner in ids else vote for ids, vote in votes.items()}
    return winners


def swapping_pav(election):
    """From the most approved candidates, swap one member at a time while the PAV score rises."""

    def is_improved(members, leaving, joining):
        def share(ids):
            return Fraction(1, 1 + len(ids.intersection(members) - {leaving}))

        return _support(election, joining, share) > _support(election, leaving, share)

    ranked = sorted(election.candidates, key=lambda c: -election.tally.support[c])
    members, others = ranked[: election.k], ranked[election.k :]
    while True:
        swaps = ((i, j) for i in range(len(members)) for j in range(len(others)))
        swap = next(((i, j) for i, j in swaps if is_improved(members, members[i], others[j])), None)
        if swap is None:
            return members
        members[swap[0]], others[swap[1]] = others[swap[1]], members[swap[0]]


def poorest_first(election):
    """Only the voters with the fewest winners vote. The next poorest break their ties."""
    winners = []
    for _ in range(election.k):

        def votes(candidate):
            by_winners = [0] * election.k
            for weight, ids in election.ballots:
                if candidate in ids:
                    by_winners[len(ids.intersection(winners))] += weight
            return by_winners

        winners.append(max((c for c in election.candidates if c not in winners), key=votes))
    return winners


FUNCTIONS = halving, split_and_eliminate, droop_transfer, swapping_pav, poorest_first


class Run(NamedTuple):
    #: The row's JSON for each axiom that fails.
    failures: dict
    seed: int
    seconds: float
    processor_seconds: float

    def cost(self):
        return self.seed, f"{self.seconds:.1f} s", f"{self.processor_seconds:.1f} s"


def audit(rule, budget, workers, is_cold):
    seed = secrets.randbelow(10**6)
    command = [*COMMAND, "audit", rule, "--json", "--budget", str(budget), "--seed", str(seed)]
    command += ["--workers", str(workers)] if workers else []
    before, began = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | ({"NUMBA_CACHE_DIR": cache} if is_cold else {})
        done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
    seconds = time.perf_counter() - began
    used = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    cells = json.loads(done.stdout)["rules"][0]["axioms"]
    failures = {axiom: cell for axiom, cell in cells.items() if cell["status"] == "fails"}
    return Run(failures, seed, seconds, used)


def functions(options):
    specs = {f.__name__: f"{__file__}:{f.__name__}" for f in FUNCTIONS}
    specs = {name: specs[name] for name in options.rules or specs}
    known = json.loads(options.keep.read_text()) if options.keep and options.keep.exists() else {}
    for name in (name for name in specs if name not in known and options.long):
        run = audit(specs[name], options.long, options.workers, is_cold=False)
        known[name] = {"budget": options.long, "seed": run.seed, "fails": list(run.failures)}
        if options.keep:
            options.keep.write_text(json.dumps(known, indent=1))
    if not options.short:
        return
    header("Function", "Found", "Of the long audit's", "Missed", "Seed", "Time", "Processor time")
    found = wanted = 0
    for name, spec in specs.items():
        run = audit(spec, options.short, options.workers, is_cold=True)
        long = known.get(name, {}).get("fails", [])
        missed = [axiom for axiom in long if axiom not in run.failures]
        found, wanted = found + len(long) - len(missed), wanted + len(long)
        share = f"{len(long) - len(missed)} of {len(long)}"
        row(name, len(run.failures), share, ", ".join(missed), *run.cost())
    row("All", "", f"{found} of {wanted}", *[""] * 4)


def built_in(options):
    """A cell counts if it fails for the atlas's meaning of ties, or for the stronger one."""
    header(
        "Rule", "Of the atlas's failures", "As small", "Missed", "Seed", "Time", "Processor time"
    )
    for rule in options.rules or ev.RULES:
        with tempfile.TemporaryDirectory() as copy:  # since reading a row may add to it
            shutil.copytree(ATLAS / "certificates", Path(copy, "certificates"))
            (stored,) = ev.audit(rule, budget=0, output=copy, tables=False).rows
        atlas = {
            axiom: cell.certificate for axiom, cell in stored.cells.items() if cell.certificate
        }
        run = audit(rule, options.short, options.workers, is_cold=True)
        found = {
            axiom: tuple(cell["size"])
            for axiom, cell in run.failures.items()
            if axiom in atlas and cell["ties"] in ("all", atlas[axiom].ties)
        }
        as_small = sum(size <= atlas[axiom].size for axiom, size in found.items())
        missed = ", ".join(axiom for axiom in atlas if axiom not in found)
        row(f"`{rule}`", f"{len(found)} of {len(atlas)}", as_small, missed, *run.cost())


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", choices=["functions", "built-in"])
    parser.add_argument("rules", nargs="*", help="by default all")
    parser.add_argument("--short", type=float, default=10, help="seconds; 0 leaves these out")
    parser.add_argument("--long", type=float, default=600, help="seconds; 0 leaves these out")
    parser.add_argument("--keep", type=Path, help="a JSON file for what the long audits find")
    parser.add_argument("--workers", type=int, help="by default one for each core")
    options = parser.parse_args()
    {"functions": functions, "built-in": built_in}[options.part](options)


if __name__ == "__main__":
    main()
