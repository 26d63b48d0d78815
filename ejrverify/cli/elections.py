"""The commands that show or rewrite an election: lattice and convert."""

from pathlib import Path
from typing import Annotated, Any

from ejrverify import formats, rules, views
from ejrverify.base.errors import InputError
from ejrverify.base.files import require_apart, require_writable
from ejrverify.cli.commands import argument, option
from ejrverify.cli.frame import OK, Answer, complain
from ejrverify.cli.options import MEMBERS_HELP, File, Seats, members, read_election, sizes
from ejrverify.formats.source import load
from ejrverify.views.blocks import Line
from ejrverify.views.content import blocks, summary

__all__ = ["convert", "lattice"]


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
) -> Answer:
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
    return Answer(OK, found.to_json, lambda: [*summary(election), *blocks(found), *saved])


def convert(
    source: Annotated[str, argument("IN")],
    target: Annotated[str, argument("OUT")],
    k: Seats = None,
    to: Annotated[str | None, option("--to", metavar="NAME", help="The format of OUT.")] = None,
    **reading: Any,
) -> Answer:
    """Write an election in another format, or export a certificate for a paper.

    Elections: .json .txt .cat .pb .abc.yaml .csv .tsv. Views: .tex .py .svg .png .pdf .html.

    \b
    Examples:
      ejrverify convert votes.pb votes.abc.yaml -k 10
      ejrverify convert found.json found.tex
    """
    if target != "-":
        require_writable(target)
        require_apart([target], [source])
    suffix = Path(target).suffix.lower()
    if not to and suffix in views.suffixes("Counterexample"):
        views.export(_viewed(source, k, reading), target)
        return Answer(OK, lambda: {"output": target}, lambda: [Line(f"Wrote {target}")])

    election = formats.read(source, k, **reading)
    form = to or ("txt" if target == "-" else suffix)
    lost = formats.lost_in(election, form)
    notes = [
        *election.notes,
        *([f"this format has no place for: {', '.join(lost)}"] if lost else []),
    ]
    if target == "-":
        for note in notes:
            complain(f"Note: {note}")
        return Answer(OK, election.to_json, list, formats.dumps(election, form))
    formats.write(election, target, format=form)
    lines = [Line(f"Wrote {target}"), *(Line(f"Note: {note}", "note") for note in notes)]
    return Answer(OK, lambda: {**sizes(election), "output": target, "notes": notes}, lambda: lines)


def _viewed(source: str, k: int | None, reading: dict[str, Any]) -> Any:
    if not _is_certificate(source):
        return formats.read(source, k, **reading)
    if k is not None or any(value for name, value in reading.items() if name != "format"):
        raise InputError(
            "a certificate is exported as it is, without -k or options for reading", source
        )
    from ejrverify.questions.certificates import read_certificate

    return read_certificate(source)


def _is_certificate(path: str) -> bool:
    return path != "-" and '"ejrverify-certificate"' in load(path, "latin-1").text
