"""Hypothesis strategies for elections. The candidates are c1, c2, and so on."""

from collections.abc import Iterable

from hypothesis import strategies as st

from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError

__all__ = ["elections", "party_list_elections", "planted_elections"]


def elections(
    *, k: int | None = None, max_seats: int = 6, max_voters: int = 16, max_candidates: int = 10
) -> st.SearchStrategy[Election]:
    """A Hypothesis strategy for any elections with whole weights. They seldom violate an axiom.

    The arguments bound the size, and `k` fixes the number of seats.

    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5, deadline=None, database=None)
    ... @given(elections(k=2, max_voters=5))
    ... def test(election):
    ...     assert election.k == 2 and election.n <= 5
    >>> test()
    """
    return _general(_seats(k, max_seats, max_voters, max_candidates), max_voters, max_candidates)


def party_list_elections(
    *, k: int | None = None, max_seats: int = 6, max_voters: int = 16, max_candidates: int = 10
) -> st.SearchStrategy[Election]:
    """A Hypothesis strategy for elections in which each voter approves one party's candidates.

    The arguments bound the size, and `k` fixes the number of seats.

    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5, deadline=None, database=None)
    ... @given(party_list_elections(k=2, max_voters=5))
    ... def test(election):
    ...     assert sum(len(b.approves) for b in election.ballots) == election.m
    >>> test()
    """
    return _parties(_seats(k, max_seats, max_voters, max_candidates), max_voters, max_candidates)


def planted_elections(
    *, k: int | None = None, max_seats: int = 6, max_voters: int = 16, max_candidates: int = 10
) -> st.SearchStrategy[Election]:
    """A Hypothesis strategy for elections on which a rule can easily fail EJR.

    A group of just ℓ quotas agrees on ℓ candidates, and each member approves fewer than ℓ of
    c1…ck. So a rule that elects those k violates EJR.

    The arguments bound the size, and `k` fixes the number of seats.

    >>> from hypothesis import given, settings
    >>> @settings(max_examples=5, deadline=None, database=None)
    ... @given(planted_elections(k=2, max_voters=5))
    ... def test(election):
    ...     assert election.candidates[:2] == ("c1", "c2")
    >>> test()
    """
    return _planted(_seats(k, max_seats, max_voters, max_candidates), max_voters, max_candidates)


def _seats(
    k: int | None, max_seats: int, max_voters: int, max_candidates: int
) -> st.SearchStrategy[int]:
    if min(max_seats if k is None else k, max_voters) < 1 or max_candidates < (k or 1):
        raise InputError("an election needs a seat, a voter, and a candidate for each seat")
    most = max(1, min(max_seats, max_candidates - 1))
    return st.integers(1, most) if k is None else st.just(k)


def _election(rows: Iterable[tuple[int, Iterable[int]]], k: int, m: int) -> Election:
    ballots = [(weight, [f"c{c + 1}" for c in approves]) for weight, approves in rows]
    return Election(ballots, k, [f"c{c + 1}" for c in range(m)])


def _parts(draw: st.DrawFn, total: int, most: int) -> list[int]:
    """Up to `most` positive numbers with this sum."""
    if total < 2:
        return [1] * total
    cuts = sorted(set(draw(st.lists(st.integers(1, total - 1), max_size=most - 1))))
    return [end - start for start, end in zip([0, *cuts], [*cuts, total], strict=True)]


def _subset(draw: st.DrawFn, size: int) -> list[int]:
    mask = draw(st.integers(0, 2**size - 1))
    return [c for c in range(size) if mask >> c & 1]


@st.composite
def _general(draw: st.DrawFn, seats: st.SearchStrategy[int], voters: int, most: int) -> Election:
    k = draw(seats)
    m = draw(st.integers(min(k + 1, most), most))
    weights = _parts(draw, draw(st.integers(1, voters)), 12)
    return _election([(weight, _subset(draw, m)) for weight in weights], k, m)


@st.composite
def _parties(draw: st.DrawFn, seats: st.SearchStrategy[int], voters: int, most: int) -> Election:
    k = draw(seats)
    m = draw(st.integers(min(k + 1, most), min(2 * k + 2, most)))
    sizes = _parts(draw, m, voters)
    # The voters beyond one a party go mostly to the early parties, so that sizes are uneven.
    rows, start, spare = [], 0, voters - len(sizes)
    for size in sizes:
        more = draw(st.integers(0, spare))
        rows.append((1 + more, range(start, start + size)))
        start, spare = start + size, spare - more
    return _election(rows, k, m)


@st.composite
def _planted(draw: st.DrawFn, seats: st.SearchStrategy[int], voters: int, most: int) -> Election:
    k, n = draw(seats), draw(st.integers(1, voters))
    ell = draw(st.integers(1, k))
    # The group agrees on the winners below `shared`, and on the losers from k on.
    shared = min(ell - 1, max(draw(st.sampled_from([0, ell - 1])), k + ell - most))
    m, group = min(k + ell - shared, most), -(-ell * n // k)
    rows: list[tuple[int, Iterable[int]]] = []
    for weight in _parts(draw, group, 6 if shared < ell - 1 else 1):
        others = draw(st.lists(st.integers(shared, k - 1), max_size=ell - 1 - shared))
        rows.append((weight, [*range(shared), *others, *range(k, m)]))
    if draw(st.booleans()):
        rows += [((n - group + i) // (k - shared), [shared + i]) for i in range(k - shared)]
    else:
        for weight in _parts(draw, n - group, 10):
            rows.append((weight, [shared + c for c in _subset(draw, k - shared)]))
    return _election(rows, k, m)
