"""Makes a counterexample smaller: seats, then voters, candidates and approvals.

Every step is confirmed by the exact rule and the domain, and no step makes any of the four larger.
"""

import math
from collections.abc import Callable, Iterator
from itertools import combinations, cycle, islice
from typing import Protocol, TypeVar

from ejrverify.elections.election import Election
from ejrverify.questions.certificates import Counterexample
from ejrverify.questions.question import Question

__all__ = ["Failure", "renamed", "shrink"]

Rows = list[tuple[int, frozenset[str]]]
#: Ballots, seats, and a candidate to drop.
Change = tuple[Rows, int, str | None]


class Failure(Protocol):
    """A counterexample, or anything else that went wrong on an election."""

    @property
    def election(self) -> Election: ...


F = TypeVar("F", bound=Failure)


def shrink(question: Question, found: F, confirm: Callable[[Election], F | None]) -> Iterator[F]:
    """Ever smaller failures. A template keeps its ballots, so only its counts fall."""
    passes: list[Callable[[Failure, Rows], Iterator[Change]]] = [_scaled, _fewer_voters]
    if not question.template:
        passes = [_fewer_seats, *passes, _fewer_candidates, _fewer_approvals]
    idle = 0
    for changes in cycle(passes):
        idle, tried = idle + 1, 0
        while True:
            election = found.election
            rows = _rows(question, election)
            # After a success the pass carries on from the same place.
            for change in islice(changes(found, rows), tried, None):
                trial = _changed(question, election, *change)
                if trial and (smaller := confirm(trial)):
                    found, idle = smaller, 0
                    yield found
                    break
                tried += 1
            else:
                break
        if idle == len(passes):
            return


def _rows(question: Question, election: Election) -> Rows:
    """Equal ballots are merged only where the voters' order is known not to matter."""
    rows = election.ballots if question.anonymous else election.in_order()
    return [(int(weight), approves) for weight, approves in rows]


def _changed(
    question: Question, election: Election, rows: Rows, k: int, dropped: str | None
) -> Election | None:
    candidates = [c for c in election.candidates if c != dropped]
    ballots = [(weight, approves - {dropped}) for weight, approves in rows if weight > 0]
    if not ballots or not question.min_seats <= k <= len(candidates):
        return None
    if question.template and len(ballots) < len(rows):
        return None
    return Election(ballots, k, candidates, names=election.names)


def _fewer_seats(found: Failure, rows: Rows) -> Iterator[Change]:
    """A seat goes with a candidate and, to keep the quota, with about a quota of voters."""
    election = found.election
    k, quota = election.k - 1, round(election.quota)
    for c in reversed(election.candidates):
        yield [row for row in rows if row[1] != {c}], k, c
        left, due = list(rows), quota
        for i in sorted(range(len(rows)), key=lambda i: (rows[i][1] != {c}, len(rows[i][1]))):
            weight, approves = rows[i]
            if c in approves or not approves:
                left[i], due = (weight - min(due, weight), approves), max(0, due - weight)
        yield left, k, c
        yield rows, k, c
    yield rows, k, None


def _scaled(found: Failure, rows: Rows) -> Iterator[Change]:
    """All counts scaled down and rounded, the fewest voters first. The group keeps its share."""
    k, n = found.election.k, int(found.election.n)
    weights = dict(enumerate(weight for weight, _ in rows))
    witness = found.witness if isinstance(found, Counterexample) else None
    deprived = {found.election.ballots[i].approves for i in getattr(witness, "ballots", ())}
    group = {i: weight for i, (weight, approves) in enumerate(rows) if approves in deprived}
    others = {i: weight for i, weight in weights.items() if i not in group}
    larger = (k * int(40 * 1.1**i) for i in range(8 * min(n.bit_length(), 40)))
    sizes = {n // math.gcd(*weights.values()), *range(1, 2 * k), *range(k, 40 * k, k), *larger}
    for size in sorted(size for size in sizes if size < n):
        inside = -(-sum(group.values()) * size // n)
        scaled = _rounded(group, inside) | _rounded(others, size - inside)
        yield [(scaled[i], approves) for i, (_, approves) in enumerate(rows)], k, None


def _rounded(weights: dict[int, int], total: int) -> dict[int, int]:
    """In proportion to the weights, with this sum, by largest remainders."""
    shares = {i: divmod(weight * total, sum(weights.values())) for i, weight in weights.items()}
    ranked = sorted(shares, key=lambda i: -shares[i][1])
    lucky = ranked[: total - sum(whole for whole, _ in shares.values())]
    return {i: whole + (i in lucky) for i, (whole, _) in shares.items()}


def _fewer_voters(found: Failure, rows: Rows) -> Iterator[Change]:
    def without(*gone: tuple[int, int]) -> Change:
        fewer = dict(gone)
        return [(w - fewer.get(i, 0), b) for i, (w, b) in enumerate(rows)], found.election.k, None

    for shift in range(max(weight for weight, _ in rows).bit_length()):
        for i, (weight, _) in enumerate(rows):
            if weight >> shift:
                yield without((i, weight >> shift))
    # The group has just its quotas, so its voters can only leave together with others.
    for size in (2, 3):
        if math.comb(len(rows), size) <= 200:
            for some in combinations(range(len(rows)), size):
                yield without(*((i, 1) for i in some))


def _fewer_candidates(found: Failure, rows: Rows) -> Iterator[Change]:
    for c in reversed(found.election.candidates):
        yield rows, found.election.k, c


def _fewer_approvals(found: Failure, rows: Rows) -> Iterator[Change]:
    election = found.election
    for i, (weight, approves) in enumerate(rows):
        for c in election.ordered(approves):
            yield [*rows[:i], (weight, approves - {c}), *rows[i + 1 :]], election.k, None


def renamed(question: Question, found: Counterexample) -> Counterexample:
    """With the winners as c1…ck in order of election, so that `run` gives this committee too."""
    election = found.election
    order = [*found.committee, *(c for c in election.candidates if c not in found.committee)]
    name = {c: f"c{i}" for i, c in enumerate(order, 1)}
    ballots = [(weight, [name[c] for c in approves]) for weight, approves in election.in_order()]
    return question.confirm(Election(ballots, election.k, name.values())) or found
