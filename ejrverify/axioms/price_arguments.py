"""Why a committee is not priceable, as an argument that a reader can follow. A seat costs 1.

The short argument has two steps. The supporters of some winners must pay for them, which forces a
least budget. With that budget, the supporters of some losers cannot spend enough on their winners,
and keep more than those losers cost. Each such argument is also a `PriceConflict`, so the checker
confirms it like any other. Where there is none, the conflict's values are explained instead.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import chain, combinations
from typing import NamedTuple

from ejrverify.axioms.witness import PriceConflict
from ejrverify.core.arithmetic.display import readable, show, show_compared, voters_in_words
from ejrverify.core.elections.election import Election
from ejrverify.core.elections.naming import braced

__all__ = ["argument_in_words", "short_argument", "simpler_values", "unpaid_winner"]

Candidates = tuple[str, ...]

#: Every subset of so many winners is tried. Of more, only those that the solver's values suggest.
_FEW_WINNERS = 7
#: Beyond these the argument would not be short, and looking for it would be slow.
_MOST_WINNERS, _MOST_LOSERS = 100, 12
#: The denominators to which a solver's values are rounded, in the hope that they stay a conflict.
_DENOMINATORS = (4, 12, 100, 10_000)
#: The last resort lists the values, and adds up the ballots, only up to this many.
_MOST_TERMS = 24


class _ForcedBudget(NamedTuple):
    """Only the supporters of these winners can pay for them."""

    winners: Candidates
    weight: Fraction

    @property
    def budget(self) -> Fraction:
        return len(self.winners) / self.weight


class _Savers(NamedTuple):
    """The voters who approve one of these losers, and no winner but these."""

    losers: Candidates
    winners: Candidates
    #: As a bit set.
    voters: int
    weight: Fraction

    @property
    def most_money(self) -> int:
        """They pay at most 1 for each winner, and may keep at most 1 for each loser."""
        return len(self.winners) + len(self.losers)


def unpaid_winner(election: Election, winner: str) -> PriceConflict:
    """The shortest argument, for a winner whom nobody approves."""
    argument = f"Nobody approves the winner {election.name(winner)}, so nobody can pay for it"
    return PriceConflict({winner: Fraction(-1)}, argument, candidates=(winner,))


def short_argument(
    election: Election, committee: Sequence[str], hint: PriceConflict
) -> PriceConflict | None:
    """The argument with the fewest candidates among those tried. Each winner must be approved.

    The values of `hint` suggest which sets of candidates to try.
    """
    if len(committee) > _MOST_WINNERS:
        return None
    tally, values = election.tally, hint.values
    winners = sorted(election.ordered(committee), key=lambda c: values.get(c, 0))
    budgets = [
        _ForcedBudget(election.ordered(some), tally.weight(tally.approving_any(some)))
        for some in _subsets(winners)
        if some
    ]
    best_budgets = _best_of_each_size(budgets)
    arguments = [
        (forced, savers)
        for savers in _all_savers(election, winners[::-1], values)
        for forced in best_budgets
        if forced.budget * savers.weight > savers.most_money
    ]
    if not arguments:
        return None
    forced, savers = min(arguments, key=lambda both: len(both[0].winners) + both[1].most_money)
    words = f"{_budget_in_words(election, forced)} {_savings_in_words(election, forced, savers)}"
    return PriceConflict(
        _values(forced, savers), words, tally.members(savers.voters), savers.losers
    )


def _subsets(ranked: Sequence[str]) -> Iterator[Candidates]:
    """All of them if there are few, and else each single candidate and each first few."""
    if len(ranked) <= _FEW_WINNERS:
        return chain.from_iterable(combinations(ranked, size) for size in range(len(ranked) + 1))
    return chain(combinations(ranked, 1), (tuple(ranked[:size]) for size in range(len(ranked) + 1)))


def _best_of_each_size(budgets: Iterable[_ForcedBudget]) -> list[_ForcedBudget]:
    lightest_last = sorted(budgets, key=lambda forced: -forced.weight)
    return list({len(forced.winners): forced for forced in lightest_last}.values())


def _all_savers(
    election: Election, winners: Sequence[str], values: Mapping[str, Fraction]
) -> Iterator[_Savers]:
    tally = election.tally
    losers = [c for c in election.candidates if c not in winners and tally.support[c]]
    losers = sorted(losers, key=lambda c: (-values.get(c, 0), -tally.support[c]))[:_MOST_LOSERS]
    valued = [c for c in losers if values.get(c, 0) > 0]
    loser_sets = [*([c] for c in losers), *(valued[:size] for size in range(2, len(valued) + 1))]
    for allowed in _subsets(winners):
        excluded = tally.approving_any(c for c in winners if c not in allowed)
        for wanted in loser_sets:
            if voters := tally.approving_any(wanted) & ~excluded:
                theirs = election.ordered(c for c in allowed if tally.bits[c] & voters)
                yield _Savers(election.ordered(wanted), theirs, voters, tally.weight(voters))


def _values(forced: _ForcedBudget, savers: _Savers) -> dict[str, Fraction]:
    """A saver's money is worth 1 more, and a payer's so much less that the two cancel out."""
    values = dict.fromkeys([*savers.losers, *savers.winners], Fraction(1))
    for winner in forced.winners:
        values[winner] = values.get(winner, 0) - savers.weight / forced.weight
    return values


def _budget_in_words(election: Election, forced: _ForcedBudget) -> str:
    count, group = len(forced.winners), f"a group of {voters_in_words(forced.weight)}"
    payers = f"The supporters of {election.name(forced.winners[0])}"
    if count > 1:
        payers = f"Those who approve any of {braced(election, forced.winners)}"
    duty = f"must pay {count} for {'them' if count > 1 else 'it'}"
    return (
        f"{payers}, {group}, {duty}, so each voter's budget is at least {readable(forced.budget)}."
    )


def _savings_in_words(election: Election, forced: _ForcedBudget, savers: _Savers) -> str:
    money, paid, allowed = forced.budget * savers.weight, len(savers.winners), len(savers.losers)
    ((has, keeps, _),) = show_compared([[money, money - paid, allowed]])
    if allowed == 1:
        loser = election.name(savers.losers[0])
        wanted, limit = f"the loser {loser}", f"the price of {loser}"
    else:
        wanted = f"one of the losers {braced(election, savers.losers)}"
        limit = f"the price of these {allowed} losers together"
    group = f"A group of {voters_in_words(savers.weight)} approves {wanted}"
    if not paid:
        return f"{group} and no winner, so it keeps at least {keeps}, which is more than {limit}"
    return (
        f"{group} and no winner outside {braced(election, savers.winners)}. It has at least {has} "
        f"and pays at most {paid}, so it keeps at least {keeps}, which is more than {limit}"
    )


def simpler_values(conflict: PriceConflict) -> Iterator[PriceConflict]:
    """Small whole numbers in nearly the same proportions. They need not be a conflict."""
    largest = max(map(abs, conflict.values.values()))
    for denominator in _DENOMINATORS:
        near = {c: (x / largest).limit_denominator(denominator) for c, x in conflict.values.items()}
        common = math.lcm(*(value.denominator for value in near.values()))
        scale = common if common <= _DENOMINATORS[-1] else 1
        yield PriceConflict({c: value * scale for c, value in near.items()})


def argument_in_words(election: Election, conflict: PriceConflict) -> str:
    """The short argument if there is one, and else the reasoning that the checker follows."""
    start = "no price system exists in which a seat costs 1."
    if conflict.argument:
        return f"{start} {conflict.argument}"
    valued = {c: value for c, value in conflict.values.items() if value}
    listed = ", ".join(f"{show(value)} for {election.name(c)}" for c, value in valued.items())
    factors = f"Take the multipliers {listed}, and 0 for any other candidate."
    if len(valued) > _MOST_TERMS:
        factors = 'Take as multipliers the "values" in the JSON of this witness.'
    return (
        f"{start} {factors} Multiply what each winner is paid, and what each loser's supporters "
        "keep, by its multiplier. These amounts are 1 and at most 1, so the products add up to at "
        f"most {show(sum(valued.values()))}. But each unit of a voter's budget contributes at "
        "least the minimum of her winners' multipliers and the sum of her losers' multipliers. "
        f"Over all voters that makes {_worth_in_words(election, conflict)}which is not negative"
    )


def _worth_in_words(election: Election, conflict: PriceConflict) -> str:
    if not 0 < len(conflict.worths) <= _MOST_TERMS:
        return "a number "
    weights = [ballot.weight for ballot in election.ballots]
    terms = list(zip(weights, conflict.worths, strict=True))
    products = (f"{show(w)}·{show(x) if x >= 0 else f'({show(x)})'}" for w, x in terms)
    return f"{' + '.join(products)} = {show(sum(w * x for w, x in terms))}, "
