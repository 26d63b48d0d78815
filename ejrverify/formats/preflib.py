"""PrefLib's .cat files and its ranked files (.soc, .soi, .toc, .toi), also as laid out before 2022.

A file has a header of `# KEY: value` lines, and then lines `count: item, item, …`. An item is a
category or a rank. Beside a .cat file, a .dat file may give each voter's stake, in lines like
`{23, 165}: stake, stake, …`.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, islice
from pathlib import Path

from ejrverify.core.elections.election import Election, parse_weight
from ejrverify.core.errors import InputError, quoted, unknown
from ejrverify.core.exact import to_text
from ejrverify.core.limits import MAX_CANDIDATES
from ejrverify.formats.options import Options
from ejrverify.formats.parsed import Ballots, Parsed, check_count, require_known
from ejrverify.formats.source import Source, at_line, load, naming, whole_number

__all__ = ["RANKED", "ids", "read", "write"]

RANKED = ("soc", "soi", "toc", "toi")
_APPROVAL_NAMES = ("approved", "yes", "vote")
_ITEM = r"(?:\d++|\{\s*+(?:\d++(?:\s*+,\s*+\d++)*+\s*+)?\})"
_BODY = re.compile(rf"(?:{_ITEM}(?:\s*+,\s*+{_ITEM})*+)?[\s,]*+", re.ASCII)
_NAME = re.compile(r"(alternative|category) name (\d{1,9})", re.ASCII)
_STAKE_LINE = re.compile(r"(\d+|\{[\d\s,]*\})\s*:(.*)", re.ASCII)


@dataclass
class _File:
    #: Each header key, in lower case, with its line and value.
    header: dict[str, tuple[int, str]] = field(default_factory=dict)
    alternatives: dict[str, str] = field(default_factory=dict)
    categories: dict[str, str] = field(default_factory=dict)
    #: Line, count and the text of the items.
    rows: list[tuple[int, int, str]] = field(default_factory=list)

    def number(self, key: str) -> int | None:
        if key not in self.header:
            return None
        line, value = self.header[key]
        with at_line(line):
            return whole_number(value, key.upper())


def read(source: Source, options: Options) -> Parsed:
    lines = list(source.lines())
    file = _old_layout(lines) if lines[0][1].isdigit() else _current_layout(lines)
    candidates = _candidates(file)
    kind = file.header.get("data type", (0, ""))[1].lower() or Path(source.name).suffix[1:].lower()
    ranked = kind in RANKED or (kind != "cat" and not file.categories)
    chosen = _top_ranks(options) if ranked else _approved_categories(source, file, options)
    width = None if ranked else file.number("number categories") or len(file.categories)

    parsed = Parsed(candidates=candidates, names=file.alternatives)
    known = set(candidates)
    for line, count, body in file.rows:
        items = _items(body, line)
        listed = set().union(*items)
        if not listed <= known:
            items = [[n.lstrip("0") or "0" for n in item] for item in items]
            listed = set().union(*items)
            require_known(list(chain.from_iterable(items)), known, line)
        if len(listed) < sum(map(len, items)):
            raise InputError("an alternative appears twice on this line", line=line)
        if width and len(items) != width:
            raise InputError(f"this line has {len(items)} categories, not {width}", line=line)
        parsed.ballots.append(
            (count, [c for i, item in enumerate(items) if i in chosen for c in item])
        )
    if (declared := file.number("number voters")) is not None:
        found = sum(count for _, count, _ in file.rows)
        check_count(source, "voters", declared, found, file.header["number voters"][0])
    if ranked and (blank := sum(n for n, ballot in parsed.ballots if len(ballot) == len(known))):
        source.notes.append(
            f"{blank} voters approve everyone with --top {options.top}; "
            "in a file made from approval ballots, they may be the blank ones"
        )
    if not ranked:
        parsed.ballots = _weighted_by_stake(source, options.stakes, parsed.ballots)
    return parsed


def _current_layout(lines: list[tuple[int, str]]) -> _File:
    file = _File()
    for number, line in lines:
        with at_line(number):
            if line.startswith("#"):
                key, _, value = line[1:].partition(":")
                key = " ".join(key.lower().split())
                if named := _NAME.fullmatch(key):
                    names = file.alternatives if named[1] == "alternative" else file.categories
                    if str(int(named[2])) in names:
                        raise InputError(f"{named[1]} {named[2]} is named twice")
                    names[str(int(named[2]))] = value.strip()
                elif key == "number voters" and key in file.header:
                    raise InputError("a second header starts here; a file must hold one election")
                else:
                    file.header[key] = number, value.strip()
            else:
                count, colon, body = line.partition(":")
                if not colon:
                    raise InputError(
                        f"expected `count: items` or `# KEY: value`, not {quoted(line)}"
                    )
                file.rows.append((number, whole_number(count, "the count"), body))
    return file


def _old_layout(lines: list[tuple[int, str]]) -> _File:
    file = _File({"number alternatives": lines[0]})
    m = file.number("number alternatives") or 0
    if len(lines) < m + 2:
        raise InputError(f"expected {m} alternatives and a line of totals", line=lines[-1][0])
    for i, (number, line) in enumerate(lines[1:]):
        first, _, rest = line.partition(",")
        with at_line(number):
            if i < m:
                file.alternatives[str(whole_number(first, "the alternative"))] = rest.strip()
            elif i == m:
                file.header["number voters"] = number, first
            else:
                file.rows.append((number, whole_number(first, "the count"), rest))
    return file


def _items(body: str, line: int) -> list[list[str]]:
    if not _BODY.fullmatch(body.strip()):
        cause = f"expected items like 1, {{2,3}}, {{}} but found {quoted(body.strip())}"
        raise InputError(cause, line=line)
    items = re.findall(r"\{[^}]*\}|\d+", "".join(body.split()))
    return [item.strip("{}").split(",") if item != "{}" else [] for item in items]


def _candidates(file: _File) -> list[str]:
    m = file.number("number alternatives")
    if m is None and not file.alternatives:
        raise InputError("the header gives neither NUMBER ALTERNATIVES nor their names", line=1)
    if m is None or m == len(file.alternatives):
        return sorted(file.alternatives, key=int)
    line = file.header["number alternatives"][0]
    if file.alternatives:
        raise InputError(f"{len(file.alternatives)} alternatives are named, not {m}", line=line)
    if m > MAX_CANDIDATES:
        raise InputError(f"there are more than {MAX_CANDIDATES:,} candidates", line=line)
    first = 0 if any(re.search(r"\b0+\b", body) for _, _, body in file.rows) else 1
    return [str(i) for i in range(first, first + m)]


def _top_ranks(options: Options) -> range:
    options.allow("top", to="a PrefLib file of rankings")
    if options.top is None:
        raise InputError("these ballots are rankings; --top N approves each voter's first N ranks")
    return range(options.top)


def _approved_categories(source: Source, file: _File, options: Options) -> list[int]:
    """The places on a line, from 0, of the categories that count as approval."""
    options.allow("categories", "stakes", to="a PrefLib file of categories")
    numbers = sorted(file.categories, key=int) or [
        str(i + 1) for i in range(max((len(_items(b, n)) for n, _, b in file.rows), default=1))
    ]
    names = [file.categories.get(number, number).lower() for number in numbers]
    chosen = []
    for wanted in options.categories:
        among = names if wanted.lower() in names else numbers
        if wanted.lower() not in among:
            raise unknown("category", wanted, names)
        chosen.append(among.index(wanted.lower()))
    if chosen:
        return chosen
    first = next((i for i, name in enumerate(names) if name in _APPROVAL_NAMES), 0)
    if len(names) > 2 or (len(names) == 2 and names[first] not in _APPROVAL_NAMES):
        name = file.categories.get(numbers[first], numbers[first])
        which = "the category" if names[first] in _APPROVAL_NAMES else "the first category,"
        source.notes.append(f"approval is taken to be {which} {quoted(name)}; see --category")
    return [first]


def _weighted_by_stake(source: Source, option: str | None, ballots: Ballots) -> Ballots:
    """The ballots with stakes for weights, if a stake file is named or lies beside the source."""
    beside = source.path.with_suffix(".dat") if source.path else None
    path = Path(option) if option else beside
    if option == "none" or not path or not (option or (path.is_file() and path != source.path)):
        return ballots
    certain = bool(option)
    try:
        stakes = load(path)
        certain = certain or bool(re.search(r"^ *\{[\d ,]*\} *:", stakes.text, re.MULTILINE))
        with naming(stakes.name):
            weighted = _join_stakes(stakes, ballots)
    except InputError as error:
        if certain:
            cause = f"{error.cause} (--stakes none counts each voter once)"
            raise InputError(cause, error.file, error.line) from None
        source.notes.append(f"{path.name} does not hold these voters' stakes, and was ignored")
        return ballots
    source.notes.append(
        f"weights are the stakes in {path.name}; --stakes none counts each voter once"
    )
    return weighted


def _join_stakes(stakes: Source, ballots: Ballots) -> Ballots:
    """Each line of the .cat file takes the next stakes of its ballot, one for each voter."""
    missing: Counter[frozenset[str]] = Counter()
    for count, approved in ballots:
        missing[frozenset(approved)] += int(count)
    found: dict[frozenset[str], list[int | Fraction]] = {ballot: [] for ballot in missing}
    for number, line in stakes.lines():
        if line.startswith("#"):
            continue
        with at_line(number):
            if not (match := _STAKE_LINE.fullmatch(line)):
                raise InputError("expected `{ids}: stake, stake, ...`")
            ballot = frozenset(re.findall(r"\d+", match[1]))
            weights = [parse_weight(text) for text in match[2].rstrip(", ").split(",")]
            missing[ballot] -= len(weights)
            if missing[ballot] < 0:
                raise InputError("this ballot has more stakes here than voters in the .cat file")
            found[ballot] += weights
    if lacking := sum(missing.values()):
        raise InputError(f"{lacking} voters of the .cat file have no stake here")
    unused = {ballot: iter(weights) for ballot, weights in found.items()}
    return [(sum(islice(unused[frozenset(ids)], int(count))), ids) for count, ids in ballots]


def ids(election: Election) -> tuple[str, ...]:
    """PrefLib's tools demand that alternatives are numbered from 1."""
    return tuple(map(str, range(1, election.m + 1)))


def write(election: Election, stem: str = "election") -> str:
    """Each distinct ballot once, as the format demands."""
    election.require_whole_weights("a .cat file")
    number = dict(zip(election.candidates, ids(election), strict=True))
    everyone = frozenset(election.candidates)

    def item(members: frozenset[str]) -> str:
        inside = ",".join(number[c] for c in election.ordered(members))
        return inside if len(members) == 1 else f"{{{inside}}}"

    header = {
        "FILE NAME": f"{stem}.cat",
        "TITLE": stem,
        "DESCRIPTION": "",
        "DATA TYPE": "cat",
        "MODIFICATION TYPE": "",
        "RELATES TO": "",
        "RELATED FILES": "",
        "PUBLICATION DATE": "",
        "MODIFICATION DATE": "",
        "NUMBER ALTERNATIVES": election.m,
        "NUMBER VOTERS": to_text(election.n),
        "NUMBER UNIQUE PREFERENCES": len(election.ballots),
        "NUMBER CATEGORIES": 2,
        "CATEGORY NAME 1": "Approved",
        "CATEGORY NAME 2": "Not approved",
        **{f"ALTERNATIVE NAME {i}": name for i, name in enumerate(_distinct_names(election), 1)},
    }
    lines = [f"# {key}: {value}" for key, value in header.items()]
    for weight, approves in election.ballots:
        lines.append(f"{to_text(weight)}: {item(approves)},{item(everyone - approves)}")
    return "\n".join(lines) + "\n"


def _distinct_names(election: Election) -> list[str]:
    """Candidates who share a name get their number added, until all names differ."""
    names = [" ".join(election.names.get(c, c).split()) for c in election.candidates]
    while len(uses := Counter(names)) < len(names) or "" in uses:
        names = [
            name if name and uses[name] == 1 else f"{name} ({i})".lstrip()
            for i, name in enumerate(names, 1)
        ]
    return names
