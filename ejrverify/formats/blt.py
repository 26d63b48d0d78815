"""BLT files of ranked ballots, and the comma-separated twin of Scottish councils' elections.

BLT          The twin
3 2          3,2,                          m and k
-2                                         the withdrawn, if any
4 1 3 0      4,1,3,                        a count and a ranking; `1=3` is a tie
0
"Ada"        "Candidate 1","Ada","Red",    m names
"Title"      "Title",
"""

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import takewhile

from ejrverify.core.elections.election import parse_weight
from ejrverify.core.errors import InputError, quoted
from ejrverify.formats.delimited import split_rows
from ejrverify.formats.options import Options
from ejrverify.formats.parsed import Parsed, require_known
from ejrverify.formats.source import Source, at_line, whole_number

__all__ = ["looks_like", "read"]

Lines = list[tuple[int, str]]

_SEPARATORS = ',;|"'
#: What a line of numbers may have besides them: a ballot's label, and a comment.
_REMARKS = re.compile(r"^\([^)]*\)|#.*")
_NUMBERS = re.compile(rf"[-=.\d\s{_SEPARATORS}]+")
_TWIN_NAME = re.compile(r'"? *candidate +\d+ *"? *([,;|\t])', re.IGNORECASE)
_QUOTED = re.compile(r'"((?:[^"]|"")*+)"')
_END = ["0"]
_SKIPPED_RANK = "-"


def looks_like(source: Source) -> bool:
    _, first = next(_lines(source), (0, ""))
    if not _is_sizes(first):
        return False
    numbers, text = _parts(source)
    if text and _TWIN_NAME.match(text[0][1]):
        return True
    ballots = [fields for _, line in numbers[1:] if not _withdraws(fields := _fields(line))]
    names_follow = not text or not _NUMBERS.fullmatch(text[0][1])
    return names_follow and len(ballots) > 1 and all(fields[-1:] == _END for fields in ballots[:2])


def read(source: Source, options: Options) -> Parsed:
    options.allow("top", to="a BLT file")
    numbers, text = _parts(source)
    m, k = _sizes(numbers or text)
    (first_line, _), *rows = numbers
    is_twin = bool(text and _TWIN_NAME.match(text[0][1]))
    if rows and _fields(rows[-1][1]) == _END:
        rows.pop()
    elif not is_twin:
        line = (text or numbers[-1:])[0][0]
        raise InputError("expected a ballot, or the lone 0 that ends the ballots", line=line)
    names = _twin_names(text) if is_twin else _names(text, m)
    if len(names) != m:
        raise InputError(f"this says {m} candidates, but {len(names)} are named", line=first_line)
    if options.top is None:
        raise InputError("BLT ballots are rankings; --top N approves each voter's first N ranks")

    parsed = Parsed(k=k, k_line=first_line)
    ids = {str(i): name for i, name in enumerate(names, 1)}
    if len(set(names)) < m or not all(names):
        parsed.names, ids = ids, {number: number for number in ids}
    withdrawn: set[str] = set()
    for line, row in rows:
        with at_line(line):
            if not parsed.ballots and _withdraws(fields := _fields(row)):
                withdrawn.update(field[1:] for field in fields if field != "0")
                require_known(withdrawn, set(ids))
            else:
                count, ranking = _ballot(row, is_twin)
                ranks = _ranks(ranking, ids, withdrawn)[: options.top]
                parsed.ballots.append((count, [ids[c] for rank in ranks for c in rank]))
    if withdrawn:
        left_out = ", ".join(quoted(ids[c]) for c in ids if c in withdrawn)
        source.notes.append(f"withdrawn, and so left out of every ranking: {left_out}")
    parsed.candidates = [ids[c] for c in ids if c not in withdrawn]
    return parsed


def _sizes(lines: Lines) -> tuple[int, int]:
    """m and k."""
    line, text = lines[0] if lines else (1, "")
    with at_line(line):
        if not _is_sizes(text):
            raise InputError("a BLT file starts with the numbers of candidates and seats")
        m, k = _fields(text)
        return whole_number(m, "the number of candidates"), whole_number(k, "k")


def _is_sizes(line: str) -> bool:
    return bool(_NUMBERS.fullmatch(_REMARKS.sub("", line))) and len(_fields(line)) == 2


def _withdraws(fields: list[str]) -> bool:
    return fields != _END and all(field.startswith("-") or field == "0" for field in fields)


def _ballot(row: str, is_twin: bool) -> tuple[int | Fraction, list[str]]:
    count, *ranking = _fields(row)
    if ranking[-1:] == _END:
        ranking.pop()
    elif not is_twin:
        raise InputError(f"a ballot ends with 0, and {quoted(row)} does not")
    return parse_weight(count), ranking


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    """Without comments, empty rows, and the line that tells a spreadsheet the separator."""
    for number, line in source.lines():
        if not line.startswith(("#", "sep=")) and _fields(line):
            yield number, line


def _parts(source: Source) -> tuple[Lines, Lines]:
    """The lines of numbers, up to a lone 0, and the lines after them."""
    lines = list(_lines(source))
    for i, (_, line) in enumerate(lines):
        if not _NUMBERS.fullmatch(_REMARKS.sub("", line)):
            return lines[:i], lines[i:]
        if _fields(line) == _END:
            return lines[: i + 1], lines[i + 1 :]
    return lines, []


def _fields(line: str) -> list[str]:
    return re.findall(rf"[^\s{_SEPARATORS}]+", _REMARKS.sub("", line))


def _ranks(fields: list[str], ids: dict[str, str], withdrawn: set[str]) -> list[list[str]]:
    """The ranks that are not empty. A candidate who is ranked twice keeps the better rank."""
    ranks, seen = [], set(withdrawn)
    for field in fields:
        tied = [] if field == _SKIPPED_RANK else field.split("=")
        for candidate in tied:
            if candidate not in ids:
                raise InputError(f"{quoted(candidate)} is no candidate from 1 to {len(ids)}")
        if rank := [candidate for candidate in tied if candidate not in seen]:
            ranks.append(rank)
            seen.update(rank)
    return ranks


def _names(text: Lines, m: int) -> list[str]:
    """A name on each line, perhaps with a party after it, or else quoted names in a row."""
    lines = [_QUOTED.findall(line) or [line.rstrip(_SEPARATORS)] for _, line in text]
    names = [name for line in lines for name in line]
    if len(lines) > m or len(names) > m + 1:
        names = [line[0] for line in lines]
    return [name.replace('""', '"').strip() for name in names[:m]]


def _twin_names(text: Lines) -> list[str]:
    names: list[str] = []
    for number, line in takewhile(lambda entry: _TWIN_NAME.match(entry[1]), text):
        separator = _TWIN_NAME.findall(line)[0]
        [(_, cells)] = split_rows(line, separator, lenient=True)
        if len(cells) < 2 or cells[0].split()[-1] != str(len(names) + 1):
            raise InputError(f"expected candidate {len(names) + 1} and a name", line=number)
        names.append(cells[1])
    return names
