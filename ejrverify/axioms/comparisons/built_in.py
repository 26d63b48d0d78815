"""Monotonicity, strategyproofness, participation and consistency.

After Lackner and Skowron, Multi-Winner Voting with Approval Preferences, chapter 3. W is an
outcome before the change, V one after it, and A the true ballot of the voter who changes.
"""

from collections.abc import Sequence

from ejrverify.axioms.axiom import Axiom, comparing
from ejrverify.axioms.comparisons import changes
from ejrverify.axioms.comparisons.comparison import (
    Clash,
    Committee,
    Comparison,
    Outcomes,
    of_two_committees,
)
from ejrverify.axioms.comparisons.pairs import Ballot, Move, Pair
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced

__all__ = ["COMPARING"]

_NOBODY: Ballot = frozenset()


def _drops_a_winner(move: Move, w: Committee, v: Committee) -> bool:
    return not w <= v


def _drops_whom_she_adds(move: Move, w: Committee, v: Committee) -> bool:
    return move.added <= w and not move.added <= v


def _keeps_hers_and_gains(move: Move, w: Committee, v: Committee) -> bool:
    truth = move.old or _NOBODY
    return truth & w < truth & v


def _gains(move: Move, w: Committee, v: Committee) -> bool:
    truth = move.old or _NOBODY
    return len(truth & w) < len(truth & v)


def _inconsistent(pair: Pair, outcomes: Sequence[Outcomes], ties: str) -> Outcomes | None:
    """With ties "all", both parts must have one and the same outcome, which the union lacks."""
    first, second, union = outcomes
    shared = set(first).intersection(second)
    lost = [w for w in first if w in shared and w not in union]
    strange = [v for v in union if v not in shared]
    if ties == "all" and not (len(first) == len(second) == 1 and lost):
        return None
    if not (shared and (lost or strange)):
        return None
    kept = lost[0] if lost else next(w for w in first if w in shared)
    return kept, kept, (strange or union)[0]


def _winners(old: Ballot | None, w: Committee, candidates: Sequence[str]) -> Committee:
    return w


def _all_unless_content(old: Ballot | None, w: Committee, among: Sequence[str]) -> Sequence[str]:
    return () if (old or _NOBODY) <= w else among


def _shown(election: Election, candidates: frozenset[str]) -> str:
    return braced(election, election.ordered(candidates), election.m)


def _lost_winner(election: Election, clash: Clash) -> str:
    w, v = clash.committees
    lost = election.ordered((clash.pair.move.added or w) - v)
    return f"{election.name(lost[0])} is elected before the change, but not after it"


def _her_gain(election: Election, clash: Clash) -> str:
    before, after = (committee & (clash.pair.old or _NOBODY) for committee in clash.committees)
    return (
        f"the winners whom she truly approves go from {len(before)}, {_shown(election, before)}, "
        f"to {len(after)}, {_shown(election, after)}"
    )


def _lost_agreement(election: Election, clash: Clash) -> str:
    shared, _, other = clash.committees
    both = f"{_shown(election, shared)} is an outcome of both electorates"
    if shared not in clash.outcomes[-1]:
        return f"{both}, but not of their union"
    extra = _shown(election, other)
    return f"{both}, but their union also has the outcome {extra}, which they do not share"


def _monotonicity(
    name: str, change: changes.Change, label: str, summary: str, *implies: str
) -> Axiom:
    comparison = of_two_committees(change, _drops_whom_she_adds, _winners)
    return comparing(name, comparison, _lost_winner, label, summary, implies)


COMPARING = (
    comparing(
        "committee-monotonicity",
        of_two_committees(changes.ONE_MORE_SEAT, _drops_a_winner),
        _lost_winner,
        "committee monotonicity",
        "Every winner stays a winner when there is one more seat",
    ),
    _monotonicity(
        "candidate-monotonicity",
        changes.ADDING_ONE,
        "candidate monotonicity",
        "A winner stays a winner when a voter adds that candidate to her ballot",
    ),
    _monotonicity(
        "support-monotonicity",
        changes.ADDING_SOME,
        "support monotonicity",
        "Winners stay winners when a voter adds them all to her ballot",
        "candidate-monotonicity",
    ),
    _monotonicity(
        "candidate-monotonicity-new-voter",
        changes.NEW_VOTER_FOR_ONE,
        "candidate monotonicity with a new voter",
        "A winner stays a winner when a new voter approves only that candidate",
    ),
    _monotonicity(
        "support-monotonicity-new-voter",
        changes.NEW_VOTER,
        "support monotonicity with a new voter",
        "Winners stay winners when a new voter approves only them",
        "candidate-monotonicity-new-voter",
    ),
    comparing(
        "consistency",
        Comparison(changes.UNITING, _inconsistent),
        _lost_agreement,
        "consistency",
        "The outcomes that two electorates share, if any, are exactly those of their union",
    ),
    comparing(
        "inclusion-strategyproofness",
        of_two_committees(changes.ANOTHER_BALLOT, _keeps_hers_and_gains, _all_unless_content),
        _her_gain,
        "inclusion-strategyproofness",
        "No voter can keep her approved winners and gain another by misreporting",
    ),
    comparing(
        "cardinality-strategyproofness",
        of_two_committees(changes.ANOTHER_BALLOT, _gains, _all_unless_content),
        _her_gain,
        "cardinality-strategyproofness",
        "No voter gets more approved winners by misreporting",
        ("inclusion-strategyproofness",),
    ),
    comparing(
        "participation",
        of_two_committees(changes.ABSTAINING, _gains, _all_unless_content),
        _her_gain,
        "participation",
        "No voter gets more approved winners by abstaining",
        # A new voter who costs some of her candidates their seats would gain by abstaining.
        ("support-monotonicity-new-voter",),
    ),
)
