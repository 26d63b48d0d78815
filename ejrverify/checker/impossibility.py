"""A proof that no rule has some axioms: each election's list of committees shrinks, until one
is empty.

The invariant is that all the outcomes of a rule with the axioms are on the lists.

A strike removes a committee that clashes with whatever the compared elections have left. That is
sound with ties: between two elections it is the definition of a violation. For consistency, all
choices clash only if each electorate's list is one and the same committee, or if the other
electorate's list is one committee that the union has lost. A rule has no tie on such a list.

A supposition gives an election one committee, reaches an empty list, and so removes that committee.
That is sound only for resolute rules.
"""

from collections.abc import Callable
from itertools import product
from math import comb
from typing import Any, NamedTuple

from .axioms import AXIOMS, COMPARISONS, check_witness
from .clock import tick, timed
from .document import Invalid, field, only_keys, require, shown
from .lettered import (
    CONDITIONS,
    Profile,
    election_of,
    exact_keys,
    has_k_approved,
    is_built_in,
    listed,
    on_trust,
    read_axioms,
    read_letters,
    read_sets,
    span,
    subsets,
)
from .report import Report, accepted

SUBJECTS = {
    "all": "no rule",
    "resolute": "no resolute rule",
    "resolute anonymous": "no resolute anonymous rule",
}
MAX_DEPTH = 150
#: On all the lists together, so that a small file cannot fill the memory.
MAX_COMMITTEES = 2_000_000

#: For each election, by its number, the committees that remain.
Lists = dict[int, set[str]]
#: Whether these committees, one for each of the compared elections, violate the axiom.
Clash = Callable[[tuple[str, ...]], bool]


class Claim(NamedTuple):
    axioms: set[str]
    rules: str
    letters: str
    profiles: dict[int, Profile]


def check_impossibility(document: dict[str, Any]) -> Report:
    """Raises Invalid unless the certificate is valid."""
    only_keys(document, {"axioms", "labels", "rules", "m", "elections", "steps"})
    axioms, rules = read_axioms(document), field(document, "rules", str)
    require(rules in SUBJECTS, f"the class of rules {shown(rules)} is unknown")
    claim = Claim(set(axioms), rules, read_letters(document), {})
    lists, committees = {}, 0
    for number, written in timed(enumerate(field(document, "elections", list), 1)):
        claim.profiles[number] = _read_profile(written, claim.letters)
        committees += comb(len(claim.letters), claim.profiles[number].k)
        require(committees <= MAX_COMMITTEES, "the elections have too many committees")
        lists[number] = _first_list(claim, claim.profiles[number], field(written, "excluded", list))
    _check_steps(claim, field(document, "steps", list), lists, 0)

    seats = [profile.k for profile in claim.profiles.values()]
    voters = [len(profile.ballots) for profile in claim.profiles.values()]
    sizes = f"{span('k', min(seats), max(seats))}, {span('n', min(voters), max(voters))}"
    statement = f"{SUBJECTS[rules]} has {listed(axioms)} on all elections with {sizes}"
    return accepted(f"{statement}, m = {len(claim.letters)} ({CONDITIONS})", on_trust(axioms))


def _read_profile(written: object, letters: str) -> Profile:
    exact_keys(written, "k", "ballots", "excluded")
    profile = Profile(field(written, "k", int), read_sets(field(written, "ballots", str), letters))
    require(has_k_approved(profile), "an election does not have k approved candidates")
    return profile


def _first_list(claim: Claim, profile: Profile, excluded: list[Any]) -> set[str]:
    """The committees of k, without those that are shown to fail an axiom of one committee."""
    remaining = set(subsets(claim.letters, profile.k))
    election = election_of(profile, claim.letters)
    for entry in timed(excluded):
        committee, axiom = field(entry, "committee", str), _read_axiom(claim, entry)
        require(committee in remaining, f"{shown(committee)} is not a committee that is left")
        if is_built_in(axiom):
            exact_keys(entry, "committee", "axiom", "witness")
            require(axiom in AXIOMS, f"{axiom} does not judge one committee")
            check_witness(election, axiom, frozenset(committee), field(entry, "witness", dict))
        else:
            exact_keys(entry, "committee", "axiom")
        remaining.remove(committee)
    return remaining


def _read_axiom(claim: Claim, entry: object) -> str:
    axiom = field(entry, "axiom", str)
    require(axiom in claim.axioms, f"the proof uses {shown(axiom)}, which is not among its axioms")
    return axiom


def _check_steps(claim: Claim, steps: list[Any], lists: Lists, depth: int) -> None:
    """The last step, and no earlier one, must leave a list empty."""
    for step in timed(steps):
        require(all(lists.values()), "a step follows a contradiction")
        number = field(step, "election", int)
        require(number in lists, f"there is no election {shown(number)}")
        if "suppose" in step:
            remaining = _after_supposition(claim, step, lists, depth)
        else:
            remaining = _after_strike(claim, step, lists)
        lists = lists | {number: remaining}
    require(not all(lists.values()), "the steps end without a contradiction")


def _after_supposition(claim: Claim, step: dict[str, Any], lists: Lists, depth: int) -> set[str]:
    exact_keys(step, "election", "suppose", "steps")
    require(claim.rules != "all", "a supposition holds only for resolute rules")
    require(depth < MAX_DEPTH, f"suppositions are nested more than {MAX_DEPTH} deep")
    number, committee = step["election"], field(step, "suppose", str)
    require(committee in lists[number], f"election {number} does not have {shown(committee)} left")
    _check_steps(claim, field(step, "steps", list), lists | {number: {committee}}, depth + 1)
    return lists[number] - {committee}


def _after_strike(claim: Claim, step: dict[str, Any], lists: Lists) -> set[str]:
    number, compared = step["election"], field(step, "compares", list)
    is_valid = all(type(each) is int and each in lists for each in timed(compared))
    require(is_valid and number in compared, f"election {number} is not one of those compared")
    clash = _read_clash(claim, step, [claim.profiles[each] for each in compared])
    remaining = set(read_sets(field(step, "remain", str), claim.letters))
    require(remaining < lists[number], f"a step does not shorten the list of election {number}")

    def always_clashes(committee: str, place: int) -> bool:
        choices = [lists[each] for each in compared]
        choices[place] = {committee}
        return all(map(clash, timed(product(*choices))))

    places = [place for place, each in enumerate(compared) if each == number]
    for committee in sorted(lists[number] - remaining):
        is_struck = any(always_clashes(committee, place) for place in places)
        require(is_struck, f"election {number} may still elect {committee}")
    return remaining


def _read_clash(claim: Claim, step: dict[str, Any], profiles: list[Profile]) -> Clash:
    axiom = _read_axiom(claim, step)
    if not is_built_in(axiom):
        exact_keys(step, "election", "axiom", "compares", "clashes", "remain")
        require(len(profiles) == 2, "a user's axiom compares two elections")
        given = {read_sets(each, claim.letters) for each in timed(field(step, "clashes", list))}
        return given.__contains__
    exact_keys(step, "election", "axiom", "compares", "remain")
    if axiom not in COMPARISONS or COMPARISONS[axiom].elections != len(profiles):
        raise Invalid(f"{axiom} does not compare {len(profiles)} elections")
    verdict = COMPARISONS[axiom].read_change(*(election_of(p, claim.letters) for p in profiles))
    if claim.rules != "resolute anonymous":
        ballots = [profile.ballots for profile in profiles]
        in_order = _keeps_order(*ballots) if len(ballots) == 2 else _interleaves(*ballots)
        require(in_order, "a step reorders the voters, which holds only for anonymous rules")
    return lambda committees: verdict([{frozenset(each)} for each in committees], "some")


def _keeps_order(before: tuple[str, ...], after: tuple[str, ...]) -> bool:
    """Whether a new voter comes last, and all others but one voter keep their order and ballots."""
    if len(after) > len(before):
        return after[:-1] == before
    same = (old == new for old, new in zip(before, after, strict=False))
    place = [*same, False].index(False)
    rest = after[place:] if len(after) < len(before) else after[place + 1 :]
    return rest == before[place + 1 :]


def _interleaves(first: tuple[str, ...], second: tuple[str, ...], union: tuple[str, ...]) -> bool:
    """Whether each electorate keeps its order in the union."""
    # How many voters of the first and of the second electorate may have come so far.
    reached = {(0, 0)}
    for ballot in union:
        tick()
        from_first = {(i + 1, j) for i, j in reached if first[i : i + 1] == (ballot,)}
        reached = from_first | {(i, j + 1) for i, j in reached if second[j : j + 1] == (ballot,)}
    return bool(reached)
