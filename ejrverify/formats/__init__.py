"""Reading and writing elections. Each format is one module with `read` and `write`."""

import os
import re
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ejrverify.base.errors import InputError, quoted, unknown
from ejrverify.base.exact import parse_number
from ejrverify.base.files import write_atomically
from ejrverify.elections.election import Election
from ejrverify.formats import abc_yaml, csv_form, json_form, pabulib, preflib, typed
from ejrverify.formats.parsed import Parsed
from ejrverify.formats.peers import from_abcvoting, from_pandas, to_abcvoting, to_pandas
from ejrverify.formats.source import Options, Source, at_line, load, naming

__all__ = [
    "FORMATS",
    "dumps",
    "from_abcvoting",
    "from_pandas",
    "lost_in",
    "parse",
    "read",
    "to_abcvoting",
    "to_pandas",
    "write",
]

_ORDER = "the voters' order"


class Format(NamedTuple):
    read: Callable[[Source, Options], Parsed]
    write: Callable[[Election], str]
    #: Which of "k", "ids", "names" and the voters' order a written file does not give back.
    loses: tuple[str, ...] = ()


FORMATS = {
    "json": Format(json_form.read, json_form.write),
    "txt": Format(typed.read, typed.write, ("names",)),
    "cat": Format(preflib.read, preflib.write, ("k", "ids", _ORDER)),
    "pb": Format(pabulib.read, pabulib.write, ("k",)),
    "yaml": Format(abc_yaml.read, abc_yaml.write, ("ids", "names")),
    "csv": Format(csv_form.read, csv_form.write, ("k", "names")),
    "tsv": Format(csv_form.read, partial(csv_form.write, separator="\t"), ("k", "names")),
}
_OTHER_NAMES = {"yml": "yaml", "abc.yaml": "yaml", "text": "txt", "pabulib": "pb", "preflib": "cat"}
_SIGNATURES = {
    "json": r'\A\s*\{\s*"[^"\n]*"\s*:',
    "cat": r"^# *(NUMBER ALTERNATIVES|ALTERNATIVE NAME \d+) *:|\A\d+ *\n *[01],[^\d\n]",
    "pb": r'\A(.*\n){0,5}"?META"?[;,\t ]*$',
    "yaml": r"^profile *:",
}


def read(
    path: str | os.PathLike[str],
    k: int | None = None,
    *,
    format: str | None = None,
    encoding: str | None = None,
    categories: Iterable[str] = (),
    top: int | None = None,
    min_points: int | str | Fraction | None = None,
    stakes: str | os.PathLike[str] | None = None,
    shape: str | None = None,
    ignore_columns: Iterable[str] = (),
) -> Election:
    """Read a file, or standard input for "-". What was assumed is in the election's `notes`.

    `k` replaces the file's. The other options settle what a file leaves open:

    format: json, txt, cat (any PrefLib file), pb, yaml, csv or tsv, if the name does not tell.
    categories: the categories of a .cat file that count as approval, by name or number.
    top: how many ranks of a ranked ballot count as approval.
    min_points: the points from which a cumulative or scoring vote counts as approval.
    stakes: the stake file of a .cat file, or "none".
    shape, ignore_columns: matrix, list or pairs for a table, and the columns to set aside.
    """
    if top is not None and (not isinstance(top, int) or top < 1):
        raise InputError(f"--top must be 1 or more, not {quoted(top)}")
    options = Options(
        categories=_strings(categories),
        top=top,
        min_points=None if min_points is None else parse_number(min_points),
        stakes=None if stakes is None else str(stakes),
        shape=shape,
        ignore_columns=_strings(ignore_columns),
    )
    return _election(load(path, encoding), k, format, options)


def parse(text: str, k: int | None = None, *, format: str = "txt") -> Election:
    """An election from text, by default typed as papers print it.

    >>> parse("k = 1\\n2 x {a, b}")
    Election([(2, ['a', 'b'])], k=1, candidates=['a', 'b'])
    """
    if not text.strip():
        raise InputError("the text is empty, so there are no voters")
    return _election(Source("text", text), k, format, Options(stakes="none"))


def dumps(election: Election, format: str = "txt") -> str:
    return FORMATS[_written_format(format)].write(election)


def write(election: Election, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Write atomically, in the format that the file's name ends with."""
    with naming(str(path)):
        write_atomically(path, dumps(election, format or Path(path).suffix))


def lost_in(election: Election, format: str) -> list[str]:
    """What of this election a file in this format does not give back."""
    name = _written_format(format)
    first = int(name == "cat" and election.candidates[0] != "0")
    has = {
        "k": election.seats is not None,
        "ids": election.candidates != tuple(str(first + i) for i in range(election.m)),
        "names": bool(election.names),
        _ORDER: len(election.rows) > len(election.ballots),
    }
    return [part for part in FORMATS[name].loses if has[part]]


def _strings(values: Iterable[str]) -> tuple[str, ...]:
    return (values,) if isinstance(values, str) else tuple(map(str, values))


def _plain(format: str) -> str:
    name = format.lower().lstrip(".")
    return _OTHER_NAMES.get(name, name)


def _written_format(format: str) -> str:
    if _plain(format) not in FORMATS:
        raise InputError(f"cannot write {quoted(format)}; the formats are {', '.join(FORMATS)}")
    return _plain(format)


def _election(source: Source, k: int | None, format: str | None, options: Options) -> Election:
    name = _plain(format) if format else _detect(source)
    with naming(source.name):
        if name not in (*FORMATS, *preflib.RANKED):
            raise unknown("format", format, FORMATS)
        parsed = FORMATS.get(name, FORMATS["cat"]).read(source, options)
        election = Election(
            parsed.ballots, k, parsed.candidates, names=parsed.names, notes=source.notes
        )
        with at_line(parsed.k_line):
            return election if k is not None or parsed.k is None else election.with_k(parsed.k)


def _detect(source: Source) -> str:
    suffix = _plain(Path(source.name).suffix)
    if suffix in ("json", "cat", "pb", "yaml", *preflib.RANKED):
        return suffix
    for name, signature in _SIGNATURES.items():
        if re.search(signature, source.text[:100_000], re.IGNORECASE | re.MULTILINE):
            return name
    if suffix in ("csv", "tsv"):
        return suffix
    if csv_form.looks_like_table(source.text):
        return "csv"
    if suffix != "txt" and not re.search(r"[{=×]|\d *[x:]", source.text, re.IGNORECASE):
        source.notes.append("read as typed text; --format names another format")
    return "txt"
