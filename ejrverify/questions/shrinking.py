"""Makes a counterexample smaller: seats, then voters, candidates, distinct ballots and approvals.

A step lowers one of these and raises none before it. The exact rule and the domain confirm every
step. A pair shrinks as one table of voters, so that its elections still differ by just the change.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, cycle, islice
from typing import NamedTuple, Protocol, TypeVar

from ejrverify.axioms.comparisons.pairs import Ballot, Case, Side, VoterRow, elections_of, rows_of
from ejrverify.core.elections.election import Election
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.questions.question import Question

__all__ = ["Failure", "distinct_ballots", "shrink", "tidied"]

Rows = list[VoterRow]

_MOST_COMBINATIONS = 200
#: The voters of one ballot are moved to each of so many others, the most similar first.
_SIMILAR_BALLOTS = 5


class Failure(Protocol):
    """A counterexample, or anything else that went wrong on a case."""

    @property
    def case(self) -> Case: ...


F = TypeVar("F", bound=Failure)


class _Draft(NamedTuple):
    """A case, as the table that the passes work on."""

    rows: Rows
    k: int
    candidates: Sequence[str]
    #: The rows of the one voter who changes, whose weight has to stay.
    pinned: frozenset[int]
    #: The rows of the group that is short of representation.
    deprived: frozenset[int]

    @property
    def weights(self) -> dict[int, int]:
        """Of the rows that are not pinned."""
        return {i: int(row.weight) for i, row in enumerate(self.rows) if i not in self.pinned}

    def weighing(self, weights: Mapping[int, int]) -> "_Draft":
        rows = [row._replace(weight=weights.get(i, row.weight)) for i, row in enumerate(self.rows)]
        return self._replace(rows=rows)

    def replacing(self, old: Ballot, new: Ballot) -> "_Draft":
        """All who cast one ballot cast another instead, unless they are pinned."""
        rows = [
            row._replace(approves=new) if row.approves == old and i not in self.pinned else row
            for i, row in enumerate(self.rows)
        ]
        return self._replace(rows=rows)

    @property
    def ballots(self) -> list[Ballot]:
        """The distinct ones of the rows that are not pinned."""
        return list(dict.fromkeys(self.rows[i].approves for i in self.weights))

    def without(self, candidate: str) -> "_Draft":
        rows = [row._replace(approves=row.approves - {candidate}) for row in self.rows]
        return self._replace(rows=rows, candidates=[c for c in self.candidates if c != candidate])


def distinct_ballots(case: Case) -> int:
    """Of several elections, the most that one has."""
    return max(len(election.ballots) for election in elections_of(case))


def shrink(question: Question, found: F, confirm: Callable[..., F | None]) -> Iterator[F]:
    """Ever smaller failures. A template keeps its ballots, so only its counts fall."""
    passes = [_scaled, _fewer_voters]
    if not question.template:
        passes = [_fewer_seats, *passes, _fewer_candidates, _fewer_ballots, _fewer_approvals]
    idle = 0
    for changes in cycle(passes):
        idle, tried = idle + 1, 0
        while True:
            names = elections_of(found.case)[0].names
            # After a success the pass carries on from the same place.
            for draft in islice(changes(_draft(question, found)), tried, None):
                trial = _case(question, draft, names)
                if trial and (smaller := confirm(trial)):
                    found, idle = smaller, 0
                    yield found
                    break
                tried += 1
            else:
                break
        if idle == len(passes):
            return


def _draft(question: Question, found: Failure) -> _Draft:
    """Equal ballots are merged only where the voters' order is known not to matter."""
    case, comparison = found.case, question.axiom.comparison
    election = elections_of(case)[0]
    rows = comparison.change.redrawn(case) if comparison else rows_of(case)
    if question.anonymous:
        rows = _merged(rows)
    one_voter = comparison and comparison.change.voter
    pinned = (i for i, row in enumerate(rows) if one_voter and row.side is not Side.BOTH)
    group = getattr(getattr(found, "witness", None), "ballots", ())
    wronged = {election.ballots[i].approves for i in group}
    deprived = (i for i, row in enumerate(rows) if row.approves in wronged)
    return _Draft(rows, election.k, election.candidates, frozenset(pinned), frozenset(deprived))


def _merged(rows: Iterable[VoterRow]) -> Rows:
    weights: dict[tuple[Ballot, Side], int] = defaultdict(int)
    for weight, approves, side in rows:
        weights[approves, side] += int(weight)
    return [VoterRow(weight, *key) for key, weight in weights.items()]


def _case(question: Question, draft: _Draft, names: Mapping[str, str]) -> Case | None:
    rows, k, candidates = [row for row in draft.rows if row.weight > 0], draft.k, draft.candidates
    if not rows or not question.min_seats <= k <= len(candidates):
        return None
    if question.template and len(rows) < len(draft.rows):
        return None
    if question.axiom.comparison:
        return question.axiom.comparison.change.pair(rows, k, candidates, names)
    return Election((row[:2] for row in rows), k, candidates, names=names)


def _fewer_seats(draft: _Draft) -> Iterator[_Draft]:
    """A seat goes with a candidate and, to keep the quota, with about a quota of voters."""
    rows, weights, fewer = draft.rows, draft.weights, draft._replace(k=draft.k - 1)
    quota = round(Fraction(sum(weights.values()), draft.k))
    for c in reversed(draft.candidates):
        yield fewer.weighing({i: 0 for i in weights if rows[i].approves == {c}}).without(c)
        left, due = {}, quota
        for i in sorted(weights, key=lambda i: (rows[i].approves != {c}, len(rows[i].approves))):
            if c in rows[i].approves or not rows[i].approves:
                left[i], due = weights[i] - min(due, weights[i]), max(0, due - weights[i])
        yield fewer.weighing(left).without(c)
        yield fewer.without(c)
    yield fewer


def _scaled(draft: _Draft) -> Iterator[_Draft]:
    """All counts scaled down and rounded, the fewest voters first. The group keeps its share."""
    weights, k = draft.weights, draft.k
    n = sum(weights.values())
    if not n:
        return
    group = {i: weight for i, weight in weights.items() if i in draft.deprived}
    others = {i: weight for i, weight in weights.items() if i not in group}
    larger = (k * int(40 * 1.1**i) for i in range(8 * min(n.bit_length(), 40)))
    sizes = {n // math.gcd(*weights.values()), *range(1, 2 * k), *range(k, 40 * k, k), *larger}
    for size in sorted(size for size in sizes if size < n):
        inside = -(-sum(group.values()) * size // n)
        yield draft.weighing(_rounded(group, inside) | _rounded(others, size - inside))


def _rounded(weights: dict[int, int], total: int) -> dict[int, int]:
    """In proportion to the weights, with this sum, by largest remainders."""
    shares = {i: divmod(weight * total, sum(weights.values())) for i, weight in weights.items()}
    ranked = sorted(shares, key=lambda i: -shares[i][1])
    lucky = ranked[: total - sum(whole for whole, _ in shares.values())]
    return {i: whole + (i in lucky) for i, (whole, _) in shares.items()}


def _fewer_voters(draft: _Draft) -> Iterator[_Draft]:
    weights = draft.weights
    for shift in range(max(weights.values(), default=0).bit_length()):
        for i, weight in weights.items():
            if weight >> shift:
                yield draft.weighing({i: weight - (weight >> shift)})
    # The group has just its quotas, so its voters can only leave together with others.
    for size in (2, 3):
        if math.comb(len(weights), size) <= _MOST_COMBINATIONS:
            for some in combinations(weights, size):
                yield draft.weighing({i: weights[i] - 1 for i in some})


def _fewer_candidates(draft: _Draft) -> Iterator[_Draft]:
    return map(draft.without, reversed(draft.candidates))


def _fewer_ballots(draft: _Draft) -> Iterator[_Draft]:
    """The voters of one ballot all cast a similar one instead."""
    ballots = draft.ballots
    for old in ballots:
        others = sorted((new for new in ballots if new != old), key=lambda new: len(old ^ new))
        for new in others[:_SIMILAR_BALLOTS]:
            yield draft.replacing(old, new)


def _fewer_approvals(draft: _Draft) -> Iterator[_Draft]:
    """From one row, or from both ballots of the voter who changes."""
    for chosen in [*({i} for i in range(len(draft.rows))), draft.pinned]:
        for c in draft.candidates:
            if chosen and all(c in draft.rows[i].approves for i in chosen):
                rows = [
                    row._replace(approves=row.approves - {c}) if i in chosen else row
                    for i, row in enumerate(draft.rows)
                ]
                fewer = draft._replace(rows=rows)
                if len(fewer.ballots) <= len(draft.ballots):
                    yield fewer


def tidied(question: Question, found: Counterexample, rename: bool = True) -> Counterexample:
    """A counterexample of the same size that is easier to read. A template stays as it is.

    Each change is kept only if the rule still fails, since it or the domain may need an order.
    """
    if question.template:
        return found
    names = elections_of(found.case)[0].names

    def first_failing(drafts: Iterable[_Draft]) -> Counterexample | None:
        cases = filter(None, (_case(question, draft, names) for draft in drafts))
        return next(filter(None, map(question.confirm, cases)), None)

    found = first_failing(_without_empty_ballots(_draft(question, found))) or found
    if rename:
        case = _case(question, _renamed(_draft(question, found), found.committee), {})
        if same := case and question.confirm(case):
            found, names = same, {}
    return first_failing([_sorted(_draft(question, found))]) or found


def _without_empty_ballots(draft: _Draft) -> Iterator[_Draft]:
    """Those who approve nobody approve one candidate instead."""
    if any(not draft.rows[i].approves for i in draft.weights):
        for c in draft.candidates:
            yield draft.replacing(frozenset(), frozenset({c}))


def _renamed(draft: _Draft, committee: Sequence[str]) -> _Draft:
    """With the winners as c1…ck in order of election, so that `run` gives this committee too."""
    order = [*committee, *(c for c in draft.candidates if c not in committee)]
    name = {c: f"c{i}" for i, c in enumerate(order, 1)}
    rows = [row._replace(approves=frozenset(name[c] for c in row.approves)) for row in draft.rows]
    return draft._replace(rows=rows, candidates=list(name.values()))


def _sorted(draft: _Draft) -> _Draft:
    """Equal ballots in one row, in the order of a dictionary. A voter who changes comes last."""
    position = {c: i for i, c in enumerate(draft.candidates)}

    def place(row: VoterRow) -> tuple[bool, list[int]]:
        return row.side is Side.SECOND, sorted(map(position.__getitem__, row.approves))

    others = sorted(_merged(draft.rows[i] for i in draft.weights), key=place)
    return draft._replace(rows=[*others, *(draft.rows[i] for i in sorted(draft.pinned))])
