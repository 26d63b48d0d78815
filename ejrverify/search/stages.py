"""The sizes that the random engines try, stage by stage.

An engine counts its own batches of work, and each stage opens at a fixed batch.
Small ones come first, so that a first counterexample is small.
"""

from typing import NamedTuple

from ejrverify.questions.question import UNBOUNDED, Question

__all__ = ["Stage", "pair_stages", "stages"]


class Stage(NamedTuple):
    seats: range
    #: At most so many.
    voters: int


class _Opening(NamedTuple):
    batch: int
    seats: int
    voters: int


_OPENINGS = (
    _Opening(batch=0, seats=4, voters=8),
    _Opening(batch=1, seats=7, voters=11),
    _Opening(batch=5, seats=8, voters=40),
    _Opening(batch=10, seats=8, voters=240),
    _Opening(batch=30, seats=12, voters=240),
    _Opening(batch=90, seats=16, voters=2400),
)
_PAIR_OPENINGS = (
    _Opening(batch=0, seats=3, voters=16),
    _Opening(batch=1, seats=4, voters=16),
    _Opening(batch=2, seats=4, voters=48),
    _Opening(batch=4, seats=5, voters=16),
    _Opening(batch=16, seats=6, voters=48),
    _Opening(batch=40, seats=8, voters=240),
)
#: With a given k there is less to try, so each stage opens this many times as early.
_SPEED_UP = 4
#: From this batch on, a user's bound on the voters is taken as a hint, and tried itself.
_HINTED_BATCH = 5
_MODEST_BOUND, _MOST_VOTERS = 240, 10**6


def stages(question: Question, batch: int) -> list[Stage]:
    """The sizes that are open in this batch, the newest last."""
    speed_up = _SPEED_UP if question.min_seats == question.max_seats else 1
    openings = [opening for opening in _OPENINGS if batch >= opening.batch // speed_up]
    found = [_stage(question, opening) for opening in openings]
    if openings[-1].batch >= _HINTED_BATCH and question.max_voters < UNBOUNDED:
        found.append(found[-1]._replace(voters=min(question.max_voters, _MOST_VOTERS)))
    return list(dict.fromkeys(found))


def pair_stages(question: Question, batch: int) -> list[Stage]:
    """The same for an axiom that compares elections, which mostly fails with fewer seats."""
    return [
        Stage(_seats(question, opening), min(opening.voters, question.max_voters))
        for opening in _PAIR_OPENINGS
        if batch >= opening.batch
    ]


def _stage(question: Question, opening: _Opening) -> Stage:
    voters = opening.voters
    if question.template:
        voters = max(voters, len(question.template.ballots) * (2 + 10 * opening.batch))
    if opening.batch >= _HINTED_BATCH and question.max_voters <= _MODEST_BOUND:
        voters = question.max_voters
    return Stage(_seats(question, opening), min(voters, question.max_voters))


def _seats(question: Question, opening: _Opening) -> range:
    end = min(max(opening.seats, question.min_seats) + 1, question.seats.stop)
    return range(question.min_seats, end)
