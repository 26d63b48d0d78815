"""Restricted domains: which elections belong to one, and how an engine stays inside it.

>>> election = Election([(1, ["a", "c"]), (1, ["b", "c"])], k=1)
>>> get_domain("party-list").contains(election), get_domain("candidate-interval").order(election)
(False, ['a', 'c', 'b'])
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from ejrverify.core.elections.election import Election
from ejrverify.core.elections.intervals import interval_order
from ejrverify.core.errors import InputError, quoted, unknown
from ejrverify.core.user_code import file_of, function_label, load_function, yes_or_no

__all__ = ["ANY", "DOMAINS", "Domain", "DomainLike", "get_domain", "known_by_name"]

#: Each voter's approvals, as the positions of the candidates.
Ballots = list[frozenset[int]]


@dataclass(frozen=True)
class Domain:
    name: str
    summary: str
    contains: Callable[[Election], bool]
    #: Changes any ballots into some of the domain, so that an engine can draw from it.
    fit: Callable[[Ballots], Ballots] = list
    #: For a certificate: the order that shows an election to belong.
    order: Callable[[Election], Sequence[Any] | None] | None = None
    #: The most candidates on a ballot.
    longest: int | None = None
    #: The package's own, and so known to the checker, neutral and anonymous.
    own_code: bool = True

    def fitted(self, election: Election) -> Election:
        """The election itself if it belongs, and else a similar one, with the same weights."""
        if self.contains(election):
            return election
        weights, approvals = zip(*election.in_order(), strict=True)
        ballots = self.fit([frozenset(map(election.position.__getitem__, a)) for a in approvals])
        named = ([election.candidates[c] for c in ballot] for ballot in ballots)
        return Election(zip(weights, named, strict=True), election.seats, election.candidates)

    def __repr__(self) -> str:
        return f"<Domain {self.name}>"


DomainLike = str | Domain | Callable[[Election], bool] | None


def _is_party_list(election: Election) -> bool:
    approved = [ballot.approves for ballot in election.ballots]
    return sum(map(len, approved)) == len(frozenset().union(*approved))


def _joining_parties(ballots: Ballots) -> Ballots:
    """A ballot joins the earlier party that it meets most, or founds its own."""
    fitted: Ballots = []
    for ballot in ballots:
        rivals = [party for party in fitted if party & ballot]
        fitted.append(max(rivals, key=lambda party: len(party & ballot), default=ballot))
    return fitted


def _candidate_order(election: Election) -> list[str] | None:
    return interval_order(election.candidates, (ballot.approves for ballot in election.ballots))


def _voter_order(election: Election) -> list[int] | None:
    """Positions in the election's rows, as they are saved."""
    rows = [approves for _, approves in election.in_order()]
    supporters = ([i for i, row in enumerate(rows) if c in row] for c in election.candidates)
    return interval_order(range(len(rows)), supporters)


def _longest_run(numbers: frozenset[int]) -> frozenset[int]:
    runs = groupby(enumerate(sorted(numbers)), key=lambda pair: pair[1] - pair[0])
    return max((frozenset(x for _, x in run) for _, run in runs), key=len, default=numbers)


def _runs_of_voters(ballots: Ballots) -> Ballots:
    supporters = {
        c: _longest_run(frozenset(i for i, ballot in enumerate(ballots) if c in ballot))
        for c in frozenset().union(*ballots)
    }
    return [frozenset(c for c in ballot if i in supporters[c]) for i, ballot in enumerate(ballots)]


def _max_approvals(most: int) -> Domain:
    def contains(election: Election) -> bool:
        return all(len(ballot.approves) <= most for ballot in election.ballots)

    def fit(ballots: Ballots) -> Ballots:
        return [frozenset(sorted(ballot, reverse=True)[:most]) for ballot in ballots]

    return Domain(f"max-approvals={most}", "", contains, fit, longest=most)


ANY = Domain("any", "All elections", lambda election: True)

DOMAINS = {
    domain.name: domain
    for domain in (
        Domain(
            "party-list", "Any two ballots are equal or disjoint", _is_party_list, _joining_parties
        ),
        Domain(
            "candidate-interval",
            "In some order of the candidates, each ballot is an interval",
            lambda election: _candidate_order(election) is not None,
            lambda ballots: list(map(_longest_run, ballots)),
            _candidate_order,
        ),
        Domain(
            "voter-interval",
            "In some order of the voters, each candidate's supporters are an interval",
            lambda election: _voter_order(election) is not None,
            _runs_of_voters,
            _voter_order,
        ),
    )
}


def get_domain(domain: DomainLike) -> Domain:
    """A built-in domain by its name, FILE.py:FUNCTION, or a function. None is all elections."""
    if domain is None or isinstance(domain, Domain):
        return domain or ANY
    if callable(domain):
        return _from_function(function_label(domain), domain)
    if file_of(domain):
        return _from_function(*load_function(domain))
    name, _, most = str(domain).strip().lower().replace("_", "-").partition("=")
    if name == "max-approvals":
        if not (most.isascii() and most.isdigit() and len(most) < 10 and int(most) > 0):
            raise InputError(f"write max-approvals=N with N at least 1, not {quoted(domain)}")
        return _max_approvals(int(most))
    if name not in DOMAINS or most:
        raise unknown("domain", domain, [*DOMAINS, "max-approvals=N"])
    return DOMAINS[name]


def known_by_name(name: str | None) -> Domain:
    """For showing a saved counterexample. A user's domain is never loaded, and can only agree."""
    is_a_user_s = name is not None and ":" in name
    return _from_function(str(name), lambda election: True) if is_a_user_s else get_domain(name)


def _from_function(name: str, function: Callable[[Election], Any]) -> Domain:
    def contains(election: Election) -> bool:
        return yes_or_no(f"the domain {name}", function, election)

    return Domain(name, "", contains, own_code=False)
