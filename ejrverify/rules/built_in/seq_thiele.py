"""Sequential Thiele rules: each round elects the candidate who adds most to the voters' score.

Thiele, *Om flerfoldsvalg* (1895); Lackner and Skowron, *Multi-Winner Voting with Approval
Preferences* (2023), chapter 2.
"""

from dataclasses import replace
from functools import partial

from ejrverify.core.arithmetic import Number
from ejrverify.rules import party_lists
from ejrverify.rules.built_in.thiele import ADDITIVE_THEOREMS
from ejrverify.rules.compiled.steps import (
    START,
    CompiledStep,
    Count,
    add,
    approves,
    ones,
)
from ejrverify.rules.program import (
    Encoding,
    Program,
    thiele_row,
    winners_up_to,
)
from ejrverify.rules.rounds.state import State
from ejrverify.rules.rule import Rule, Steps, by_winners, proved_in_the_manual
from ejrverify.rules.weights import (
    COVERAGE,
    Weights,
    constant,
    family,
    harmonic,
    odd_harmonic,
    worth,
)

__all__ = [
    "AV",
    "FAMILY",
    "RANKING_THEOREMS",
    "SEQ_CC",
    "SEQ_PAV",
    "SEQ_SLAV",
    "approval_weight",
    "most_approved",
    "rav",
]

#: They hold for a rule that ranks the candidates once, by a sum over the voters.
RANKING_THEOREMS = ADDITIVE_THEOREMS + proved_in_the_manual(
    "pareto", "committee-monotonicity", "support-monotonicity"
)
_THEOREMS = proved_in_the_manual(
    "candidate-monotonicity", "candidate-monotonicity-new-voter", "committee-monotonicity"
)


def _highest_gains(weights: Weights, state: State) -> list[str]:
    return worth(state.zeros, state.utilities, weights).highest(state.remaining)


def _gain(weights: Weights, state: State, candidate: str) -> Number:
    return worth(state.zeros, state.utilities, weights)[candidate]


def rav(state: State) -> list[str]:
    """The candidates with the most weight, where a voter with u winners counts 1/(1 + u).

    >>> import ejrverify as ev
    >>> election = ev.Election([(4, ["a", "b"]), (3, ["c"])], k=2)
    >>> ev.sejr(rav)(election)
    ('a', 'c')
    """
    return _highest_gains(harmonic, state)


def approval_weight(state: State, candidate: str) -> Number:
    return _gain(harmonic, state, candidate)


def most_approved(state: State) -> list[str]:
    support = state.election.tally.support
    most = max(support[c] for c in state.remaining)
    return [c for c in state.remaining if support[c] == most]


# The compiled step.


def _step(count: Count, winner: int) -> float:
    if winner == START:
        for c in range(count.m):
            count.scores[c] = count.approvals[c] * count.worth[0]
        return 0.0
    for i in range(count.size):
        if approves(count, i, winner):
            utility = ones(count.ballots[i] & count.elected)
            change = count.worth[utility] - count.worth[utility - 1]
            add(count.scores, count.ballots[i] & ~count.elected, count.weights[i] * change)
    return 0.0


# The linear rows.


def _add_rows(weights: Weights, program: Program, p: int) -> None:
    for j in range(1, program.k + 1):
        for name, pool in program.rivals(j):
            program.rows[name] = thiele_row(program, weights, winners_up_to(j - 1), j, pool)


def _rule(name: str, weights: Weights) -> Rule:
    score = "weight", partial(_gain, weights)
    return Rule(
        name,
        Steps(partial(_highest_gains, weights), memory=by_winners, score=score),
        symmetric=True,
        own_code=True,
        step=CompiledStep(_step, weights=weights),
        rows=Encoding(partial(_add_rows, weights), weights=weights),
        on_party_lists=partial(party_lists.highest_averages, weights),
        theorems=_THEOREMS,
    )


FAMILY = family("seq-thiele", "seq-Thiele", _rule)
SEQ_PAV = replace(
    _rule("seq-pav", harmonic),
    label="seq-PAV",
    summary="The most weight, where a voter with u winners counts 1/(1 + u)",
    aliases=("rav", "spav"),
    theorems=proved_in_the_manual("weak-efficiency") + _THEOREMS,
)
SEQ_SLAV = replace(
    _rule("seq-slav", odd_harmonic),
    label="seq-SLAV",
    summary="The most weight, where a voter with u winners counts 1/(1 + 2u)",
    theorems=proved_in_the_manual("weak-efficiency") + _THEOREMS,
)
SEQ_CC = replace(
    _rule("seq-cc", COVERAGE),
    label="seq-CC",
    summary="The most voters who have no winner yet",
    aliases=("greedy-cc",),
    theorems=proved_in_the_manual("jr") + _THEOREMS,
)
AV = replace(
    _rule("av", constant),
    # The gains never change, so they need not be computed again.
    method=Steps(most_approved, memory=by_winners),
    label="AV",
    summary="The most approvals",
    theorems=RANKING_THEOREMS + proved_in_the_manual("cardinality-strategyproofness"),
)
