"""A formula that no program has calculated, and a hidden row, in each spreadsheet format."""

import struct
import zipfile

import pytest
import xlwt
from odf import opendocument, table, text

from reportgen.intake.loader import load_project
from tests.intake.helpers import assumed, errors_of, write, write_xlsx

ROWS = [["node", "load_gcal_h"], ["Школа", 0.5], ["Больница", 1.25]]


def as_xlsx(path, formula):
    def touch(book, sheet):
        sheet.set_row(2, None, None, {"hidden": True})
        if formula:
            sheet.write_formula(1, 1, "=1/2")

    write_xlsx(path, {"Лист1": ROWS}, touch)


def as_xls(path, formula):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Лист1")
    for row, cells in enumerate(ROWS):
        for column, cell in enumerate(cells):
            sheet.write(row, column, xlwt.Formula("1/2") if formula and cell == 0.5 else cell)
    sheet.row(2).hidden = True
    book.save(path)


def as_ods(path, formula):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Лист1")
    for row, cells in enumerate(ROWS):
        sheet.addElement(line := table.TableRow(visibility="collapse" if row == 2 else "visible"))
        for value in cells:
            if formula and value == 0.5:
                line.addElement(table.TableCell(formula="of:=1/2"))
            else:
                line.addElement(cell := table.TableCell(valuetype="string"))
                cell.addElement(text.P(text=str(value)))
    book.spreadsheet.addElement(sheet)
    book.save(path)


def as_xlsb(path, formula):
    """No library writes the format, so the records are made here, by [MS-XLSB]."""

    def record(kind, body=b""):
        return (
            bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7])
            + bytes([len(body)])
            + body
        )

    def string(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, 2, 0, 1)) + record(145)
    for row, cells in enumerate(ROWS):
        sheet += record(0, struct.pack("<IIHBBBI", row, 0, 300, 0, 0x10 * (row == 2), 0, 0))
        for column, value in enumerate(cells):
            cell = struct.pack("<II", column, 0)
            if formula and value == 0.5:
                sheet += record(9, cell + bytes(18))
            elif isinstance(value, str):
                sheet += record(6, cell + string(value))
            else:
                sheet += record(5, cell + struct.pack("<d", value))
    listed = record(156, struct.pack("<II", 0, 1) + string("rId1") + string("Лист1"))
    book = record(131) + record(143) + listed + record(144) + record(157, bytes(24) + b"\1\0")
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    links = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("_rels/.rels", links.format(f"{kind}/officeDocument", "xl/workbook.bin"))
        archive.writestr("xl/workbook.bin", book + record(132))
        archive.writestr(
            "xl/_rels/workbook.bin.rels", links.format(f"{kind}/worksheet", "worksheets/sheet1.bin")
        )
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))


@pytest.mark.parametrize("save", [as_xlsx, as_xls, as_ods, as_xlsb])
def test_a_hidden_row_is_named_and_an_uncalculated_formula_is_an_error(tmp_path, save):
    path = write(tmp_path, consumers=None) / save.__name__.replace("as_", "consumers.")
    save(path, formula=False)
    project = load_project(tmp_path)
    assert project.consumers["load_gcal_h"].tolist() == [0.5, 1.25]
    assert assumed(project) == {"hidden_rows": ("Больница",)}
    save(path, formula=True)
    assert [(p.row, p.value) for p in errors_of(tmp_path)] == [(2, "формула без значения")]
