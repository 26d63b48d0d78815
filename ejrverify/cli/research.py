"""The commands verify, campaign and paper."""

from collections.abc import Iterator
from typing import Annotated, Any

from ejrverify.base.errors import InputError
from ejrverify.cli.commands import argument, option
from ejrverify.cli.frame import (
    BAD_INPUT,
    OK,
    REFUTED,
    UNDECIDED,
    Answer,
    complain,
    progress,
)
from ejrverify.cli.options import (
    Budget,
    Scheduler,
    Workers,
)
from ejrverify.views.blocks import Block, Line, Table

__all__ = ["campaign", "paper", "verify"]


def verify(
    files: Annotated[list[str], argument("FILE...")],
    budget: Budget = 600,
) -> Answer:
    """Check certificates from the definitions, with code that shares nothing with the rest.

    \b
    Example:
      ejrverify verify found.json proof.json
    """
    from ejrverify.questions import certificates

    entries, lines, codes = [], [], []
    for file in files:
        try:
            report = certificates.verify(file, budget=budget)
        except InputError as error:
            complain(f"error: {error}")
            entries.append({"file": file, "valid": False, "message": str(error)})
            codes.append(BAD_INPUT)
            continue
        entries.append({"file": file, **report._asdict(), "unchecked": list(report.unchecked)})
        lines.append(Line(f"{file}: {report}", "good" if report else "bad"))
        codes.append({True: OK, False: REFUTED, None: UNDECIDED}[report.valid])
    code = min(codes, key=[BAD_INPUT, REFUTED, UNDECIDED, OK].index)
    valid = None if code == UNDECIDED else code == OK
    return Answer(code, lambda: {"valid": valid, "files": entries}, lambda: lines)


def campaign(
    file: Annotated[str, argument("FILE.toml")],
    workers: Workers = None,
    scheduler: Scheduler = None,
    output: Annotated[
        str | None, option("-o", "--output", metavar="FOLDER", help="In place of the file's.")
    ] = None,
) -> Answer:
    """Run many searches, proofs and bounds, here or on a cluster. Run it again to resume.

    \b
    Example:
      ejrverify campaign hunt.toml --workers 4
    where hunt.toml is
      rules = ["seq-pav", "phragmen-stv"]
      axioms = ["ejr"]
      seeds = [0, 1]
      budget = 60
    """
    from ejrverify.campaigns.campaign import run_campaign

    with progress("Starting") as say:
        result = run_campaign(
            file,
            workers=workers,
            scheduler=scheduler,
            output=output,
            on_task=lambda done, total: say(f"{done} of {total} tasks are done"),
        )
    for cell, status, reason in result.unfinished:
        if status == "error":
            complain(f"error: {cell}: {reason}")

    def shown() -> Iterator[Block]:
        words = {"none": "none within the bounds"}
        rows = [
            [
                c.name,
                " to ".join(c.interval or ()) or words.get(c.status, c.status),
                str(c.size or ""),
            ]
            for c in result.cells
        ]
        yield Table(["search", "result", "(k, n, m)"], rows, "lll")
        counts = f"{result.ran} run, {result.skipped} finished earlier"
        yield Line(f"Tasks: {counts}. The certificates are in {result.output}")
        if result.unfinished:
            reason = result.unfinished[0][2].partition("\n")[0]
            yield Line(f"Not finished: {len(result.unfinished)} ({reason}). Run it again.", "bad")

    statuses = {status for _, status, _ in result.unfinished}
    code = BAD_INPUT if "error" in statuses else UNDECIDED if statuses else OK
    return Answer(code, result.to_json, shown)


def paper() -> Answer:
    """Recompute every numerical claim of the paper, and list its slips.

    \b
    Example:
      ejrverify paper
    """
    from ejrverify.paper import SLIPS, claims

    found = claims()
    wrong = frozenset(i for i, claim in enumerate(found) if not claim.agrees)

    def document() -> dict[str, Any]:
        return {
            "agrees": not wrong,
            "claims": [claim._asdict() | {"agrees": claim.agrees} for claim in found],
            "slips": [dict(zip(("where", "printed", "meant"), s, strict=True)) for s in SLIPS],
        }

    def shown() -> Iterator[Block]:
        rows = [[*claim, "ok" if claim.agrees else "MISMATCH"] for claim in found]
        yield Table(["where", "claim", "paper", "ours", ""], rows, "lllll", wrong)
        yield Line(f"{len(found) - len(wrong)} of {len(found)} claims agree. The slips:", "title")
        yield Table(["where", "printed", "meant"], SLIPS, "lll")

    return Answer(REFUTED if wrong else OK, document, shown)
