"""Whether a tie decided a run: whether breaking some tie otherwise gives another committee."""

from itertools import islice

from ejrverify.core.budget import interrupting, time_limit
from ejrverify.core.errors import Undecided
from ejrverify.rules.driver import TooManyTies, outcomes
from ejrverify.rules.result import Result
from ejrverify.rules.rule import Rule, Steps
from ejrverify.rules.symmetry import Twins

__all__ = ["decided_by_tie", "tied_rounds"]

#: The look for another outcome is only for a note, so it is short.
_SECONDS, _STATES = 1, 2000


def tied_rounds(result: Result) -> list[int]:
    return [number for number, tied in enumerate(result.tied, 1) if len(tied) > 1]


def decided_by_tie(result: Result, rule: Rule) -> bool | None:
    """For a rule's default run. None if that is not soon settled."""
    if result.committees is not None:
        return len(result.committees) > 1
    if rule.hides_ties:
        return None
    if any(c not in result.committee for tied in result.tied for c in tied):
        return True
    steps = rule.method
    has_one_run = isinstance(steps, Steps) and rule.own_code and not steps.whole_votes
    if has_one_run and not tied_rounds(result):
        return False
    try:
        with time_limit(_SECONDS), interrupting(not rule.own_code):
            return _has_another_outcome(result, rule)
    except (Undecided, TooManyTies):
        return None


def _has_another_outcome(result: Result, rule: Rule) -> bool:
    election = result.election
    if Twins(election, symmetric=rule.symmetric).count_images(result.committee) > 1:
        return True
    found = outcomes(election, rule, all_ties=True, invariants=False, max_states=_STATES)
    return any(set(other.committee) != set(result.committee) for other in islice(found, _STATES))
