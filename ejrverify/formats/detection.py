"""Which format a file has, by its name and its text. An unsupported one is refused by name."""

import re
from pathlib import Path
from typing import NamedTuple

from ejrverify.core.errors import InputError
from ejrverify.formats import blt, csv_form, preflib, typed
from ejrverify.formats.source import JSON_START, Source

__all__ = ["detect", "plain_name", "recognise", "refuse_by_name"]

_OTHER_NAMES = {"yml": "yaml", "abc.yaml": "yaml", "text": "txt", "pabulib": "pb", "preflib": "cat"}
_TELLING_SUFFIXES = ("json", "cat", "pb", "yaml", "blt", *preflib.RANKED)
_SIGNATURES = {
    "json": JSON_START,
    "cat": r"^# *(NUMBER ALTERNATIVES|ALTERNATIVE NAME \d+) *:|\A\d+ *\n *[01],[^\d\n]",
    "pb": r'\A(.*\n){0,5}"?META"?[;,\t ]*$',
    "yaml": r"^profile *:",
}
_TYPED_SETTING = r"^ *(k|candidates) *[=:]"
_HEAD_LENGTH = 100_000


class _Unsupported(NamedTuple):
    what: str
    suffixes: tuple[str, ...]
    signature: str
    remedy: str = "save the ballots as a table (.csv)"


_ABIF_NAME = r"(?:[^\W\d]\w*+|\[[^\]\n]*+\])"
_UNSUPPORTED = [
    _Unsupported(
        "ABIF",
        ("abif",),
        rf"^ *=\w+ *: *\[|^ *\d+ *: *{_ABIF_NAME} *(?:/\d+ *(?:[,>=#]|$)|[>=] *{_ABIF_NAME})",
        "write the approvals as typed text, like `3 x {A, B}`",
    ),
    _Unsupported(
        "a PrefLib matching (.wmd)", ("wmd",), r"^# *DATA TYPE: *wmd", "it has no ballots"
    ),
    _Unsupported("HTML or XML", ("html", "htm", "xml"), r"\A\s*<(\?xml|!doctype|html|table|eml)\b"),
    _Unsupported("RTF", ("rtf",), r"\A\{\\rtf", "save it as plain text"),
    _Unsupported("LaTeX", (), r"^ *\\(documentclass|begin\{)"),
    _Unsupported("a Markdown table", (), r"^ *\|? *:?-{3,}+:? *\|[-:| ]*$"),
    _Unsupported(
        "a JSON list",
        (),
        r"\A\s*\[\s*[\[{]",
        'an election is a JSON object with a list "ballots"',
    ),
    _Unsupported(
        "a Git LFS pointer",
        (),
        r"\Aversion \S*git-lfs",
        "fetch the file itself with `git lfs pull`",
    ),
]


def plain_name(format: str) -> str:
    name = format.lower().lstrip(".")
    return _OTHER_NAMES.get(name, name)


def detect(source: Source) -> str:
    if source.archive is not None:
        return "xlsx"
    suffix = plain_name(Path(source.name).suffix)
    if suffix in _TELLING_SUFFIXES:
        return suffix
    refuse_by_name(suffix)
    if name := recognise(source):
        return name
    if suffix in ("csv", "tsv"):
        return suffix
    if csv_form.looks_like_table(source.text):
        return "csv"
    if suffix != "txt" and not re.search(r"[{=×]|\d *[x:]", source.text, re.IGNORECASE):
        source.notes.append("read as typed text; --format names another format")
    return "txt"


def recognise(source: Source) -> str | None:
    """The format that the text alone shows, or None if it may be typed text or a table."""

    def has(signature: str) -> bool:
        return bool(re.search(signature, source.text[:_HEAD_LENGTH], re.IGNORECASE | re.MULTILINE))

    for unsupported in [] if has(_TYPED_SETTING) else _UNSUPPORTED:
        if has(unsupported.signature):
            raise _refusal(unsupported, "this looks like", "; if it is not, give --format")
    if name := next((name for name in _SIGNATURES if has(_SIGNATURES[name])), None):
        return name
    if blt.looks_like(source):
        return "blt"
    return "01" if typed.looks_like_zero_one(source) else None


def refuse_by_name(format: str) -> None:
    for unsupported in _UNSUPPORTED:
        if format in unsupported.suffixes:
            raise _refusal(unsupported, "this is")


def _refusal(unsupported: _Unsupported, start: str, end: str = "") -> InputError:
    return InputError(f"{start} {unsupported.what}, which is not read; {unsupported.remedy}{end}")
