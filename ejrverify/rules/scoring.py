"""A user's rule from a score. It knows all its ties, and how far any committee is from winning."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import combinations
from math import inf
from numbers import Integral, Rational, Real
from typing import Any

from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.limits import LONG_FRACTION_BITS
from ejrverify.rules.driver import blamed, start_state
from ejrverify.rules.optimum import Leaders
from ejrverify.rules.rounds.state import State
from ejrverify.rules.rule import Margin, Rule, Steps, by_order, by_winners

__all__ = ["optimal_rule", "sequential_rule"]


def sequential_rule(
    score: Callable[[Election, tuple[str, ...], str], Any] | None = None,
    *,
    name: str = "",
    label: str = "",
    neutral: bool = False,
    anonymous: bool = False,
    may_leave_seats: bool = False,
    ignores_order: bool = False,
) -> Any:
    """Each round elects a candidate with the highest `score(election, winners, candidate)`.

    It also works as a decorator.

    score: gets the winners in order of election. It returns a number, a tuple of numbers, or None
        for a candidate who cannot win the round.
    name, label: for files and for display. By default both are the function's name.
    neutral, anonymous: the order of the candidates, or of the voters, does not matter to it.
    may_leave_seats: the rule stops when every score is None.
    ignores_order: the order of the winners never matters, so far fewer ties need following.

    >>> @sequential_rule(neutral=True, anonymous=True)
    ... def uncovered(election, winners, c):
    ...     return sum(w for w, ids in election.ballots if c in ids and ids.isdisjoint(winners))
    >>> uncovered(Election([(3, ["a", "b"]), (1, ["c"])], k=2))
    ('a', 'c')
    """
    facts: dict[str, Any] = {
        "label": label,
        "neutral": neutral,
        "anonymous": anonymous,
        "may_leave_seats": may_leave_seats,
    }
    if score is None:
        return partial(sequential_rule, name=name, ignores_order=ignores_order, **facts)
    name = _named(score, name)

    def merits(state: State) -> dict[str, Any]:
        scores = {c: _exact(score(state.election, state.winners, c)) for c in state.remaining}
        return {c: value for c, value in scores.items() if value is not None}

    def choices(state: State) -> list[str]:
        merit = merits(state)
        if not merit and not may_leave_seats:
            raise InputError(f"every score in round {len(state.winners) + 1} is None")
        best = max(merit.values(), default=None)
        return [c for c in merit if merit[c] == best]

    def shown(state: State, candidate: str) -> Fraction | None:
        with blamed(f"the rule {name}", state.election):
            value = _exact(score(state.election, state.winners, candidate))
        return Fraction(value) if isinstance(value, int | Fraction) else None

    steps = Steps(choices, memory=by_winners if ignores_order else by_order, score=("score", shown))
    rule = Rule(name, steps, **facts)
    return replace(rule, margin=_blaming(name, _sequential_margin(rule, merits)))


def optimal_rule(
    score: Callable[[Election, tuple[str, ...]], Any] | None = None,
    *,
    name: str = "",
    label: str = "",
    neutral: bool = False,
    anonymous: bool = False,
    may_leave_seats: bool = False,
) -> Any:
    """The committees with the highest `score(election, committee)`, found by trying them all.

    It also works as a decorator.

    score: returns a number, a tuple of numbers, or None for a committee that cannot win.
    name, label: for files and for display. By default both are the function's name.
    neutral, anonymous: the order of the candidates, or of the voters, does not matter to it.
    may_leave_seats: committees with fewer than k members compete too.

    >>> @optimal_rule
    ... def egalitarian(election, committee):
    ...     return min(len(ballot.intersection(committee)) for _, ballot in election.ballots)
    >>> egalitarian(Election([(3, ["a", "b"]), (1, ["c"])], k=2))
    ('a', 'c')
    """
    facts: dict[str, Any] = {
        "label": label,
        "neutral": neutral,
        "anonymous": anonymous,
        "may_leave_seats": may_leave_seats,
    }
    if score is None:
        return partial(optimal_rule, name=name, **facts)
    name = _named(score, name)

    def merit(election: Election, committee: Sequence[str]) -> Any:
        return _exact(score(election, tuple(committee)))

    def committees(election: Election, all_ties: bool) -> Iterator[tuple[str, ...]]:
        leaders = Leaders(election, all_ties)
        for size in range(0 if may_leave_seats else election.k, election.k + 1):
            for committee in combinations(election.candidates, size):
                check_time()
                if (value := merit(election, committee)) is not None:
                    leaders.offer(value, committee)
        if leaders.score is None:
            raise InputError("every committee's score is None")
        return leaders.committees()

    return Rule(
        name, committees, margin=_blaming(name, _optimal_margin(committees, merit)), **facts
    )


def _named(score: object, name: str) -> str:
    if not callable(score):
        raise InputError(f"a score is a function, not {quoted(score)}")
    return name or getattr(score, "__name__", "function")


def _sequential_margin(rule: Rule, merits: Callable[[State], Mapping[str, Any]]) -> Margin:
    """Elect the committee's best member in each round, and add up by how much each one trails."""

    def margin(election: Election, committee: Sequence[str]) -> float:
        state = start_state(election, rule, LONG_FRACTION_BITS)
        waiting, behind = list(committee), 0.0
        while waiting:
            merit = merits(state)
            eligible = [c for c in waiting if c in merit]
            if not eligible:
                return behind + len(waiting)
            winner = max(eligible, key=merit.__getitem__)
            behind += _gap(max(merit.values()), merit[winner])
            waiting.remove(winner)
            state = state.after(winner)
        would_go_on = len(committee) < election.k and bool(merits(state))
        return behind + would_go_on

    return margin


def _optimal_margin(
    method: Callable[[Election, bool], Iterable[Sequence[str]]],
    score: Callable[[Election, Sequence[str]], Any],
) -> Margin:
    """By how much the committee's score trails that of the rule's outcome."""

    def margin(election: Election, committee: Sequence[str]) -> float:
        best = next(iter(method(election, False)))
        return _gap(score(election, best), score(election, election.ordered(committee)))

    return margin


def _gap(ahead: Any, behind: Any) -> float:
    """The difference as a share of the larger size. Tuples count where they first differ."""
    if behind is None:
        return 1.0
    if not ahead > behind:
        return 0.0
    if isinstance(ahead, tuple):
        return next((_gap(a, b) for a, b in zip(ahead, behind, strict=False) if a != b), 1.0)
    size = max(abs(ahead), abs(behind))
    return 1.0 if size == inf else float((ahead - behind) / size)


def _blaming(name: str, margin: Margin) -> Margin:
    def blaming(election: Election, committee: Sequence[str]) -> float:
        with blamed(f"the rule {name}", election):
            return margin(election, committee)

    return blaming


def _exact(score: Any) -> Any:
    if isinstance(score, tuple | list):
        return tuple(map(_exact_number, score))
    return None if score is None else _exact_number(score)


def _exact_number(number: Any) -> int | Fraction | float:
    """The very same value, in a type that compares exactly. Only an infinity stays a float."""
    if type(number) in (int, Fraction):
        return number
    if isinstance(number, Integral):
        return int(number)
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if not isinstance(number, Real | Decimal) or number != number:
        raise InputError(f"a score is a number, a tuple of numbers or None, not {quoted(number)}")
    exact: Any = number
    return float(exact) if exact in (inf, -inf) else Fraction(*exact.as_integer_ratio())
