from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.intake.cells import answers, dates, diameters, values
from reportgen.intake.cells.units import unit_sizes
from reportgen.intake.cells.values import BadValue
from reportgen.intake.text import name_key
from reportgen.intake.vocabulary import COLUMNS

METRES, MM, HOURS = (unit_sizes("", unit) for unit in ("м", "мм", "ч"))
seeded = settings(derandomize=True, deadline=None, max_examples=120, database=None)
PARSERS = {
    "number": lambda cell: values.parse_number(cell, METRES),
    "diameter": lambda cell: diameters.parse_diameter(cell, MM),
    "hours": lambda cell: values.parse_hours(cell, HOURS),
    "bin": lambda cell: values.parse_temperature_bin(cell, {}),
    "year": dates.parse_year,
    "date": dates.parse_date,
    "moment": dates.parse_moment,
    "flag": values.parse_flag,
    "category": values.parse_category,
}
READ = {
    "number": {
        **{"12,5": 12.5, "1 250,5": 1250.5, "1\xa0250": 1250, "1,250.5": 1250.5, "1.250,5": 1250.5},
        **{
            "−31": -31,
            ",5": 0.5,
            "5,7E-06": 5.7e-6,
            "5,7·10⁻⁶": 5.7e-6,
            "1,2 км": 1200,
            "15 м": 15,
        },
    },
    "diameter": {
        **{"Ду 200": 200, "2Ду200": 200, "DN200": 200, "2х200": 200, "Ø 150": 150, "200 мм": 200},
        **{"219х6": 207, "219x6,0": 207, "2х219х6": 207, "57*3,5": 50, "Дн 426": 400, "0,2 м": 200},
        **{"2 Dу=125": 125, "32": 32, "2d 100": 100},
    },
    "hours": {"4:30": 4.5, "4 ч 30 мин": 4.5, "90 мин": 1.5, time(4, 15): 4.25, timedelta(2): 48},
    "bin": {"от −30 до −25": -27.5, "-30…-25": -27.5, "-2,5": -2.5},
    "year": dict.fromkeys(
        [
            "1987 г.",
            "1987г",
            "1987 год",
            1987.0,
            "1 987",
            "01.09.1987",
            "09.1987",
            date(1987, 9, 1),
        ],
        1987,
    )
    | {date(1905, 6, 9): 1987},
    "date": dict.fromkeys(
        ["01.02.2024", "1.2.24", "01/02/2024", "2024-02-01", "1 февраля 2024 г.", 45323],
        datetime(2024, 2, 1),
    )
    | {"01.02.2024 8:30": datetime(2024, 2, 1, 8, 30)},
    "flag": {"Да": True, "есть": True, "yes": True, 1.0: True, "нет.": False, "ЛОЖЬ": False},
    "category": {"I": 1, "II": 2, "III": 3, "вторая": 2, "2-я": 2, "1 категория": 1, 3.0: 3},
}
REFUSED = {
    "number": ["12-15", "1,2,3", "12 5", "около 5", "inf", "1e999", "5 кг", True, date(2024, 5, 1)],
    "diameter": ["200/150", "Ду", "большой", "2х"],
    "year": ["до 1990", "1987/2005", "87", 31778.0, "1959-1989"],
    "date": ["31.02.2024", "3/23/2020", 2024.0, "вчера"],
    "flag": ["может быть", 2.0],
    "category": ["IV", "4", "1-2"],
}


@pytest.mark.parametrize(
    ("kind", "cell", "value"), [(k, c, v) for k, cells in READ.items() for c, v in cells.items()]
)
def test_typed_forms_are_read(kind, cell, value):
    assert PARSERS[kind](cell) == value


@pytest.mark.parametrize(("kind", "cell"), [(k, c) for k, cells in REFUSED.items() for c in cells])
def test_unclear_forms_are_refused(kind, cell):
    with pytest.raises(BadValue):
        PARSERS[kind](cell)


@pytest.mark.parametrize(
    ("table", "column", "meanings"),
    [
        (
            "segments",
            "laying",
            {1.0: "overground", "2": "channel", 3: "channelless", 4: "basement"},
        ),
        ("segments", "laying", {"Подземная бесканальная": "channelless", "подземная": ""}),
        ("segments", "laying", {"в непроходных каналах": "channel", "Надз.": "overground"}),
        ("segments", "role", {"hot water": "hot_water", "квартальная": "distribution"}),
        ("segments", "role", {"Сети ГВС": "hot_water", "отопление и ГВС": ""}),
        ("failures", "period", {"неотопительный": "summer", "Отопительный период": "season"}),
        ("consumers", "building", {"нежилое": "public", "Жилой дом": "residential"}),
        ("scenarios", "failure", {"котельная": "source", "отказ котла": "boiler"}),
    ],
)
def test_choices(table, column, meanings):
    choices = COLUMNS[table][column].choices
    assert {cell: answers.parse_choice(cell, column, choices) for cell in meanings} == meanings


@seeded
@given(
    st.integers(-(10**11), 10**11),
    st.sampled_from(["", " ", "\xa0", "\u202f"]),
    st.sampled_from(",."),
)
def test_any_spacing_and_decimal_mark_give_the_number(hundredths, space, mark):
    text = f"{hundredths / 100:_.2f}".replace(".", mark).replace("_", space)
    assert values.parse_number(text, METRES) == hundredths / 100


@seeded
@given(
    st.dates(date(1950, 1, 1), date(2049, 12, 31)),
    st.sampled_from(["%d.%m.%Y", "%d/%m/%y", "%Y-%m-%d"]),
)
def test_the_day_comes_first(day, form):
    assert dates.parse_date(day.strftime(form)).date() == day
    assert dates.parse_year(day.strftime(form)) == day.year


@seeded
@given(st.text("0123456789 .,:-+xхeДуг/²٣", max_size=14) | st.text(max_size=8) | st.floats())
def test_a_parser_gives_a_value_or_a_reason(cell):
    for parse in PARSERS.values():
        try:
            value = parse(cell)
        except BadValue as error:
            assert error.advice
        else:
            assert value == value


def test_names_match_across_spelling_but_not_across_numbers():
    assert len({name_key(name) for name in ("ТК-1", "TK-1", "тк – 1", "tk‑1")}) == 1
    assert len({name_key(name) for name in ("ТК-11", "ТК-1-1", "ТК-1 1", "ТК-1/1")}) == 4
