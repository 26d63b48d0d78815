"""The command `prove`."""

import zlib
from pathlib import Path
from typing import Annotated

from ejrverify.cli.commands import option
from ejrverify.cli.frame import OK, REFUTED, UNDECIDED, Response, progress
from ejrverify.cli.options import Budget, Output, RelativeQuota, Workers, saved
from ejrverify.core.files import require_writable
from ejrverify.views.blocks import Line
from ejrverify.views.content import blocks

__all__ = ["prove"]

_RULE_HELP = "A Thiele rule (not in reverse), a Phragmén rule, hare-av or greedy-monroe."
Rule = Annotated[str, option("--rule", metavar="R", help=_RULE_HELP)]
Axiom = Annotated[
    str,
    option("--axiom", metavar="A", help="jr, pjr, ejr, pjr+, ejr+, fpjr, fjr, sub-core or core."),
]
Domain = Annotated[
    str | None, option("--domain", metavar="D", help="A counterexample must be in it.")
]
MaxVoters = Annotated[
    int | None, option("--max-voters", metavar="N", help="Only up to N whole voters.")
]
MaxCandidates = Annotated[
    int | None, option("--max-candidates", metavar="M", help="The most in a counterexample.")
]
Ties = Annotated[
    str, option("--ties", metavar="some|all", help="The outcomes that must fail to refute it.")
]

_EXIT_CODES = {"proved": OK, "refuted": REFUTED, "undecided": UNDECIDED}


def prove(
    rule: Rule,
    axiom: Axiom,
    k: Annotated[int, option("-k", metavar="K", help="The number of seats.")],
    quota: RelativeQuota = "hare",
    domain: Domain = None,
    max_voters: MaxVoters = None,
    max_candidates: MaxCandidates = None,
    ties: Ties = "some",
    budget: Budget = 300,
    workers: Workers = None,
    output: Output = None,
    checkpoint: Annotated[
        str | None,
        option("--checkpoint", metavar="FILE", help="To resume from; by default beside -o."),
    ] = None,
) -> Response:
    """Prove or refute that a rule satisfies an axiom in every election with k seats.

    \b
    Example:
      ejrverify prove --rule phragmen-stv --axiom ejr -k 5 -o proof.json
    """
    from ejrverify.prover import prover

    if output:
        require_writable(output)
        # Another statement with the same output must not stumble over this one's work.
        code = zlib.crc32(ascii([rule, axiom, k, quota, max_voters, ties]).encode())
        checkpoint = checkpoint or f"{output}.{code:08x}.partial"
    with progress("Proving") as report:
        result = prover.prove(
            rule,
            axiom,
            k,
            budget=budget,
            quota=quota,
            max_voters=max_voters,
            max_candidates=max_candidates,
            domain=domain,
            ties=ties,
            workers=workers,
            checkpoint=checkpoint,
            on_progress=lambda programs: report(f"Proving: {programs:,} programs"),
        )
    lines = saved(result.certificate, output)
    if checkpoint and Path(checkpoint).exists():
        lines.append(Line(f"The same command resumes from {checkpoint}", "note"))
    return Response(_EXIT_CODES[result.status], result.to_json, lambda: [*blocks(result), *lines])
