"""Reading and writing elections. Each format has a module with `read`, and most have `write`."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ejrverify.core.elections.election import Election, collector_paused
from ejrverify.core.errors import InputError, quoted, unknown
from ejrverify.core.files import write_atomically
from ejrverify.core.limits import MAX_FILE_BYTES
from ejrverify.formats import (
    abc_yaml,
    blt,
    csv_form,
    json_form,
    pabulib,
    preflib,
    typed,
    workbook,
)
from ejrverify.formats.detection import detect, plain_name, recognise, refuse_by_name
from ejrverify.formats.options import Options
from ejrverify.formats.parsed import Parsed
from ejrverify.formats.peers import from_abcvoting, from_pandas, to_abcvoting, to_pandas
from ejrverify.formats.source import Source, at_line, load, naming

__all__ = [
    "FORMATS",
    "dumps",
    "from_abcvoting",
    "from_pandas",
    "is_certificate",
    "lost_in",
    "parse",
    "read",
    "to_abcvoting",
    "to_pandas",
    "write",
]

_ORDER = "the voters' order"
_WORKBOOKS = ("xlsx", "ods")


class Format(NamedTuple):
    read: Callable[[Source, Options], Parsed]
    write: Callable[..., str]
    #: Which of "k", "names" and the voters' order a written file does not give back.
    loses: tuple[str, ...] = ()
    #: The ids that a written file gives the candidates.
    ids: Callable[[Election], tuple[str, ...]] = lambda election: election.candidates
    #: Whether the file states its own name, which `write` then takes as `stem`.
    names_itself: bool = False


#: The formats that are both read and written.
FORMATS = {
    "json": Format(json_form.read, json_form.write),
    "txt": Format(typed.read, typed.write, ("names",)),
    "cat": Format(preflib.read, preflib.write, ("k", _ORDER), preflib.ids, names_itself=True),
    "pb": Format(pabulib.read, pabulib.write, ("k",), pabulib.ids, names_itself=True),
    "yaml": Format(abc_yaml.read, abc_yaml.write, ("names",), abc_yaml.ids),
    "csv": Format(csv_form.read, csv_form.write, ("k", "names")),
    "tsv": Format(csv_form.read, partial(csv_form.write, separator="\t"), ("k", "names")),
}
_READERS: dict[str, Callable[[Source, Options], Parsed]] = {
    **{name: format.read for name, format in FORMATS.items()},
    **dict.fromkeys(preflib.RANKED, preflib.read),
    "blt": blt.read,
    "01": typed.read_zero_one,
    **dict.fromkeys(_WORKBOOKS, workbook.read),
}


def read(
    path: str | os.PathLike[str],
    k: int | None = None,
    *,
    format: str | None = None,
    encoding: str | None = None,
    **options: Any,
) -> Election:
    """Read an election from a file, or from standard input if `path` is "-".

    Look at the election's `notes` for what was assumed. For a table or a BLT file, also print its
    `read_as`, which says how the file was understood.

    `k` replaces the number of seats in the file. `format` is json, txt, cat (any PrefLib file),
    pb, yaml, csv, tsv, xlsx, ods, blt or 01; by default it is detected, and so is `encoding`.
    The other options settle what a file leaves open. One that does not apply is an error.

    - `categories`: the categories of a .cat file that count as approval, by name or number.
    - `stakes`: the stake file of a .cat file, or "none".
    - `top`: how many ranks of a ranked ballot count as approval.
    - `min_points`: the least score that counts as approval.

    These are for a table. A column is given by its name or its position, as in "@3" or "@3-8".

    - `sheet`: the name of a workbook's sheet.
    - `separator`: the character between the cells of a row, or "tab", or "none".
    - `skip_rows`: the number of lines before the table.
    - `header_rows`, `footer_rows`: the number of rows before the first voter and after the last.
    - `shape`: "matrix", "list" or "pairs".
    - `columns`, `ignore_columns`: the columns that hold votes, or those to set aside.
    - `voter_column`, `weight_column`: who voted, and with what weight.
    - `candidate_column`, `value_column`: in pairs, whom a row is about, and the voter's answer.
    - `approve`: the values that approve. No others do.
    - `ignore_values`: the values that are not candidates, such as "undervote".
    - `list_separator`: what separates the names in a cell, or "none".
    - `decimal`: the decimal sign, "." or ",".
    - `repeated`: whether the "first", the "last" or "all" of a voter's rows count.

    >>> _ = Path("club.csv").write_text("Name,Dune,Emma\\nAnn,Yes,No\\nBo,Yes,Yes\\n")
    >>> election = read("club.csv", k=1)
    >>> election
    Election([(1, ['Dune']), (1, ['Dune', 'Emma'])], k=1, candidates=['Dune', 'Emma'])
    >>> election.read_as.to_json()["shape"]
    'matrix'
    """
    given, source = Options.of(**options), load(path, encoding, archives=True)
    with naming(source.name):
        return _election(source, k, format or detect(source), given)


def parse(
    text: str, k: int | None = None, *, format: str | None = None, **options: Any
) -> Election:
    """Read an election from `text`, by default typed as papers print a profile.

    `k`, `format` and the other options are those of `read`.

    >>> parse("k = 1\\n2 x {a, b}")
    Election([(2, ['a', 'b'])], k=1, candidates=['a', 'b'])
    """
    if not text.strip():
        raise InputError("the text is empty, so there are no voters")
    given, source = Options.of(**options), Source("text", text)
    with naming(source.name):
        return _election(source, k, format or recognise(source) or "txt", given)


def is_certificate(path: str) -> bool:
    """Whether a file says that it is a certificate. Standard input is left unread."""
    if path == "-":
        return False
    try:
        with open(path, "rb") as stream:
            return b'"ejrverify-certificate"' in stream.read(MAX_FILE_BYTES).replace(b"\0", b"")
    except OSError:
        return False


def dumps(election: Election, format: str = "txt") -> str:
    """The text of a file that holds `election`. `format` is txt, json, cat, pb, yaml, csv or tsv.

    >>> print(dumps(Election([(2, ["a", "b"])], k=1)), end="")
    k = 1
    candidates = a b
    2 x {a, b}
    """
    return _written_format(format).write(election)


def write(election: Election, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Save `election` at `path`. If that fails, an existing file is left as it was.

    `format` is one of those of `dumps`, by default the one that the file's name ends with.

    >>> election = Election([(2, ["a", "b"])], k=1)
    >>> write(election, "club.json")
    >>> read("club.json") == election
    True
    """
    with naming(str(path)):
        chosen = _written_format(format or Path(path).suffix)
        name = {"stem": " ".join(Path(path).stem.split())} if chosen.names_itself else {}
        write_atomically(path, chosen.write(election, **name))


def lost_in(election: Election, format: str) -> list[str]:
    """The parts of an election that are lost when it is written in this format."""
    chosen = _written_format(format)
    lost = {
        "k": "k" in chosen.loses and election.seats is not None,
        "ids": chosen.ids(election) != election.candidates,
        "names": "names" in chosen.loses and bool(election.names),
        _ORDER: _ORDER in chosen.loses and len(election.rows) > len(election.ballots),
    }
    return [part for part in lost if lost[part]]


def _written_format(format: str) -> Format:
    if plain_name(format) not in FORMATS:
        raise InputError(f"cannot write {quoted(format)}; the formats are {', '.join(FORMATS)}")
    return FORMATS[plain_name(format)]


@collector_paused()
def _election(source: Source, k: int | None, format: str, options: Options) -> Election:
    name = plain_name(format)
    if name not in _READERS:
        refuse_by_name(name)
        raise unknown("format", format, _READERS)
    if source.archive is not None and name not in _WORKBOOKS:
        raise InputError(f"this is a workbook or an archive, so --format {name} does not apply")
    parsed = _READERS[name](source, options)
    if any(name != c and name in parsed.names for c, name in parsed.names.items()):
        source.notes.append(
            "some names are other candidates' ids; a committee is read as ids wherever it can be"
        )
    election = Election(
        parsed.ballots,
        k,
        parsed.candidates,
        names=parsed.names,
        notes=source.notes,
        read_as=parsed.read_as,
    )
    with at_line(parsed.k_line):
        return election if k is not None or parsed.k is None else election.with_k(parsed.k)
