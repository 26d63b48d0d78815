"""The command `bound`."""

import re
from pathlib import Path
from typing import Annotated, Any

from ejrverify import views
from ejrverify.cli.commands import option
from ejrverify.cli.frame import OK, Response, progress
from ejrverify.cli.options import Workers, saved
from ejrverify.cli.prove import Axiom
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.files import require_writable
from ejrverify.views.content import blocks

__all__ = ["bound"]

_ONLY_FOR_PROVE = "A bound cannot be limited so; `prove` can."
_SEATS = re.compile(r"([0-9]{1,3})(?:(?:-|\.\.)([0-9]{1,3}))?")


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
    quota: Annotated[str, option("--quota", metavar="hare", help=_ONLY_FOR_PROVE)] = "hare",
    domain: Annotated[str | None, option("--domain", metavar="D", help=_ONLY_FOR_PROVE)] = None,
    ties: Annotated[str, option("--ties", metavar="some", help=_ONLY_FOR_PROVE)] = "some",
    max_voters: Annotated[
        int | None, option("--max-voters", metavar="N", help=_ONLY_FOR_PROVE)
    ] = None,
    max_candidates: Annotated[
        int | None, option("--max-candidates", metavar="M", help=_ONLY_FOR_PROVE)
    ] = None,
) -> Response:
    """Find the quota, in units of n/k, above which a rule satisfies an axiom with k seats.

    \b
    Example:
      ejrverify bound --rule seq-pav --axiom jr -k 2-6 --export bounds.svg
    """
    from ejrverify.prover import bounds
    from ejrverify.prover.reach import provable

    seats = _seats(k)
    question = provable(rule, axiom, seats[0], quota, ties, max_voters, max_candidates, domain)
    question = question.replaced(min_seats=min(seats), max_seats=max(seats))
    files = {each: _numbered(output, each) if output and seats[1:] else output for each in seats}
    for file in filter(None, files.values()):
        require_writable(file)
    for path in export or ():
        views.require_exportable("Bounds", path)
    with progress("Narrowing"):
        found = bounds.bound(question, None, seats, budget=budget, width=width, workers=workers)
    lines = [line for each in found for line in saved(each, files[each.k])]
    for path in export or ():
        views.export(found, path)

    def document() -> dict[str, Any]:
        each = [one.to_json() | {"scope": one.scope.to_json()} for one in found]
        return {"bounds": each} if seats[1:] else each[0]

    return Response(OK, document, lambda: [*blocks(found), *lines])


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
