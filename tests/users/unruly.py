"""Users' rules that crash, hang, or depend on something besides the election."""

import faulthandler
import os
import subprocess
import time
from pathlib import Path

import ejrverify as ev

_SERVED = ev.parse("k = 2\n3 x {a, b}\n3 x {b, c}")


def segfaults(election):
    faulthandler._sigsegv()


def segfaults_with_three_seats(election):
    return segfaults(election) if election.k == 3 else most_approved(election)


def loops(election):
    while True:
        pass


def busy_in_c(election):
    """Python handles no signal until `sum` returns. It leaves its process ids in a file."""
    if folder := os.environ.get("UNRULY_FOLDER"):
        helper = subprocess.Popen(["sleep", "3600"])
        Path(folder, f"{os.getpid()}-{helper.pid}.pids").touch()
    sum(range(10**18))


def most_approved(election):
    support = election.tally.support
    return sorted(election.candidates, key=lambda c: -support[c])[: election.k]


def ties_by_a_set(election):
    support = election.tally.support
    return sorted({*election.candidates}, key=lambda c: -support[c])[: election.k]


def consults_check(election):
    """Spends nearly all its time in a check that holds. Seeing it undecided spoils the answer."""
    end = time.monotonic() + 0.2
    while time.monotonic() < end:
        if ev.check(_SERVED, ["a", "b"], "ejr").holds is None:
            return []
    return most_approved(election)
