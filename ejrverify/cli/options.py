"""The options that several commands share, and reading what they name."""

import csv
from collections.abc import Mapping
from typing import Annotated, Any

from ejrverify import formats
from ejrverify.cli.commands import argument, option
from ejrverify.core.elections.election import Election
from ejrverify.core.errors import InputError
from ejrverify.core.exact import to_json
from ejrverify.formats.source import naming
from ejrverify.views.blocks import Line

__all__ = [
    "AXIOM_HELP",
    "MEMBERS_HELP",
    "RULE_HELP",
    "Budget",
    "File",
    "Output",
    "RelativeQuota",
    "Rule",
    "Scheduler",
    "Seats",
    "Workers",
    "how_read",
    "members",
    "read_election",
    "saved",
    "sizes",
]

RULE_HELP = "A name from `ejrverify list`, FILE.py:FUNCTION or abcvoting:RULE_ID."
AXIOM_HELP = "A name from `ejrverify list`, or FILE.py:FUNCTION."
MEMBERS_HELP = 'All ids or all names, with "quotes" around a name that has a comma.'

File = Annotated[str, argument("FILE")]
Seats = Annotated[int | None, option("-k", metavar="K", help="The number of seats.")]
Rule = Annotated[str, option("--rule", metavar="R", help=RULE_HELP)]
Budget = Annotated[float, option("--budget", metavar="SECONDS", help="Then it is undecided.")]
Output = Annotated[
    str | None, option("-o", "--output", metavar="FILE", help="For the certificate.")
]
Workers = Annotated[int | None, option("--workers", metavar="N", help="By default one a core.")]
Scheduler = Annotated[
    str | None, option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler.")
]
RelativeQuota = Annotated[
    str, option("--quota", metavar="hare|droop|P/Q", help="A number is in units of n/k.")
]


def read_election(
    file: str, k: int | None, reading: Mapping[str, Any], seats: int | None = None
) -> Election:
    """An election that has a k: the one given, or the file's, or else `seats`."""
    election = formats.read(file, k, **reading)
    with naming("standard input" if file == "-" else file):
        return election.with_k(election.seats or seats or election.k)


def members(text: str) -> list[str]:
    try:
        cells = next(csv.reader([text.strip()], skipinitialspace=True), [])
    except csv.Error:
        raise InputError("the committee must be one line of names, joined by commas") from None
    if not (found := [cell.strip() for cell in cells if cell.strip()]):
        raise InputError("the committee is empty")
    return found


def sizes(election: Election) -> dict[str, Any]:
    approvals, k = to_json(election.approvals), election.seats
    counts = {"voters": to_json(election.n), "candidates": election.m, "approvals": approvals}
    return {**counts, "k": k, **how_read(election)}


def how_read(election: Any) -> dict[str, Any]:
    """The key `read_as` of a command's JSON, if the election comes from a table or a BLT file."""
    read_as = getattr(election, "read_as", None)
    return {"read_as": read_as.to_json()} if read_as else {}


def saved(certificate: Any, output: str | None) -> list[Line]:
    if not output:
        return []
    if certificate is None:
        return [Line(f"There is no certificate, so {output} was not written.", "note")]
    certificate.save(output)
    return [Line(f"Wrote the certificate {output}", "note")]
