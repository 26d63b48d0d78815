"""The commands about all elections with k seats."""

from typing import Annotated

from ejrverify.base.files import require_writable
from ejrverify.cli.commands import option
from ejrverify.cli.frame import (
    OK,
    REFUTED,
    UNDECIDED,
    Answer,
    progress,
)
from ejrverify.cli.options import (
    Budget,
    Output,
    saved,
)
from ejrverify.views.content import blocks

__all__ = ["prove"]


def prove(
    rule: Annotated[
        str, option("--rule", metavar="R", help="seq-pav, phragmen-stv, seq-phragmen.")
    ],
    axiom: Annotated[str, option("--axiom", metavar="A", help="jr, ejr or ejr+.")],
    k: Annotated[int, option("-k", metavar="K", help="The number of seats.")],
    budget: Budget = 300,
    output: Output = None,
) -> Answer:
    """Prove or refute that a rule satisfies an axiom in every election with k seats.

    \b
    Example:
      ejrverify prove --rule phragmen-stv --axiom ejr -k 5 -o proof.json
    """
    from ejrverify.proving import prover

    if output:
        require_writable(output)
    with progress("Proving"):
        result = prover.prove(rule, axiom, k, budget=budget)
    lines = saved(result.certificate, output)
    code = {"proved": OK, "refuted": REFUTED, "undecided": UNDECIDED}[result.status]
    return Answer(code, result.to_json, lambda: [*blocks(result), *lines])
