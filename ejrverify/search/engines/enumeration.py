"""The small pass: every tiny election in order of size, and then all within tight bounds."""

import math
import time
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement, pairwise, product
from typing import TYPE_CHECKING, NamedTuple

from ejrverify.core.budget import check_time, seconds_left
from ejrverify.core.errors import Undecided
from ejrverify.questions.counterexamples import Size
from ejrverify.questions.question import UNBOUNDED, Question
from ejrverify.questions.watching import Watch
from ejrverify.rules.repeating import VARIES
from ejrverify.search.answers import BUSY, NOTHING_YET, NoneExists, NothingYet, Proposal, Source
from ejrverify.search.engines.tiny import Decider, Profile

if TYPE_CHECKING:
    from ejrverify.search.progress import Progress

__all__ = ["enumerating"]


class _Box(NamedTuple):
    """The elections with at most so many voters and candidates."""

    voters: int
    candidates: int


#: The second is tried only where the voters' order is known not to matter.
_TINY, _SMALL = _Box(3, 4), _Box(4, 4)
_MOST_PROFILES, _MOST_VOTERS, _MOST_CANDIDATES = 2_000_000, 2000, 20
_RUNS_A_TURN = 200
#: So many hold one order of each tiny election, and come before any other engine.
_ALWAYS_FIRST = 1000
#: The other orders do too, if they need at most this long, and this share of the budget.
_QUICK_SECONDS, _SHARE_OF_BUDGET = 6, 1 / 4
#: If not, their turns last this long, which is about as long as those of all other engines.
_SLOW_TURN_SECONDS = 1.5
#: Before "none", a user's rule is asked again on each election, and about this often in all.
_REPEATS = 5000
#: Where the pass cannot end with "none", it is asked again on one election in this many.
_ASKED_AGAIN = 17


def enumerating(question: Question, progress: "Progress", comes_first: bool = True) -> Source:
    boxes, bounds = _boxes(question), _Box(question.max_voters, question.max_candidates)
    watch = Watch(question.rule, every=_ASKED_AGAIN)
    if bounds in boxes:
        watch = Watch(question.rule, repeats=math.ceil(_REPEATS / _profile_count(question, bounds)))
    decide, begun = Decider(question, watch), set[Size]()
    for box in boxes:
        sizes = [size for size in _sizes(question, box) if size not in begun | progress.cleared]
        begun.update(sizes)
        turns = _Turns(question, box, comes_first and box == boxes[0])
        for tried, (size, profile) in enumerate(_profiles(question, sizes), 1):
            if profile is None:
                progress.cleared |= {size} - decide.doubtful
            elif found := decide(size, profile):
                yield Proposal(found.case)
            if decide.work >= _RUNS_A_TURN:
                decide.work = 0
                yield from turns.pause(tried)
            if watch.varies:
                progress.cleared.clear()
                progress.tried = ""
        if question is progress.question and begun and not decide.doubtful and not watch.varies:
            progress.tried = _every_election(question, box)
    if watch.varies and bounds in boxes:
        raise Undecided(f"each election was tried, but {question.rule.name} {VARIES}")
    if decide.is_complete and bounds in boxes:
        reason = f"every election within them{_provisos(question, ' was tried')}"
        yield NoneExists(reason, by_enumeration=True)


class _Turns:
    """When the pass through one box lets the other engines work."""

    def __init__(self, question: Question, box: _Box, comes_first: bool) -> None:
        seats = range(question.min_seats, box.candidates)
        self._elections = _profile_count(question, box) * len(seats)
        self._comes_first = comes_first
        self._seconds = self._in_this_turn = 0.0
        self._resumed = time.monotonic()

    def pause(self, tried: int) -> Iterator[NothingYet]:
        worked = time.monotonic() - self._resumed
        self._seconds += worked
        self._in_this_turn += worked
        if self._comes_first and self._goes_on(tried):
            yield BUSY
        else:
            self._in_this_turn = 0.0
            yield NOTHING_YET
        self._resumed = time.monotonic()

    def _goes_on(self, tried: int) -> bool:
        in_all = self._elections * self._seconds / tried
        is_quick = in_all <= min(_QUICK_SECONDS, _SHARE_OF_BUDGET * seconds_left())
        return tried <= _ALWAYS_FIRST or is_quick or self._in_this_turn < _SLOW_TURN_SECONDS


def _boxes(question: Question) -> list[_Box]:
    """Each holds the one before it."""
    n, m = question.max_voters, question.max_candidates
    boxes = [_TINY, _SMALL] if question.anonymous else [_TINY]
    is_tight = n <= _MOST_VOTERS and m <= _MOST_CANDIDATES
    if is_tight and _profile_count(question, _Box(n, m)) <= _MOST_PROFILES:
        boxes += [_Box(voters, m) for voters in range(min(n, boxes[-1].voters), n + 1)]
    return list(dict.fromkeys(_Box(min(n, box.voters), min(m, box.candidates)) for box in boxes))


def _profile_count(question: Question, box: _Box) -> int:
    n, ballots = box.voters, 2**box.candidates
    return math.comb(ballots + n, n) if question.anonymous else ballots**n


def _sizes(question: Question, box: _Box) -> Iterator[Size]:
    """Of the elections to try. A new voter has to fit the box too."""
    comparison = question.axiom.comparison
    voters = box.voters - (comparison.change.extra_voters if comparison else 0)
    for k in range(question.min_seats, min(question.max_seats, box.candidates) + 1):
        for n in range(1, voters + 1):
            for m in range(k + question.fewest_losers, box.candidates + 1):
                yield k, n, m


def _profiles(question: Question, sizes: Sequence[Size]) -> Iterator[tuple[Size, Profile | None]]:
    """A bit mask for each voter, and None after the last profile of a size.

    An order of voters or candidates is skipped only where it is known not to matter. But most
    rules hardly depend on it, so one order of each election comes before all the others.
    """
    is_symmetric = question.anonymous and question.neutral
    for k, n, m in sizes:
        for profile in combinations_with_replacement(range(2**m), n):
            if _supports_fall(profile, m):
                yield (k, n, m), profile
        if is_symmetric:
            yield (k, n, m), None
    for k, n, m in () if is_symmetric else sizes:
        ordered = product(range(2**m), repeat=n)
        unordered = combinations_with_replacement(range(2**m), n)
        for profile in unordered if question.anonymous else ordered:
            falls, is_sorted = _supports_fall(profile, m), list(profile) == sorted(profile)
            if (falls or not question.neutral) and not (falls and is_sorted):
                yield (k, n, m), profile
        yield (k, n, m), None


def _supports_fall(profile: Profile, m: int) -> bool:
    check_time()
    supports = (sum(mask >> c & 1 for mask in profile) for c in range(m))
    return all(a >= b for a, b in pairwise(supports))


def _every_election(question: Question, box: _Box) -> str:
    seats = ""
    if question.min_seats == question.max_seats:
        seats = f"k = {question.min_seats}, "
    elif question.max_seats < UNBOUNDED or question.min_seats > 1:
        seats = f"{question.min_seats} ≤ k ≤ {min(question.max_seats, box.candidates)}, "
    sizes = f"{seats}n ≤ {box.voters} and m ≤ {box.candidates}"
    return f"every election with {sizes}{_provisos(question)}"


def _provisos(question: Question, verb: str = "") -> str:
    proviso = f" {question.axiom.proviso.condition.words}" if question.axiom.proviso else ""
    shown = ", for the one outcome that the rule shows" if question.rule.hides_ties else ""
    return f"{proviso}{verb}{shown}"
