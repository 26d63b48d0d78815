"""The commands about all elections with k seats."""

import re
import zlib
from pathlib import Path
from typing import Annotated

from ejrverify import views
from ejrverify.base.errors import InputError, quoted
from ejrverify.base.files import require_writable
from ejrverify.cli.commands import option
from ejrverify.cli.frame import OK, REFUTED, UNDECIDED, Answer, progress
from ejrverify.cli.options import Budget, Output, RelativeQuota, Workers, saved
from ejrverify.views.blocks import Line
from ejrverify.views.content import blocks

__all__ = ["bound", "prove"]

_RULE_HELP = "A Thiele rule (not in reverse), a Phragmén rule, hare-av or greedy-monroe."
Rule = Annotated[str, option("--rule", metavar="R", help=_RULE_HELP)]
Axiom = Annotated[
    str, option("--axiom", metavar="A", help="jr, pjr, ejr, pjr+, ejr+, fjr or core.")
]

_EXIT_CODES = {"proved": OK, "refuted": REFUTED, "undecided": UNDECIDED}
_SEATS = re.compile(r"([0-9]{1,3})(?:(?:-|\.\.)([0-9]{1,3}))?")


def prove(
    rule: Rule,
    axiom: Axiom,
    k: Annotated[int, option("-k", metavar="K", help="The number of seats.")],
    quota: RelativeQuota = "hare",
    max_voters: Annotated[
        int | None, option("--max-voters", metavar="N", help="Only up to N whole voters.")
    ] = None,
    ties: Annotated[
        str, option("--ties", metavar="some|all", help="The outcomes that must fail to refute it.")
    ] = "some",
    budget: Budget = 300,
    workers: Workers = None,
    output: Output = None,
    checkpoint: Annotated[
        str | None,
        option("--checkpoint", metavar="FILE", help="To resume from; by default beside -o."),
    ] = None,
) -> Answer:
    """Prove or refute that a rule satisfies an axiom in every election with k seats.

    \b
    Example:
      ejrverify prove --rule phragmen-stv --axiom ejr -k 5 -o proof.json
    """
    from ejrverify.proving import prover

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
            ties=ties,
            workers=workers,
            checkpoint=checkpoint,
            on_progress=lambda programs: report(f"Proving: {programs:,} programs"),
        )
    lines = saved(result.certificate, output)
    if checkpoint and Path(checkpoint).exists():
        lines.append(Line(f"The same command resumes from {checkpoint}", "note"))
    return Answer(_EXIT_CODES[result.status], result.to_json, lambda: [*blocks(result), *lines])


def bound(
    rule: Annotated[
        str,
        option("--rule", metavar="R", help="A Thiele rule (not in reverse) or a Phragmén rule."),
    ],
    axiom: Axiom,
    k: Annotated[
        list[str], option("-k", metavar="K", help="The number of seats, or several: 2-6 or 3,5.")
    ],
    width: Annotated[
        str, option("--width", metavar="W", help="Stop at an interval this narrow.")
    ] = "0",
    budget: Annotated[
        float, option("--budget", metavar="SECONDS", help="For narrowing, for each k.")
    ] = 60,
    workers: Workers = None,
    output: Annotated[
        str | None,
        option(
            "-o", "--output", metavar="FILE", help="For the certificate; several: FILE_k2.json, …"
        ),
    ] = None,
    export: Annotated[
        list[str] | None,
        option("--export", metavar="FILE", help="Also write .svg, .png, .pdf, .tex or .html."),
    ] = None,
) -> Answer:
    """Find the quota, in units of n/k, above which a rule satisfies an axiom with k seats.

    \b
    Example:
      ejrverify bound --rule seq-pav --axiom jr -k 2-6 --export bounds.svg
    """
    from ejrverify.proving import bounds

    seats = _seats(k)
    files = {each: _numbered(output, each) if output and seats[1:] else output for each in seats}
    for file in filter(None, files.values()):
        require_writable(file)
    for path in export or ():
        views.require_exportable("Bounds", path)
    with progress("Narrowing"):
        found = bounds.bound(rule, axiom, seats, budget=budget, width=width, workers=workers)
    lines = [line for each in found for line in saved(each, files[each.k])]
    for path in export or ():
        views.export(found, path)
    document = found.to_json if seats[1:] else found[0].to_json
    return Answer(OK, document, lambda: [*blocks(found), *lines])


def _seats(given: list[str]) -> list[int]:
    seats: list[int] = []
    for text in ",".join(given).split(","):
        match = _SEATS.fullmatch(text.strip())
        if not (span := match and range(int(match[1]), int(match[2] or match[1]) + 1)):
            raise InputError(
                f"-k takes a number, a range such as 2-6 or a list, not {quoted(text)}"
            )
        seats += span
    return seats


def _numbered(output: str, k: int) -> str:
    path = Path(output)
    return str(path.parent / f"{path.stem}_k{k}{path.suffix}")
