"""A file's text, which every reader is given. This is the one place where bytes are decoded."""

import codecs
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ejrverify.core.errors import InputError, quoted
from ejrverify.core.limits import MAX_DIGITS, MAX_FILE_BYTES

__all__ = ["JSON_START", "Source", "at_line", "load", "naming", "whole_number"]

JSON_START = r'\A\s*\{\s*"[^"\n]*"\s*:'
_ZIP = b"PK\x03\x04"
#: How files start that are not text, and what to say of each.
_NOT_TEXT = {
    _ZIP: "this is a workbook or an archive, where a text file is expected",
    b"\x1f\x8b": "this is a compressed archive; unpack it",
    b"\xd0\xcf\x11\xe0": "this is an .xls workbook or an encrypted one; save it as a plain .xlsx",
    b"%PDF-": "this is a PDF, which is not read; save the ballots as a table (.csv)",
}
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


@dataclass(frozen=True)
class Source:
    name: str
    #: With "\n" for every line end.
    text: str
    #: What was assumed so far. Readers add to it.
    notes: list[str] = field(default_factory=list)
    #: None if the text does not come from a file.
    path: Path | None = None
    #: The bytes of a workbook, which has no `text`.
    archive: bytes | None = None

    def lines(self, comment: str | None = None) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, trimmed and without any comment, with their numbers."""
        for number, line in enumerate(self.text.split("\n"), 1):
            if line := (line.partition(comment)[0] if comment else line).strip():
                yield number, line


def load(
    path: str | os.PathLike[str], encoding: str | None = None, *, archives: bool = False
) -> Source:
    """Read a text file, or standard input for "-". With `archives`, it may be a workbook."""
    name = "standard input" if path == "-" else str(path)
    with naming(name):
        try:
            if path == "-":
                data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
            else:
                with open(path, "rb") as stream:
                    too_long = os.fstat(stream.fileno()).st_size > MAX_FILE_BYTES
                    data = b"" if too_long else stream.read(MAX_FILE_BYTES + 1)
                if too_long:
                    raise _too_long()
        except OSError as error:
            raise InputError(f"cannot read it: {str(error.strerror).lower()}") from None
        if len(data) > MAX_FILE_BYTES:
            raise _too_long()
        if archives and data.startswith(_ZIP):
            if encoding:
                raise InputError("--encoding does not apply to a workbook")
            return Source(name, "", archive=data)
        notes: list[str] = []
        text = _decode(data, encoding, notes).replace("\r\r\n", "\n").replace("\r\n", "\n")
        text = text.replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
        if not re.match(JSON_START, text):
            # Joined files have byte-order marks inside. In JSON, one can only be part of a name.
            text = text.replace("\ufeff", "")
        if "```" in text:
            text = re.sub(r"\A\s*+```\w*$|^```\s*+\Z", _blank, text, flags=re.M)
        if "\0" in text:
            line = text.count("\n", 0, text.index("\0")) + 1
            raise InputError("this is not a text file: it has a NUL character", line=line)
        if not text.strip():
            raise InputError("the file is empty, so there are no voters")
        return Source(name, text, notes, None if path == "-" else Path(path))


def _blank(fence: re.Match[str]) -> str:
    """Replace a Markdown fence around pasted text, and keep the line numbers."""
    return "\n" * fence[0].count("\n")


def _too_long() -> InputError:
    return InputError(f"the file is larger than {MAX_FILE_BYTES // 2**20} MiB")


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    for start, cause in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(cause)
    encoding = encoding or next(
        (name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None
    )
    even, odd = data[0:4096:2], data[1:4096:2]
    if encoding is None and 2 * max(even.count(0), odd.count(0)) > len(even):
        encoding = "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
    try:
        try:
            return data.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            # With other characters in UTF-8, this is a damaged file and not another code page.
            if encoding or not data.decode(errors="ignore").isascii():
                raise
            notes.append("not UTF-8, so read as Windows-1252; --encoding names another")
            return data.decode("cp1252")
    except UnicodeDecodeError as error:
        cause = f"this is not {encoding or 'UTF-8'} text; correct the line, or name its --encoding"
        raise InputError(cause, line=data.count(b"\n", 0, error.start) + 1) from None
    except (LookupError, UnicodeError):
        raise InputError(f"unknown encoding {quoted(encoding)}") from None


@contextmanager
def naming(file: str) -> Iterator[None]:
    """Put the file's name on the errors that have none."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.file or file, error.line) from None


@contextmanager
def at_line(line: int | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.file, error.line or line) from None


def whole_number(text: str, what: str) -> int:
    digits = text.strip()
    if len(digits) > MAX_DIGITS:
        raise InputError(f"{what} has more than {MAX_DIGITS} digits")
    if not (digits.isascii() and digits.isdigit()):
        negative = digits[:1] == "-" and digits[1:].isdigit()
        raise InputError(
            f"{what} is {'negative' if negative else 'not a whole number'}: {quoted(text)}"
        )
    return int(digits)
