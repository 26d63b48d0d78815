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
_COLUMN_OPTIONS = ("columns", "ignore_columns", "voter_column", "weight_column")
_VALUE_OPTIONS = ("approve", "min_points", "repeated")


def read_table(table: Table, options: Options, notes: list[str]) -> Parsed:
    table = without_totals(table, options, notes)
    layout = find_layout(table, options, notes)
    refuse_totals([*layout.ids, *layout.aside[:1]])
    shape = shape_of(layout, options, notes)
    _require_applicable(options, shape, layout)

    candidates, ballots = _READERS[shape](layout, options, notes)
    # In pairs, --repeated is about a voter's answers for one candidate, which are settled by now.
    repeated = None if shape == "pairs" else options.repeated
    rows = counted_rows(list(ballots), layout.ids, repeated, notes)
    weights = layout.weight and weights_in(layout.weight, options.decimal, notes)
    return Parsed([(weights[row] if weights else 1, ballots[row]) for row in rows], candidates)


def _require_applicable(options: Options, shape: str, layout: Layout) -> None:
    allowed = ["shape", "header_rows", *_COLUMN_OPTIONS]
    if shape == "matrix":
        what = "a column for each candidate"
        allowed += _VALUE_OPTIONS
    elif shape == "list":
        what = "lists of candidates"
        allowed += ["list_separator", "repeated"]
    elif layout.value:
        what = "a row for each voter and candidate"
        allowed += ["candidate_column", "value_column", *_VALUE_OPTIONS]
    else:
        what = "a row for each approval, and no --value-column"
        allowed += ["candidate_column"]
    options.allow(*allowed, "decimal", to=f"a table with {what}")
    if layout.weight is None and options.min_points is None:
        options.allow(*allowed, to="a table without weights or --min-points")
