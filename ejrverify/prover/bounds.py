"""The quota above which a rule satisfies an axiom with k seats, in units of n/k."""

import math
from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import replace
from fractions import Fraction
from itertools import count, islice
from typing import overload

from ejrverify.axioms import AxiomLike
from ejrverify.core.budget import time_limit
from ejrverify.core.elections.domains import ANY
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError, Undecided, quoted
from ejrverify.core.exact import parse_number
from ejrverify.core.quota import HARE, parse_quota
from ejrverify.prover.branching import FeasibleSolution
from ejrverify.prover.cases import MAX_K
from ejrverify.prover.counts import confirmed
from ejrverify.prover.forest import Entry, Forest
from ejrverify.prover.prover import checked
from ejrverify.prover.reach import claim_of, provable, workers_to_use
from ejrverify.prover.relaxation import TOLERANCE
from ejrverify.questions.proofs import Bound, Bounds
from ejrverify.questions.question import UNBOUNDED, Question
from ejrverify.rules import RuleLike
from ejrverify.rules.program import GROUP_ROW

__all__ = ["Bound", "Bounds", "bound"]

#: The programs that each case gets to show that the best election so far is the worst there is.
_PATIENCE = 100
#: Each further proof aims at this share of the interval, and at no more than the widest.
_SHRINKING, _WIDEST = Fraction(2, 5), Fraction(1, 10)
#: Floats cannot guide a proof that is closer than this to an election.
_NARROWEST = Fraction(1, 10**6)


@overload
def bound(
    rule: RuleLike | Question,
    axiom: AxiomLike | None = ...,
    k: int | None = ...,
    *,
    budget: float = ...,
    width: Fraction | float | str = ...,
    workers: int | None = ...,
) -> Bound: ...
@overload
def bound(
    rule: RuleLike | Question,
    axiom: AxiomLike | None,
    k: Iterable[int],
    *,
    budget: float = ...,
    width: Fraction | float | str = ...,
    workers: int | None = ...,
) -> Bounds: ...
def bound(
    rule: RuleLike | Question,
    axiom: AxiomLike | None = None,
    k: int | Iterable[int] | None = None,
    *,
    budget: float = 60,
    width: Fraction | float | str = 0,
    workers: int | None = None,
) -> Bound | Bounds:
    """Find the quota, in units of n/k, above which a rule satisfies an axiom with k seats.

    The result is an interval, and the checker has accepted both of its ends.

    rule, axiom: built-in ones, by name, or a `Question` about all elections in place of both.
    k: the number of seats. For several, the result is a tuple with a `Bound` for each.
    budget: the seconds for narrowing the interval, for each k.
    width: stop once the interval is no wider than this.
    workers: threads; by default one for each core.

    >>> print(bound("seq-pav", "jr", 3).upper)
    9/11
    """
    several = isinstance(k, Iterable) and not isinstance(k, str)
    seats = list(islice(k, MAX_K + 1)) if isinstance(k, Iterable) and several else [k]
    questions = {each: provable(rule, axiom, each) for each in seats}  # type: ignore[arg-type]
    if not seats or len(questions) < len(seats):
        raise InputError("name at least one k, and each only once")
    for question in questions.values():
        _require_all_elections(question)
    if (enough := parse_number(width)) < 0:
        raise InputError(f"the width must be 0 or more, not {quoted(width)}")
    workers, found, interrupted = workers_to_use(workers), [], False
    for question in questions.values():
        interval = _Interval(question, workers)
        try:
            with suppress(Undecided), time_limit(0 if interrupted else budget):
                interval.narrow(enough)
        except KeyboardInterrupt:
            interrupted = True
        found.append(interval.best)
        checked(interval.best)
    return Bounds(sorted(found, key=lambda each: each.k)) if several else found[0]


def _require_all_elections(question: Question) -> None:
    if question.quota != HARE:
        raise InputError("`bound` finds the quota itself; to ask about one quota, use `prove`")
    limits = {
        "a domain": question.domain is not ANY,
        "a largest number of voters": question.max_voters != UNBOUNDED,
        "a largest number of candidates": question.max_candidates != UNBOUNDED,
        "ties=all": question.ties == "all",
    }
    for limit, is_given in limits.items():
        if is_given:
            cause = f"a bound is about any outcome of any election, so it cannot take {limit}"
            raise InputError(f"{cause}; `prove` and `search` can, for one quota")


class _Interval:
    """Narrows one bound. Whenever it is stopped, `best` is a valid certificate."""

    def __init__(self, question: Question, workers: int) -> None:
        self.question, self.workers, k = question, workers, question.min_seats
        self.claim = replace(claim_of(question, k, None), strict=True)
        if self.claim.rows.removed:
            cause = f"the bound of {question.rule.name} depends on how n/k is rounded"
            raise InputError(f"{cause}; use `prove` with a quota and a largest number of voters")
        # Of k + 1 equal parties one gets no seat. And no group weighs more than all voters.
        lower, upper = Fraction(k, k + 1), Fraction(k)
        parties = Election([(1, [f"c{i}"]) for i in range(1, k + 2)], k)
        example = self._at(lower).confirm(parties)
        assert example is not None
        everyone = {"tree": {"multipliers": {GROUP_ROW: 1}}}
        cases = tuple(case.to_json() | everyone for case in self.claim.cases())
        self.best = Bound(question.rule.name, question.axiom.name, k, lower, upper, example, cases)
        #: A program has a solution at this quota, so no proof reaches lower. It is `best.lower`,
        #: unless the exact rule did not confirm that solution.
        self.floor = lower
        #: What was proved at a quota no higher than `floor`.
        self._easy: list[Entry] | None = None

    def narrow(self, width: Fraction) -> None:
        while self.best.upper - self.floor > width:
            floor = self.floor
            self._easy = self._try(floor, _PATIENCE).entries
            while self.floor == floor and self.best.upper - floor > width:
                gap = max(width, min(_SHRINKING * (self.best.upper - floor), _WIDEST))
                if gap < _NARROWEST:
                    return
                forest = self._try(_short_decimal(floor + gap * 3 / 4, floor + gap), math.inf)
                if self.floor == floor and forest.open_cases():
                    return

    def _try(self, upper: Fraction, patience: float) -> Forest:
        """Try to prove this upper end. Without a limit on patience, stop once that is hopeless."""
        forest = Forest(replace(self.claim, share=upper), self._reusable())
        with closing(forest.explore(self.workers, patience)) as solutions:
            for feasible in filter(None, solutions):
                self._raise_lower(feasible)
                if self.floor > upper and patience == math.inf:
                    break
        if not forest.open_cases():
            self.best = replace(self.best, upper=upper, cases=tuple(forest.entries))
        return forest

    def _reusable(self) -> list[Entry] | None:
        """A tree that is one leaf also holds for a larger quota. A split may leave the new box."""
        if self._easy is None:
            return None
        return [e if "multipliers" in e["tree"] else e | {"tree": {}} for e in self._easy]

    def _raise_lower(self, feasible: FeasibleSolution) -> None:
        program = feasible.program
        estimate = (program.group_size + feasible.solution.slack) / program.ell
        if estimate < self.best.lower - TOLERANCE or not (weights := feasible.weights()):
            return
        share = Fraction(sum(weights[mask] for mask in program.group), program.ell)
        if share <= self.best.lower:
            return
        if example := confirmed(self._at(share), program, weights):
            self.best = replace(self.best, lower=share, counterexample=example)
        if example or not self.claim.rows.has_rounds:
            self.floor = max(self.floor, share)

    def _at(self, share: Fraction) -> Question:
        return self.question.replaced(quota=parse_quota(share, relative=True))


def _short_decimal(low: Fraction, high: Fraction) -> Fraction:
    """The largest of those between the two that have the fewest digits."""
    candidates = (Fraction(math.floor(high * 10**digits), 10**digits) for digits in count())
    return next(decimal for decimal in candidates if decimal >= low)
