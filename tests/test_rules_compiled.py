"""The cache of compiled code."""

import os
import subprocess
import sys
from types import FunctionType

import numba
import pytest

from ejrverify.rules.compiled.building import built
from ejrverify.rules.compiled.steps import compilable

pytestmark = pytest.mark.slow

ADDED = 0


@compilable
def addend():
    return ADDED


def doubled(x):
    return 2 * x + addend()


@pytest.fixture
def compile_again(tmp_path, monkeypatch):
    """Compiles as a new process would, and says whether the cache served."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def compile_again():
        function = built.__wrapped__(doubled, numba.int64(numba.int64))
        assert function.ctypes(21) == 42 + ADDED
        return bool(function.cache_hits)

    return compile_again


def test_compiled_code_is_kept_until_its_sources_change(compile_again, monkeypatch):
    assert [compile_again(), compile_again()] == [False, True]

    @compilable
    def edited():
        return abs(ADDED)

    monkeypatch.setitem(globals(), "addend", edited)
    assert [compile_again(), compile_again()] == [False, True]


def test_compiled_code_lapses_with_a_constant_of_a_function_that_it_calls(
    compile_again, monkeypatch
):
    compile_again()
    monkeypatch.setitem(globals(), "ADDED", 5)
    # Numba remembers a function that it has compiled, so a new process would have a new one.
    monkeypatch.setitem(globals(), "addend", compilable(FunctionType(addend.__code__, globals())))
    assert [compile_again(), compile_again()] == [False, True]


@pytest.mark.parametrize(
    "damage",
    [
        lambda code: b"",
        lambda code: code[:-9],
        lambda code: code.replace(b"ELF", b"FLE")[:-1] + b"!",
    ],
)
def test_a_damaged_file_is_replaced(compile_again, tmp_path, damage):
    compile_again()
    (path,) = tmp_path.rglob("*.compiled")
    path.write_bytes(damage(path.read_bytes()))
    assert [compile_again(), compile_again()] == [False, True]


@pytest.mark.parametrize("failing", ["pathlib.Path.write_bytes", "os.replace", "os.makedirs"])
def test_a_full_disk_or_a_read_only_folder_stops_nothing(
    compile_again, tmp_path, monkeypatch, failing
):
    def refuse(*_, **__):
        raise OSError("no space left, or not allowed")

    monkeypatch.setattr(failing, refuse)
    assert [compile_again(), compile_again()] == [False, False]
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_folder_in_the_file_s_place_stops_nothing(compile_again, tmp_path):
    compile_again()
    (path,) = tmp_path.rglob("*.compiled")
    path.unlink()
    os.mkdir(path)
    assert not compile_again()


def test_the_rules_offer_steps_without_loading_the_compiler():
    code = "import sys, ejrverify; ejrverify.RULES; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
