"""Finding and checking proofs, and solving for the fewest voters: `python benchmarks/proving.py`.

Each measurement has a fresh process, with the solvers loaded. To measure the proofs of another
checkout instead, give its folder as the argument.
"""

import json
import subprocess
import sys
from pathlib import Path

from measure import header, row, time_text

ROOT = Path(__file__).resolve().parents[1]

#: `prove` includes the checker, so the checker's time is measured again and taken off.
PROVING = """
import json, sys, time
import ejrverify as ev
statement, options = json.loads(sys.argv[1])
ev.prove("seq-pav", "jr", 2)
began = time.process_time()
result = ev.prove(*statement, budget=3600, workers=1, **options)
proved = time.process_time()
assert result.status == "proved" and ev.verify(result.certificate).valid
check = time.process_time() - proved
size = len(json.dumps(result.certificate.to_json(), separators=(",", ":")))
print(json.dumps([result.programs, proved - began - check, check, size]))
"""
#: The rule, the axiom and k, and further options.
PROOFS = [
    (("seq-pav", "ejr", 5), {}),
    (("phragmen-stv", "ejr", 5), {}),
    (("seq-phragmen", "ejr", 5), {}),
    (("seq-pav", "ejr", 6), {"max_voters": 8}),
    (("phragmen-stv", "ejr", 6), {"max_voters": 11}),
    (("pav", "core", 7), {}),
    (("seq-pav", "core", 5), {}),
]

MINIMISING = """
import json, sys, time
import ejrverify as ev
from ejrverify.prover.least_voters import least_elections
rule, axiom, k = json.loads(sys.argv[1])
question = ev.Question(rule, axiom, ties="all")
began = time.process_time()
for step in least_elections(question, k, lambda: 10**6):
    if isinstance(step, ev.Election):
        best, found = step, time.process_time()
ended = time.process_time()
assert ev.verify(question.decide(best, 10**5)).valid
print(json.dumps([int(best.n), found - began, ended - began]))
"""
EVERY_OUTCOME_FAILS = [("seq-pav", "ejr", 6), ("seq-pav", "jr", 6)]


def measured(folder: Path, program: str, argument: object) -> list:
    """`python -c` imports from the folder that it runs in."""
    command = [sys.executable, "-c", program, json.dumps(argument)]
    return json.loads(subprocess.check_output(command, cwd=folder))


def proofs(folder: Path) -> None:
    header("Statement", "Programs", "Search (CPU)", "Check (CPU)", "Size")
    for (rule, axiom, k), options in PROOFS:
        programs, search, check, size = measured(folder, PROVING, [(rule, axiom, k), options])
        voters = f", n ≤ {options['max_voters']}" if "max_voters" in options else ""
        times = time_text(search), time_text(check)
        row(
            f"`{rule}`, {axiom}, k = {k}{voters}", f"{programs:,}", *times, f"{size / 1000:,.1f} kB"
        )


def fewest_voters() -> None:
    header("Every outcome fails", "Voters", "Found after (CPU)", "All programs solved after (CPU)")
    for rule, axiom, k in EVERY_OUTCOME_FAILS:
        voters, found, ended = measured(ROOT, MINIMISING, (rule, axiom, k))
        row(f"`{rule}`, {axiom}, k = {k}", voters, time_text(found), time_text(ended))


if __name__ == "__main__":
    proofs(Path(sys.argv[1]) if sys.argv[1:] else ROOT)
    if not sys.argv[1:]:
        fewest_voters()
