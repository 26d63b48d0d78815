"""Party votes as an election, and a committee as seats for parties.

Each party has k candidates, and its voters approve just those (Brill, Laslier and Skowron).
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from ejrverify.core.elections.election import Election, parse_weight
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.limits import MAX_CANDIDATES
from ejrverify.rules import RuleLike, get_rule, run
from ejrverify.rules.driver import outcomes

__all__ = ["all_apportionments", "apportion", "party_election", "party_seats"]


def _running(votes: Mapping[str, Any], k: int) -> dict[str, Fraction]:
    """The parties that have votes."""
    if type(k) is not int or not 1 <= k * max(1, len(votes)) <= MAX_CANDIDATES:
        cause = f"k must be 1 or more, and k times the parties at most {MAX_CANDIDATES:,}"
        raise InputError(f"{cause}; it is {quoted(k)}")
    if not all(isinstance(party, str) for party in votes):
        raise InputError("a party's name is a string")
    running = {p: Fraction(weight) for p in votes if (weight := parse_weight(votes[p]))}
    if not running:
        raise InputError("no party has votes")
    return running


def party_election(votes: Mapping[str, Any], k: int) -> Election:
    """The election in which each party's voters approve just its k candidates.

    The candidates of party A are "A 1" to "A k". A party without votes has none.

    votes: each party's name and its number of votes.
    k: the number of seats.

    >>> party_election({"A": 3, "B": 1}, 2).candidates
    ('A 1', 'A 2', 'B 1', 'B 2')
    """
    lists = {p: [f"{p} {i + 1}" for i in range(k)] for p in _running(votes, k)}
    candidates = [c for members in lists.values() for c in members]
    return Election([(votes[party], members) for party, members in lists.items()], k, candidates)


def party_seats(votes: Mapping[str, Any], committee: Iterable[str]) -> dict[str, int]:
    """Each party's seats in a committee of `party_election(votes, k)`.

    >>> party_seats({"A": 3, "B": 1}, ["A 1", "A 2"])
    {'A': 2, 'B': 0}
    """
    seats = Counter(member.rpartition(" ")[0] for member in committee)
    if strangers := seats.keys() - votes.keys():
        raise InputError(
            f"the committee has a member of the unknown party {quoted(min(strangers))}"
        )
    return {party: seats[party] for party in votes}


def apportion(votes: Mapping[str, Any], k: int, rule: RuleLike = "ejr-lr-even") -> dict[str, int]:
    """Each party's seats, when the rule fills k seats. Ties go to the earlier party.

    votes: each party's name and its number of votes.

    >>> apportion({"A": 60, "B": 28, "C": 12}, 4, "ejr-lr-even")
    {'A': 2, 'B': 1, 'C': 1}
    >>> apportion({"A": 60, "B": 28, "C": 12}, 4, "sejr-rav")
    {'A': 3, 'B': 1, 'C': 0}
    """
    chosen = get_rule(rule)
    if chosen.on_party_lists is None:
        return party_seats(votes, run(party_election(votes, k), chosen).committee)
    running = _running(votes, k)
    seats = chosen.on_party_lists(list(running.values()), k)
    return dict.fromkeys(votes, 0) | dict(zip(running, seats, strict=True))


def all_apportionments(
    votes: Mapping[str, Any], k: int, rule: RuleLike = "ejr-lr-even"
) -> list[dict[str, int]]:
    """As `apportion`, but with every distribution of the seats that ties allow.

    >>> all_apportionments({"A": 2, "B": 1}, 2, "seq-pav")
    [{'A': 2, 'B': 0}, {'A': 1, 'B': 1}]
    """
    election = party_election(votes, k)
    # `outcomes` leaves out swaps of interchangeable candidates. Only with one seat can those be
    # of different parties.
    if k == 1:
        committees = run(election, rule, ties="all").committees or ()
    else:
        committees = tuple(o.committee for o in outcomes(election, get_rule(rule), all_ties=True))
    distinct = {tuple(party_seats(votes, committee).values()) for committee in committees}
    return [dict(zip(votes, seats, strict=True)) for seats in sorted(distinct, reverse=True)]
