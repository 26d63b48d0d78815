"""Proposes a price system or a conflict on an election that is too large for a linear program.

Each candidate has a value. A voter splits her money between her winners and her own pocket, which
has the sum of her losers' values, and favours the low values (a softmin). A value then rises where
too much money arrives, and falls where too little does. Either the payments come to fit, or the
values drift apart until they are a conflict. All this is in floats, so it only proposes.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ejrverify.axioms.witness import PriceConflict, PriceSystem
from ejrverify.core.budget import check_time
from ejrverify.core.elections.election import Election

__all__ = ["balanced"]

#: The payments only approach their aim, so the losers are aimed below the price by each of these
#: shares in turn.
_SLACKS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
_STEPS_PER_SLACK = 120
#: A value's step grows while it keeps its direction, and shrinks when it turns.
_FIRST_STEP, _GROWTH, _SHRINKAGE, _LONGEST_STEP = 0.5, 1.2, 0.5, 1000.0
#: A proposal is made when it holds by this share, which rounding will not use up.
_SAFETY = 1e-8
#: Payments and values are whole multiples of one part in this many.
_GRAINS = 2**50
_NEXT_TO_NOTHING = 1e-200


def balanced(election: Election, committee: Sequence[str]) -> Iterator[PriceSystem | PriceConflict]:
    """At most one proposal. There must be a winner, and each must be approved."""
    market = _Market(election, committee)
    values = np.zeros(election.m)
    for slack in _SLACKS:
        aims = np.where(market.wins, 1, 1 - slack)
        steps, moves = np.full(election.m, _FIRST_STEP), np.zeros(election.m)
        for _ in range(_STEPS_PER_SLACK):
            check_time()
            paid, money = market.spending(values)
            if proposal := market.price_system(paid, money) or market.conflict(values):
                yield proposal
                return
            excess = np.log(np.maximum(money, _NEXT_TO_NOTHING) / aims)
            after = _adjusted(values, excess, steps, aims, market.wins)
            turn = moves * (after - values)
            steps *= np.select([turn > 0, turn < 0], [_GROWTH, _SHRINKAGE], 1)
            steps, moves, values = np.minimum(steps, _LONGEST_STEP), after - values, after


def _adjusted(
    values: np.ndarray, excess: np.ndarray, steps: np.ndarray, aims: np.ndarray, wins: np.ndarray
) -> np.ndarray:
    """Move each value by its money's distance from a common price, in logarithms.

    No loser's value goes below 0, and the price is the one at which the values add up to 0.
    """
    raised, moving = values + steps * excess, np.ones(len(values), bool)
    while True:
        price = (aims * raised)[moving].sum() / (aims * steps)[moving].sum()
        after = raised - steps * price
        stopped = moving & ~wins & (after < 0)
        if not stopped.any():
            return np.where(moving, after, 0)
        moving &= ~stopped


class _Market:
    """The approvals of winners and of losers as arrays. All the voters together have 1."""

    def __init__(self, election: Election, committee: Sequence[str]) -> None:
        tally, winners = election.tally, set(committee)
        self._election = election
        self._weights = np.array([units / tally.total for units in tally.units.tolist()])
        self.wins = np.array([c in winners for c in election.candidates])
        approved = np.repeat(np.arange(election.m), np.diff(tally.starts))
        won = self.wins[approved]
        self._payers, self._winners = tally.approvers[won], approved[won]
        self._keepers, self._losers = tally.approvers[~won], approved[~won]

    def _by_ballot(self, ballots: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        return np.bincount(ballots, amounts, len(self._weights)).astype(float)

    def _by_candidate(self, candidates: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        return np.bincount(candidates, amounts, len(self.wins))

    def _pocket_and_least(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each ballot, the value of keeping its money, and the least value open to it."""
        pocket = self._by_ballot(self._keepers, values[self._losers])
        least = pocket.copy()
        np.minimum.at(least, self._payers, values[self._winners])
        return pocket, least

    def spending(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What each approval of a winner pays, and what each candidate gets or has left for it."""
        pocket, least = self._pocket_and_least(values)
        paid, kept = np.exp(least[self._payers] - values[self._winners]), np.exp(least - pocket)
        scale = self._weights / (kept + self._by_ballot(self._payers, paid))
        paid, kept = paid * scale[self._payers], kept * scale
        left = self._by_candidate(self._losers, kept[self._keepers])
        return paid, self._by_candidate(self._winners, paid) + left

    def price_system(self, paid: np.ndarray, money: np.ndarray) -> PriceSystem | None:
        """These payments, scaled to 1 for each winner, if they leave too little for each loser."""
        if min(money[self.wins].min(), self._weights.min()) <= _NEXT_TO_NOTHING:
            return None
        paid = paid / money[self._winners]
        spent = self._by_ballot(self._payers, paid)
        budget = (spent / self._weights).max() * (1 + _SAFETY)
        left = (budget * self._weights - spent)[self._keepers]
        if not self._by_candidate(self._losers, left).max() < 1 - _SAFETY:
            return None
        return PriceSystem(Fraction(budget) / self._election.n, self._in_grains(paid))

    def _in_grains(self, paid: np.ndarray) -> tuple[dict[str, Fraction], ...]:
        """Rounded down. Who pays most for a winner makes up the rest."""
        grains = (paid * _GRAINS).astype(np.int64)
        for own in np.split(grains, np.flatnonzero(np.diff(self._winners)) + 1):
            own[own.argmax()] += _GRAINS - own.sum()
        payments: list[dict[str, Fraction]] = [{} for _ in self._weights]
        columns = (array[grains > 0].tolist() for array in (self._payers, self._winners, grains))
        for ballot, winner, amount in zip(*columns, strict=True):
            payments[ballot][self._election.candidates[winner]] = Fraction(amount, _GRAINS)
        return tuple(payments)

    def conflict(self, values: np.ndarray) -> PriceConflict | None:
        """These values, lowered until they add up to less than 0, if the money is worth more."""
        margin = _SAFETY * (1 + np.abs(values).sum())
        values = values - self.wins * (values.sum() + margin) / self.wins.sum()
        if not self._weights @ self._pocket_and_least(values)[1] > margin:
            return None
        exact = (Fraction(round(value * _GRAINS), _GRAINS) for value in values.tolist())
        return PriceConflict(dict(zip(self._election.candidates, exact, strict=True)))
