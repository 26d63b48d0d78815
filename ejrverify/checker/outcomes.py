"""The committees that a built-in rule may give, however its ties are broken."""

from collections.abc import Iterator

from .document import Election, Invalid, shown
from .rules import find_rule
from .twins import Set, alike, leading


def leading_outcomes(election: Election, rule: str, within: Set) -> Iterator[Set]:
    """One of each kind of outcome that fits in `within`, up to twins. One may come again."""
    run = find_rule(rule)
    if run is None:
        raise Invalid(f"the rule {shown(rule)} is unknown")
    return run(election, leading(election.twins, within))


def outcomes(election: Election, rule: str, within: Set) -> Iterator[Set]:
    """The outcomes that are subsets of `within`."""
    for outcome in set(leading_outcomes(election, rule, within)):
        yield from alike(election.twins, outcome, within)
