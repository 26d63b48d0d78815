"""A table of ballots, from a spreadsheet, a form or a data frame.

| Shape | A row is | Candidates are |
| matrix | a voter | the columns, marked 1/0, x, yes or TRUE |
| list | a voter | named in one cell or several |
| pairs | a voter and a candidate | named one a row, with or without a value |

No step knows an exporter. Options say what a table holds; a guess that could change the result is
noted, or refused with the option that settles it.
"""

from ejrverify.formats.options import Options
from ejrverify.formats.parsed import Parsed
from ejrverify.formats.tables.cells import weights_in
from ejrverify.formats.tables.layout import Layout, find_layout, shape_of
from ejrverify.formats.tables.shapes import read_list, read_matrix, read_pairs
from ejrverify.formats.tables.table import Table
from ejrverify.formats.tables.voters import counted_rows, refuse_totals, without_totals

__all__ = ["Table", "read_table"]

_READERS = {"matrix": read_matrix, "list": read_list, "pairs": read_pairs}
_FOR_EVERY_SHAPE = [
    "shape",
    "header_rows",
    "columns",
    "ignore_columns",
    "voter_column",
    "weight_column",
]


def read_table(table: Table, options: Options, notes: list[str]) -> Parsed:
    table = without_totals(table, options, notes)
    layout = find_layout(table, options, notes)
    refuse_totals(layout.ids)
    shape = shape_of(layout, options, notes)
    _require_applicable(options, shape, layout)

    candidates, ballots = _READERS[shape](layout, options, notes)
    # The rows of a pair of voter and candidate were settled as they were joined into ballots.
    repeated = None if shape == "pairs" else options.repeated
    rows = counted_rows(list(ballots), layout.ids, repeated, notes)
    weights = layout.weight and weights_in(layout.weight, options.decimal, notes)
    return Parsed([(weights[row] if weights else 1, ballots[row]) for row in rows], candidates)


def _require_applicable(options: Options, shape: str, layout: Layout) -> None:
    values = ["approve", "min_points", "repeated"]
    what, more = {
        "matrix": ("a column for each candidate", values),
        "list": ("lists of candidates", ["list_separator", "repeated"]),
        "pairs": ("a row for each approval, and no --value-column", ["candidate_column"]),
    }[shape]
    if shape == "pairs" and layout.value:
        what, more = "a row for each voter and candidate", [*more, "value_column", *values]
    options.allow(*_FOR_EVERY_SHAPE, *more, "decimal", to=f"a table with {what}")
    if layout.weight is None and options.min_points is None:
        options.allow(*_FOR_EVERY_SHAPE, *more, to="a table without weights or --min-points")
