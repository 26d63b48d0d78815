"""Follows a rule's rounds: one outcome or all of them, with the invariants checked on the way."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import NamedTuple, TypeVar

from ejrverify.core.arithmetic import Column
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError, Undecided, quoted
from ejrverify.core.limits import LONG_FRACTION_BITS, MAX_OUTCOMES, MAX_STATES
from ejrverify.core.user_code import where_raised
from ejrverify.rules.rounds.invariants import InvariantError, check_state
from ejrverify.rules.rounds.state import State
from ejrverify.rules.rule import Rule, RuleError, Steps
from ejrverify.rules.symmetry import Symmetries

__all__ = [
    "Outcome",
    "TooManyTies",
    "all_committees",
    "blamed",
    "broken_invariant",
    "final_stages",
    "outcomes",
    "run_giving",
    "start_state",
]

_Stage = TypeVar("_Stage", bound=Hashable)


class Outcome(NamedTuple):
    committee: tuple[str, ...]
    #: The last state, for a sequential rule.
    state: State | None
    #: For the default run of a sequential rule, the candidates who tied in each round.
    tied: tuple[Sequence[str], ...] = ()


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
    """The default outcome and, with `all_ties`, the others.

    Of a symmetric rule it may leave out those that differ by swaps of interchangeable candidates.
    Following ties through more than `max_states` states raises TooManyTies.
    """
    election.k  # noqa: B018  (a missing k is the caller's fault, not the rule's)
    if isinstance(rule.method, Steps):
        start = start_state(election, rule, max_bits)
        found = _by_rounds(start, rule, all_ties, invariants, max_states)
    else:
        found = _at_once(election, rule, all_ties)
    if rule.own_code:
        yield from found
        return
    with blamed(f"the rule {rule.name}", election):
        for outcome in found:
            check_time()  # an answer given after the deadline may be a fallback for a caught one
            yield outcome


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
    symmetries = Symmetries(election, symmetric=rule.symmetric)
    committees: set[tuple[str, ...]] = set()
    for outcome in found:
        if election.ordered(outcome.committee) not in committees:
            if len(committees) + symmetries.count_images(outcome.committee) > MAX_OUTCOMES:
                raise TooManyTies(f"{MAX_OUTCOMES:,} committees")
            committees.update(symmetries.images(outcome.committee))
    return sorted(committees, key=lambda members: [election.position[c] for c in members])


def run_giving(election: Election, rule: Rule, committee: Sequence[str]) -> Outcome:
    """A run that elects a committee which is known to be an outcome, in its order if it can."""
    steps = rule.method
    if not isinstance(steps, Steps):
        return Outcome(tuple(committee), None)

    def elect_members(state: State, winner: str) -> Iterator[State]:
        return steps.elect(state, winner) if winner in committee else iter(())

    def in_its_order(state: State) -> list[str]:
        tied = steps.choices(state)
        return [c for c in committee if c in tied] or tied

    narrowed = replace(rule, method=replace(steps, choices=in_its_order, elect=elect_members))
    start, no_symmetries = start_state(election, rule, None), Symmetries(election, symmetric=False)
    runs = _all_runs(start, narrowed, False, no_symmetries, MAX_STATES)
    state = next(state for state in runs if len(state.winners) == len(committee))
    return Outcome(state.winners, state)


def final_stages(
    start: _Stage, successors: Callable[[_Stage], Iterator[_Stage]]
) -> Iterator[_Stage]:
    """Follows the ties of a rule whose steps are not rounds with one winner each.

    Yields each stage that has no successor. The first is reached by always taking the first one.
    """
    seen = set()
    stack = [iter([start])]
    while stack:
        check_time()
        stage = next(stack[-1], None)
        if stage is None:
            stack.pop()
        elif stage not in seen:
            seen.add(stage)
            if len(seen) > MAX_STATES:
                raise TooManyTies
            following = successors(stage)
            first = next(following, None)
            if first is None:
                yield stage
            else:
                stack += [following, iter([first])]


def start_state(election: Election, rule: Rule, max_bits: int | None) -> State:
    steps = _steps(rule)
    if steps.whole_votes:
        election.require_whole_weights(rule.name)
    # A user's functions are promised Fractions, and whole voters never give long ones.
    max_bits = max_bits if rule.own_code and not steps.whole_votes else None
    kept = Column.constant(election, 1, max_bits) if steps.keeps_fractions else None
    return State(election, (), kept, None, max_bits, steps.whole_votes)


@contextmanager
def blamed(culprit: str, election: Election) -> Iterator[None]:
    """Turn whatever a user's code raises into one clear error, with the election."""
    try:
        yield
    except (InvariantError, Undecided, TooManyTies, RuleError):
        raise
    except InputError as error:
        raise RuleError(f"{culprit} gave no result: {error}", election) from error
    except (Exception, SystemExit) as error:
        check_time()
        raise RuleError(f"{culprit} raised {where_raised(error)}", election) from error


def _steps(rule: Rule) -> Steps:
    assert isinstance(rule.method, Steps)
    return rule.method


def _at_once(election: Election, rule: Rule, all_ties: bool) -> Iterator[Outcome]:
    assert not isinstance(rule.method, Steps)
    committee = None
    for members in rule.method(election, all_ties):
        committee = election.committee(members, short=rule.may_leave_seats)
        yield Outcome(committee, None)
        if not all_ties:
            return
    if committee is None:
        raise InputError("it returned no committee")


def _by_rounds(
    start: State, rule: Rule, all_ties: bool, invariants: bool, max_states: int
) -> Iterator[Outcome]:
    default = _default_run(start, rule, invariants)
    yield default
    if all_ties:
        symmetries = Symmetries(start.election, symmetric=rule.symmetric)
        seen = {frozenset(default.committee)}
        for state in _all_runs(start, rule, invariants, symmetries, max_states):
            if frozenset(state.winners) not in seen:
                seen.add(frozenset(state.winners))
                yield Outcome(state.winners, state)


def _choices(state: State, rule: Rule) -> Sequence[str]:
    """Who may win the next round. Nobody, if the run is over."""
    if len(state.winners) == state.election.k:
        return ()
    tied = _steps(rule).choices(state)
    if rule.own_code:
        return tied
    tied = [tied] if isinstance(tied, str) else list(tied)
    if not set(tied) <= set(state.remaining) or not (tied or rule.may_leave_seats):
        raise InputError(
            f"in round {len(state.winners) + 1} it chose {quoted(tied)}, "
            "which is not a list of candidates who are still unelected"
        )
    return tied


def _default_run(state: State, rule: Rule, invariants: bool) -> Outcome:
    steps = _steps(rule)
    ties: list[Sequence[str]] = []
    while True:
        check_time()
        if invariants:
            check_state(state, steps.family)
        tied = _choices(state, rule)
        if not tied:
            return Outcome(state.winners, state, tuple(ties))
        ties.append(tied)
        state = next(steps.elect(state, tied[0]))


def _all_runs(
    start: State, rule: Rule, invariants: bool, symmetries: Symmetries, max_states: int
) -> Iterator[State]:
    """The last state of each run. Runs that reach equal states are followed once from there."""
    steps = _steps(rule)

    def successors(state: State, tied: Sequence[str]) -> Iterator[State]:
        for winner in tied:
            if symmetries.in_turn(winner, state.winners):
                yield from steps.elect(state, winner)

    seen: set[Hashable] = set()
    stack = [iter([start])]
    visits = 0
    while stack:
        check_time()
        state = next(stack[-1], None)
        if state is None:
            stack.pop()
            continue
        if visits > max_states:
            raise TooManyTies
        visits += 1
        if invariants:
            check_state(state, steps.family)
        if len(state.winners) < state.election.k:
            premise = invariants and steps.family and state.all_normal
            key = frozenset(state.winners), steps.memory(state), premise
            if key in seen:
                continue
            seen.add(key)
        if tied := _choices(state, rule):
            stack.append(successors(state, tied))
        else:
            yield state
