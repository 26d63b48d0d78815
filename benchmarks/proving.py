"""Finding and checking proofs, beside release 0.1.0: `python benchmarks/proving.py`.

The release is taken from git. Each measurement has a fresh process, with the solvers loaded.
"""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from measure import header, row, time_text

ROOT = Path(__file__).resolve().parents[1]
RELEASE = "d7c4c28"

#: The same calls work in both versions. `prove` includes the checker, so its time is taken off.
MEASURE = """
import json, sys, time
import ejrverify as ev
statement, options = json.loads(sys.argv[1])
ev.prove("seq-pav", "jr", 2)
began = time.process_time()
result = ev.prove(*statement, budget=3600, **options)
proved = time.process_time()
assert result.status == "proved" and ev.verify(result.certificate).valid
check = time.process_time() - proved
size = len(json.dumps(result.certificate.to_json(), separators=(",", ":")))
found = {"programs": result.programs, "wall": result.seconds, "cpu": proved - began - check}
print(json.dumps(found | {"check": check, "size": size}))
"""

IN_BOTH = [("seq-pav", "ejr", 5), ("phragmen-stv", "ejr", 5), ("seq-phragmen", "ejr", 5)]
ONLY_TODAY = [
    (("seq-pav", "ejr", 6), {"max_voters": 8}),
    (("phragmen-stv", "ejr", 6), {"max_voters": 11}),
    (("pav", "core", 7), {}),
    (("seq-pav", "core", 5), {}),
]


def unpack_release(folder: str) -> None:
    archive = subprocess.check_output(["git", "archive", RELEASE, "ejrverify"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")


def measured(folder: str | Path, version: str, statement: tuple, options: dict) -> dict:
    """`python -c` imports from the folder that it runs in."""
    command = [sys.executable, "-c", MEASURE, json.dumps([statement, options])]
    found = json.loads(subprocess.check_output(command, cwd=folder))
    rule, axiom, k = statement
    voters = f", n ≤ {options['max_voters']}" if "max_voters" in options else ""
    times = (time_text(found[key]) for key in ("wall", "cpu", "check"))
    size = f"{found['size'] / 1000:,.1f} kB"
    row(f"`{rule}`, {axiom}, k = {k}{voters}", version, f"{found['programs']:,}", *times, size)
    return found


def main() -> None:
    header("Statement", "Version", "Programs", "Search", "Its CPU time", "Check (CPU)", "Size")
    ratios = []
    with tempfile.TemporaryDirectory() as release:
        unpack_release(release)
        for statement in IN_BOTH:
            before = measured(release, "0.1.0", statement, {})
            on_one = measured(ROOT, "one core", statement, {"workers": 1})
            on_all = measured(ROOT, "all cores", statement, {})
            pairs = (on_one, "cpu"), (on_one, "wall"), (on_all, "wall")
            ratios.append((statement, [before[key] / now[key] for now, key in pairs]))
    for statement, options in ONLY_TODAY:
        measured(ROOT, "all cores", statement, options)
    header("Times as fast as 0.1.0", "CPU time, one core", "One core", "All cores")
    for (rule, axiom, k), found in ratios:
        row(f"`{rule}`, {axiom}, k = {k}", *(f"{ratio:.1f}" for ratio in found))


if __name__ == "__main__":
    main()
