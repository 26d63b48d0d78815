"""The command `campaign`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

from ejrverify.cli.commands import argument, option
from ejrverify.cli.frame import BAD_INPUT, OK, UNDECIDED, Response, complain, progress
from ejrverify.cli.options import Scheduler, Workers
from ejrverify.views.blocks import Block, Line, Table

if TYPE_CHECKING:
    from ejrverify.batch.campaign import Cell

__all__ = ["campaign"]


def campaign(
    file: Annotated[str, argument("FILE.toml")],
    workers: Workers = None,
    scheduler: Scheduler = None,
    output: Annotated[
        str | None, option("-o", "--output", metavar="FOLDER", help="In place of the file's.")
    ] = None,
) -> Response:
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
    from ejrverify.batch.campaign import run_campaign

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
        rows = [[cell.name, _in_words(cell), str(cell.size or "")] for cell in result.cells]
        yield Table(["question", "result", "(k, n, m)"], rows, "lll")
        counts = f"{result.ran} run, {result.skipped} finished earlier"
        yield Line(f"Tasks: {counts}. The certificates are in {result.output}")
        if result.note:
            yield Line(f"Note: {result.note}", "note")
        if result.unfinished:
            reason = result.unfinished[0][2].partition("\n")[0]
            yield Line(f"Not finished: {len(result.unfinished)} ({reason}). Run it again.", "bad")

    statuses = {status for _, status, _ in result.unfinished}
    code = BAD_INPUT if "error" in statuses else UNDECIDED if statuses else OK
    return Response(code, result.to_json, shown)


def _in_words(cell: "Cell") -> str:
    if cell.interval:
        return " to ".join(cell.interval)
    if cell.status == "impossible":
        return cell.scope.qualify("impossible")
    if cell.kind == "impossible" and cell.scope:
        return f"{cell.status}; a rule exists: {cell.scope}"
    if cell.status == "undecided" and cell.scope:
        return f"undecided; no failure: {cell.scope}"
    if cell.status in ("none", "proved"):
        return cell.scope.qualify("none within the bounds" if cell.status == "none" else "proved")
    return cell.status
