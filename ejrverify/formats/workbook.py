"""Workbooks (.xlsx and .ods). python-calamine reads a sheet, and `tables` reads its rows.

A small workbook can stand for a huge sheet: it is compressed, a cell can lie far out, and rows,
cells and texts can be repeated. calamine would build all of that in memory, so the sheets are
measured first.
"""

import io
import re
import zipfile
import zlib
from dataclasses import replace
from typing import Any
from xml.parsers import expat

from ejrverify.core.arithmetic.display import counted
from ejrverify.core.errors import InputError, quoted
from ejrverify.core.limits import MAX_FILE_BYTES
from ejrverify.formats.options import Options
from ejrverify.formats.parsed import Parsed, listed
from ejrverify.formats.source import Source
from ejrverify.formats.tables import SheetRow, find_table, read_table
from ejrverify.formats.tables.cells import as_text
from ejrverify.formats.tables.table import MAX_TABLE_CELLS

__all__ = ["read"]

_XLSX_INDEX, _XLSX_TEXTS, _ODS_CONTENT = "xl/workbook.xml", "xl/sharedstrings.xml", "content.xml"
_ADDRESS = re.compile(r"([A-Za-z]{1,8})([0-9]+)")
_CHUNK_BYTES = 2**20
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    expat.ExpatError,
    EOFError,
    RuntimeError,
    OSError,
    LookupError,
    ValueError,
)


def read(source: Source, options: Options) -> Parsed:
    options.refuse("separator", to="a workbook")
    if source.archive is None:
        raise InputError("this is text and not a workbook; leave out --format, or give csv")
    unreadable = _measure(source.archive)
    sheet, rows, others = _rows(source.archive, options.sheet)
    assumed = ""
    if others and not options.sheet:
        assumed = f"the first sheet, {quoted(sheet)}, was read; --sheet chooses {_listed(others)}"
        source.notes.append(assumed)
    if unreadable:
        source.notes.append(
            f"the workbook has {counted(unreadable, 'cell')} with an error such as #N/A, or with "
            "a formula that was never computed; such a cell is read as blank"
        )
    try:
        table = replace(find_table(rows, options), sheet=sheet, other_sheets=others)
        return read_table(table, options, source.notes)
    except InputError as error:
        raise InputError(
            f"{error.cause} ({assumed})" if assumed else error.cause, line=error.line
        ) from None


def _listed(sheets: list[str]) -> str:
    return listed(list(map(quoted, sheets)))


def _rows(archive: bytes, wanted: str | None) -> tuple[str, list[SheetRow], list[str]]:
    """The name and rows of the wanted sheet or else the first, and the names of the others."""
    import python_calamine as calamine

    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(archive))
        sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        # A hidden sheet is a program's own, and is read only if the user names it.
        visible = calamine.SheetVisibleEnum.Visible
        sheets = [s for s in sheets if s.visible == visible or s.name == wanted]
        filled = [s.name for s in sheets if book.get_sheet_by_name(s.name).start is not None]
        name = _chosen(filled, wanted)
        values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except BaseException as error:
        # A panic in calamine's compiled code is not an Exception, and its class cannot be imported.
        if isinstance(error, calamine.CalamineError) or type(error).__name__ == "PanicException":
            raise InputError(f"the workbook is damaged: {error}") from None
        raise
    rows = [SheetRow(line, list(map(as_text, cells))) for line, cells in enumerate(values, 1)]
    return name, rows, [other for other in filled if other != name]


def _chosen(sheets: list[str], wanted: str | None) -> str:
    if not sheets:
        raise InputError("the workbook is empty, so there are no voters")
    if wanted is None or wanted in sheets:
        return wanted or sheets[0]
    for name in sheets:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    cause = f"there is no sheet called {quoted(wanted)} with anything in it"
    raise InputError(f"{cause}; choose from {_listed(sheets)}")


def _measure(archive: bytes) -> int:
    """Refuse a workbook that is too large. Return the number of its cells without a value."""
    try:
        with zipfile.ZipFile(io.BytesIO(archive)) as parts:
            names = {name.lower() for name in parts.namelist()}
            if not names & {_XLSX_INDEX, _ODS_CONTENT}:
                raise InputError("this archive is not an .xlsx or .ods workbook; unpack it")
            if sum(part.file_size for part in parts.infolist()) > MAX_FILE_BYTES:
                raise _too_large(f"{MAX_FILE_BYTES // 2**20} MiB")
            size = _XlsxSize() if _XLSX_INDEX in names else _OdsSize()
            # The shared texts come first, because cells refer to them.
            for part in sorted(parts.infolist(), key=lambda p: p.filename.lower() != _XLSX_TEXTS):
                if part.filename.lower().endswith(".xml") and part.file_size:
                    size.scan(parts.open(part))
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"the workbook is damaged or encrypted: {error}") from None
    return size.unreadable


def _too_large(limit: str) -> InputError:
    return InputError(f"unpacked, the workbook has more than {limit}")


class _Size:
    """Follows a workbook's XML, and counts the cells and characters that its sheets stand for."""

    def __init__(self) -> None:
        #: Of the sheets so far, each from A1 to its last filled row and column.
        self.cells = 0
        self.characters = 0
        self.unreadable = 0
        #: The extent of the present sheet, and the present place in it.
        self.height = self.width = self.row = self.column = 0
        #: The characters of the present cell.
        self.length = 0

    def scan(self, stream: Any) -> None:
        def refuse_entities(*_: object) -> None:
            raise ValueError("its XML declares entities")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.EntityDeclHandler = refuse_entities
        parser.StartElementHandler = lambda tag, attributes: self.start(
            tag.rpartition(":")[2], attributes
        )
        parser.EndElementHandler = lambda tag: self.end(tag.rpartition(":")[2])
        parser.CharacterDataHandler = self.text
        while chunk := stream.read(_CHUNK_BYTES):
            parser.Parse(chunk)
        parser.Parse(b"", True)

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def end(self, tag: str) -> None:
        raise NotImplementedError

    def text(self, text: str) -> None:
        self.length += len(text)

    def start_sheet(self) -> None:
        self.cells += self.height * self.width
        self.height = self.width = self.row = self.column = 0

    def add(self, characters: int) -> None:
        """Count text that reaches to the present place."""
        self.height, self.width = max(self.height, self.row), max(self.width, self.column)
        self.characters += characters
        if self.cells + self.height * self.width > MAX_TABLE_CELLS:
            raise _too_large(f"{MAX_TABLE_CELLS:,} cells, counting the empty ones in between")
        if self.characters > MAX_FILE_BYTES:
            raise _too_large(f"{MAX_FILE_BYTES // 2**20} MiB of text")


class _XlsxSize(_Size):
    """A cell may give its address, and may refer to a shared text by its number."""

    def __init__(self) -> None:
        super().__init__()
        self.shared_lengths: list[int] = []
        self.kind, self.last_text, self.has_formula = "", "", False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self.length, self.kind, self.has_formula = 0, attributes.get("t", ""), False
            self.column += 1
            if address := _ADDRESS.fullmatch(attributes.get("r", "")):
                self.row, self.column = int(address[2]), _column_number(address[1])
        elif tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag == "si":
            self.length = 0
        elif tag == "sheetData":
            self.start_sheet()

    def text(self, text: str) -> None:
        self.last_text = self.last_text + text if self.length else text
        self.length += len(text)

    def end(self, tag: str) -> None:
        if tag == "si":
            self.shared_lengths.append(self.length)
        elif tag == "f":
            self.length, self.has_formula = 0, True
        elif tag == "c":
            is_uncomputed = self.has_formula and not self.length and self.kind != "str"
            self.unreadable += self.kind == "e" or is_uncomputed
            if self.length and self.kind == "s":
                self.add(self.shared_lengths[int(self.last_text)])
            elif self.length or self.kind in ("str", "inlineStr"):
                self.add(self.length)


class _OdsSize(_Size):
    """A row, a cell and a space may each say how often they are repeated."""

    def __init__(self) -> None:
        super().__init__()
        self.rows_repeated = self.columns_repeated = 1
        self.is_filled = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("table-cell", "covered-table-cell"):
            self.columns_repeated = abs(int(attributes.get("table:number-columns-repeated", 1)))
            self.column += self.columns_repeated
            self.length = len(attributes.get("office:string-value", ""))
            self.is_filled = any(
                name.startswith(("office:", "table:formula")) for name in attributes
            )
            self.unreadable += attributes.get("calcext:value-type") == "error"
        elif tag == "table-row":
            self.rows_repeated = abs(int(attributes.get("table:number-rows-repeated", 1)))
            self.row, self.column = self.row + self.rows_repeated, 0
        elif tag == "s":
            self.length += abs(int(attributes.get("text:c", 1)))
        elif tag == "table":
            self.start_sheet()

    def end(self, tag: str) -> None:
        if tag in ("table-cell", "covered-table-cell") and self.is_filled:
            self.add(self.length * self.columns_repeated * self.rows_repeated)


def _column_number(letters: str) -> int:
    """
    >>> _column_number("A"), _column_number("AB")
    (1, 28)
    """
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number
