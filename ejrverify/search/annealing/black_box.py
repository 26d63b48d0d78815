"""Annealing single elections by calls of the rule alone, with nothing planted.

The objective is the axiom's measure of how far the rule's committee is from failing.
"""

import math
from collections.abc import Sequence
from itertools import count, repeat
from random import Random

from ejrverify.axioms import Axiom, threshold
from ejrverify.axioms.comparisons.pairs import VoterRow
from ejrverify.core.elections.election import Election
from ejrverify.questions.question import Question
from ejrverify.rules.driver import outcomes
from ejrverify.search.annealing.loop import anneal
from ejrverify.search.annealing.profiles import Profile, ProfileMoves
from ejrverify.search.engine import NothingYet, Proposal, Proposals, Task
from ejrverify.search.stages import stages

__all__ = ["by_calls", "distance_from_failing"]

_STEPS_A_UNIT = 150
#: Beyond this k·m a step counts by its square, since many rules get slow with size.
_SMALL_SIZE = 28
#: The steps of a short run and of a long one. The longest grow by so many with each run.
_SHORT, _LONG, _GROWTH = 30, 150, 10
_MOST_ROWS = 16
_TEMPERATURE = 0.03
#: The chance that a random ballot approves a candidate.
_DENSITY = 0.25


def by_calls(task: Task) -> Proposals:
    """Every other run starts from a near miss, as long as there are any left."""
    question, random = task.question, task.random("black box")
    used: set[int] = set()
    for runs in count():
        near_misses = enumerate(task.progress.near_misses)
        unused = ((i, case) for i, case in near_misses if i not in used and task.fits(case))
        if runs % 2 == 0 and (near_miss := next(unused, None)):
            used.add(near_miss[0])
            yield from _run(task, Profile.of(near_miss[1]), question.max_voters, _LONG, random)
        else:
            stage = random.choice(stages(question, runs))
            start = _random_profile(task, random.choice(stage.seats), stage.voters, random)
            steps = random.choice([_SHORT, _SHORT, _LONG, _LONG + _GROWTH * runs])
            yield from _run(task, start, stage.voters, steps, random)


def distance_from_failing(
    question: Question, election: Election, committee: Sequence[str]
) -> float:
    """From 1 down to 0, where the committee fails. It is always 0 if the axiom has no measure."""
    axiom = question.axiom
    if axiom.objective:
        return max(0.0, axiom.objective(election, committee))
    if _has_threshold(axiom):
        worst = threshold(election, committee, axiom)
        return max(0.0, float(1 - worst / question.quota.value(election)))
    return 0.0


def _has_threshold(axiom: Axiom) -> bool:
    return axiom.has_quota and axiom.own_code


def _run(task: Task, start: Profile, max_voters: int, steps: int, random: Random) -> Proposals:
    question, moves = task.question, ProfileMoves(task.question, random)

    def objective(profile: Profile, limit: float) -> float:
        if profile.weight > max_voters or len(profile.rows) > (task.max_ballots or _MOST_ROWS):
            return math.inf
        return _objective(question, _election(question, profile))

    move = moves.of_counts if question.template else moves.of_ballots
    work = max(1, start.k * len(start.candidates) / _SMALL_SIZE) ** 2 / _STEPS_A_UNIT
    proposed = None
    for profile, value in anneal(start, objective, move, repeat(_TEMPERATURE, steps), random):
        if not value and profile is not proposed:
            yield Proposal(_election(question, proposed := profile))
        yield NothingYet(work, elections=1)


def _objective(question: Question, election: Election) -> float:
    """Without a measure it is 0, so that every election of the walk is proposed."""
    if not (question.axiom.objective or _has_threshold(question.axiom)):
        return 0.0
    committee = next(outcomes(election, question.rule, invariants=False)).committee
    return distance_from_failing(question, election, committee)


def _random_profile(task: Task, k: int, voters: int, random: Random) -> Profile:
    question = task.question
    if question.template:
        candidates = question.template.candidates
        ballots = [ballot.approves for ballot in question.template.ballots]
    else:
        losers = random.randint(question.fewest_losers, max(2, k // 2 + 1))
        candidates = tuple(f"c{c + 1}" for c in range(min(question.max_candidates, k + losers)))
        rows = random.randint(1, min(voters, _MOST_ROWS, task.max_ballots or _MOST_ROWS))
        ballots = [
            frozenset(c for c in candidates if random.random() < _DENSITY) for _ in range(rows)
        ]
    heaviest = max(1, voters // len(ballots))
    return Profile(k, candidates, tuple(VoterRow(random.randint(1, heaviest), b) for b in ballots))


def _election(question: Question, profile: Profile) -> Election:
    names = question.template.names if question.template else None
    election = Election(
        (row[:2] for row in profile.rows), profile.k, profile.candidates, names=names
    )
    return election if question.template else question.domain.fitted(election)
