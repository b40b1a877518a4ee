"""What only workbooks have: error cells, formulas, merged cells and formatting."""

import zipfile
from datetime import date

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from reportgen.intake.loader import load_project
from tests.intake.helpers import (
    BODY,
    SEGMENTS,
    SHEETS,
    TWO_ROWS,
    assert_our_segments,
    errors_of,
    rows_of,
    write,
    write_xlsx,
)


def write_xls(path, rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Лист1")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            if cell == "#N/A":
                sheet.row(number).set_cell_error(column, 0x2A)
            else:
                sheet.write(number, column, cell)
    book.save(path)


def write_ods(path, rows):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Лист1")
    for row in rows:
        sheet.addElement(line := table.TableRow())
        for value in row:
            cell = table.TableCell(valuetype="string")
            if value == "#N/A":
                cell.setAttrNS("urn:calcext", "value-type", "error")
                cell.setAttribute("stringvalue", "")
            cell.addElement(text.P(text=value))
            line.addElement(cell)
    book.spreadsheet.addElement(sheet)
    book.save(path)


def write_xlsx_with_errors(path, rows):
    def touch(book, sheet):
        if rows[2][-1] == "#N/A":
            sheet.write_formula(2, len(rows[2]) - 1, "=NA()", None, "#N/A")

    write_xlsx(path, {"Лист1": rows}, touch)


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("Участки.xls", write_xls),
        ("segments.ods", write_ods),
        ("УЧАСТКИ.XLSX", write_xlsx_with_errors),
    ],
)
def test_workbooks_and_their_error_cells(tmp_path, name, save):
    write(tmp_path, segments=None)
    rows = rows_of(SEGMENTS.replace("year", "year;valves"))
    save(tmp_path / name, rows)
    assert_our_segments(load_project(tmp_path))
    rows[2].append("#N/A")
    save(tmp_path / name, rows)
    [problem] = errors_of(tmp_path)
    assert (problem.file, problem.sheet, problem.row) == (name, "Лист1", 3)
    assert (problem.kind, problem.column, problem.value) == (
        "Ошибка в ячейке Excel",
        "valves",
        "#N/A",
    )


def test_a_formula_saved_without_its_value_is_not_an_empty_cell(tmp_path):
    book = openpyxl.Workbook()
    for row in (["node", "load_gcal_h", "category"], ["Школа", 1, "=2-1"]):
        book.active.append(row)
    book.save(write(tmp_path, consumers=None) / "consumers.xlsx")
    assert [(p.row, p.value) for p in errors_of(tmp_path)] == [(2, "формула без значения")]


def test_merged_cells_in_a_sheet_that_starts_off_the_corner(tmp_path):
    rows = [[], *(["", *row] for row in rows_of(TWO_ROWS + BODY))]
    rows[3][4:] = [1250.5, 207, date(1987, 10, 1)]
    rows[5][2] = ""

    def merge(book, sheet):
        sheet.merge_range(1, 2, 1, 3, "Наименование")
        sheet.merge_range(4, 2, 5, 2, "ТК-1")

    write_xlsx(write(tmp_path, segments=None) / "Данные.xlsx", {"Участки сети": rows}, merge)
    assert_our_segments(load_project(tmp_path))


def test_formatting_to_the_last_row_is_within_the_limits_and_a_far_value_is_not(tmp_path):
    write_xlsx(path := tmp_path / "project.xlsx", SHEETS)
    book = openpyxl.load_workbook(path)
    corner = book["segments"]["XFD1048576"]
    corner.number_format = "0.0"
    book.save(path)
    assert_our_segments(load_project(tmp_path))
    corner.value = 1
    book.save(path)
    assert "XFD и строки 1048576" in errors_of(tmp_path)[0].message


def test_a_workbook_as_1c_writes_it(tmp_path):
    write_xlsx(tmp_path / "plain.zip", SHEETS)
    with (
        zipfile.ZipFile(tmp_path / "plain.zip") as plain,
        zipfile.ZipFile(tmp_path / "1c.xlsx", "w") as odd,
    ):
        for name in plain.namelist():
            odd.writestr(name.replace("sharedStrings", "SharedStrings"), plain.read(name))
    assert_our_segments(load_project(tmp_path))
