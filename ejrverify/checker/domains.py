"""The domains that an election may be said to lie in. Empty ballots are allowed in each."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any

from .clock import timed
from .document import Invalid, field, read_election, read_rows, require, shown
from .report import DOMAIN

#: An election as it is written, since the order of its lists may matter.
Written = dict[str, Any]


def party_list(election: Written, order: object) -> bool:
    """Any two ballots are equal or disjoint: no candidate is on two different ones."""
    listed = [c for ballot in set(read_election(election).ballots) for c in ballot]
    return len(listed) == len(set(listed))


def candidate_interval(election: Written, order: object) -> bool:
    """Each ballot is an interval in an order of the candidates."""
    place = {c: i for i, c in enumerate(_ordered(election["candidates"], order))}
    return all(_is_interval(place[c] for c in b) for b in timed(read_election(election).ballots))


def voter_interval(election: Written, order: object) -> bool:
    """Each candidate's supporters are an interval in an order of the rows."""
    rows = read_rows(election)
    ordered = [rows[i] for i in _ordered(list(range(len(rows))), order)]
    places = defaultdict(list)
    for place, ballot in enumerate(
        ballot for weight, ballot in timed(ordered) if weight and ballot
    ):
        for c in ballot:
            places[c].append(place)
    return all(map(_is_interval, places.values()))


DOMAINS: dict[str, Callable[[Written, object], bool]] = {
    "party-list": party_list,
    "candidate-interval": candidate_interval,
    "voter-interval": voter_interval,
}


def _ordered(listed: list[Any], order: object) -> list[Any]:
    if order is None:
        return listed
    # By their text, so that neither true nor 1.0 passes for 1.
    if not isinstance(order, list) or sorted(map(repr, order)) != sorted(map(repr, listed)):
        raise Invalid("the order does not list each candidate, or each row's position, once")
    return order


def _is_interval(places: Iterable[int]) -> bool:
    return all(later == place + 1 for place, later in pairwise(sorted(places)))


def check_domain(
    document: dict[str, Any], elections: list[tuple[Written, object]]
) -> tuple[str, list[str]]:
    """For elections with their orders: a phrase for the claim, and what was taken on trust."""
    if "domain" not in document:
        return "", []
    name = field(document, "domain", str)
    if ":" in name:
        return f", said to be in the domain {shown(name)}", [DOMAIN]
    for election, order in elections:
        if most := re.fullmatch("max-approvals=([0-9]{1,9})", name):
            inside = max(map(len, read_election(election).ballots)) <= int(most[1])
        else:
            require(name in DOMAINS, f"the domain {shown(name)} is unknown")
            inside = DOMAINS[name](election, order)
        require(inside, f"an election is not in the domain {name}")
    return f", in the domain {name}", []
