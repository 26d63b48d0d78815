"""phragmén-STV, or Phragmén-Eneström: the default member of the paper's PJR-Exact family.

Each round elects the candidate with the most support s. Its voters keep the share (s − q)/s of
their votes, or nothing if s ≤ q. `rules/families.py` has the rounds.
"""

from dataclasses import replace

from ejrverify.rules import party_lists
from ejrverify.rules.compiled.steps import (
    START,
    CompiledStep,
    Count,
    add,
    approves,
    compilable,
    tally,
)
from ejrverify.rules.families import PAPER, pjr_exact
from ejrverify.rules.program import (
    Encoding,
    Program,
    add_removal_rows,
)
from ejrverify.rules.rule import Theorem, proved_in_the_manual

__all__ = ["PHRAGMEN_STV", "remove_quota"]


# The compiled step.


@compilable
def remove_quota(count: Count, winner: int) -> None:
    """Scale the winner's votes down by a quota. The scores are the candidates' support."""
    support = count.scores[winner]
    paid = count.quota / support if support > count.quota else 1.0
    for i in range(count.size):
        if approves(count, i, winner):
            payment = count.values[i] * paid
            count.values[i] -= payment
            add(count.scores, count.ballots[i] & ~count.elected, -payment)


def _step(count: Count, winner: int) -> float:
    if winner == START:
        tally(count, count.scores)
    else:
        remove_quota(count, winner)
    return 0.0


# The linear rows.


def _add_rows(program: Program, p: int) -> None:
    add_removal_rows(program, p, [(program.quota, program.quota)] * program.k)


PHRAGMEN_STV = replace(
    pjr_exact(name="phragmen-stv", label="phragmén-STV"),
    step=CompiledStep(_step),
    rows=Encoding(_add_rows, has_cases=True),
    on_party_lists=party_lists.largest_remainders,
    summary="The most support, whose voters together lose a quota",
    aliases=("phragmen-enestroem", "phragmen-enestrom", "enestroem-phragmen"),
    theorems=(
        Theorem("pjr", f"{PAPER}, Theorem 1"),
        *proved_in_the_manual("sub-core", "candidate-monotonicity"),
    ),
)
