"""The command `lattice`."""

from typing import Annotated, Any

from ejrverify import rules, views
from ejrverify.cli.commands import option
from ejrverify.cli.frame import OK, Response
from ejrverify.cli.options import MEMBERS_HELP, File, Seats, how_read, members, read_election
from ejrverify.core.errors import InputError
from ejrverify.core.files import require_apart
from ejrverify.views.blocks import Line
from ejrverify.views.content import blocks, summary

__all__ = ["lattice"]


def lattice(
    file: File,
    k: Seats = None,
    committee: Annotated[
        str | None, option("--committee", metavar="A,B,C", help=MEMBERS_HELP)
    ] = None,
    rule: Annotated[str | None, option("--rule", metavar="R", help="Use its committee.")] = None,
    output: Annotated[
        str | None, option("-o", "--output", metavar="FILE", help="svg, png, dot, graphml, json…")
    ] = None,
    **reading: Any,
) -> Response:
    """Show the lattice of cohesive groups, and which of them a committee serves.

    \b
    Example:
      ejrverify lattice votes.cat -k 8 --rule av -o lattice.svg
    """
    from ejrverify.axioms.lattice import cohesive_lattice

    if rule and committee is not None:
        raise InputError("give either --committee or --rule, not both")
    if output:
        views.require_exportable("Lattice", output)
        require_apart([output], [file])
    given = None if committee is None else members(committee)
    election = read_election(file, k, reading, len(given) if given else None)
    found = cohesive_lattice(election, rules.run(election, rule).committee if rule else given)
    if output:
        views.export(found, output)
    saved = [Line(f"Wrote {output}", "note")] if output else []
    return Response(
        OK,
        lambda: {**found.to_json(), **how_read(election)},
        lambda: [*summary(election), *blocks(found), *saved],
    )
