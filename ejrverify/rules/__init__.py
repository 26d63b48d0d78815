"""The voting rules, run exactly.

>>> run(Election([(3, ["a", "b"]), (2, ["c"])], k=2), "seq-pav").committee
('a', 'c')
"""

from dataclasses import replace
from itertools import chain

from ejrverify.core.budget import interrupting, time_limit
from ejrverify.core.elections.election import Election, require_election
from ejrverify.core.errors import unknown
from ejrverify.core.limits import LONG_FRACTION_BITS
from ejrverify.rules.catalogue import RULES, RuleLike, get_rule, is_built_in
from ejrverify.rules.choices import (
    highest_level,
    largest_remainders,
    most_support,
    odh,
    phragmen,
    random_choice,
    rav,
)
from ejrverify.rules.driver import all_committees, outcomes
from ejrverify.rules.external import as_rule
from ejrverify.rules.families import ejr_exact, pjr_exact, sejr
from ejrverify.rules.removals import even, min_waste, random_removal, scale_down
from ejrverify.rules.repeating import require_repeatable
from ejrverify.rules.result import Result, Round
from ejrverify.rules.rule import Rule, RuleError
from ejrverify.rules.scoring import optimal_rule, sequential_rule

__all__ = [
    "RULES",
    "Result",
    "Round",
    "Rule",
    "RuleError",
    "RuleLike",
    "as_rule",
    "ejr_exact",
    "even",
    "get_rule",
    "highest_level",
    "is_built_in",
    "largest_remainders",
    "min_waste",
    "most_support",
    "odh",
    "optimal_rule",
    "phragmen",
    "pjr_exact",
    "random_choice",
    "random_removal",
    "rav",
    "run",
    "scale_down",
    "sejr",
    "sequential_rule",
]

_MAX_BITS = {"auto": LONG_FRACTION_BITS, "fractions": None, "enclosures": 0}


def run(
    election: Election,
    rule: RuleLike = "ejr-lr-even",
    *,
    ties: str = "first",
    invariants: bool = True,
    arithmetic: str = "auto",
    budget: float | None = None,
) -> Result:
    """Run a rule on an election, exactly.

    rule: a name from `RULES`, "FILE.py:FUNCTION", "abcvoting:RULE_ID", or a function.
    ties: with "all", the result also has every tied committee.
    invariants: check the paper's statements in each round, and raise `InvariantError` if one fails.
    arithmetic: "auto" (Fractions, then enclosures once they grow long), "fractions" or
        "enclosures". The committees are the same.
    budget: raise `Undecided` after so many seconds.

    >>> election = Election([(4, ["a", "b"]), (2, ["c"])], k=2)
    >>> run(election, "seq-pav", ties="all").committees
    (('a', 'b'), ('a', 'c'), ('b', 'c'))
    """
    require_election(election)
    if ties not in ("first", "all"):
        raise unknown("value for ties", ties, ["first", "all"])
    if arithmetic not in _MAX_BITS:
        raise unknown("arithmetic", arithmetic, _MAX_BITS)
    chosen, all_ties = get_rule(rule), ties == "all"
    if all_ties:
        chosen.require_all_ties()
    with time_limit(budget), interrupting(not chosen.own_code):
        found = outcomes(
            election,
            chosen,
            all_ties=all_ties,
            invariants=invariants,
            max_bits=_MAX_BITS[arithmetic],
        )
        first = next(found)
        result = Result.of(election, chosen, first)
        if all_ties:
            committees = all_committees(election, chosen, chain([first], found))
            require_repeatable(election, chosen, committees)
            return replace(result, committees=tuple(committees))
        return result
