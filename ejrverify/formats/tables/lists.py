"""Cells that name candidates: `Ada, Ben`, `Ada;Ben;`, `{Ada, Ben}` or `['Ada', 'Ben']`."""

import json
import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from ejrverify.core.errors import InputError, quoted
from ejrverify.formats.tables.table import Column, listed

__all__ = ["holds_lists", "names_in"]

#: A later one is likelier to be part of a name.
_SEPARATORS = ";|\n,"
_BRACKETED = re.compile(r"\((?:[^()]|\([^()]*+\))*+\)|\[[^\[\]]*+\]")
_STRING = r"""(?:"(?:[^"\\]|\\.)*+"|'(?:[^'\\]|\\.)*+')"""
#: As Python and JSON print a list, a tuple or a set of strings.
_PRINTED = re.compile(rf"(?:(?:frozen)?set\(?)?[\[({{]\s*+(?:{_STRING}[\s,]*+)*+[\])}}]\)?")
#: From this many ballots on, two names that are never apart are worth a note.
_INSEPARABLE = 3


def names_in(
    columns: Sequence[Column], separator: str | None, notes: list[str]
) -> dict[str, list[str]]:
    """The candidates that each value of these columns names."""
    values = [cell for column in columns for cell in column.values]
    printed = {cell: _strings(cell) for cell in values if _PRINTED.fullmatch(cell)}
    texts = _unwrapped([cell for cell in values if cell not in printed])
    chosen = separator or _guess_separator(columns, list(texts.values()), notes)
    names = {cell: _split(text, chosen) for cell, text in texts.items()}
    if chosen and (whole := next((n for ns in names.values() for n in ns if chosen in n), None)):
        notes.append(f"{quoted(whole)} is one candidate: {chosen!r} does not split within brackets")
    if chosen == "," and not separator:
        ballots = [names.get(cell, []) for column in columns for cell in column.cells]
        _note_inseparable(ballots, notes)
    return names | printed


def holds_lists(column: Column) -> bool:
    """Whether any cell is written as a list, and not as one name."""
    cells = column.values
    unwrapped = list(_unwrapped(cells).values())
    return bool(_separators_in(cells)) or unwrapped != cells or any(map(_PRINTED.fullmatch, cells))


def _separators_in(texts: Sequence[str]) -> list[str]:
    """Those that appear outside brackets."""
    outside = "".join(_BRACKETED.sub("", text) for text in texts)
    return [separator for separator in _SEPARATORS if separator in outside]


def _strings(printed: str) -> list[str]:
    def unquoted(string: str) -> str:
        try:
            return json.loads(string)
        except json.JSONDecodeError:
            return re.sub(r"""\\(['"\\])""", r"\1", string[1:-1])

    names = (unquoted(string).strip() for string in re.findall(_STRING, printed))
    return list(filter(None, names))


def _unwrapped(cells: list[str]) -> dict[str, str]:
    """Each cell without its braces, or without brackets if these make every cell a list."""
    are_lists = all(_BRACKETED.fullmatch(cell) for cell in cells if cell) and any(
        re.search(r"[,;]|^.[\d\s]*.$", cell) for cell in cells
    )
    return {
        cell: cell[1:-1] if are_lists or cell[:1] + cell[-1:] == "{}" else cell for cell in cells
    }


def _split(text: str, separator: str | None) -> list[str]:
    if separator is None:
        pieces = [text]
    else:
        mark = re.escape(separator)
        pieces = re.findall(rf"((?:{_BRACKETED.pattern}|(?!{mark}).)*+)(?:{mark})?", text, re.S)
    return list(filter(None, map(str.strip, pieces)))


def _guess_separator(columns: Sequence[Column], texts: list[str], notes: list[str]) -> str | None:
    where = f"the cells of {listed(columns)}"
    if not (found := _separators_in(texts)):
        if any(re.search(r"\s", text) for text in texts):
            notes.append(f"{where} were each read as one name; see --list-separator")
        return None
    separator, *rivals = found
    for rival in rivals:
        if not _is_borne_out(separator, rival, texts):
            cause = f"{where} have both {separator!r} and {rival!r}"
            raise InputError(
                f"{cause}; say which one separates candidates with --list-separator",
                line=columns[0].lines[0],
            )
    if rivals:
        notes.append(f"{where} were split at {separator!r} only; see --list-separator")
    return separator


def _is_borne_out(separator: str, rival: str, texts: list[str]) -> bool:
    """A separator is in as many cells as its rival, or gives names that other cells have too."""
    divided = [text for text in texts if separator in text]
    if len(divided) >= sum(rival in text for text in texts):
        return True
    uses = Counter(name for text in texts for name in _split(text, separator))
    recurs = [uses[name] > 1 for text in divided for name in _split(text, separator)]
    pieces = Counter(piece for name in uses for piece in _split(name, rival))
    rival_gives_names = any(count > 1 for count in pieces.values())
    return sum(recurs) > (len(recurs) / 2 if rival_gives_names else 0)


def _note_inseparable(ballots: list[list[str]], notes: list[str]) -> None:
    uses = Counter(name for names in ballots for name in names)
    neighbours = Counter(pair for names in ballots for pair in pairwise(names))
    for (first, second), count in neighbours.items():
        if count == uses[first] == uses[second] >= _INSEPARABLE:
            notes.append(
                f"{quoted(first)} is always followed by {quoted(second)}; "
                "they were read as two candidates, and not as one with a comma in its name"
            )
            return
