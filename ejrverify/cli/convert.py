"""The command `convert`."""

from pathlib import Path
from typing import Annotated, Any

from ejrverify import formats, views
from ejrverify.cli.commands import argument, option
from ejrverify.cli.frame import OK, Answer, complain
from ejrverify.cli.options import Seats, sizes
from ejrverify.core.errors import InputError
from ejrverify.core.files import require_apart, require_writable
from ejrverify.formats.source import load
from ejrverify.views.blocks import Line

__all__ = ["convert"]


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
