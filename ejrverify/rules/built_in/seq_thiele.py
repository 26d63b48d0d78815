"""Sequential Thiele rules: each round elects the candidate who adds most to the voters' score."""

from fractions import Fraction

from ejrverify.compiled import steps
from ejrverify.planted import encodings
from ejrverify.rules import completions
from ejrverify.rules.rule import Rule, Steps, by_winners

__all__ = ["AV", "SEQ_PAV"]

SEQ_PAV = Rule(
    "seq-pav",
    Steps(completions.rav, memory=by_winners, score=("weight", completions.approval_weight)),
    symmetric=True,
    own_code=True,
    step=steps.SEQ_PAV,
    rows=encodings.sequential_thiele(lambda u: Fraction(1, 1 + u)),
    summary="The most weight, where a voter with u winners counts 1/(1 + u)",
    aliases=("rav", "spav"),
)
AV = Rule(
    "av",
    Steps(completions.most_approved, memory=by_winners),
    symmetric=True,
    own_code=True,
    step=steps.AV,
    summary="The most approvals",
)
