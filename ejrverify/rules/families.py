"""The paper's families of rules, built from plain functions.

>>> from ejrverify import Election
>>> rule = ejr_exact(alg1=lambda state, normal: normal[-1])
>>> rule(Election([(2, ["a", "b"]), (2, ["c"])], k=2))
('c', 'b')

Nothing is assumed of a user's functions, so with ties="all" every order of election is followed.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ejrverify.core.arithmetic import Column
from ejrverify.core.errors import InputError, quoted
from ejrverify.rules import choices, removals
from ejrverify.rules.built_in.maximin_support import maximin_support
from ejrverify.rules.rounds.invariants import Family
from ejrverify.rules.rounds.state import State
from ejrverify.rules.rule import Completion, Rule, Score, Steps, by_fractions, by_order, by_winners

__all__ = ["PAPER", "ejr_exact", "pjr_exact", "sejr"]

#: Who defines these families. See docs/paper.md.
PAPER = "Sánchez-Fernández, Elkind and Lackner"

Choice = Callable[[State, Sequence[str]], str | Iterable[str]]
Removal = Callable[[State, str], Column | Mapping[int, Any]]
Filling = Callable[[State], str | Iterable[str]]

_IGNORE_LOADS = (
    choices.most_support,
    choices.highest_level,
    removals.scale_down,
    removals.even,
    removals.min_waste,
    choices.largest_remainders,
    choices.rav,
    choices.odh,
)
_OWN_PARTS = (*_IGNORE_LOADS, choices.phragmen)
_COMPLETION_SCORES: dict[Filling, Score] = {
    choices.rav: ("weight", choices.approval_weight),
    choices.phragmen: ("load", choices.new_load),
    choices.odh: ("maximin", maximin_support),
}


def pjr_exact(
    choose: Choice = choices.most_support,
    remove: Removal = removals.scale_down,
    *,
    name: str = "pjr-exact",
    label: str = "",
) -> Rule:
    """A rule of Definition 2. The defaults give phragmén-STV.

    `choose(state, allowed)` picks among the candidates with support q or more, or among all if
    there is none. `remove(state, winner)` takes q from a support above q; a lesser one goes whole.
    `name` is for files, and `label` for display.

    >>> import ejrverify as ev
    >>> election = ev.Election([(4, ["a", "b"]), (3, ["c"])], k=2)
    >>> ev.pjr_exact()(election)
    ('a', 'c')
    """

    def options(state: State) -> list[str]:
        return _candidates(state, choose(state, list(state.supported or state.remaining)))

    def elect(state: State, winner: str) -> Iterator[State]:
        if winner in state.supported and state.support(winner) > state.election.quota:
            yield state.after(winner, _fractions(state, remove(state, winner)))
        else:
            yield _exhausted(state, winner)

    return _member(
        name, label, Steps(options, elect, by_fractions, family=Family.PJR_EXACT), choose, remove
    )


def ejr_exact(
    alg1: Choice = choices.most_support,
    alg2: Removal = removals.even,
    alg3: Filling = choices.largest_remainders,
    *,
    name: str = "ejr-exact",
    label: str = "",
) -> Rule:
    """A rule of Algorithms 2 and 3. The defaults give EJR-LR-Even.

    `alg1(state, normal)` picks a normal candidate and `alg2(state, winner)` removes q votes. When
    no candidate is normal, `alg3(state)` picks the next winner, whose supporters lose what is left.
    `name` is for files, and `label` for display.

    >>> import ejrverify as ev
    >>> election = ev.Election([(4, ["a", "b"]), (3, ["c"])], k=2)
    >>> ev.ejr_exact()(election)
    ('a', 'c')
    """

    def options(state: State) -> list[str]:
        normal = list(state.affordable)
        return _candidates(state, alg1(state, normal) if normal else alg3(state))

    def elect(state: State, winner: str) -> Iterator[State]:
        if winner in state.affordable:
            yield state.after(winner, _fractions(state, alg2(state, winner)))
        elif winner in state.supported:
            # Alg1 broke its contract. Remove q, so that only this is reported.
            yield state.after(winner, removals.scale_down(state, winner))
        else:
            yield _exhausted(state, winner)

    steps = Steps(options, elect, by_fractions, family=Family.EJR_EXACT)
    return _member(name, label, steps, alg1, alg2, alg3)


def sejr(alg3: Filling = choices.rav, *, name: str = "sejr", label: str = "") -> Rule:
    """A rule of Algorithm 7: the highest level while one is above 0, and then `alg3(state)`.

    SEJR needs no fractions. So that the lemmas can be checked, each winner of the first stage is
    charged to its earliest unsatisfied supporters, which makes the round normal.
    `name` is for files, and `label` for display.

    >>> import ejrverify as ev
    >>> election = ev.Election([(4, ["a", "b"]), (3, ["c"])], k=2)
    >>> ev.sejr()(election)
    ('a', 'c')
    """

    def options(state: State) -> list[str]:
        if any(state.levels.values()):
            return choices.highest_level(state, state.remaining)
        return _candidates(state, alg3(state))

    def elect(state: State, winner: str) -> Iterator[State]:
        if state.levels[winner]:
            yield state.after(winner, removals.earliest_unsatisfied(state, winner))
        else:
            yield state.after(winner)

    if alg3 is choices.largest_remainders:
        raise InputError("SEJR keeps no remainders; use ejr_exact(alg1=highest_level) for that")
    completion = Completion(
        getattr(alg3, "__name__", "its Alg3"),
        lambda state: not any(state.levels.values()),
        next((score for part, score in _COMPLETION_SCORES.items() if part is alg3), None),
    )
    level: Score = "level", lambda state, candidate: Fraction(state.levels[candidate])
    steps = Steps(
        options, elect, by_winners, family=Family.SEJR, score=level, completion=completion
    )
    return _member(name, label, steps, alg3)


def _member(name: str, label: str, steps: Steps, *parts: object) -> Rule:
    """Only a rule made of this package's parts is known to be symmetric, or to ignore history."""
    for part in parts:
        if not callable(part):
            raise InputError(f"{steps.family} takes functions, not {quoted(part)}")
    own_code = all(part in _OWN_PARTS for part in parts)
    with_loads = not all(part in _IGNORE_LOADS for part in parts)

    def memory(state: State) -> Hashable:
        return steps.memory(state), with_loads and state.loads.key()

    method = replace(
        steps, memory=memory if own_code else by_order, keeps_fractions=True, in_paper_s_terms=True
    )
    return Rule(name, method, symmetric=own_code, own_code=own_code, label=label)


def _exhausted(state: State, winner: str) -> State:
    supporters = state.election.tally.supporters[winner]
    return state.after(winner, state.fractions.filled(supporters, Fraction(0)))


def _candidates(state: State, chosen: object) -> list[str]:
    tied: list[Any] = (
        list(chosen) if isinstance(chosen, Iterable) and not isinstance(chosen, str) else [chosen]
    )
    remaining = set(state.remaining)
    if not tied or not all(isinstance(c, str) and c in remaining for c in tied):
        raise InputError(
            f"in round {len(state.winners) + 1} it chose {quoted(chosen)}, "
            "which is not a candidate who is still unelected"
        )
    return list(state.election.ordered(tied)) if isinstance(chosen, set | frozenset) else tied


def _fractions(state: State, new: object) -> Column:
    if isinstance(new, Column):
        return new
    ballots = range(len(state.fractions))
    if not isinstance(new, Mapping) or not all(
        isinstance(i, int | np.integer) and int(i) in ballots and isinstance(f, int | Fraction)
        for i, f in new.items()
    ):
        raise InputError(
            f"in round {len(state.winners) + 1} its removal returned {quoted(new)}, "
            "not {ballot: Fraction}; floats are not exact"
        )
    return state.fractions.assigned({i: Fraction(f) for i, f in new.items()})
