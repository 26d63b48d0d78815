"""Sequential Thiele rules: each round elects the candidate who adds most to the voters' score.

Thiele, *Om flerfoldsvalg* (1895); Lackner and Skowron, *Multi-Winner Voting with Approval
Preferences* (2023), chapter 2.
"""

from dataclasses import replace
from functools import partial

from ejrverify.core.arithmetic import Number
from ejrverify.rules import completions, encodings, party_lists
from ejrverify.rules.compiled import steps
from ejrverify.rules.margins import sequential_margin
from ejrverify.rules.rounds.state import State
from ejrverify.rules.rule import Rule, Steps, by_winners
from ejrverify.rules.weights import (
    COVERAGE,
    Weights,
    constant,
    family,
    harmonic,
    odd_harmonic,
    worth,
)

__all__ = ["AV", "FAMILY", "SEQ_CC", "SEQ_PAV", "SEQ_SLAV"]


def _rule(name: str, weights: Weights, summary: str) -> Rule:
    def choices(state: State) -> list[str]:
        return worth(state.zeros, state.utilities, weights).highest(state.remaining)

    def gain(state: State, candidate: str) -> Number:
        return worth(state.zeros, state.utilities, weights)[candidate]

    def gains(state: State) -> dict[str, float]:
        near = worth(state.zeros, state.utilities, weights).near
        return {c: float(near[state.election.position[c]]) for c in state.remaining}

    rule = Rule(
        name,
        Steps(choices, memory=by_winners, score=("weight", gain)),
        symmetric=True,
        own_code=True,
        step=steps.sequential_thiele(weights),
        rows=encodings.sequential_thiele(weights),
        on_party_lists=partial(party_lists.highest_averages, weights),
        summary=summary,
    )
    return replace(rule, margin=sequential_margin(rule, gains))


FAMILY = family("seq-thiele", _rule)
SEQ_PAV = replace(
    _rule("seq-pav", harmonic, "The most weight, where a voter with u winners counts 1/(1 + u)"),
    aliases=("rav", "spav"),
)
SEQ_SLAV = _rule(
    "seq-slav", odd_harmonic, "The most weight, where a voter with u winners counts 1/(1 + 2u)"
)
SEQ_CC = replace(
    _rule("seq-cc", COVERAGE, "The most voters who have no winner yet"), aliases=("greedy-cc",)
)
AV = replace(
    _rule("av", constant, "The most approvals"),
    # The gains never change, so they need not be computed again.
    method=Steps(completions.most_approved, memory=by_winners),
)
