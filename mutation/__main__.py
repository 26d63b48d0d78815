"""`python -m mutation [FILE or FOLDER]...` exits 0 if every mutant is killed or explained."""

import json
import sys
import time
import tomllib
from collections import Counter, defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from .trial import ENDLESS, KILLED, SURVIVED, WORDING, Trial

ROOT = Path(__file__).resolve().parents[1]
EQUIVALENT, PROPOSING, UNEXPLAINED = "equivalent", "proposing", "unexplained"

_IMPOSSIBILITY_TESTS = ["tests/test_checker_impossibility.py"]

#: What is mutated, and the tests that must notice. A file belongs to the first pattern that has it.
TARGETS = {
    "ejrverify/checker/pro*": ["tests/test_proof_forgeries.py", "tests/test_proof_programs.py"],
    "ejrverify/checker/impossibility.py": _IMPOSSIBILITY_TESTS,
    "ejrverify/checker/lettered.py": _IMPOSSIBILITY_TESTS,
    "ejrverify/checker/rule_tables.py": _IMPOSSIBILITY_TESTS,
    "ejrverify/checker/separation.py": ["tests/test_checker_separation.py"],
    "ejrverify/checker/axioms": [
        f"tests/test_checker_{name}.py" for name in ("axioms", "comparisons", "separation")
    ],
    "ejrverify/checker": ["tests/test_checker_*.py"],
    "ejrverify/rules/rounds/invariants.py": ["tests/test_invariants_*.py"],
    "ejrverify/axioms": ["tests/test_axioms_*.py"],
}

OPTIONS = ["-p", "no:terminal", "-p", "no:cacheprovider", "--assert=plain"]
OPTIONS += ["-o", "tmp_path_retention_policy=none", "-W", "ignore::SyntaxWarning"]


def main(chosen: list[Path]) -> int:
    listed = tomllib.loads((ROOT / "mutation" / "equivalent.toml").read_text("utf-8"))
    entries = {
        (ROOT / file, name)
        for file, reasons in listed.items()
        for names in reasons.values()
        for name in names
        if _is_in(ROOT / file, chosen)
    }
    used = set()
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    targets = _files_by_target(chosen)

    def record(file: Path, name: str, fate: str) -> None:
        if fate == SURVIVED:
            anywhere = file, name.partition(":")[0] + ": *"
            entry = anywhere if anywhere in entries else (file, name)
            excuse = PROPOSING if entry == anywhere else EQUIVALENT
            fate = excuse if entry in entries else UNEXPLAINED
            used.add(entry)
        if fate == UNEXPLAINED:
            _complain(UNEXPLAINED, file, name)
        counts[target][fate] += 1

    for target, files in targets.items():
        start = time.monotonic()
        tests = [str(test) for pattern in TARGETS[target] for test in sorted(ROOT.glob(pattern))]
        with TemporaryDirectory() as folder:
            arguments = [*OPTIONS, f"--basetemp={folder}", *tests]
            trial = Trial(files, record)
            if not tests or pytest.main(arguments, [trial]) != 0:
                cause = f"the tests of {target} are missing, or fail without any mutant"
                sys.exit("\n".join([cause, *sorted(trial.failing)]))
        fates = KILLED, ENDLESS, WORDING, EQUIVALENT, PROPOSING, UNEXPLAINED
        summary = ", ".join(f"{counts[target][fate]} {fate}" for fate in fates)
        print(f"{target}: {summary}, in {time.monotonic() - start:.0f} s", flush=True)
    for file, name in sorted(entries - used):
        _complain("listed, but no survivor", file, name)
    return int(bool(entries - used) or any(count[UNEXPLAINED] for count in counts.values()))


def _files_by_target(chosen: list[Path]) -> dict[str, list[Path]]:
    targets = defaultdict(list)
    for file in sorted(ROOT.glob("ejrverify/**/*.py")):
        having = (target for target in TARGETS if _is_in(file, list(ROOT.glob(target))))
        if _is_in(file, chosen) and (target := next(having, None)):
            targets[target].append(file)
    for path in chosen:
        if not any(_is_in(file, [path]) for files in targets.values() for file in files):
            sys.exit(f"{path} holds nothing that is mutated")
    return targets


def _is_in(file: Path, paths: list[Path]) -> bool:
    return any(map(file.is_relative_to, paths))


def _complain(what: str, file: Path, name: str) -> None:
    """The name is quoted as equivalent.toml needs it."""
    print(f"{what}: {file.relative_to(ROOT)} {json.dumps(name, ensure_ascii=False)}", flush=True)


if __name__ == "__main__":
    sys.exit(main([Path(path).resolve() for path in sys.argv[1:]] or [ROOT]))
