"""Phragmén's sequential rule: a winner is a load of 1, which its voters pool with their own.

Brill, Freeman, Janson and Lackner, *Phragmén's Voting Methods and Justified Representation*.
"""

from fractions import Fraction

import numpy as np

from ejrverify.core.arithmetic import Number, Scores
from ejrverify.core.arithmetic.estimates import sum_slack
from ejrverify.rules import party_lists
from ejrverify.rules.compiled.steps import (
    START,
    CompiledStep,
    Count,
    add,
    approves,
    compilable,
)
from ejrverify.rules.program import (
    GROUP_ROW,
    Classes,
    Encoding,
    Program,
    classes_after,
    supports,
)
from ejrverify.rules.rounds.state import State
from ejrverify.rules.rule import Rule, Steps, Theorem, by_loads, proved_in_the_manual

__all__ = ["SEQ_PHRAGMEN", "keep_loads", "new_load", "phragmen", "score_loads"]


def phragmen(state: State) -> list[str]:
    """The candidates whose supporters would have the lowest load, if they paid 1 for them.

    >>> import ejrverify as ev
    >>> election = ev.Election([(4, ["a", "b"]), (3, ["c"])], k=2)
    >>> ev.sejr(phragmen)(election)
    ('a', 'c')
    """
    approved = [c for c in state.remaining if state.election.tally.support[c]]
    if not approved:
        return state.remaining
    loads = state.loads
    weights = np.where(loads.approval == 0, 1, loads.approval)
    near = (1 + loads.totals.near) / weights
    error = 2 * loads.totals.error / weights + sum_slack(len(loads)) * near
    scores = Scores(state.election.position, near, error, lambda c: _pooled(state, c))
    return scores.lowest(approved)


def new_load(state: State, candidate: str) -> "Number | None":
    return _pooled(state, candidate) if state.election.tally.support[candidate] else None


def _pooled(state: State, candidate: str) -> Number:
    tally = state.election.tally
    return (1 + state.loads.totals[candidate]) / Fraction(tally.support[candidate], tally.scale)


# The compiled step.


@compilable
def keep_loads(count: Count, winner: int) -> None:
    """`loads` has each ballot's whole load, and `sums` that of each candidate's supporters."""
    if winner == START:
        for i in range(count.size):
            count.loads[i] = 0.0
        for c in range(count.m):
            count.sums[c] = 0.0
        return
    each = (1 + count.sums[winner]) / count.approvals[winner]
    for i in range(count.size):
        if approves(count, i, winner):
            load = count.weights[i] * each
            add(count.sums, count.ballots[i] & ~count.elected, load - count.loads[i])
            count.loads[i] = load


@compilable
def score_loads(count: Count) -> None:
    for c in range(count.m):
        count.scores[c] = count.approvals[c] / (1 + count.sums[c])


def _step(count: Count, winner: int) -> float:
    keep_loads(count, winner)
    score_loads(count)
    return 0.0


# The linear rows.


def _add_rows(program: Program, p: int) -> None:
    """Loads as time: weight earns money, and a candidate wins when its supporters have q.

    Factor j is the time between rounds j - 1 and j.
    """
    price, losers = program.quota, program.loser_bits
    weights, money = program.weights(), Classes()
    for j in range(1, program.k + 1):
        earned = program.add_product(weights, highest=max(Fraction(1), 1 / program.share))
        # The group earns at least its share. The products alone imply this only in a narrow box.
        by_all = [(j, mask) for mask in earned]
        by_group = [(j, mask) for mask in earned if mask & losers]
        program.at_least(f"E{j}", 0, (program.total, by_group), (-program.group_size, by_all))
        money = {mask: money.get(mask, []) + earned[mask] for mask in weights}
        program.between(f"Q{j}", price, price, (1, supports([j], money)))
        for name, pool in program.rivals(j):
            program.at_least(name, -len(pool) * price, (-1, supports(pool, money)))
        weights, money = classes_after(j, weights, weights), classes_after(j, money, {})
    # The first factor is positive, so a group above its size also earns more than that share.
    program.rows["E1"] = program.rows["E1"]._replace(relation=program.rows[GROUP_ROW].relation)


SEQ_PHRAGMEN = Rule(
    "seq-phragmen",
    Steps(phragmen, memory=by_loads, score=("load", new_load)),
    symmetric=True,
    own_code=True,
    step=CompiledStep(_step),
    rows=Encoding(_add_rows, guessable=False),
    on_party_lists=party_lists.dhondt,
    label="seq-Phragmén",
    summary="The lowest load, when a winner's voters share its cost",
    theorems=(
        Theorem("pjr", "Brill, Freeman, Janson and Lackner"),
        *proved_in_the_manual("sub-core", "weak-efficiency", "priceability"),
        *proved_in_the_manual("committee-monotonicity"),
        *proved_in_the_manual("candidate-monotonicity", "candidate-monotonicity-new-voter"),
    ),
)
