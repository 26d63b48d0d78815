"""The command `implications`."""

from pathlib import Path
from typing import Annotated

from ejrverify import views
from ejrverify.cli.commands import argument, option
from ejrverify.cli.frame import OK, Response, progress
from ejrverify.cli.options import RelativeQuota
from ejrverify.core.files import make_folder, require_apart
from ejrverify.core.user_code import file_of
from ejrverify.views.blocks import Line
from ejrverify.views.content import blocks

__all__ = ["implications"]

#: What -o writes beside the certificates.
_DIAGRAMS = ("implications.svg", "implications.tex")


def implications(
    axioms: Annotated[list[str] | None, argument("[AXIOM]...")] = None,
    quota: RelativeQuota = "hare",
    budget: Annotated[
        float, option("--budget", metavar="SECONDS", help="For all pairs together.")
    ] = 300,
    seed: Annotated[int, option("--seed", metavar="N", help="For the random search.")] = 0,
    output: Annotated[
        str | None,
        option("-o", "--output", metavar="FOLDER", help="For the certificates and the diagram."),
    ] = None,
    export: Annotated[
        str | None,
        option("--export", metavar="FILE", help="As .svg .png .pdf .tex .tikz .html or .json."),
    ] = None,
) -> Response:
    """Find out which axioms of one committee imply which, and draw the diagram.

    AXIOM is a name from `ejrverify list` or FILE.py:FUNCTION; by default all are taken, and a
    single one is compared with all. "fjr,ejr+" is a conjunction, and serves as a premise only.
    A pair holds by a proof in the manual, fails with a certificate, or is undecided. Ctrl-C keeps
    what is found. The exit code is 0 whatever the findings are.

    \b
    Examples:
      ejrverify implications --export diagram.svg
      ejrverify implications mine.py:my_axiom ejr pjr --budget 20
    """
    from ejrverify.theory.implications import diagram

    if output:
        make_folder(Path(output))
    if export:
        views.require_exportable(diagram.Implications, export)
        require_apart(
            [export], [file_of(name) for item in axioms or () for name in item.split(",")]
        )
    with progress("Looking for committees that separate the axioms") as show:
        result = diagram.implications(
            axioms or [],
            quota=quota,
            budget=budget,
            output=output or None,
            seed=seed,
            on_progress=lambda settled, pairs: show(f"{settled} of {pairs} pairs are settled"),
        )
    notes = []
    if output:
        for name in _DIAGRAMS:
            views.export(result, Path(output) / name)
        notes.append(f"Wrote the certificates, {' and '.join(_DIAGRAMS)} in {output}")
    if export:
        views.export(result, export)
        notes.append(f"Wrote {export}")
    return Response(
        OK, result.to_json, lambda: [*blocks(result), *(Line(n, "note") for n in notes)]
    )
