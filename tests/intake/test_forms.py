"""One table, saved and typed in the ways that people save and type it."""

import pytest

from tests.intake.helpers import (
    BODY,
    HEADER,
    SEGMENTS,
    TWO_ROWS,
    assert_our_segments,
    errors,
    load,
    only_error,
    warned,
)

RUSSIAN = "Номер участка;Начало;Конец;Длина, м;Диаметр, мм;Год прокладки\n"
COMMAS = RUSSIAN + BODY.replace(".", ",")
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
