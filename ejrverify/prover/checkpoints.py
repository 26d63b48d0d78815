"""The trees of an unfinished proof, in a file from which a later run carries on."""

import hashlib
import json
import os
import time
from pathlib import Path
from typing import Any

from ejrverify.core.errors import InputError
from ejrverify.core.files import require_writable, write_atomically
from ejrverify.prover.forest import Entry

__all__ = ["Checkpoint"]

_FORMAT = "ejrverify-checkpoint"
_SECONDS_BETWEEN_SAVES = 20


class Checkpoint:
    """A line that names the statement, and a line of trees. It is no certificate."""

    def __init__(self, path: str | os.PathLike[str], statement: dict[str, Any]) -> None:
        require_writable(path)
        self.path, self._statement = Path(path), statement
        self._saved_at = time.monotonic()

    def load(self) -> list[Entry] | None:
        if not self.path.exists():
            return None
        try:
            head, _, trees = self.path.read_bytes().partition(b"\n")
        except OSError as error:
            raise InputError(f"cannot read it: {error.strerror}", str(self.path)) from None
        if head != self._head(trees):
            cause = "this is no checkpoint of this statement, or it is damaged"
            raise InputError(f"{cause}; delete it or name another file", str(self.path), 1)
        return json.loads(trees)

    def save(self, entries: list[Entry]) -> None:
        trees = json.dumps(entries, separators=(",", ":")).encode()
        write_atomically(self.path, self._head(trees) + b"\n" + trees)
        self._saved_at = time.monotonic()

    def save_if_due(self, entries: list[Entry]) -> None:
        if time.monotonic() - self._saved_at > _SECONDS_BETWEEN_SAVES:
            self.save(entries)

    def delete(self) -> None:
        self.path.unlink(missing_ok=True)

    def _head(self, trees: bytes) -> bytes:
        head = {"format": _FORMAT, **self._statement, "sha256": hashlib.sha256(trees).hexdigest()}
        return json.dumps(head).encode()
