"""Follows the architecture page's recipes for a rule and an axiom, in a copy of the tree.

The first line of a `py` or `diff` block names a file. A `py` block is that file. In a `diff` block,
each added line goes after the line above it. The commands in `sh` blocks must then succeed.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

ADDED = "least-approved", "unanimity"
#: The page says that this one waits for `make atlas`, which is a long search.
NEEDS_THE_ATLAS = "test_the_atlas_is_verified"


def blocks_of_the_recipes():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    sections = re.findall(r"(?ms)^## Adding a built-in (?:rule|axiom)\n(.*?)(?=^## |\Z)", page)
    assert len(sections) == 2
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", "".join(sections))


def patched(text, diff):
    lines, place = text.splitlines(), None
    for line in diff.splitlines():
        if line.startswith("+"):
            place += 1
            lines.insert(place, line[1:])
        else:
            assert lines.count(line[1:]) == 1, f"the recipe's line {line!r} is not there once"
            place = lines.index(line[1:])
    return "\n".join(lines) + "\n"


def python(tree, *arguments):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(tree), str(tree / "tests")])}
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=tree, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
def test_the_catalogue_wide_tests_pass_with_a_new_rule_and_a_new_axiom(tmp_path):
    tree = tmp_path / "tree"
    shutil.copytree(ROOT, tree, ignore=shutil.ignore_patterns(".*", "build"))
    for language, block in blocks_of_the_recipes():
        if language == "sh":
            for command in block.splitlines():
                python(tree, "-m", *shlex.split(command))
            continue
        head, _, body = block.partition("\n")
        path = tree / head.removeprefix("# ")
        content = body if language == "py" else patched(path.read_text("utf-8"), body)
        path.write_text(content, "utf-8")

    chosen = ["-p", "catalogue_wide", *(f"--added={name}" for name in ADDED)]
    but = ["-m", "not peer", "-k", f"not {NEEDS_THE_ATLAS}"]
    report = python(tree, "-m", "pytest", "-q", "-rpf", "tests", *chosen, *but)
    passed = [line for line in report.splitlines() if line.startswith("PASSED")]
    assert all(any(name in line for line in passed) for name in ADDED), report
    assert any("test_list_shows_what_exists" in line for line in passed), report
