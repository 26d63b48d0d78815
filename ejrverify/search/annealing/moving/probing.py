"""Sketches, in which a whole block of voters may make the change, and the test of one."""

import math
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

from ejrverify.axioms.comparisons.comparison import Outcomes
from ejrverify.axioms.comparisons.pairs import Case, Pair, Row, Side, elections_of, move_in, rows_of
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.questions.comparing import Runs, tied
from ejrverify.questions.question import Question
from ejrverify.rules.driver import TooManyTies, outcomes
from ejrverify.rules.rule import Steps

__all__ = ["Probe", "Sketch"]

_MAX_STATES, _REMEMBERED, _MOST_TIED_PAIRS = 300, 3000, 400
#: A seat or a candidate beyond the bounds counts like this many times the voters.
_A_SEAT, _A_CANDIDATE = 1.5, 1.2


class Sketch(NamedTuple):
    k: int
    candidates: tuple[str, ...]
    rows: tuple[Row, ...]

    @classmethod
    def of(cls, case: Case) -> "Sketch":
        first = elections_of(case)[0]
        return cls(first.k, first.candidates, tuple(rows_of(case)))

    def with_rows(self, rows: Iterable[Row]) -> "Sketch":
        return self._replace(rows=tuple(row for row in rows if row.weight > 0))

    @property
    def block(self) -> int:
        """The voters who make the change, where that is one voter's."""
        return max((int(row.weight) for row in self.rows if row.side is not Side.BOTH), default=0)


class Probe:
    def __init__(self, question: Question) -> None:
        self.question, self._runs = question, Runs(question, self._run, _REMEMBERED)
        self.comparison = self._runs.comparison
        self.change = self.comparison.change
        self.voter = self.change.voter
        #: Otherwise only a user's function knows the change.
        self.can_sketch = bool(self.voter or self.change.unites or self.change.extra_seats)
        #: A user's condition may rely on the change being a single voter's.
        self.allows_blocks = bool(self.voter and self.comparison.violates)

    def _run(self, election: Election) -> Outcomes:
        """A run without tied candidates is taken to be the only one, which halves the work."""
        rule = self.question.rule
        if isinstance(rule.method, Steps) and not rule.method.whole_votes:
            default = next(outcomes(election, rule, invariants=False))
            if all(len(choices) == 1 for choices in default.tied):
                return (frozenset(default.committee),)
        return tied(rule, _MAX_STATES, election)

    def elections(self, sketch: Sketch) -> list[Election]:
        parts = self.change.parts(sketch.rows, sketch.k)
        return [self._runs.election(rows, k, sketch.candidates) for rows, k in parts]

    def outcomes(self, rows: Sequence[Row], k: int, candidates: Sequence[str]) -> Outcomes | None:
        """Of one election. None if there is none, or it is outside the domain or has many ties."""
        check_time()
        if not rows or not 1 <= k <= len(candidates):
            return None
        try:
            return self._runs.outcomes(self._runs.election(rows, k, candidates))
        except TooManyTies:
            return None

    def violation(self, sketch: Sketch, like: Sequence[Outcomes] = ()) -> list[Outcomes] | None:
        """The outcomes, if they violate the axiom. It gives up on any that are unlike `like`."""
        move = move_in(sketch.rows)
        if self.voter and not self.voter.allows(move):
            return None
        found = []
        for i, (rows, k) in enumerate(self.change.parts(sketch.rows, sketch.k)):
            elected = self.outcomes(rows, k, sketch.candidates)
            if not elected or (like and set(elected).isdisjoint(like[i])):
                return None
            found.append(elected)
        pair = Pair(tuple(self.elections(sketch)), sketch.rows, move if self.voter else move_in(()))
        return found if self.comparison.verdict(pair, found, self.question.ties) else None

    def nearness(self, sketch: Sketch) -> float:
        """The share of tied outcomes that violate the axiom together: 1 if that is a violation."""
        move, violates = move_in(sketch.rows), self.comparison.violates
        if not (violates and self.voter and self.voter.allows(move)):
            return 0
        first, second = self.change.parts(sketch.rows, sketch.k)
        before = self.outcomes(*first, sketch.candidates)
        after = before and self.outcomes(*second, sketch.candidates)
        if not (before and after) or len(before) * len(after) > _MOST_TIED_PAIRS:
            return 0
        table = [[violates(move, w, v) for v in after] for w in before]
        for_some = max(map(fmean, [*table, *zip(*table, strict=True)]))
        for_all = fmean(map(fmean, table))
        return (for_some + for_all) / 2 if self.question.ties == "all" else for_some

    def voters(self, sketch: Sketch) -> int:
        parts = self.change.parts(sketch.rows, sketch.k)
        return max(sum(int(row.weight) for row in rows) for rows, _ in parts)

    def misshape(self, sketch: Sketch) -> float:
        """How far its seats and candidates are outside the bounds, as a logarithm."""
        question = self.question
        seats = max(0, sketch.k - question.max_seats, question.min_seats - sketch.k)
        candidates = max(0, len(sketch.candidates) - question.max_candidates)
        return seats * math.log(_A_SEAT) + candidates * math.log(_A_CANDIDATE)

    def excess(self, sketch: Sketch) -> float:
        """The same with the voters. 0 if it is within the bounds."""
        voters = max(1, self.voters(sketch) / self.question.max_voters)
        return math.log(voters) + self.misshape(sketch)

    def exact(self, sketch: Sketch) -> Case | None:
        """The pair of a sketch that violates the axiom. A block is halved down to one voter."""
        while self.voter and sketch.block > 1:
            middle = sketch.block // 2
            halves = _part(sketch, 0, middle), _part(sketch, middle, sketch.block)
            half = next(filter(self.violation, halves), None)
            if not half:
                return None
            sketch = half
        return self.change.pair(sketch.rows, sketch.k, sketch.candidates)


def _part(sketch: Sketch, start: int, end: int) -> Sketch:
    """The block's voters before `start` have changed already, and those from `end` on never do."""
    move, rows = move_in(sketch.rows), [row for row in sketch.rows if row.side is Side.BOTH]
    place = next(i for i, row in enumerate(sketch.rows) if row.side is not Side.BOTH)
    changed = [] if move.new is None else [Row(start, move.new)]
    unchanged = [] if move.old is None else [Row(sketch.block - end, move.old)]
    rows[place:place] = [*changed, *move.rows(end - start), *unchanged]
    return sketch.with_rows(rows)
