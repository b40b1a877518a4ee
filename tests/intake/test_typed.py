"""Names, years, spans and titles as people type them."""

import pytest

from reportgen.intake.cells.answers import read_flag
from reportgen.intake.cells.grammar import nominative
from reportgen.intake.cells.spans import split_span
from reportgen.intake.cells.values import BadValue
from reportgen.intake.cells.years import read_laying_year
from reportgen.intake.linking.buildings import Nodes, building
from reportgen.intake.tables.titles import any_titled


def test_years():
    expected = {
        **{"до 1989": 1988, "до 1990 г.": 1989, "1985/2012": 2012, "1985 (замена 2012)": 2012},
        **{"1985, 2003, 2012": 2012, "1959-1989": 1959, "с 1990 по 1997": 1990, "1980-е": 1980},
        **{"1985 (частично 2012)": 1985, "после 2004": 2004},
    }
    assert {text: read_laying_year(text).value for text in expected} == expected
    for text in ("12", "давно"):
        with pytest.raises(BadValue):
            read_laying_year(text)


def test_spans():
    expected = {
        **dict.fromkeys(["ТК-1 – ТК-2", "ТК-1–ТК-2", "ТК-1-ТК-2", "ТК-1 -ТК-2"], ("ТК-1", "ТК-2")),
        **dict.fromkeys(["Теплотрасса от ТК-1 до ТК-2", "от ТК-1 - до ТК-2"], ("ТК-1", "ТК-2")),
        "Котельная-ТК1": ("Котельная", "ТК1"),
        "ТК-3-ж/д № 5": ("ТК-3", "ж/д № 5"),
        "от ТК-1 к школе": ("ТК-1", "школе"),
        **dict.fromkeys(["сети котельной", "ул. Северо-Западная", "А – Б – В", "ТК-1", "У-1"]),
    }
    assert {text: split_span(text) for text in expected} == expected


def test_the_nominative():
    expected = {
        **{"котельной № 2": "Котельная № 2", "детского сада": "Детский сад", "школе": "Школа"},
        **{"дома культуры": "Дом культуры", "жилого дома № 5": "Жилой дом № 5", "бани": "Баня"},
        **{name: name for name in ("Ленина 5", "Мира 7", "ул. Мира, 3", "ФАП", "Школа", "ж/д № 3")},
    }
    assert {text: nominative(text) for text in expected} == expected


def test_things_named_for_yes_and_no():
    expected = {"ДГУ 100 кВт": True, "2 ввода": True, "есть, ДГУ": True, "1 ввод": False}
    expected |= {"ДГУ нет": False, "не предусмотрено": False}
    assert {text: read_flag(text, "reserve_power") for text in expected} == expected


@pytest.mark.parametrize(
    ("table", "title", "column"),
    [
        ("segments", "Протяженность участка по трассе (в 2-х тр. исч.), км", "length_m"),
        ("segments", "Диаметр трубопровода наружный (подающий), мм", "diameter_mm"),
        ("segments", "Год ввода в эксплуатацию / последней замены", "year"),
        ("segments", "Участок тепловой сети (начало – конец)", "span"),
        ("segments", "Протяженность ветхих сетей, м", None),
        ("segments", "Материальная характеристика, м2", None),
        ("segments", "Год последнего ремонта", None),
        ("consumers", "Расчетная часовая нагрузка (отопление), Гкал/час", "heating"),
        ("consumers", "Годовое потребление на отопление, Гкал", None),
        ("consumers", "Отапливаемая площадь, м2", None),
        ("sources", "Установленная тепловая мощность котельной, МВт", "installed_gcal_h"),
        ("sources", "Наличие резервного источника электроснабжения", "reserve_power"),
        ("sources", "Резерв (+) / дефицит (-) мощности, Гкал/ч", None),
    ],
)
def test_titles_that_no_list_has(table, title, column):
    meaning = any_titled(table, title)
    assert (meaning and meaning.column) == column


@pytest.mark.parametrize(
    ("name", "address", "nodes"),
    [
        ("Жилой дом", "с. Лесное, ул. Мира, д. 5", ["ж.д. Мира 5"]),
        ("Жилой дом", "ул. Мира, д. 5а", ["дом 5А"]),
        ("Жилой дом", "ул. Садовая, д. 5", []),
        ("МКД", "ул. Садовая, 7", ["ж/д № 7"]),
        ("Магазин", "ул. Садовая, 7", []),
        ("МБДОУ «Солнышко»", "ул. Мира, 2", ["д/с"]),
        ("МБОУ «Лесная СОШ»", "ул. Школьная, 1", ["Школа"]),
        ("Жилой дом", "ул. Школьная, 1", []),
    ],
)
def test_a_building_is_found_among_the_nodes(name, address, nodes):
    known = Nodes(["ТК-5", "ул. Мира", "ж.д. Мира 5", "дом 5А", "ж/д № 7", "д/с", "Школа"])
    assert known.named_by(building(name, address)) == nodes
