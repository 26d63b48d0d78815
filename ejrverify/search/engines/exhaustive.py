"""Exhaustive search: every election with few voters and candidates, in order of size.

If the task's bounds are tight, it goes on to every election within them, and can show that there is
no counterexample. An order of the voters or of the candidates is skipped only if the rule has
declared that it does not matter.
"""

import math
from collections.abc import Generator, Hashable, Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import combinations_with_replacement, pairwise, product
from typing import NamedTuple

from ejrverify.axioms.comparisons.comparison import Outcomes
from ejrverify.axioms.comparisons.pairs import VoterRow
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import Undecided
from ejrverify.core.limits import MAX_STATES
from ejrverify.core.scope import Size, Sizes
from ejrverify.questions.comparing import Runs, tied
from ejrverify.questions.counterexamples import Counterexample
from ejrverify.questions.question import Question
from ejrverify.rules import Rule
from ejrverify.rules.driver import TooManyTies
from ejrverify.rules.repeating import VARIES, Watch
from ejrverify.search.engine import NoneExists, NothingYet, Progress, Proposal, Proposals, Task

__all__ = ["search"]

#: A bit mask of candidates for each voter.
_Profile = tuple[int, ...]


class _Box(NamedTuple):
    """The elections with at most so many voters and candidates."""

    voters: int
    candidates: int


#: These are tried whatever the bounds, the second only if the voters' order does not matter.
_FIRST_BOX, _SECOND_BOX = _Box(3, 4), _Box(4, 4)
#: Bounds beyond these are not tight enough for trying everything.
_MOST_PROFILES, _MOST_VOTERS, _MOST_CANDIDATES = 2_000_000, 2000, 20
#: The sorted profiles of the first box come before the slower engines. So do all the profiles, if
#: the bounds allow no more than these.
_FEW_PROFILES = 1000
#: In runs of the rule. Judging the change of an election counts as a fifth of a run.
_RUNS_A_PAUSE, _RUNS_A_UNIT, _CHANGES_A_RUN = 100, 500, 5
#: Before "none", a user's rule is asked again on each election, and about this often in all.
_REPEATS = 5000
#: Where the search cannot end with "none", it is asked again on one election in this many.
_ASKED_AGAIN = 17
_REMEMBERED_ELECTIONS, _REMEMBERED_RULES = 10_000, 4


@dataclass
class _Memory:
    progress: Progress
    #: Each size without a counterexample, with whether that is known of its sorted profiles or of
    #: the other ones.
    cleared: set[tuple[Size, bool]] = field(default_factory=set)
    rule_varies: bool = False

    def forget_all(self) -> None:
        """Nothing is certain of a rule that answers differently on the same election."""
        self.rule_varies = True
        covered = self.progress.covered
        covered[:] = [sizes for sizes in covered if sizes.basis != "enumeration"]


def search(task: Task) -> Proposals:
    question = task.question
    if question.template:
        return
    boxes, bounds = _boxes(question), _Box(question.max_voters, question.max_candidates)
    watch = Watch(question.rule, every=_ASKED_AGAIN)
    if bounds in boxes:
        sizes = _sizes(question, bounds)
        elections = sum(_profile_count(question, _Box(n, m)) for _, n, m in sizes)
        watch = Watch(question.rule, repeats=math.ceil(_REPEATS / max(elections, 1)))
    enumeration = _Enumeration(task, watch)
    is_soon_over = bounds in boxes and _profile_count(question, bounds) <= _FEW_PROFILES
    for box in boxes:
        # Most rules hardly depend on order, so the sorted profiles of all sizes come first.
        is_free = is_soon_over or box == boxes[0]
        yield from enumeration.through(box, are_sorted=True, is_free=is_free)
        yield from enumeration.through(box, are_sorted=False, is_free=is_soon_over)
    if bounds in boxes and enumeration.memory.rule_varies:
        raise Undecided(f"each election was tried, but {question.rule.name} {VARIES}")
    if bounds in boxes and enumeration.is_conclusive:
        yield NoneExists("every election within them was tried", "enumeration")


class _Enumeration:
    def __init__(self, task: Task, watch: Watch) -> None:
        self._task, self._watch = task, watch
        self._judge = _Judge(task.question, watch)
        self.memory = task.progress.memory(_Memory)
        self._tried: set[tuple[Size, bool]] = set()
        self._is_symmetric = task.question.anonymous and task.question.neutral
        self._elections_since_pause = 0
        #: False once a counterexample fitted the task, or some ties were too many to follow.
        self.is_conclusive = True

    def through(self, box: _Box, are_sorted: bool, is_free: bool) -> Proposals:
        """Try the box's sorted profiles, or its others. If `is_free`, that counts as no work."""
        if self._is_symmetric and not are_sorted:
            return
        for size in _sizes(self._task.question, box):
            part = size, are_sorted
            if part not in self.memory.cleared and part not in self._tried:
                self._tried.add(part)
                if (yield from self._try_all(size, are_sorted, is_free)):
                    self.memory.cleared.add(part)
                    self._report_covered(box)
        yield self._pause(is_free)

    def _try_all(
        self, size: Size, are_sorted: bool, is_free: bool
    ) -> Generator[Proposal | NothingYet, None, bool]:
        """Returns whether none of the profiles fails, within the task's bounds or beyond them."""
        is_clear = True
        for profile in _profiles(self._task.question, size, are_sorted):
            try:
                for found in filter(None, self._judge.trials(size, profile)):
                    is_clear = False
                    if self._task.fits(found.case):
                        self.is_conclusive = False
                        yield Proposal(found.case)
                        break
            except TooManyTies:
                is_clear = self.is_conclusive = False
            if self._watch.varies:
                self.memory.forget_all()
            self._elections_since_pause += 1
            if self._judge.runs >= _RUNS_A_PAUSE:
                yield self._pause(is_free)
        return is_clear

    def _pause(self, is_free: bool) -> NothingYet:
        work = 0 if is_free else self._judge.runs / _RUNS_A_UNIT
        pause = NothingYet(work, self._elections_since_pause)
        self._judge.runs, self._elections_since_pause = 0, 0
        return pause

    def _report_covered(self, box: _Box) -> None:
        """The most voters for which the box is cleared in every order."""
        question, memory = self._task.question, self.memory
        orders = (True,) if self._is_symmetric else (True, False)
        for voters in range(box.voters, 0, -1):
            part = box._replace(voters=voters)
            needed = set(product(_sizes(question, part), orders))
            if needed and needed <= memory.cleared and not memory.rule_varies:
                memory.progress.covered.append(_covered_sizes(question, part))
                return


def _covered_sizes(question: Question, box: _Box) -> Sizes:
    is_any_k = question.min_seats < question.max_seats >= box.candidates
    max_seats = None if is_any_k else question.max_seats
    return Sizes("enumeration", question.min_seats, max_seats, box.voters, box.candidates)


def _boxes(question: Question) -> list[_Box]:
    """Each holds the one before it."""
    n, m = question.max_voters, question.max_candidates
    boxes = [_FIRST_BOX, _SECOND_BOX] if question.anonymous else [_FIRST_BOX]
    is_tight = n <= _MOST_VOTERS and m <= _MOST_CANDIDATES
    if is_tight and _profile_count(question, _Box(n, m)) <= _MOST_PROFILES:
        boxes += [_Box(voters, m) for voters in range(min(n, boxes[-1].voters), n + 1)]
    return list(dict.fromkeys(_Box(min(n, box.voters), min(m, box.candidates)) for box in boxes))


def _profile_count(question: Question, box: _Box) -> int:
    n, ballots = box.voters, 2**box.candidates
    return math.comb(ballots + n, n) if question.anonymous else ballots**n


def _sizes(question: Question, box: _Box) -> Iterator[Size]:
    """Of the elections to try. If the axiom adds a voter, she has to fit in the box too."""
    comparison = question.axiom.comparison
    voters = box.voters - (comparison.change.extra_voters if comparison else 0)
    for n in range(1, voters + 1):
        for k in range(question.min_seats, min(question.max_seats, box.candidates) + 1):
            for m in range(k + question.fewest_losers, box.candidates + 1):
                yield k, n, m


def _profiles(question: Question, size: Size, are_sorted: bool) -> Iterator[_Profile]:
    """The sorted profiles, or all the others in so far as their order may matter.

    In a sorted profile the ballots rise, and the candidates' supports fall. Every election can be
    brought into that form by reordering its voters and its candidates.
    """
    _, n, m = size
    profiles: Iterator[_Profile] = product(range(2**m), repeat=n)
    if are_sorted or question.anonymous:
        profiles = combinations_with_replacement(range(2**m), n)
    for profile in profiles:
        check_time()
        supports = (sum(mask >> c & 1 for mask in profile) for c in range(m))
        supports_fall = all(a >= b for a, b in pairwise(supports))
        is_sorted = supports_fall and list(profile) == sorted(profile)
        if is_sorted == are_sorted and (supports_fall or not question.neutral):
            yield profile


@lru_cache(_REMEMBERED_RULES)
def _shared_outcomes(rule: Rule) -> dict[Hashable, list[list[int]]]:
    """An audit runs one rule on the same small elections for each axiom."""
    return {}


@cache
def _voter(mask: int) -> VoterRow:
    return VoterRow(1, frozenset(f"c{c + 1}" for c in range(mask.bit_length()) if mask >> c & 1))


class _Judge:
    """The exact test of a profile, with as few runs of the rule as possible.

    The changes of one profile are mostly other profiles of the box, so their outcomes are kept.
    """

    def __init__(self, question: Question, watch: Watch) -> None:
        self._question, self._watch = question, watch
        self._changes = None
        if question.axiom.comparison:
            self._changes = Runs(question, self._outcomes, _REMEMBERED_ELECTIONS, watch)
        rule = question.rule
        self._up_to_names = _shared_outcomes(rule) if rule.own_code else {}
        #: A remembered run counts too, so that earlier searches do not change a seed's course.
        self.runs = 0.0

    def trials(self, size: Size, profile: _Profile) -> Iterator[Counterexample | None]:
        """The result for the profile or, if the axiom changes it, for each change."""
        question, (k, _, m) = self._question, size
        rows, names = list(map(_voter, profile)), [f"c{c + 1}" for c in range(m)]
        self.runs += 1
        if self._changes:
            for trial in self._changes.trials(self._changes.election(rows, k, names)):
                self.runs += 1 / _CHANGES_A_RUN
                yield trial
            return
        election = Election((row[:2] for row in rows), k, names)
        if not question.rule.own_code and question.admits(election):
            self._watch.see(election)
        if not self._passes_by_memory(election):
            yield question.decide(election, MAX_STATES)

    def _passes_by_memory(self, election: Election) -> bool:
        """This judges every outcome, so it does not pay for an axiom that is costly to judge."""
        question, axiom = self._question, self._question.axiom
        if not (question.own_code and question.rule.symmetric) or axiom.costly:
            return False
        committees = map(election.ordered, self._outcomes(election))
        return not any(axiom.violation(election, w, question.quota) for w in committees)

    def _outcomes(self, election: Election) -> Outcomes:
        """A symmetric rule is run once for elections that differ only in the candidates' names."""
        rule = self._question.rule
        if not rule.symmetric:
            return tied(rule, MAX_STATES, election)

        def supporters(c: str) -> list[tuple[int, int]]:
            return sorted((len(a), int(weight)) for weight, a in election.ballots if c in a)

        order = sorted(election.candidates, key=supporters)
        place = {c: i for i, c in enumerate(order)}
        ballots = ((w, frozenset(map(place.get, a))) for w, a in election.ballots)
        key = election.k, election.m, frozenset(ballots)
        if (committees := self._up_to_names.get(key)) is None:
            if len(self._up_to_names) >= _REMEMBERED_ELECTIONS:
                self._up_to_names.clear()
            committees = [[place[c] for c in w] for w in tied(rule, MAX_STATES, election)]
            self._up_to_names[key] = committees
        return tuple(frozenset(order[i] for i in w) for w in committees)
