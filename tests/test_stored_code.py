"""Which of a user's files a stored claim depends on."""

import importlib
import sys

import pytest

import ejrverify as ev
from ejrverify.batch.store import Code
from ejrverify.core.user_code import pinned

RULE = "def rule(e):\n    {}\n    return e.candidates[: e.k]\n"
#: A lock has no state that could be compared in memory.
DATA = "import threading\nWEIGHTS = threading.Lock()\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "kit").mkdir()
    for name in "params.py", "unused.py", "kit/inner.py", "kit/__init__.py":
        (tmp_path / name).write_text(DATA)
    (tmp_path / "middle.py").write_text("from params import WEIGHTS")
    (tmp_path / "kit" / "outer.py").write_text("from .inner import WEIGHTS")
    yield tmp_path
    for name in "params", "middle", "kit", "kit.inner", "kit.outer":
        sys.modules.pop(name, None)


def code_of(folder):
    spec, files = pinned("mine.py:rule", folder)
    return Code(ev.Question(spec, "jr"), files)


@pytest.mark.parametrize("is_in_the_body", [False, True])
@pytest.mark.parametrize(
    ("statement", "files"),
    [
        ("from params import WEIGHTS", "params.py"),
        ("from middle import *", "middle.py params.py"),
        ("import kit.inner", "kit/__init__.py kit/inner.py"),
        ("from kit import outer", "kit/__init__.py kit/inner.py kit/outer.py"),
        ("import json, numpy", ""),
    ],
)
def test_a_claim_lapses_with_each_imported_file(folder, statement, files, is_in_the_body):
    in_the_body = RULE.format(statement.replace("*", "WEIGHTS"))
    at_the_top = f"{statement}\n{RULE.format('pass')}"
    (folder / "mine.py").write_text(in_the_body if is_in_the_body else at_the_top)
    stamp = code_of(folder).stamp()
    assert set(stamp["files"]) == {"mine.py", *files.split()}
    (folder / "unused.py").write_text("")
    assert code_of(folder).matches(stamp)
    for file in files.split():
        source = (folder / file).read_text()
        (folder / file).write_text(f"{source}\n# edited")
        assert not code_of(folder).matches(stamp)
        (folder / file).write_text(source)


def test_so_it_does_with_one_that_is_imported_by_its_name(folder):
    statement = "WEIGHTS = __import__('params').WEIGHTS"
    (folder / "mine.py").write_text(f"{statement}\n{RULE.format('pass')}")
    assert set(code_of(folder).stamp()["files"]) == {"mine.py", "params.py"}


def test_a_file_that_the_parent_imports_counts_though_no_worker_reports_it(folder):
    (folder / "mine.py").write_text(RULE.format("__import__('params')"))
    code = code_of(folder)
    importlib.import_module("params")
    assert set(code.add(()).stamp()["files"]) == {"mine.py", "params.py"}
