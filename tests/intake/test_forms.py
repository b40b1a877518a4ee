"""One table, saved and typed in the ways that people save and type it."""

from datetime import date

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from reportgen.intake.loader import load_project
from tests.intake.helpers import (
    SEGMENTS,
    assert_our_segments,
    errors,
    errors_of,
    load,
    only_error,
    rows_of,
    warned,
    write,
    write_xlsx,
)

HEADER, BODY = SEGMENTS.split("\n", 1)
RUSSIAN = "Номер участка;Начало;Конец;Длина, м;Диаметр, мм;Год прокладки\n"
COMMAS = RUSSIAN + BODY.replace(".", ",")
TWO_ROWS = (
    "№ участка;Наименование;;Длина, м;Диаметр;Год ввода\n;начала участка;конца участка;;мм;\n"
)
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251", "cp866")
FORMS = {
    **{encoding: COMMAS.replace("\n", "\r\n").encode(encoding) for encoding in ENCODINGS},
    "tabs": COMMAS.replace(";", "\t"),
    "commas": SEGMENTS.replace(";", ","),
    "declared delimiter": "sep=;\n" + COMMAS,
    "spaced thousands": COMMAS.replace("1250", "1\xa0250"),
    "padded with zeros": COMMAS.replace("Школа", "Школа\0\0"),
    "titles above": "Реестр участков\nНа 01.01.2025;;\n\n" + COMMAS,
    "two-row header": TWO_ROWS + BODY,
    "groups above": ";Узлы;;Характеристика;;\n" + COMMAS,
    "units row": "Участок;Начало;Конец;Длина;Диаметр;Год\n-;-;-;м;мм;-\n" + BODY,
    "units under our names": f"{HEADER}\n-;-;-;m;mm;-\n{BODY}",
    "column numbers": RUSSIAN + "1;2;3;4;5;6\n" + BODY,
    "empty rows": COMMAS.replace("\nУ2", "\n;;;;;\n\n \nУ2"),
    "row of dashes": COMMAS + "-;-;-;-;-;-\n",
    "total": COMMAS + "Итого:;;;1375,75;;\n",
    "repeated header": COMMAS.replace("У2", RUSSIAN + "У2"),
    "subheading and footnote": RUSSIAN + "Котельная № 1\n" + BODY + "* по данным ЕТО\n",
    "typed values": COMMAS.replace("207;1987", "219х6;1987 г.").replace(
        "100;2005", "2Ду100;01.09.2005"
    ),
    "other units": "id;from;to;Длина, км;Диаметр, м;year\nУ1;Котельная;ТК-1;1,2505;0,207;1987\n"
    "У2;ТК-1;Школа;0,08;0,1;2005\nУ3;ТК-1;Больница;0,04525;0,08;2012\n",
    "units plain from the values": "id;from;to;Длина;Диаметр;year\n" + BODY,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(tmp_path, form):
    assert_our_segments(load(tmp_path, segments=FORMS[form]))


def test_every_skipped_row_and_unused_column_is_listed(tmp_path):
    segments = (
        RUSSIAN.replace("\n", ";Изоляция\n") + "1;2;3;4;5;6;7\nУл. Мира\n" + BODY + "Всего;;;1376\n"
    )
    project = load(tmp_path, segments=segments)
    assert sorted(problem.row for problem in warned(project, "Пропущенные строки")) == [2, 3, 7]
    assert "«Изоляция»" in warned(project, "Неиспользованные столбцы")[0].message


def test_a_name_that_begins_like_a_total_is_data(tmp_path):
    consumers = "name;node;load_gcal_h\nВсего понемногу;Школа;0.5\nИтого по школе;;0.5\n"
    assert load(tmp_path, consumers=consumers).consumers["name"].tolist() == ["Всего понемногу"]


def test_load_parts_add_up_and_megawatts_convert(tmp_path):
    consumers = (
        "Узел;Нагрузка, МВт;;;\n;отопление;вентиляция;ГВС;всего\nШкола;1,163;2,326;0,5815;4,07\n"
    )
    row = load(tmp_path, consumers=consumers).consumers.iloc[0]
    assert (row["load_gcal_h"], row["hot_water_gcal_h"]) == (3, 0.5)


def test_the_better_column_wins_and_the_next_fills_its_gaps(tmp_path):
    segments = (
        "from;to;length_m;Наружный диаметр, мм;Внутренний диаметр, м;Год ввода;Год перекладки\n"
        "Котельная;Школа;10;219;0,207;1970;2010\nКотельная;Больница;10;426;;1980;\n"
    )
    found = load(tmp_path, segments=segments).segments
    assert found[["diameter_mm", "year"]].to_numpy().tolist() == [[207, 2010], [400, 1980]]


@pytest.mark.parametrize(
    ("tables", "kind", "row"),
    [
        ({"consumers": "node;Нагрузка\nШкола;0,5\n"}, "Не указана единица измерения", None),
        ({"consumers": "node;Нагрузка, Гкал\nШкола;900\n"}, "Столбцы", None),
        ({"consumers": "node,load_gcal_h\nШкола,1,5\n"}, "Лишние значения", 2),
        ({"consumers": 'node;load_gcal_h\n"Школа;1\nБольница;2\n'}, "Файл не читается", 2),
        ({"consumers": "node;load_gcal_h;load_gcal_h\nШкола;1;2\n"}, "Столбцы", 1),
        ({"consumers": "node;load_gcal_h\n?????;1\n"}, "Значение не распознано", 2),
        ({"consumers": "Школа;1\n"}, "Нет нужного столбца", None),
        ({"segments": SEGMENTS.replace("1250.5", "1,250")}, "Значение не распознано", 2),
        (
            {"segments": SEGMENTS.replace("1250.5", "1.250").replace("45.25", "45")},
            "Значение не распознано",
            2,
        ),
        ({"segments": SEGMENTS.replace("1250.5", "#Н/Д")}, "Ошибка в ячейке Excel", 2),
        ({"segments": SEGMENTS.encode().replace(b"80", b"\xe980", 1)}, "Файл не читается", 3),
    ],
)
def test_what_cannot_be_known_is_asked(tmp_path, tables, kind, row):
    problem = only_error(tmp_path, **tables)
    assert (problem.kind, problem.row) == (kind, row)
    assert problem.advice


def test_short_lengths_and_mixed_diameters_need_a_unit(tmp_path):
    segments = (
        "from;to;Длина;Диаметр;year\nКотельная;Школа;1,2;0,2;2000\nШкола;Больница;0,4;150;2000\n"
    )
    assert [problem.column for problem in errors(tmp_path, segments=segments)] == [
        "Длина",
        "Диаметр",
    ]


def test_ids_stay_text(tmp_path):
    assert load(tmp_path, segments=SEGMENTS.replace("У", "00")).segments["id"][0] == "001"
    as_numbers = "id;node;load_gcal_h\n12,00;Школа;1\n"
    assert load(tmp_path, consumers=as_numbers).consumers["id"][0] == "12"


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


ZULU_TITLES = (
    "Sys;Номер источника;Наименование начала участка;Наименование конца участка;Длина участка, м;"
    "Внутpенний диаметp подающего тpубопpовода, м;Вид прокладки тепловой сети;"
    "Период эксплуатации, лет;Расчетное время восстановления, ч;Время восстановления, ч;"
    "Интенсивность отказов, 1/(км·ч)"
)
ZULU_FIELDS = "Sys;Nist;Begin_uch;End_uch;L;Dpod;Proklad;Texp_nad;Tr_nad;Trep_nad;Lambda_nad"


@pytest.mark.parametrize("header", [ZULU_TITLES, ZULU_FIELDS])
def test_a_zulu_export(tmp_path, header):
    project = load(
        tmp_path,
        segments=f"{header}\n10;1;Котельная;7;50;0,207;2;30;0;11,9;2e-5\n11;1;7;Школа;20;0,1;0;5;6;6;1e-5\n",
        consumers="Sys;Nist;Name;Qo_r;Qsv_r;Qgv_sred;Beta_nad;R_nad\n12;1;Школа;0,1;0,2;0,05;0;0,99\n",
        sources="Sys;Nist;Name;T1_r\n7;1;Котельная;130\n",
    )
    segments, consumer, source = (
        project.segments,
        project.consumers.iloc[0],
        project.sources.iloc[0],
    )
    assert segments[["id", "diameter_mm", "year", "laying"]].to_numpy().tolist() == [
        ["10", 207, 1995, "channel"],
        ["11", 100, 2020, ""],
    ]
    assert segments["repair_h"].fillna(0).tolist() == [0, 6]
    assert segments["failure_rate"].isna().all()
    assert consumer[["id", "node", "load_gcal_h", "beta_h"]].tolist() == ["12", "Школа", 0.3, 40]
    assert source[["id", "node", "system", "supply_temp"]].tolist() == ["7", "Котельная", "1", 130]
