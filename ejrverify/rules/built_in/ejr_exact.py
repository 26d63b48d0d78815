"""EJR-LR-Even and EJR-Min-Waste: EJR-Exact rules that elect the most supported normal candidate.

`rules/families.py` has the rounds, and `rules/removals.py` the two ways to pay for a winner.

In the compiled step, `values` has what is left of each ballot's votes, and `sums` what a
candidate's supporters can spare. A candidate is normal if that is a quota.
"""

from dataclasses import replace

from ejrverify.rules import party_lists, removals
from ejrverify.rules.built_in.phragmen_stv import remove_quota
from ejrverify.rules.built_in.sejr import EJR_EXACT_THEOREMS, keep_levels
from ejrverify.rules.compiled.steps import (
    START,
    TIE,
    CompiledStep,
    Count,
    add,
    approves,
    compilable,
    excess,
    has,
    is_open,
    lowest,
    ones,
    tally,
)
from ejrverify.rules.families import ejr_exact
from ejrverify.rules.rule import proved_in_the_manual

__all__ = ["EJR_LR_EVEN", "EJR_MIN_WASTE"]

_THEOREMS = EJR_EXACT_THEOREMS + proved_in_the_manual("sub-core")

#: Who pays first under min-waste: those with no other candidate left, then the satisfied.
_DONE, _SATISFIED, _OWED = range(3)


@compilable
def _other_level(count: Count, row: int, candidate: int) -> int:
    """ℓ(i, c): the highest level among the ballot's other candidates."""
    top = count.top_level[row]
    return count.second_level[row] if top == count.levels[candidate] else top


@compilable
def _spare(count: Count, row: int, candidate: int) -> float:
    """What the ballot holds beyond the reserve that it must keep if the candidate wins."""
    level = _other_level(count, row, candidate)
    owed = level - ones(count.ballots[row] & (count.elected | 1 << candidate))
    return count.values[row] - (count.weights[row] * owed / level if owed > 0 else 0.0)


@compilable
def _tier(count: Count, row: int, winner: int) -> int:
    ballot = count.ballots[row]
    if not ballot & ~count.elected:
        return _DONE
    is_satisfied = _other_level(count, row, winner) <= ones(ballot & count.elected)
    return _SATISFIED if is_satisfied else _OWED


@compilable
def _pay(count: Count, winner: int, in_tiers: bool) -> None:
    """Take a quota from one tier after another, evenly within each and never from a reserve."""
    due = count.quota
    for tier in range(_OWED + 1 if in_tiers else 1):
        payers, available = 0, 0.0
        for i in range(count.size):
            if approves(count, i, winner) and (not in_tiers or _tier(count, i, winner) == tier):
                payers |= 1 << i
                available += _spare(count, i, winner)
        paid = due / available if available > due else 1.0
        for i in range(count.size):
            if has(payers, i):
                count.values[i] -= paid * _spare(count, i, winner)
        due -= available
        if due < TIE:
            return


@compilable
def _take_stock(count: Count) -> None:
    """Each ballot's two highest levels, and each candidate's support and what it can spare."""
    for c in range(count.m):
        count.scores[c] = count.sums[c] = 0.0
    for i in range(count.size):
        top = second = 0
        left = count.ballots[i] & ~count.elected
        add(count.scores, left, count.values[i])
        rest = left
        while rest:
            level = count.levels[lowest(rest)]
            top, second = max(top, level), max(second, min(top, level))
            rest &= rest - 1
        count.top_level[i], count.second_level[i] = top, second
        while left:
            count.sums[lowest(left)] += _spare(count, i, lowest(left))
            left &= left - 1


@compilable
def _round(count: Count, winner: int, in_tiers: bool) -> float:
    if winner == START:
        tally(count, count.scores)
    elif count.completing:
        remove_quota(count, winner)
    else:
        _pay(count, winner, in_tiers)
    keep_levels(count, winner)
    _take_stock(count)
    count.completing = 1
    for c in range(count.m):
        if is_open(count, c) and count.sums[c] > count.quota - TIE:
            count.completing = 0
    cost = 0.0
    for c in range(count.m):
        if count.completing:
            cost += excess(count, count.sums[c], count.quota)
        elif count.sums[c] <= count.quota - TIE:
            count.scores[c] = 0.0
    return cost


def _even_step(count: Count, winner: int) -> float:
    return _round(count, winner, False)


def _min_waste_step(count: Count, winner: int) -> float:
    return _round(count, winner, True)


EJR_LR_EVEN = replace(
    ejr_exact(name="ejr-lr-even", label="EJR-LR-Even"),
    step=CompiledStep(_even_step, losers_matter=True, effort=2),
    on_party_lists=party_lists.largest_remainders,
    summary="The most support beyond the voters' reserves, paid for evenly",
    theorems=_THEOREMS,
)
EJR_MIN_WASTE = replace(
    ejr_exact(alg2=removals.min_waste, name="ejr-min-waste", label="EJR-Min-Waste"),
    step=CompiledStep(_min_waste_step, losers_matter=True, effort=2),
    on_party_lists=party_lists.largest_remainders,
    summary="As ejr-lr-even, but votes that are of no further use pay first",
    theorems=_THEOREMS,
)
