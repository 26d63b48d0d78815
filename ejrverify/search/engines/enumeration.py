"""Tries every election within the bounds, in order of size."""

import math
from collections.abc import Iterator
from itertools import combinations_with_replacement, pairwise, product

from ejrverify.base.budget import check_time
from ejrverify.base.errors import Undecided
from ejrverify.base.limits import MAX_STATES
from ejrverify.elections.election import Election
from ejrverify.questions.question import Question
from ejrverify.rules.driver import TooManyTies
from ejrverify.rules.repeating import VARIES, all_outcomes, answers_differently
from ejrverify.search.answers import NOTHING_YET, NoneExists, Proposal, Source
from ejrverify.search.engines.violations import bits

__all__ = ["enumerating", "is_enumerable"]

_MOST_PROFILES, _MOST_VOTERS, _MOST_CANDIDATES = 2_000_000, 2000, 20
_ELECTIONS_A_TURN = 500
#: Before a user's rule is taken to be repeatable, it is asked again about this often in all.
_REPEATS = 5000


def is_enumerable(question: Question) -> bool:
    n, m = question.max_voters, question.max_candidates
    if question.template or n > _MOST_VOTERS or m > _MOST_CANDIDATES:
        return False
    return _profile_count(question) <= _MOST_PROFILES


def enumerating(question: Question) -> Source:
    repeats = math.ceil(_REPEATS / _profile_count(question))
    complete, varies = True, False
    for tried, election in enumerate(_all_elections(question), 1):
        try:
            varies = varies or _varies(question, election, repeats)
            if question.decide(election, MAX_STATES):
                complete = False
                yield Proposal(election)
        except TooManyTies:
            complete = False
        if tried % _ELECTIONS_A_TURN == 0:
            yield NOTHING_YET
    if varies:
        raise Undecided(f"each election was tried, but {question.rule.name} {VARIES}")
    if complete:
        yield NoneExists(_what_was_tried(question))


def _varies(question: Question, election: Election, repeats: int) -> bool:
    rule = question.rule
    if rule.own_code or not question.admits(election):
        return False
    answer = all_outcomes(election, rule)
    return answers_differently(election, rule, answer, all_ties=True, repeats=repeats)


def _what_was_tried(question: Question) -> str:
    proviso = f" {question.axiom.proviso.words}" if question.axiom.proviso else ""
    shown = ", for the one outcome that the rule shows" if question.rule.hides_ties else ""
    return f"every election within them{proviso} was tried{shown}"


def _profile_count(question: Question) -> int:
    n, ballots = question.max_voters, 2**question.max_candidates
    return math.comb(ballots + n, n) if question.anonymous else ballots**n


def _all_elections(question: Question) -> Iterator[Election]:
    for n in range(1, question.max_voters + 1):
        for m in range(question.min_seats, question.max_candidates + 1):
            names = [f"c{c + 1}" for c in range(m)]
            seats = [k for k in range(1, m + 1 - question.fewest_losers) if k in question.seats]
            for profile in _profiles(question, n, m) if seats else ():
                rows = [(1, [names[c] for c in bits(mask)]) for mask in profile]
                yield from map(Election(rows, None, names).with_k, seats)


def _profiles(question: Question, n: int, m: int) -> Iterator[tuple[int, ...]]:
    """A bit mask for each voter. An order is skipped only where it is known not to matter."""
    ballots = range(2**m)
    ordered, unordered = product(ballots, repeat=n), combinations_with_replacement(ballots, n)
    for profile in unordered if question.anonymous else ordered:
        check_time()
        supports = (sum(mask >> c & 1 for mask in profile) for c in range(m))
        if not question.neutral or all(a >= b for a, b in pairwise(supports)):
            yield profile
