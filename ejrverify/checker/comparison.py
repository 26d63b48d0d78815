"""A counterexample of a few elections: they differ by the axiom's change, and the outcomes fail."""

from typing import Any

from .axioms import COMPARISONS
from .document import Election, Invalid, field, id_set, only_keys, read_election, require, shown
from .domains import check_domain
from .outcomes import leading_outcomes, outcomes
from .quota import HARE, read_quota
from .report import CHANGE, RUN, VIOLATION, Report, accepted, size_of
from .statement import Statement, check_user_s_text
from .twins import Set, leading, twins_of

KEYS = {"rule", "axiom", "ties", "quota", "domain", "orders", "elections", "outcomes"}
KEYS |= {"rule_label", "axiom_label", "sentence"}


def check_comparison(document: dict[str, Any], statement: Statement) -> Report:
    only_keys(document, KEYS)
    rule, axiom, ties, built_in = statement
    check_user_s_text(document, "sentence", axiom not in COMPARISONS)
    written = field(document, "elections", list)
    elections = [read_election(election) for election in written]
    require(len(elections) >= 2, "there are fewer than two elections")
    require(read_quota(document, elections[0].k) == HARE, "this axiom has no quota")
    orders = _for_each(document, "orders", written) if "orders" in document else None
    domain, unchecked = check_domain(document, orders or [(each, None) for each in written])

    if "outcomes" in document or not built_in or axiom not in COMPARISONS:
        listed = _for_each(document, "outcomes", elections)
        results = [_listed_outcomes(statement, election, given) for election, given in listed]
    else:
        results = _extreme_outcomes(elections, rule)
    if not built_in:
        unchecked.append(RUN)

    subject = rule if built_in else f"what is said to come from {shown(rule)}"
    sizes = " and ".join(f"({size_of(election)})" for election in elections)
    if axiom not in COMPARISONS:
        claim = f"{subject} is said to fail {shown(axiom)} at {sizes}{domain}"
        return accepted(claim, [*unchecked, CHANGE, VIOLATION])

    comparison = COMPARISONS[axiom]
    require(len(elections) == comparison.elections, f"{axiom} needs another number of elections")
    require(len({e.candidates for e in elections}) == 1, "the elections differ in their candidates")
    is_violation = comparison.read_change(*elections)
    require(is_violation(results, ties), f'the outcomes do not violate {axiom} with ties "{ties}"')
    how = "however ties are broken" if ties == "all" else "for some outcome"
    return accepted(f"{subject} fails {axiom}, {how}, at {sizes}{domain}", unchecked)


def _for_each(document: dict[str, Any], key: str, elections: list[Any]) -> list[tuple[Any, Any]]:
    given = field(document, key, list)
    require(len(given) == len(elections), f'"{key}" must have one entry for each election')
    return [(election, given[i]) for i, election in enumerate(elections)]


def _listed_outcomes(statement: Statement, election: Election, given: object) -> set[Set]:
    if not isinstance(given, list) or not given:
        raise Invalid('"outcomes" must list one or more committees for each election')
    listed = {id_set({"outcomes": each}, "outcomes", election.candidates) for each in given}
    require(max(map(len, listed)) <= election.k, "an outcome has more than k members")
    if statement.built_in:
        found = set()
        for outcome in outcomes(election, statement.rule, election.candidates):
            require(outcome in listed, f"the outcome {shown(outcome)} is not listed")
            found.add(outcome)
        require(found == listed, f"{statement.rule} does not give a committee that is listed")
    return listed


def _extreme_outcomes(elections: list[Election], rule: str) -> list[set[Set]]:
    """Of the outcomes that are alike, the one with the earliest twins and the one with the latest.

    Twins here are twins in all the elections. A condition on two committees can see them only by
    asking whether those of one committee are among those of the other. That is easiest when both
    take the earliest and hardest when they start from opposite ends, so these two stand for all.
    """
    ballots = [ballot for election in elections for ballot in election.ballots]
    results = []
    for election in elections:
        twins = twins_of(election.candidates, ballots)
        backwards = tuple(group[::-1] for group in twins)
        earliest = set(leading_outcomes(election._replace(twins=twins), rule, election.candidates))
        results.append(earliest | {leading(backwards, outcome) for outcome in earliest})
    return results
