"""`python checker FILE...` exits 0 if all are valid, 1 if not, 2 on any error, 3 if undecided."""

import os
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

VALID, INVALID, ERROR, UNDECIDED = 0, 1, 2, 3


def main(paths: list[str]) -> int:
    """Python exits 1 on an exception, which here would say that a certificate is invalid."""
    try:
        return _check(paths)
    except Exception as error:
        with suppress(Exception):
            print(f"the checker stopped: {error!r}", file=sys.stderr)
        return ERROR


def _check(paths: list[str]) -> int:
    checker = import_module(__package__ or Path(__file__).resolve().parent.name)
    if not paths or paths[0] in ("-h", "--help"):
        print(__doc__, flush=True)
        return VALID if paths else ERROR
    codes = []
    for path in paths:
        try:
            report = checker.check_file(path)
            print(f"{path}: {report}", flush=True)
            codes.append({True: VALID, False: INVALID, None: UNDECIDED}[report.valid])
        except checker.Unreadable as error:
            print(f"{path}: {error}", file=sys.stderr)
            codes.append(ERROR)
    return min(codes, key=[ERROR, INVALID, UNDECIDED, VALID].index)


if __name__ == "__main__":
    if not __package__:
        sys.path[0] = str(Path(__file__).resolve().parents[1])
    # All is flushed. A plain exit would try a failed write again, and then change the code.
    os._exit(main(sys.argv[1:]))
