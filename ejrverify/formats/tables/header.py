"""Which rows are a title, which are the header, and which hold votes."""

import re
from collections.abc import Sequence

from ejrverify.core.errors import InputError
from ejrverify.formats.options import Options
from ejrverify.formats.tables.cells import Role, is_mark, is_numeral, is_vote, role_of
from ejrverify.formats.tables.table import SheetRow, Table

__all__ = ["find_table", "is_column_name", "is_surely_an_id"]

Cells = Sequence[str]

#: A title and the header are looked for in this many rows.
_EARLY_ROWS = 20
#: A row is compared with this many rows below it.
_NEARBY_ROWS = 4
_SURELY_AN_ID = re.compile(r"voter|respondent|\bid\b|_id|record|cvr", re.IGNORECASE)
#: A cell of a row that a program puts under the header: a JSON object, or a line of dashes.
_NOT_FOR_PEOPLE = re.compile(r'\{"[^"]*" *:.*|-+', re.DOTALL)


def find_table(rows: Sequence[SheetRow], options: Options) -> Table:
    """Divide the rows, as --skip-rows, --header-rows and --footer-rows say or else by guessing."""
    skipped = options.skip_rows or 0
    set_aside = {row.line: "skipped" for row in rows if row.line <= skipped}
    set_aside |= {line: "empty" for line, cells in rows if line > skipped and not any(cells)}
    filled = [row for row in rows if row.line not in set_aside]
    if not filled:
        raise InputError("the table has no voters")

    early = _without_margin([row.cells for row in filled[:_EARLY_ROWS]])
    is_start_given = options.skip_rows is not None or options.header_rows == 0
    start = 0 if is_start_given else _title_height(early, options)
    height = options.header_rows
    if height is None:
        height = _header_height(early[start:], options)
    end = max(len(filled) - (options.footer_rows or 0), 0)
    header, body = filled[start : start + height], filled[start + height : end]
    set_aside |= {row.line: "title" for row in filled[:start]}
    set_aside |= {row.line: "footer" for row in filled[end:]}
    if options.header_rows is None:
        set_aside |= {row.line: "codes" for row in header[1:] if _is_not_for_people(row.cells)}
        header = [row for row in header if row.line not in set_aside]

    # The header recurs where several files were joined.
    recurring = [
        cells
        for _, cells in header
        if any(is_column_name(cell) and not is_vote(cell, options) for cell in cells)
    ]
    repeats = {row.line for row in body if row.cells in recurring}
    table = Table(header, body, set_aside).without(repeats, "the header again")
    _require_width(table, options)
    return table


def is_column_name(cell: str) -> bool:
    """Whether a cell is a usual name of a column. "No" is far more often an answer."""
    return role_of(cell) is not None and not is_mark(cell)


def is_surely_an_id(name: str) -> bool:
    """Whether this names a column of voters, and could not be a candidate as "Name" could."""
    return role_of(name) is Role.VOTER and bool(_SURELY_AN_ID.search(name))


def _without_margin(rows: list[Cells]) -> list[Cells]:
    """Without the columns on the left that are blank in all rows, and blank cells on the right."""
    filled = [[i for i, cell in enumerate(row) if cell] for row in rows]
    margin = min(indexes[0] for indexes in filled)
    return [row[margin : indexes[-1] + 1] for row, indexes in zip(rows, filled, strict=True)]


def _title_height(rows: list[Cells], options: Options) -> int:
    if max(map(len, rows)) == 1:
        names = [row[0] for row in rows]
        headers = (
            i
            for i, name in enumerate(names)
            if role_of(name) in (Role.CHOICES, Role.CANDIDATE)
            and set(names[1 : i + 1]).isdisjoint(names[i + 1 :])
        )
        return next(headers, 0)
    for i, row in enumerate(rows):
        if not _is_title(row, rows[i + 1 : i + 1 + _NEARBY_ROWS], options):
            return i
    return 0


def _is_title(row: Cells, below: list[Cells], options: Options) -> bool:
    """Whether a row comes before the header of a table with several columns."""
    named = {name.casefold() for name in options.column_names() if name}
    named -= {cell.casefold() for later in below for cell in later}
    if not named.isdisjoint(map(str.casefold, row)):
        return False
    if len(row) == 1:
        return True
    if (options.header_rows or 0) > 1 or any(map(is_surely_an_id, row)):
        return False
    headers = [later for later in below if role_of(later[0] or later[1])]
    if max(map(_usual_names, headers), default=0) > max(_usual_names(row), 1):
        return True
    if row[0].startswith("# "):
        # It is a comment, unless votes follow at once, as they do under `# of votes`.
        return not all(is_mark(cell) or is_numeral(cell) for later in below[:1] for cell in later)
    return len(row) == 2 and any(len(later) > 2 for later in below[:3])


def _usual_names(row: Cells) -> int:
    """How many different usual names of columns a row has."""
    return len({cell.casefold() for cell in row if role_of(cell)})


def _header_height(rows: list[Cells], options: Options) -> int:
    below = enumerate(rows[1:_NEARBY_ROWS], 2)
    return max((height for height, row in below if _continues(rows[0], row, options)), default=1)


def _continues(top: Cells, row: Cells, options: Options) -> bool:
    """Whether a row belongs to the header that starts with `top`."""
    names_an_id = row != top and any(
        is_surely_an_id(cell) and _letters(name) in ("", _letters(cell))
        for name, cell in zip(top, row, strict=False)
    )
    cells = list(filter(None, row))
    are_marks = all(map(is_mark, cells))
    is_under_a_span = not all(top[1:]) or len(row) > len(top)
    is_under_a_corner = not top[0] and not any(is_vote(cell, options) for cell in cells)
    has_no_voter = not row[0] and len(cells) > 1 and not are_marks
    names_candidates = has_no_voter and (is_under_a_span or is_under_a_corner)
    has_codes = _is_not_for_people(row) and (not are_marks or is_column_name(top[0]))
    return names_an_id or names_candidates or has_codes


def _is_not_for_people(row: Cells) -> bool:
    return all(_NOT_FOR_PEOPLE.fullmatch(cell) for cell in row if cell)


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def _require_width(table: Table, options: Options) -> None:
    """Refuse a row that is wider than the header, or is a remark, unless options allow for it."""
    width = max((len(row.cells) for row in table.header or table.body), default=0)
    positions = (name for name in options.column_names() if name.startswith("@"))
    named = {column.position for name in positions for column in table.select(name)}
    for line, cells in table.body:
        if any(cell and i not in named for i, cell in enumerate(cells[width:], width + 1)):
            cause = f"this row has {len(cells)} cells, and the header {width}"
            raise InputError(f"{cause}; a cell that holds the separator needs quotes", line=line)
        is_sentence = table.header and len(cells) == 1 and " " in cells[0]
        is_remark = is_sentence or cells[0].startswith("#")
        if len(cells) < width and is_remark and options.footer_rows is None:
            cause = "this line looks like a remark and not a voter"
            raise InputError(f"{cause}; remove it, or give --footer-rows (0 for none)", line=line)
