"""Other spellings of a hospital, or of a dead pipe, earn no plain pass."""

import random

import pytest

import reportgen
from reportgen.calc.building_names import suggests_first_category
from reportgen.calc.categories import likely_first_category
from tests.intake.helpers import load


@pytest.mark.parametrize(
    "name",
    [
        *("Дом ребёнка", "Род. дом", "Детдом", "Дет. дом", "Детский  дом", "Участковая б-ца"),
        *("Медсанчасть", "МСЧ № 3", "ЦРБ1", "ЦPБ"),
        *("Узловая ж/д больница", "Жилой дом престарелых", "Дом-интернат, жилое здание"),
        *("ЦРБ (стационар, морг)", "Ленина ул. Больница", "Общежитие школы-интерната"),
        *("Больница (в т.ч. гараж)", "Корпус и гараж ЦРБ", "Стационар (бывший склад)"),
        *("Инфекционный бокс ЦРБ", "ул. Мира, 3 больница", "Больница/гараж", "Гараж; ЦРБ"),
        *("Жилой дом (1 этаж - стационар)", "ЦРБ (пищеблок) главный корпус", "с.больница"),
        *("Больница - гараж - морг", "МКД (встроенный стационар)", "Роддом (гараж во дворе)"),
        *("Дом для престарелых и инвалидов", "Инфекционное отд.", "Больничный корпус"),
        *("Больница в т.ч. гараж", "Больница (жилое здание)"),
    ],
)
def test_a_hospital_or_a_home_is_known_however_it_is_typed(name):
    assert suggests_first_category(name)


@pytest.mark.parametrize(
    "name",
    [
        *("ул. Больничная, 3", "Город дом 5", "Детский сад", "РБУ", "Общежитие ЦРБ", "ЦРБ гараж"),
        *("Гараж и прачечная ЦРБ", "Склад интерната, ул. Карла Маркса, д. 3", "ж/д у больницы"),
        *("Жилой дом (бывшая больница)", "ЦРБ (морг, гараж)", "с. Никола, гараж ЦРБ; 12"),
        *("Гаражи ГБУЗ «Лесная ЦРБ»", "Баня дома-интерната", "Гараж районной больницы № 2"),
        "Ветеринарная больница",
    ],
)
def test_other_buildings_are_not(name):
    assert not suggests_first_category(name)


def test_no_building_listed_beside_a_ward_hides_it():
    rng = random.Random(1)
    for _ in range(300):
        others = rng.sample(["гараж", "морг ЦРБ", "жилой дом", "ул. Мира", "склад", "корпус 2"], 2)
        items = rng.sample([rng.choice(["стационар", "Больница", "дом-интернат"]), *others], 3)
        name = rng.choice([", ", " и ", " + ", "; "]).join(items)
        assert suggests_first_category(name), name


@pytest.mark.parametrize(
    ("state", "suspect"),
    [("Включен", False), ("в работе", False), ("подключен, заглушен", True), ("вкл. летом", True)],
)
def test_a_ring_through_a_pipe_that_works_with_a_proviso_is_suspect(tmp_path, state, suspect):
    files = {
        "project.toml": 'municipality = "Тест"\nbase_year = 2025\n[climate]\nstation = "Тотьма"',
        "segments.csv": "from;to;length_m;diameter_mm;year;in_service\n"
        f"К;А;100;100;2000;\nА;Д;100;100;2000;\nК;Д;100;100;2000;{state}",
        "consumers.csv": "node;load_gcal_h\nД;0,2",
        "sources.csv": "id;head_m\nК;30",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    assert bool(reportgen.load(tmp_path).segments["suspect"].iloc[2]) == suspect


def test_a_hospital_that_only_its_node_names_is_noticed(tmp_path):
    consumers = "Адрес;Узел;Нагрузка, Гкал/ч\nул. Мира, 1;Школа;0,5\nул. Мира, 2;Больница;1\n"
    found = likely_first_category(load(tmp_path, consumers=consumers).consumers)
    assert found.tolist() == [False, True]
