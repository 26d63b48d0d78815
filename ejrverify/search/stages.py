"""The sizes that the engines try. Small ones come first, so that an early hit is small."""

from typing import NamedTuple

from ejrverify.questions.question import UNBOUNDED, Question

__all__ = ["Stage", "pair_stages", "stages"]


class Stage(NamedTuple):
    seats: range
    voters: int


class _Opening(NamedTuple):
    turn: int
    seats: int
    voters: int


_OPENINGS = (
    _Opening(turn=0, seats=4, voters=8),
    _Opening(turn=1, seats=7, voters=11),
    _Opening(turn=5, seats=8, voters=40),
    _Opening(turn=10, seats=8, voters=240),
    _Opening(turn=30, seats=12, voters=240),
    _Opening(turn=90, seats=16, voters=2400),
)
_PAIR_OPENINGS = (
    _Opening(turn=0, seats=3, voters=16),
    _Opening(turn=1, seats=4, voters=16),
    _Opening(turn=2, seats=4, voters=48),
    _Opening(turn=4, seats=5, voters=16),
    _Opening(turn=16, seats=6, voters=48),
    _Opening(turn=40, seats=8, voters=240),
)
#: With a given k there is less to try, so each stage opens this many times as early.
_HASTE = 4
#: From this turn on, a user's bound on the voters is taken as a hint, and tried itself.
_HINTED_TURN = 5
_MODEST_BOUND, _MOST_VOTERS = 240, 10**6


def stages(question: Question, turn: int) -> list[Stage]:
    """The sizes that are open in this turn, the newest last."""
    haste = _HASTE if question.min_seats == question.max_seats else 1
    openings = [opening for opening in _OPENINGS if turn >= opening.turn // haste]
    found = [_stage(question, opening) for opening in openings]
    if openings[-1].turn >= _HINTED_TURN and question.max_voters < UNBOUNDED:
        found.append(found[-1]._replace(voters=min(question.max_voters, _MOST_VOTERS)))
    return list(dict.fromkeys(found))


def pair_stages(question: Question, turn: int) -> list[Stage]:
    """The same for an axiom that compares elections, which mostly fails with fewer seats."""
    return [
        Stage(_seats(question, opening), min(opening.voters, question.max_voters))
        for opening in _PAIR_OPENINGS
        if turn >= opening.turn
    ]


def _stage(question: Question, opening: _Opening) -> Stage:
    voters = opening.voters
    if question.template:
        voters = max(voters, len(question.template.ballots) * (2 + 10 * opening.turn))
    if opening.turn >= _HINTED_TURN and question.max_voters <= _MODEST_BOUND:
        voters = question.max_voters
    return Stage(_seats(question, opening), min(voters, question.max_voters))


def _seats(question: Question, opening: _Opening) -> range:
    end = min(max(opening.seats, question.min_seats) + 1, question.seats.stop)
    return range(question.min_seats, end)
