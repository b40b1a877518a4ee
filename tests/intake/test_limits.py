"""Files over a stated limit, and rows that a workbook marks as struck out."""

import zipfile

import pytest
import xlsxwriter

from reportgen.intake.files import grid
from reportgen.intake.files.books import open_book
from tests.intake.helpers import TOML, errors_of, load, write, write_xlsx


def rewrite(path, member, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, change(data) if name == member else data)


@pytest.mark.parametrize(
    "far_cell", [b'<c r="XFD4000"><v>1</v></c>', b"<c/>" * 9000 + b"<c><v>1</v></c>"]
)
def test_a_dimension_that_understates_the_sheet_does_not_lift_the_limit(tmp_path, far_cell):
    book = write(tmp_path) / "Прочее.xlsx"
    write_xlsx(book, {"Лист1": [["а", "б"], [1, 2]]})
    row = b'<row r="4000">' + far_cell + b"</row></sheetData>"
    rewrite(book, "xl/worksheets/sheet1.xml", lambda xml: xml.replace(b"</sheetData>", row))
    [error] = errors_of(tmp_path)
    assert (error.kind, error.file) == (grid.PAST_LIMIT, "Прочее.xlsx")
    assert "строки 4000" in error.message


def test_a_file_over_a_limit_is_an_error_until_it_is_skipped(tmp_path, monkeypatch):
    monkeypatch.setattr(grid, "MAX_FILE_BYTES", 2000)
    (write(tmp_path) / "Выгрузка.csv").write_text("а;б\n" * 1000, "utf-8")
    [error] = errors_of(tmp_path)
    assert (error.kind, error.mend.key) == (grid.PAST_LIMIT, "Выгрузка.csv")
    assert len(load(tmp_path, TOML + '[input.tables]\n"Выгрузка" = "пропустить"\n').segments) == 3


def test_a_row_is_struck_out_when_any_of_its_cells_is(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet, struck = book.add_worksheet("Лист"), book.add_format({"font_strikeout": True})
        for row, count in enumerate((0, 1, 2, 3)):
            for column in range(3):
                sheet.write(row, column, "текст", struck if column < count else None)
    assert open_book(tmp_path / "a.xlsx").grid("Лист", len).struck_rows == {2, 3, 4}


def test_struck_rows_of_an_ods_workbook(tmp_path):
    from odf import opendocument, style, table, text

    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Лист")
    for name, line in (("plain", "none"), ("struck", "solid")):
        look = style.Style(name=name, family="table-cell")
        look.addElement(style.TextProperties(textlinethroughstyle=line))
        book.automaticstyles.addElement(look)
        row, cell = table.TableRow(), table.TableCell(valuetype="string", stylename=look)
        cell.addElement(text.P(text=name))
        row.addElement(cell)
        sheet.addElement(row)
    book.spreadsheet.addElement(sheet)
    book.save(tmp_path / "a.ods")
    assert open_book(tmp_path / "a.ods").grid("Лист", len).struck_rows == {2}
