"""Running tests on mutants, as a pytest plugin.

The tests are collected and run once, to learn which lines each reaches. Then each mutant gets a
forked process, in which the live functions take its code, and the tests that reach it are run until
one fails. Those that killed its neighbours go first, so most mutants take a few milliseconds.
"""

import gc
import mmap
import os
import resource
import signal
import sys
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import CodeType, FrameType, FunctionType
from typing import Any

import pytest

from .mutants import Mutant, mutants_of

KILLED, ENDLESS, WORDING, SURVIVED = "killed", "endless", "wording", "survived"

#: A test may take this many times its usual CPU time, and some seconds more.
SLOWDOWN, GRACE = 5, 0.5
MAX_MEMORY = 8 * 2**30
PASSED, FAILED = 0, 1


class Trial:
    def __init__(self, files: list[Path], record: Callable[[Path, str, str], None]) -> None:
        self.files, self.record = files, record
        self.is_forked = False
        self.failing: set[str] = set()
        self.seconds: dict[pytest.Item, float] = {}
        self.reaching: dict[tuple[str, int], set[pytest.Item]] = defaultdict(set)

    def pytest_runtest_makereport(self, item: pytest.Item, call: pytest.CallInfo[None]) -> None:
        if call.excinfo and not call.excinfo.errisinstance(pytest.skip.Exception):
            if self.is_forked:
                os._exit(FAILED)
            self.failing.add(item.nodeid)

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        # The first pass fills the tests' caches, so that the second sees what a mutant's run will.
        for test in session.items:
            _run(test)
        if self.failing:
            raise session.Failed("some tests fail without any mutant")
        for test in session.items:
            self._trace(test)
        functions = [each for each in gc.get_objects() if type(each) is FunctionType]
        gc.freeze()
        if self._fork(lambda: None, session.items)[0] != SURVIVED:
            raise session.Failed("the tests fail in a forked process, without any mutant")
        for file in self.files:
            self._try_mutants(file, [f for f in functions if f.__code__.co_filename == str(file)])
        gc.unfreeze()  # or the next target's functions would not be found
        return True

    def _trace(self, test: pytest.Item) -> None:
        names = set(map(str, self.files))

        def trace(frame: FrameType, event: str, argument: object) -> Any:
            if frame.f_code.co_filename not in names:
                return None
            self.reaching[frame.f_code.co_filename, frame.f_lineno].add(test)
            return trace

        start = time.process_time()
        sys.settrace(trace)
        _run(test)
        sys.settrace(None)
        self.seconds[test] = time.process_time() - start

    def _try_mutants(self, file: Path, functions: list[FunctionType]) -> None:
        source = file.read_text("utf-8")
        places = {code: place for place, code in _codes(source, file).items()}
        kills: dict[str, Counter[pytest.Item | None]] = defaultdict(Counter)

        def install(mutant: Mutant) -> None:
            codes = _codes(mutant.source, file)
            for function in functions:
                code = codes.get(places[function.__code__])
                if code and code.co_freevars == function.__code__.co_freevars:
                    function.__code__ = code

        for mutant in mutants_of(source):
            if mutant.is_wording:
                self.record(file, mutant.name, WORDING)
                continue
            nearby = kills[mutant.name.partition(":")[0]]
            tests = set().union(*(self.reaching[str(file), line] for line in mutant.lines))
            ordered = sorted(tests, key=lambda test: (-nearby[test], self.seconds[test]))
            fate, killer = self._fork(partial(install, mutant), ordered)
            nearby[killer] += 1
            self.record(file, mutant.name, fate)

    def _fork(
        self, prepare: Callable[[], None], tests: list[pytest.Item]
    ) -> tuple[str, pytest.Item | None]:
        """The mutant's fate, and the test that decided it."""
        started = memoryview(mmap.mmap(-1, 8)).cast("q")
        if (child := os.fork()) == 0:
            try:
                self.is_forked = True
                resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
                prepare()
                for test in tests:
                    started[0] += 1
                    signal.setitimer(signal.ITIMER_PROF, SLOWDOWN * self.seconds[test] + GRACE)
                    _run(test)
                os._exit(PASSED)
            finally:
                os._exit(FAILED)
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        if code == PASSED:
            return SURVIVED, None
        if not started[0]:
            raise RuntimeError("a mutant could not be installed")
        return ENDLESS if code == -signal.SIGPROF else KILLED, tests[started[0] - 1]


def _run(test: pytest.Item) -> None:
    test.ihook.pytest_runtest_protocol(item=test, nextitem=None)


def _codes(source: str, file: Path) -> dict[tuple[str, int], CodeType]:
    """The code of each function, by its name and its rank among those of that name."""

    def nested(code: CodeType) -> Iterator[CodeType]:
        yield code
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                yield from nested(constant)

    seen, codes = Counter[str](), {}
    for code in nested(compile(source, file, "exec")):
        seen[code.co_qualname] += 1
        codes[code.co_qualname, seen[code.co_qualname]] = code
    return codes
