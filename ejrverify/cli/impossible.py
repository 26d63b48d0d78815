"""The command `impossible`."""

from pathlib import Path
from typing import Annotated

from ejrverify import views
from ejrverify.cli.commands import argument, option
from ejrverify.cli.frame import OK, REFUTED, UNDECIDED, Response, progress
from ejrverify.cli.options import Budget, Output, saved
from ejrverify.core.errors import InputError
from ejrverify.core.files import require_apart, require_writable
from ejrverify.core.user_code import file_of
from ejrverify.views.blocks import Line
from ejrverify.views.content import blocks

__all__ = ["impossible"]

_EXIT_CODES = {"holds": OK, "fails": REFUTED, "undecided": UNDECIDED}


def impossible(
    axioms: Annotated[list[str], argument("AXIOM...")],
    k: Annotated[
        int | None, option("-k", metavar="K", help="The number of seats; by default each.")
    ] = None,
    max_voters: Annotated[
        int | None, option("--max-voters", metavar="N", help="Only up to N voters.")
    ] = None,
    max_candidates: Annotated[
        int | None, option("--max-candidates", metavar="M", help="Only up to M candidates.")
    ] = None,
    budget: Budget = 60,
    output: Output = None,
    export: Annotated[
        str | None, option("--export", metavar="FILE", help="The result as .tex, .html or .json.")
    ] = None,
    tables: Annotated[
        str | None, option("--tables", metavar="FILE", help="For the tables of the rules found.")
    ] = None,
) -> Response:
    """Prove that no rule has all the axioms, or find a rule that has them for each size.

    An axiom is a name from `ejrverify list`, or FILE.py:FUNCTION. Exits 0 with a proof, 1 if a
    rule exists for every size within the bounds, and 3 otherwise.

    \b
    Example:
      ejrverify impossible jr inclusion-strategyproofness -k 3 -o proof.json --export proof.tex
    """
    from ejrverify.theory import impossibility

    _require_free([path for path in (output, export, tables) if path], axioms)
    if export:
        views.require_exportable(impossibility.ImpossibilityResult, export)
    with progress("Looking for a proof") as report:
        result = impossibility.impossible(
            axioms,
            k=k,
            max_voters=max_voters,
            max_candidates=max_candidates,
            budget=budget,
            on_progress=lambda size: report("Trying k = {}, n = {}, m = {}".format(*size)),
        )
    lines = [*saved(result.certificate, output), *saved(result.all_tables, tables)]
    if export:
        views.export(result, export)
        lines.append(Line(f"Wrote {export}", "note"))
    return Response(_EXIT_CODES[result.finding], result.to_json, lambda: [*blocks(result), *lines])


def _require_free(outputs: list[str], axioms: list[str]) -> None:
    for path in outputs:
        require_writable(path)
    require_apart(outputs, map(file_of, axioms))
    if len({Path(path).resolve() for path in outputs}) < len(outputs):
        raise InputError("-o, --export and --tables must name different files")
