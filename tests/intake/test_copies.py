"""What a second table says is not lost when it is taken for a copy of the first."""

import pytest

from tests.assessing import unplanned
from tests.intake.helpers import load, write
from tools.word_files import document, table

HOUSE = "Котельная № 1"
TABLES = {
    "segments": f"from;to;length_m;diameter_mm;year\n{HOUSE};Дом;100;150;2015\n",
    "consumers": "name;node;load_gcal_h\nДом 1;Дом;0.6\n",
    "sources": f"id;losses_gcal_h;no_failures\n{HOUSE};0.01;да\n",
    "boilers": f"source;capacity_gcal_h;count\n{HOUSE};1;2\n",
}


def read(folder, title, *tables, file="Письмо.docx", **files):
    """The project above with a document of these tables, all under one title."""
    blocks = [(f"Таблица {n} – {title}", table(rows)) for n, rows in enumerate(tables, 1)]
    (write(folder) / file).write_bytes(document(*(block for own in blocks for block in own)))
    return load(folder, **TABLES | files)


def overall(project):
    [system] = unplanned(project).conclusions
    return system.overall


@pytest.mark.parametrize(
    ("address", "count"), [("ул. Ленина, 1", 2), ("Мира 1", 1), ("с. Ольховка", 1)]
)
def test_equal_houses_at_different_addresses_are_no_copies(tmp_path, address, count):
    header = "Потребитель | Адрес | Узел | Нагрузка, Гкал/ч"
    tables = ([header, f"Жилой дом | {own} | Дом | 0,4"] for own in ("ул. Мира, 1", address))
    project = read(tmp_path, "Потребители", *tables, consumers=None)
    assert len(project.consumers) == count
    assert sum("учтены оба" in one.message for one in project.warnings) == count - 1


@pytest.mark.parametrize(("category", "expected"), [(1, "conditional"), (2, "pass")])
def test_the_first_category_in_a_copy_is_a_question(tmp_path, category, expected):
    rows = ["Потребитель | Нагрузка, Гкал/ч | Категория надежности", f"Дом 1 | 0,6 | {category}"]
    assert overall(read(tmp_path, "Потребители", rows)) == expected


def loads(load):
    header = "Котельная | Присоединенная нагрузка, Гкал/ч | Установленная мощность, Гкал/ч"
    return [header, f"{HOUSE} | {load} | 2"]


@pytest.mark.parametrize(("second", "expected"), [("1,9", "conditional"), ("0,65", "pass")])
def test_a_far_larger_load_in_another_table_is_a_question(tmp_path, second, expected):
    project = read(tmp_path, "Тепловые нагрузки котельных", loads("0,6"), loads(second))
    assert overall(project) == expected


@pytest.mark.parametrize(("stated", "expected"), [("1,9", "conditional"), ("0,65", "pass")])
def test_a_register_far_below_the_schemes_load_is_a_question(tmp_path, stated, expected):
    project = read(tmp_path, "Тепловые нагрузки котельных", *[loads(stated)] * 3, file="Схема.docx")
    assert overall(project) == expected


@pytest.mark.parametrize(("count", "expected"), [(1, "conditional"), (2, "pass")])
def test_a_count_of_boilers_is_compared_with_their_list(tmp_path, count, expected):
    counted = ["Котельная | Марка котла | Количество котлов", f"{HOUSE} | КВр | {count}"]
    listed = ["Котельная | Марка котла | Мощность котла, Гкал/ч", *[f"{HOUSE} | КВр-1 | 1"] * 2]
    assert overall(read(tmp_path, "Котлы", counted, listed, boilers=None)) == expected


@pytest.mark.parametrize(("day", "expected"), [(20, "conditional"), (12, "pass")])
def test_a_second_journal_with_other_dates_is_a_question(tmp_path, day, expected):
    header = "Дата | Котельная | Время устранения, ч"
    logs = ([header, f"{own}.01.2024 | {HOUSE} | 3"] for own in (12, day))
    assert overall(read(tmp_path, "Журнал отказов тепловых сетей", *logs)) == expected
