"""How many of the known failures an audit finds: `python benchmarks/auditing.py [RULE...]`.

Each audit starts from nothing and asks about all axioms. It ends once it has the known failures.
"""

import argparse
import time

import known_failures as known
from measure import header, row

import ejrverify as ev
from ejrverify.batch.table import Row

CELLS = [*known.FEWEST_VOTERS, *known.DEVIATIONS, *known.BEYOND_GROUPS, *known.BOOK]


def missing(found: Row, wanted: set[tuple[str, str]]) -> list[str]:
    """A failure for every tie-breaking is also one for some."""
    return sorted(
        f"{axiom} ({ties})"
        for axiom, ties in wanted
        if not (found[axiom].every if ties == "all" else found[axiom].findings)
    )


def measure(rule: str, budget: float, output: str | None) -> None:
    wanted = {(cell.axiom, cell.ties) for cell in CELLS if cell.rule == rule}

    def stop_if_complete(found: Row) -> None:
        if not missing(found, wanted):
            raise KeyboardInterrupt

    began = time.perf_counter()
    (found,) = ev.audit(rule, budget=budget, output=output, on_row=stop_if_complete).rows
    missed, took = missing(found, wanted), time.perf_counter() - began
    row(f"`{rule}`", f"{len(wanted) - len(missed)} of {len(wanted)}", f"{took:.0f} s", *missed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rules", nargs="*", default=dict.fromkeys(cell.rule for cell in CELLS))
    parser.add_argument("--budget", type=float, default=120)
    parser.add_argument("--output", help="a new folder for the certificates")
    given = parser.parse_args()
    header("Rule", "Found", "Time", "Missed")
    for rule in given.rules:
        measure(rule, given.budget, given.output)


if __name__ == "__main__":
    main()
