"""Timing and tables for the benchmarks."""

import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

COMMAND = [sys.executable, "-m", "ejrverify"]
_UNDECIDED = 3


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The fastest of the runs, which is the one least disturbed by the rest of the machine."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


class Cost(NamedTuple):
    #: Infinite for a command that ended undecided.
    seconds: float
    megabytes: float


def process(command: Sequence[object], repeats: int = 3) -> Cost:
    """A whole process's least seconds, and its peak memory in MB (on Linux)."""
    # A child starts with its parent's peak, so a fresh, small Python stands in between.
    wrapper = (
        "import resource, subprocess, sys, time\n"
        "began = time.perf_counter()\n"
        "code = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode\n"
        "took = time.perf_counter() - began\n"
        "print(code, took, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    words = [sys.executable, "-c", wrapper, *map(str, command)]
    # An installed package has its bytecode, and so should a checkout.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    least, peak = math.inf, 0.0
    for _ in range(repeats):
        code, took, kilobytes = subprocess.check_output(words, env=environment).split()
        peak = max(peak, int(kilobytes) * 1024 / 1e6)
        if int(code) == _UNDECIDED:
            break
        if int(code):
            raise subprocess.CalledProcessError(int(code), words[3:])
        least = min(least, float(took))
    return Cost(least, peak)


def time_text(value: float) -> str:
    return f"{value * 1000:.3g} ms" if value < 0.9995 else f"{value:.3g} s"


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
