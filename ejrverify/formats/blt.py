"""BLT files of ranked ballots, and the comma-separated form that Scottish councils publish.

    BLT          Comma-separated
    3 2          3,2,                        the numbers of candidates and seats
    -2                                       the withdrawn, if any; or `[withdrawn 2]`
    4 1 3 0      4,1,3,                      a count and a ranking; `1=3` is a tie
    0
    "Ada"        "Candidate 1","Ada","Red",  the names
    "Title"      "Title",

BLT is a stream of tokens, in which 0 ends a ballot and line breaks mean nothing. Some programs
instead write a ballot a line, and then leave out its 0 or write 0 for a skipped rank. Both readings
are tried, and if they differ the user is told which one was taken.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby, pairwise, takewhile
from typing import NamedTuple

from ejrverify.core.arithmetic.display import counted
from ejrverify.core.elections.election import parse_weight
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.exact import to_json, to_text
from ejrverify.formats.csv_form import split_rows
from ejrverify.formats.options import Options
from ejrverify.formats.parsed import Parsed, ReadAs, listed, require_known
from ejrverify.formats.source import Source, at_line, whole_number

__all__ = ["looks_like", "read"]

#: A spreadsheet may have put these between the numbers, or around them.
_SEPARATORS = ',;|"'
_QUOTED = r'"(?:[^"\n]|"")*+"'
#: A `#` within a bare name, as in `C#` or `Team #1`, starts no comment.
_COMMENT = re.compile(
    rf'({_QUOTED})|/\*(?s:.*?)(?:\*/|\Z)|(?:^|(?<=[\d"]))[ \t]*+#.*|(?<=\s)#(?!\S).*|\Asep=.$', re.M
)
#: A line break, an option in brackets, a ballot's label, a comment, or anything else.
_TOKEN = re.compile(rf"\n|\[[^\]\n]*+\]|\([^)\n]*+\)|#.*|[^\s{_SEPARATORS}]+")
_NUMBER = re.compile(r"[-=.\d]+")
_SEVERAL_NUMBERS = re.compile(r"[\s,;|]*+[-=.\d]++[ \t,;|]++[-=.\d][-=.\d \t,;|]*+$", re.M)
#: An empty cell, which a spreadsheet may have added to a line.
_PADDING = re.compile(r'^""(?=[,;|\t])|[,;|\t]""(?=[,;|\t]|$)', re.M)
_NUMBERED_NAME = re.compile(r'[\s",;|]*+candidate +(\d+) *"? *([,;|\t])', re.IGNORECASE)
#: Comments and options, and then two numbers.
_START = re.compile(r'(?:[\s",;|]|[#\[].*|sep=.|/\*(?s:.*?)\*/)*+\d+[\s,;|"]+\d')
_END, _SKIPPED_RANK = "0", "-"


class _Token(NamedTuple):
    text: str
    line: int
    #: The index in the file's text at which it ends.
    end: int


class _Ballot(NamedTuple):
    #: How many voters cast it.
    weight: _Token
    ranking: list[str]


class _Reading(NamedTuple):
    """One way to divide the numbers into ballots."""

    ballots: list[_Ballot]
    #: The token after which the names start.
    last: _Token

    def oddities(self) -> int:
        """Blank ballots and repeated candidates, which a wrong division produces."""
        return sum(not ranking or len(set(ranking)) < len(ranking) for _, ranking in self.ballots)


def looks_like(source: Source) -> bool:
    """Whether a text has numbers that end as ballots do, and then names."""
    if not _START.match(source.text):
        return False
    text = _without_comments(source.text)
    numbers = [token for token in _tokens(text) if token.text[0] not in "[-"]
    if len(numbers) < 4:
        return False
    names = text[numbers[-1].end :].strip()
    first, *ballots = _by_line(numbers)
    if numbers[-1].text == _END and names.startswith('"') and (len(first) == 2 or not ballots):
        return True
    if len(first) != 2:
        return False
    is_ended = _texts(ballots[-1]) == [_END] and len(ballots) > 1 and bool(names)
    are_closed = len(ballots) > 1 and all(line[-1].text == _END for line in ballots[:2])
    return (
        is_ended
        or (are_closed and not _has_more_numbers(ballots))
        or bool(_NUMBERED_NAME.match(names))
    )


def _has_more_numbers(lines: list[list[_Token]]) -> bool:
    """Whether a lone 0 is followed by more, as in typed text with a candidate called 0."""
    return any(_texts(line) == [_END] for line in lines[:-1])


def read(source: Source, options: Options) -> Parsed:
    options.allow("top", to="a BLT file")
    text = _without_comments(source.text)
    sizes, withdrawn, numbers = _parts(list(_tokens(text)), source.notes)
    with at_line(sizes[0].line):
        m = whole_number(sizes[0].text, "the number of candidates")
        k = whole_number(sizes[1].text, "k")
    last = (numbers or sizes)[-1]
    if _NUMBERED_NAME.match(text, last.end) and not _by_stream(numbers):
        ballots = [_ballot_in(line) for line in _by_line(numbers) if _texts(line) != [_END]]
        names, after = _numbered_names(text, last)
    else:
        ballots, last = _divide(numbers, last, text, source.notes)
        names, after = _names(text, last, m)
    if len(names) != m:
        raise InputError(
            f"this says {m} candidates, but {len(names)} are named", line=sizes[0].line
        )
    if options.top is None:
        raise InputError("BLT ballots are rankings; --top N approves each voter's first N ranks")
    if not after:
        source.notes.append(
            f"there is no title, and {quoted(names[-1] if names else '')} was read as the last "
            "candidate; if it is the title, a name is missing"
        )

    parsed = Parsed(k=k, k_line=sizes[1].line)
    ids = {str(number): name for number, name in enumerate(names, 1)}
    if len(set(names)) < m or not all(names):
        parsed.names, ids = ids, {number: number for number in ids}
    require_known(withdrawn, set(ids), sizes[1].line + 1)
    for count, ranking in ballots:
        with at_line(count.line):
            ranks = _ranks(ranking, ids, withdrawn)[: options.top]
            parsed.ballots.append((parse_weight(count.text), [ids[c] for r in ranks for c in r]))
    parsed.candidates = [ids[c] for c in ids if c not in withdrawn]
    left_out = [names[int(c) - 1] for c in ids if c in withdrawn]
    if left_out:
        source.notes.append("the withdrawn are left out of every ranking, and others move up")
    parsed.read_as = _read_as(parsed, options.top, left_out, after)
    return parsed


def _without_comments(text: str) -> str:
    """With the same line numbers."""
    return _COMMENT.sub(lambda found: found[1] or "\n" * found[0].count("\n") or " ", text)


def _tokens(text: str) -> Iterator[_Token]:
    """The numbers and options, up to the first word."""
    line = 1
    for found in _TOKEN.finditer(text):
        token = found[0]
        if token == "\n":
            line += 1
        elif _NUMBER.fullmatch(token) or token[0] + token[-1] == "[]":
            start, end = found.span()
            is_quoted = text[end : end + 1] == '"' and text.count('"', max(start - 1, 0), start)
            yield _Token(token, line, end + bool(is_quoted))
        elif token[0] not in "(#":
            return


def _parts(tokens: list[_Token], notes: list[str]) -> tuple[list[_Token], set[str], list[_Token]]:
    """The two sizes, the withdrawn candidates, and the numbers from the first ballot on."""
    sizes: list[_Token] = []
    withdrawn: set[str] = set()
    start = 0
    for before, token in pairwise([_Token("", 0, 0), *tokens]):
        closes_the_withdrawn = before.text.startswith("-") and before.line == token.line
        if token.text.startswith("["):
            option, *values = token.text[1:-1].split() or [""]
            if option.lower() == "withdrawn":
                withdrawn.update(values)
            else:
                notes.append(f"the option {quoted(token.text)} was ignored")
        elif len(sizes) < 2:
            sizes.append(token)
        elif token.text.startswith("-"):
            withdrawn.add(token.text[1:])
        elif not (token.text == _END and closes_the_withdrawn):
            break
        start += 1
    if len(sizes) < 2:
        raise InputError("a BLT file starts with the numbers of candidates and seats", line=1)
    return sizes, withdrawn, list(takewhile(lambda t: not t.text.startswith("["), tokens[start:]))


def _divide(numbers: list[_Token], last: _Token, text: str, notes: list[str]) -> _Reading:
    """The reading that accounts for more of the numbers, or else the one that is less odd."""
    stream, lines = _by_stream(numbers), _by_lines(numbers)
    readings = [r for r in (stream, lines) if r and not _SEVERAL_NUMBERS.match(text, r.last.end)]
    if not readings:
        raise InputError(
            "expected the ballots to end with a lone 0, and then the names", line=last.line
        )
    longest = [r for r in readings if r.last.end == max(other.last.end for other in readings)]
    if len(longest) == 1 or stream == lines:
        return longest[0]
    chosen, other = sorted(longest, key=_Reading.oddities)
    line = next(
        a.weight.line for a, b in zip(chosen.ballots, other.ballots, strict=False) if a != b
    )
    how = "each 0 ends a ballot" if chosen is stream else "each line is one ballot"
    notes.append(f"line {line} can be read in two ways, and it was assumed that {how}")
    return chosen


def _by_stream(numbers: list[_Token]) -> _Reading | None:
    """Each 0 ends a ballot, and a 0 in place of a count ends them all."""
    ballots: list[_Ballot] = []
    tokens = iter(numbers)
    for count in tokens:
        if count.text == _END:
            return _Reading(ballots, count)
        ballots.append(_Ballot(count, _texts(takewhile(lambda t: t.text != _END, tokens))))
    return None


def _by_lines(numbers: list[_Token]) -> _Reading | None:
    """Each line is a ballot, and a line with a lone 0 ends them all."""
    ballots: list[_Ballot] = []
    for line in _by_line(numbers):
        if _texts(line) == [_END]:
            return _Reading(ballots, line[0])
        ballots.append(_ballot_in(line))
    return None


def _by_line(numbers: list[_Token]) -> list[list[_Token]]:
    return [list(line) for _, line in groupby(numbers, key=lambda token: token.line)]


def _ballot_in(line: list[_Token]) -> _Ballot:
    return _Ballot(line[0], [token.text for token in line[1:] if token.text != _END])


def _texts(tokens: Iterable[_Token]) -> list[str]:
    return [token.text for token in tokens]


def _ranks(ranking: list[str], ids: dict[str, str], withdrawn: set[str]) -> list[list[str]]:
    """The ranks that are not empty. A candidate who is ranked twice keeps the better rank."""
    ranks, seen = [], set(withdrawn)
    for field in ranking:
        tied = [] if field == _SKIPPED_RANK else field.split("=")
        for candidate in tied:
            if candidate not in ids:
                raise InputError(f"{quoted(candidate)} is not a candidate from 1 to {len(ids)}")
        if rank := [candidate for candidate in tied if candidate not in seen]:
            ranks.append(rank)
            seen.update(rank)
    return ranks


def _names(text: str, last: _Token, m: int) -> tuple[list[str], list[str]]:
    """The m names after the last number, and the texts after them, of which the first is the title.

    A bare name fills its line, unless all the names are on one line. Where each line has a name
    and then a party, the parties are dropped.
    """
    if _NUMBERED_NAME.match(text, last.end):
        return _numbered_names(text, last)
    unpadded = _PADDING.sub("", text[last.end :])
    rest = list(filter(None, (line.strip(" \t,;|") for line in unpadded.split("\n"))))
    lines = [(line[0] == '"' and re.findall(_QUOTED, line)) or [line] for line in rest]
    if 0 < len(lines) < m:
        words = re.findall(rf"{_QUOTED}|\S+", rest[0])
        lines[0] = words if len(words) >= m else lines[0]
    texts = [name for line in lines for name in line]
    is_in_a_row = len(lines) > 1 and len(lines[1]) != len(lines[0]) >= m > 1
    if len(lines) >= m and (len(lines) > m or len(texts) > m + 1) and not is_in_a_row:
        texts = [line[0] for line in lines]
    texts = [_unquoted(name) for name in texts]
    return texts[:m], texts[m:]


def _unquoted(name: str) -> str:
    return (name[1:-1].replace('""', '"') if re.fullmatch(_QUOTED, name) else name).strip()


def _numbered_names(text: str, last: _Token) -> tuple[list[str], list[str]]:
    """As `_names`, for lines like `"Candidate 1","Ada","Red"`."""
    names: list[str] = []
    for number, line in enumerate(text[last.end :].split("\n"), last.line):
        if numbered := _NUMBERED_NAME.match(line):
            [(_, cells)] = split_rows(line, numbered[2], lenient=True)
            if len(cells) < 2 or numbered[1] != str(len(names) + 1):
                raise InputError(f"expected candidate {len(names) + 1} and a name", line=number)
            names.append(cells[1])
        elif title := line.strip(f" \t{_SEPARATORS}"):
            return names, [title]
    return names, []


def _listed(names: list[str]) -> str:
    return listed(list(map(quoted, names)))


def _read_as(parsed: Parsed, top: int, withdrawn: list[str], after: list[str]) -> ReadAs:
    names = [parsed.names.get(c, c) for c in parsed.candidates or ()]
    title, remarks = next(iter(after), None), after[1:]
    parts = [
        f"{to_text(parsed.total_weight)} voters in {counted(len(parsed.ballots), 'ballot')}",
        f"{counted(len(names), 'candidate')} ({_listed(names)})",
        "no title" if title is None else f"the title {quoted(title)}",
        "approval is the first " + ("rank" if top == 1 else f"{top} ranks"),
    ]
    lines = [f"Read as BLT rankings: {'; '.join(parts)}."]
    aside = [f"the withdrawn {_listed(withdrawn)}"] * bool(withdrawn)
    aside += [f"{_listed(remarks)} after the title"] * bool(remarks)
    if aside:
        lines.append(f"Read as no votes, and set aside: {'; '.join(aside)}.")
    document = {
        "shape": "blt",
        "voters": to_json(parsed.total_weight),
        "ballots": len(parsed.ballots),
        "candidates": names,
        "title": title,
        "top": top,
        "set_aside": {"withdrawn": withdrawn, "texts": remarks},
    }
    return ReadAs(tuple(lines), document)
