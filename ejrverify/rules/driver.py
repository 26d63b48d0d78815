"""Follows a rule's rounds: one outcome or all of them, with the invariants checked on the way."""

import traceback
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ejrverify.arithmetic import Column
from ejrverify.base.budget import check_time
from ejrverify.base.errors import InputError, Undecided
from ejrverify.base.limits import LONG_FRACTION_BITS, MAX_OUTCOMES, MAX_STATES
from ejrverify.elections.election import Election
from ejrverify.rounds.invariants import InvariantError, check_state
from ejrverify.rounds.state import State
from ejrverify.rules.rule import Rule, RuleError, Steps
from ejrverify.rules.symmetry import Twins

__all__ = ["Outcome", "TooManyTies", "all_committees", "broken_invariant", "outcomes", "run_giving"]


class Outcome(NamedTuple):
    committee: tuple[str, ...]
    #: The last state, for a sequential rule.
    state: State | None


class TooManyTies(InputError):
    def __init__(self, what: str = f"{MAX_STATES:,} states") -> None:
        super().__init__(f"the ties lead to more than {what}; ask for one outcome (--ties first)")
        self.args = (what,)


def outcomes(
    election: Election,
    rule: Rule,
    *,
    all_ties: bool = False,
    invariants: bool = True,
    max_bits: int | None = LONG_FRACTION_BITS,
    max_states: int = MAX_STATES,
) -> Iterator[Outcome]:
    """The first outcome and, with `all_ties`, the others up to swaps of twin candidates.

    Following ties through more than `max_states` states raises TooManyTies.
    """
    election.k  # noqa: B018  (a missing k is the caller's fault, not the rule's)
    if not isinstance(rule.method, Steps):
        with _blamed(rule, election):
            for committee in rule.method(election, all_ties):
                yield Outcome(election.committee(committee), None)
                if not all_ties:
                    return
        return
    steps = rule.method
    if steps.whole_votes:
        election.require_whole_weights(rule.name)
    # A user's functions are promised Fractions, and whole voters never give long ones.
    start = _start(election, steps, max_bits if rule.symmetric and not steps.whole_votes else None)
    with _blamed(rule, election):
        first = _first_run(start, steps, invariants)
        yield Outcome(first.winners, first)
        if all_ties:
            twins = Twins(election, symmetric=rule.symmetric)
            seen = {frozenset(first.winners)}
            for state in _all_runs(start, steps, invariants, twins, max_states):
                if frozenset(state.winners) not in seen:
                    seen.add(frozenset(state.winners))
                    yield Outcome(state.winners, state)


def broken_invariant(election: Election, rule: Rule, max_states: int) -> InvariantError | None:
    """What some run breaks, following ties through `max_states` states at most."""
    try:
        with suppress(TooManyTies):
            list(outcomes(election, rule, all_ties=True, max_states=max_states))
    except InvariantError as error:
        return error
    return None


def all_committees(
    election: Election, rule: Rule, found: Iterator[Outcome]
) -> list[tuple[str, ...]]:
    """Every tied committee, each in the election's order, from what `outcomes` yields."""
    twins = Twins(election, symmetric=rule.symmetric)
    committees: set[tuple[str, ...]] = set()
    for committee, _ in found:
        if election.ordered(committee) not in committees:
            if len(committees) + twins.count_images(committee) > MAX_OUTCOMES:
                raise TooManyTies(f"{MAX_OUTCOMES:,} committees")
            committees.update(twins.images(committee))
    return sorted(committees, key=lambda members: [election.position[c] for c in members])


def run_giving(election: Election, rule: Rule, committee: Sequence[str]) -> Outcome:
    """A run that elects a committee which is known to be an outcome, in its order if it can."""
    steps = rule.method
    if not isinstance(steps, Steps):
        return Outcome(tuple(committee), None)

    def choices(state: State) -> list[str]:
        return sorted(set(steps.choices(state)) & set(committee), key=committee.index)

    narrowed, twins = replace(steps, choices=choices), Twins(election, symmetric=False)
    state = next(_all_runs(_start(election, steps, None), narrowed, False, twins, MAX_STATES))
    return Outcome(state.winners, state)


def _start(election: Election, steps: Steps, max_bits: int | None) -> State:
    kept = Column.constant(election, 1, max_bits) if steps.keeps_fractions else None
    return State(election, (), kept, None, max_bits, steps.whole_votes)


def _first_run(state: State, steps: Steps, invariants: bool) -> State:
    while True:
        check_time()
        if invariants:
            check_state(state, steps.family)
        if len(state.winners) == state.election.k:
            return state
        state = next(steps.elect(state, steps.choices(state)[0]))


def _all_runs(
    start: State, steps: Steps, invariants: bool, twins: Twins, max_states: int
) -> Iterator[State]:
    def successors(state: State) -> Iterator[State]:
        for winner in steps.choices(state):
            if twins.in_turn(winner, state.winners):
                yield from steps.elect(state, winner)

    seen: set[Hashable] = set()
    stack = [successors(start)]
    visits = 0
    while stack:
        check_time()
        state = next(stack[-1], None)
        if state is None:
            stack.pop()
            continue
        visits += 1
        if visits > max_states:
            raise TooManyTies
        if invariants:
            check_state(state, steps.family)
        if len(state.winners) == state.election.k:
            yield state
            continue
        premise = invariants and steps.family and state.all_normal
        key = frozenset(state.winners), steps.memory(state), premise
        if key not in seen:
            seen.add(key)
            stack.append(successors(state))


@contextmanager
def _blamed(rule: Rule, election: Election) -> Iterator[None]:
    """Turn whatever a user's code raises into one clear error, with the election."""
    try:
        yield
    except (InvariantError, Undecided, TooManyTies, RuleError):
        raise
    except (Exception, SystemExit) as error:
        if rule.symmetric:
            raise
        if isinstance(error, InputError):
            raise RuleError(f"the rule {rule.name} gave no result: {error}", election) from error
        frame = traceback.extract_tb(error.__traceback__)[-1]
        cause = (
            f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"
        )
        raise RuleError(f"the rule {rule.name} raised {cause}", election) from error
