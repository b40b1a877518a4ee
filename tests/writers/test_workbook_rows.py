from io import BytesIO

import openpyxl
from python_calamine import CalamineWorkbook
from xlsxwriter import Workbook

from reportgen.writers.workbook_rows import Rows, write_with_rows
from tests.writers.reading import validation_errors

NAMES = ["=1+1", " <b>&amp; ", "007", "a\x01b", "_x0041_"]
NUMBERS = [1.5e-7, -3, None, 0.1, None]


def test_values_and_formats_reach_their_cells(tmp_path):
    package = BytesIO()
    with Workbook(package, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Лист")
        sheet.write_row(0, 0, ["Имя", "Число"])
        for row, look in enumerate(({"italic": True}, {"bold": True}), 1):
            sheet.write_row(row, 0, [None, None], book.add_format(look))
    marked = [False, False, True, False, False]
    write_with_rows(package, [Rows([NAMES, NUMBERS], marked)], path := tmp_path / "a.xlsx")
    _, *rows = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    assert rows == [[name, number or ""] for name, number in zip(NAMES, NUMBERS, strict=True)]
    sheet = openpyxl.load_workbook(path).active
    assert [cell.font.b for cell in sheet["B"][1:]] == marked
    assert openpyxl.load_workbook(path, read_only=True).active.max_row == 6
    assert validation_errors(path) == []
