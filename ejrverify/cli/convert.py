"""The command `convert`."""

from pathlib import Path
from typing import Annotated, Any

from ejrverify import formats, views
from ejrverify.cli.commands import argument, option
from ejrverify.cli.frame import OK, Response, complain
from ejrverify.cli.options import Seats, how_read, sizes
from ejrverify.core.errors import InputError
from ejrverify.core.files import require_apart, require_writable
from ejrverify.views.blocks import Line

__all__ = ["convert"]


def convert(
    source: Annotated[str, argument("IN")],
    target: Annotated[str, argument("OUT")],
    k: Seats = None,
    to: Annotated[str | None, option("--to", metavar="NAME", help="The format of OUT.")] = None,
    **reading: Any,
) -> Response:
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
    is_view = not to and suffix in views.suffixes("Counterexample")
    if is_view and formats.is_certificate(source):
        views.export(_certificate(source, k, reading), target)
        return Response(OK, lambda: {"output": target}, lambda: [Line(f"Wrote {target}")])

    election = formats.read(source, k, **reading)
    form = to or ("txt" if target == "-" else suffix)
    notes = list(election.notes)
    if not is_view and (lost := formats.lost_in(election, form)):
        notes.append(f"this format has no place for: {', '.join(lost)}")
    remarks = [*str(election.read_as or "").splitlines(), *(f"Note: {note}" for note in notes)]
    if target == "-":
        for remark in remarks:
            complain(remark)
        text = formats.dumps(election, form)
        return Response(OK, lambda: {**election.to_json(), **how_read(election)}, list, text)
    if is_view:
        views.export(election, target)
    else:
        formats.write(election, target, format=form)
    lines = [Line(f"Wrote {target}"), *(Line(remark, "note") for remark in remarks)]
    return Response(
        OK, lambda: {**sizes(election), "output": target, "notes": notes}, lambda: lines
    )


def _certificate(path: str, k: int | None, reading: dict[str, Any]) -> Any:
    from ejrverify.questions.certificates import read_certificate

    if k is not None or any(value for name, value in reading.items() if name != "format"):
        cause = "a certificate is exported as it is, without -k or options for reading"
        raise InputError(cause, path)
    return read_certificate(path)
