"""Workbooks, built here from their XML: the same table as in a CSV file, within the same limits."""

import zipfile
from fractions import Fraction
from xml.sax.saxutils import escape

import pytest

import ejrverify as ev
from ejrverify.formats import workbook

CLUB = [["Name", "Dune", "Emma"], ["Ann", True, 0], ["Bo", "Yes", 1.0], ["Cy", False, "x"]]
CLUB_BALLOTS = [(1, {"Dune"}), (1, {"Dune", "Emma"}), (1, {"Emma"})]
RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
ODS_TYPE = "application/vnd.oasis.opendocument.spreadsheet"


def archive(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, text in parts.items():
            packed.writestr(name, text)
    return path


def cells_of(rows, row_tag, cell):
    """A sheet's XML. Rows, or a cell, that are given as XML are left as they are."""
    if isinstance(rows, str):
        return rows
    cells = ("".join(c if str(c).startswith("<") else cell(c) for c in row) for row in rows)
    return "".join(f"<{row_tag}>{row}</{row_tag}>" for row in cells)


def xlsx(folder, shared="", **sheets):
    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{escape(value)}</t></is></c>' if value else "<c/>"
        return f'<c t="{"b" if isinstance(value, bool) else "n"}"><v>{value + 0}</v></c>'

    entries = "".join(f'<sheet name="{s}" sheetId="{len(s)}" r:id="{s}"/>' for s in sheets)
    index = f"<sheets>{entries}</sheets>"
    links = "".join(
        f'<Relationship Id="{s}" Type="{RELATIONSHIPS}/worksheet" Target="worksheets/{s}.xml"/>'
        for s in sheets
    )
    main = f'<Relationship Id="m" Type="{RELATIONSHIPS}/officeDocument" Target="xl/workbook.xml"/>'
    formats = "".join(f'<xf numFmtId="{number}"/>' for number in (0, 14, 22, 20))
    parts = {
        "_rels/.rels": f"<Relationships>{main}</Relationships>",
        "xl/workbook.xml": f'<workbook xmlns:r="{RELATIONSHIPS}">{index}</workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/styles.xml": f"<styleSheet><cellXfs>{formats}</cellXfs></styleSheet>",
        "xl/sharedStrings.xml": f"<sst><si><t>{shared}</t></si></sst>",
    }
    for name, rows in sheets.items():
        content = cells_of(rows, "row", cell)
        parts[f"xl/worksheets/{name}.xml"] = (
            f"<worksheet><sheetData>{content}</sheetData></worksheet>"
        )
    return archive(folder / "a.xlsx", parts)


def ods_cell(value, more=""):
    if isinstance(value, str):
        kind = 'office:value-type="string"' if value else ""
        text = f"<text:p>{value}</text:p>" if value else ""
        return f"<table:table-cell {kind} {more}>{text}</table:table-cell>"
    if isinstance(value, bool):
        kind = f'"boolean" office:boolean-value="{str(value).lower()}"'
    else:
        kind = f'"float" office:value="{value}"'
    return f"<table:table-cell office:value-type={kind} {more}/>"


def ods(folder, **sheets):
    tables = ""
    for name, rows in sheets.items():
        cells = cells_of(rows, "table:table-row", ods_cell)
        tables += f'<table:table table:name="{name}">{cells}</table:table>'
    content = f"<office:document-content>{tables}</office:document-content>"
    parts = {"mimetype": ODS_TYPE, "META-INF/manifest.xml": "<manifest/>", "content.xml": content}
    return archive(folder / "a.ods", parts)


def ods_rows(count, cell):
    return f'<table:table-row table:number-rows-repeated="{count}">{cell}</table:table-row>'


both = pytest.mark.parametrize("saved", [xlsx, ods])


@both
def test_a_sheet_is_a_table(saved, tmp_path, cli):
    path = saved(tmp_path, Votes=[["", "Book club"], [""], *(["", *row] for row in CLUB)])
    assert ev.read(path).in_order() == CLUB_BALLOTS
    assert ev.read(path, skip_rows=2, columns="@3-4").in_order() == CLUB_BALLOTS
    done = cli("run - -k 1", stdin=path.read_bytes())
    assert "in the sheet 'Votes': the header on line 3; 3 voters on lines 4-6" in done.out
    assert cli("convert", path, "a.html", "-k", 1).code == 0


@both
def test_the_first_filled_sheet_is_read_unless_another_is_named(saved, tmp_path):
    path = saved(tmp_path, Blank=[[""]], Old=CLUB[:2], Newest=CLUB)
    assert (ev.read(path).n, ev.read(path, sheet="newest").n) == (1, 3)
    assert "--sheet" in ev.read(path).notes[0]
    assert "the sheet 'Newest'" in ev.read(path).read_as.lines[1]
    with pytest.raises(ev.InputError, match=r"no sheet called 'Last'.*'Old', 'Newest'"):
        ev.read(path, sheet="Last")
    with pytest.raises(ev.InputError, match=r"(?s)no voters.*--sheet chooses 'Votes'"):
        ev.read(saved(tmp_path, Cover=[["Club"]], Votes=CLUB))


@both
@pytest.mark.parametrize("decimal", [None, ","])
def test_a_stored_number_is_what_the_spreadsheet_shows(saved, decimal, tmp_path):
    rows = [["weight", 2026, 0.5], [1.234, 1, 0], [0.1 + 0.2, 0, 1], [2.0**53, 1, 1], ["1,5", 1, 0]]
    election = ev.read(saved(tmp_path, Votes=rows), decimal=decimal)
    assert (election.candidates, election.notes) == (("2026", "0.5"), ())
    weights = [Fraction("1.234"), Fraction("0.3"), 2**53, Fraction("1.5")]
    assert [weight for weight, _ in election.in_order()] == weights


def test_dates_and_times_as_candidates(tmp_path):
    days = [
        f'<c s="{style}"><v>{value}</v></c>'
        for style, value in enumerate([46208, 46208.75, 0.75], 1)
    ]
    election = ev.read(xlsx(tmp_path, Votes=[["id", *days], ["u", 1, 0, 1]]))
    assert election.candidates == ("2026-07-05", "2026-07-05 18:00", "18:00")


@pytest.mark.parametrize("cell", ['<c t="e"><v>#N/A</v></c>', "<c><f>1+0</f><v/></c>"])
def test_a_cell_without_a_value_is_noted(cell, tmp_path):
    assert "1 cell with an error" in ev.read(xlsx(tmp_path, Votes=[*CLUB, ["Di", cell]])).notes[0]


def test_empty_cells_far_out_are_no_part_of_a_sheet(tmp_path):
    styled = '<c r="XFD1048576" s="1"/>'
    assert ev.read(xlsx(tmp_path, Votes=[*CLUB, [styled]])).n == 3
    padding = ods_rows(1048000, ods_cell("", 'table:number-columns-repeated="1024"'))
    assert (
        ev.read(ods(tmp_path, Votes=cells_of(CLUB, "table:table-row", ods_cell) + padding)).n == 3
    )


HUGE = {
    "a cell far out": lambda f: xlsx(f, Votes=[*CLUB, ['<c r="XFD1048576"><v>1</v></c>']]),
    "a row far down": lambda f: xlsx(f, Votes='<row r="999999999"><c><v>1</v></c></row>'),
    "a shared text": lambda f: xlsx(f, "a" * 10**6, Votes=[['<c t="s"><v>0</v></c>']] * 300),
    "repeated cells": lambda f: ods(
        f, Votes=ods_rows(10**6, ods_cell(1, 'table:number-columns-repeated="16000"'))
    ),
    "a repeated text": lambda f: ods(f, Votes=ods_rows(10**6, ods_cell("a" * 1000))),
    "repeated spaces": lambda f: ods(f, Votes=[[ods_cell('<text:s text:c="2000000000"/>')]]),
}


@pytest.mark.parametrize("build", HUGE.values(), ids=HUGE)
def test_a_small_file_that_stands_for_a_huge_sheet_is_refused(build, tmp_path):
    path = build(tmp_path)
    assert path.stat().st_size < 10_000
    with pytest.raises(ev.InputError, match="unpacked, the workbook has more than"):
        ev.read(path)


def test_the_limit_on_a_file_holds_for_the_unpacked_workbook(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MAX_FILE_BYTES", 2**20)
    with pytest.raises(ev.InputError, match="unpacked, the workbook has more than 1 MiB"):
        ev.read(xlsx(tmp_path, Votes="<row/>" * 200_000))


@pytest.mark.parametrize(
    ("build", "options", "message"),
    [
        (lambda f: archive(f / "a.zip", {"a.csv": "a"}), {}, "unpack it"),
        (lambda f: xlsx(f, Votes="<row>"), {}, "damaged"),
        (lambda f: archive(f / "a.xlsx", {"xl/workbook.xml": "<a/>"}), {}, "damaged"),
        (lambda f: xlsx(f, Votes=[['<c t="s"><v>7</v></c>']]), {}, "damaged"),
        (lambda f: ods(f, Votes=[[""]]), {}, "empty"),
        (lambda f: ods(f, Votes=CLUB), {"separator": ";"}, "--separator does not apply"),
        (lambda f: ods(f, Votes=CLUB), {"encoding": "utf-8"}, "--encoding does not apply"),
        (lambda f: ods(f, Votes=CLUB), {"format": "pb"}, "--format pb does not apply"),
    ],
)
def test_a_workbook_that_is_refused(build, options, message, tmp_path):
    with pytest.raises(ev.InputError, match=message):
        ev.read(build(tmp_path), **options)
