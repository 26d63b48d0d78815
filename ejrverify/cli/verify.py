"""The command `verify`."""

from typing import Annotated

from ejrverify.cli.commands import argument
from ejrverify.cli.frame import (
    BAD_INPUT,
    OK,
    REFUTED,
    UNDECIDED,
    Response,
    complain,
)
from ejrverify.cli.options import (
    Budget,
)
from ejrverify.core.errors import InputError
from ejrverify.views.blocks import Line

__all__ = ["verify"]


def verify(
    files: Annotated[list[str], argument("FILE...")],
    budget: Budget = 600,
) -> Response:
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
    return Response(code, lambda: {"valid": valid, "files": entries}, lambda: lines)
