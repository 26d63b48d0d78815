"""How many cores this process may use, which on a cluster's node is fewer than it has."""

import os

__all__ = ["available_cores"]


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
