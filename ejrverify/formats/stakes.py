"""PrefLib's stake files: beside a .cat file, a .dat with lines `{23, 165}: stake, stake, ...`."""

import re
from collections import Counter
from collections.abc import Collection
from fractions import Fraction
from itertools import islice
from pathlib import Path

from ejrverify.core.elections.election import parse_weight
from ejrverify.core.errors import InputError
from ejrverify.formats.source import Source, at_line, load, naming

__all__ = ["weighted_by_stake"]

Ballots = list[tuple[int | Fraction, Collection[str]]]

_LINE = re.compile(r"(\d+|\{[\d\s,]*\})\s*:(.*)", re.ASCII)


def weighted_by_stake(source: Source, option: str | None, ballots: Ballots) -> Ballots:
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
            weighted = _join(stakes, ballots)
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


def _join(stakes: Source, ballots: Ballots) -> Ballots:
    """Each line of the .cat file takes the next stakes of its ballot, one for each voter."""
    missing: Counter[frozenset[str]] = Counter()
    for count, approved in ballots:
        missing[frozenset(approved)] += int(count)
    found: dict[frozenset[str], list[int | Fraction]] = {ballot: [] for ballot in missing}
    for number, line in stakes.lines():
        if line.startswith("#"):
            continue
        with at_line(number):
            if not (match := _LINE.fullmatch(line)):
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
