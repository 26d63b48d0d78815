"""Rules from elsewhere: a plain function, FILE.py:FUNCTION, or abcvoting:RULE_ID."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.limits import MAX_OUTCOMES
from ejrverify.core.user_code import load_function
from ejrverify.formats.peers import import_optional, to_abcvoting
from ejrverify.rules.driver import TooManyTies
from ejrverify.rules.rule import Rule

__all__ = ["as_rule", "from_abcvoting", "from_file", "from_function"]

# Exact and free algorithms, best first. Gurobi is never used: it needs a licence.
_ALGORITHMS = (
    "gmpy2-fractions",
    "standard-fractions",
    "standard",
    "nx-max-flow",
    "branch-and-bound",
    "brute-force",
    "pulp-highs",
    "pulp-cbc",
)


def as_rule(
    function: Callable[[Election], Any] | None = None,
    *,
    name: str = "",
    label: str = "",
    neutral: bool = False,
    anonymous: bool = False,
    may_leave_seats: bool = False,
) -> Any:
    """A function as a rule, with the facts that you declare about it. It is also a decorator.

    function: takes an election, and returns one committee or a list of all the tied ones.
    name: for files and JSON; by default the function's.
    label: for display, such as "Local PAV"; by default the name.
    neutral, anonymous: the order of the candidates, or of the voters, does not matter to it.
    may_leave_seats: it may elect fewer than k candidates.

    >>> @as_rule(may_leave_seats=True)
    ... def unanimous(election):
    ...     return sorted(frozenset.intersection(*(b.approves for b in election.ballots)))[:1]
    >>> unanimous(Election([(1, ["a", "b"]), (1, ["b"])], k=2))
    ('b',)
    """
    facts: dict[str, Any] = {
        "label": label,
        "neutral": neutral,
        "anonymous": anonymous,
        "may_leave_seats": may_leave_seats,
    }
    if function is None:
        return partial(as_rule, name=name, **facts)
    if not callable(function):
        raise InputError(f"as_rule takes a function, not {quoted(function)}")
    return replace(from_function(function, name), **facts)


def from_function(function: Callable[[Election], Any], name: str = "") -> Rule:
    def committees(election: Election, all_ties: bool) -> list[Any]:
        return _committees(election, function(election))

    return Rule(name or getattr(function, "__name__", "function"), committees)


def _committees(election: Election, answer: Any) -> list[Any]:
    """A function's answer as a list of committees. Sets are put in the election's order."""
    if not _is_collection(answer):
        raise InputError(f"a committee is a list of candidates, not {quoted(answer)}")
    items = list(answer)
    if not items or not all(map(_is_collection, items)):
        return [_in_order(election, items) if isinstance(answer, set | frozenset) else items]
    tied = [_in_order(election, c) if isinstance(c, set | frozenset) else c for c in items]
    return sorted(tied, key=str) if isinstance(answer, set | frozenset) else tied


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _in_order(election: Election, members: Iterable[Any]) -> tuple[str, ...]:
    return election.ordered(election.committee(members, short=True))


def from_file(spec: str) -> Rule:
    label, found = load_function(spec)
    return replace(found, name=label) if isinstance(found, Rule) else from_function(found, label)


def from_abcvoting(rule_id: str) -> Rule:
    rule = _abcvoting_rule(rule_id)
    algorithm = next((a for a in _ALGORITHMS if a in rule.available_algorithms), None)
    if algorithm is None:
        raise InputError(f"abcvoting computes {quoted(rule_id)} only with a licensed solver")

    return Rule(
        f"abcvoting:{rule_id}",
        partial(_abcvoting_committees, rule_id, algorithm),
        hides_ties=False not in rule.resolute_values,
        may_leave_seats=rule_id.endswith(("without-phragmen-phase", "without-completion")),
    )


def _abcvoting_committees(
    rule_id: str, algorithm: str, election: Election, all_ties: bool
) -> Iterator[list[str]]:
    rule = _abcvoting_rule(rule_id)
    resolute = not all_ties if len(rule.resolute_values) > 1 else rule.resolute_values[0]
    limit = {} if resolute else {"max_num_of_committees": MAX_OUTCOMES + 1}
    profile = to_abcvoting(election)
    found = rule.compute(profile, election.k, algorithm=algorithm, resolute=resolute, **limit)
    if len(found) > MAX_OUTCOMES:
        raise TooManyTies(f"{MAX_OUTCOMES:,} committees")
    for members in found:
        yield [election.candidates[i] for i in sorted(members)]


@cache
def _abcvoting_rule(rule_id: str) -> Any:
    abcrules = import_optional("abcvoting.abcrules", "abcvoting")
    try:
        return abcrules.Rule(rule_id)
    except (abcrules.UnknownRuleIDError, ValueError):
        known = ", ".join(abcrules.MAIN_RULE_IDS)
        raise InputError(f"unknown abcvoting rule {quoted(rule_id)}; it has {known}") from None
