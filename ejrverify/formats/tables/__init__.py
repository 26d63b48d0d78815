"""Tables of ballots, from a spreadsheet, a form or a data frame.

A table has one of three shapes:

    matrix  A row is a voter, and a column is a candidate. A cell says yes or no.
    list    A row is a voter, and its cells name the candidates that she approves.
    pairs   A row is a voter and a candidate, perhaps with a value that says yes or no.

It is first described, and then read. `header` and `guessing` make the `Description`: they take
each part from its option, and guess only where there is none. `reading` follows the description
and guesses nothing. The user is always shown the description, and `doubts` adds notes on it.
No step knows which program wrote the table.
"""

from dataclasses import replace

from ejrverify.formats.options import Options
from ejrverify.formats.parsed import Parsed
from ejrverify.formats.tables.description import read_as
from ejrverify.formats.tables.doubts import doubts
from ejrverify.formats.tables.guessing import describe
from ejrverify.formats.tables.header import find_table
from ejrverify.formats.tables.reading import follow
from ejrverify.formats.tables.table import SheetRow, Table

__all__ = ["SheetRow", "Table", "find_table", "read_table"]


def read_table(table: Table, options: Options, notes: list[str]) -> Parsed:
    """The election in a table. What the user should check is added to `notes`."""
    description = describe(table, options)
    parsed, superseded = follow(description)
    notes += doubts(description, parsed, options)
    return replace(parsed, read_as=read_as(description, parsed, superseded))
