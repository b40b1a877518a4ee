import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reportgen.intake import vocabulary
from reportgen.intake.tables.titles import column_titled, setting_titled, table_named
from reportgen.model.settings import SETTINGS
from reportgen.model.tables import TABLES
from tests.factories import CASES
from tests.intake.test_values import seeded

ALL_COLUMNS = [
    (table, c) for table, columns in vocabulary.COLUMNS.items() for c in columns.values()
]
# What each of Zulu's input fields means.
ZULU = {
    **{"Sys": "id", "Nist": "system", "Begin_uch": "from", "End_uch": "to", "L": "length_m"},
    **{"Dpod": "diameter_mm", "Dobr": "return_diameter_mm", "Proklad": "laying", "Name": "name"},
    **{"Ke_pod": "roughness_mm", "Texp_nad": "age_years", "Lambda_r_nad": "failure_rate"},
    **{"Tr_nad": "repair_h", "Adres": "address", "Qo_r": "heating", "Qsv_r": "ventilation"},
    **{"Qgv_sred": "hot_water_gcal_h", "Tvso_r": "indoor_temp", "Beta_nad": "beta_h"},
    **{"Tmin_nad": "min_indoor_temp", "T1_r": "supply_temp", "Name_pred": "operator"},
}


def test_every_name_and_title_of_the_schema_finds_itself():
    for table, column in ALL_COLUMNS:
        for title in (column.name, column.title, column.heading):
            meaning = column_titled(table, title)
            assert (meaning.column, meaning.foreign_unit) == (column.name, False), title
        assert not column.unit or column_titled(table, column.name).size == 1
    for name, table in TABLES.items():
        assert table_named(name) == table_named(table.title) == (name, True)
    for setting in SETTINGS.values():
        assert setting_titled(setting.title) == setting_titled(setting.path) == (setting, 1)


def test_zulu_fields_and_titles_mean_the_same():
    with (CASES / "zulu-columns.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["field"] and row["direction"] == "in"]
    for row in rows:
        table = row["table"].replace("all", "segment").split(",")[0] + "s"
        for title in (row["field"], row["title"]):
            meaning = column_titled(table, title)
            assert (meaning and meaning.column) == ZULU.get(row["field"]), title
            if title.endswith(", м") and row["field"] in ("Dpod", "Dobr"):
                assert meaning.size == 1000


@pytest.mark.parametrize(
    ("table", "title", "column", "size"),
    [
        ("segments", "Протяженность участка (км)", "length_m", 1000),
        ("segments", "Длина участка L, м", "length_m", 1),
        ("segments", "L, км", "length_m", 1000),
        ("segments", "length_km", "length_m", 1000),
        ("segments", "Длина, п.м.", "length_m", 1),
        ("segments", "Диаметр трубопровода, м", "diameter_mm", 1000),
        ("segments", "Ду, мм", "diameter_mm", 1),
        ("segments", "№ участка", "id", None),
        ("segments", "Начало участка", "from", None),
        ("segments", "Конец участка", "to", None),
        ("consumers", "Тепловая нагрузка, МВт", "load_gcal_h", 1 / 1.163),
        ("consumers", "Наименование потребителя", "name", None),
        ("prices", "Цена, тыс. руб./м", "rub_per_m", 1000),
    ],
)
def test_common_titles(table, title, column, size):
    meaning = column_titled(table, title)
    assert (meaning.column, meaning.size) == (column, size)


@pytest.mark.parametrize("title", ["№ п/п", "Изоляция", "Материал трубы", "Расчетная", ""])
def test_other_titles_mean_nothing(title):
    assert column_titled("segments", title) is None


@seeded
@given(st.sampled_from(ALL_COLUMNS), st.randoms(use_true_random=False))
def test_case_spacing_and_look_alikes_do_not_change_a_title(entry, random):
    table, column = entry
    swaps = dict(zip("аеорсх ", "aeopcx\n", strict=True))
    letters = [random.choice([c, c.upper(), swaps.get(c, c)]) for c in column.heading]
    assert column_titled(table, f" {''.join(letters)} *") == column_titled(table, column.heading)
