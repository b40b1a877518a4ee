"""The figures that the files state twice, and what is implausible in them."""

import random

import pytest

from reportgen.intake.loader import load_project
from tests.assessing import unplanned
from tests.intake.helpers import HEADER, TOML, errors, errors_of, load, values
from tests.intake.test_cases import FILES, case
from tests.layers import test_network as layers

PIPES = ["Котельная;ТК-1;1000;200;1990", "ТК-1;Школа;80,4;100;1990", "ТК-1;Больница;45,3;100;1990"]


def checks(project):
    """Stated, read, and None if they agree, else whether a pass depends on the answer."""
    found = (problem for problem in project.warnings if problem.check)
    return [(p.check.stated, p.check.read, p.question and p.question.decisive) for p in found]


def pipes(*rows):
    return "\n".join(["Начало;Конец;Длина, м;Диаметр, мм;Год прокладки", *rows])


def test_a_total_may_name_its_own_unit(tmp_path):
    rows = "Наименование;Узел;Нагрузка, Гкал/ч\nА;Школа;0,4\nБ;Больница;0,6\nИтого, МВт;;1,163\n"
    assert checks(load(tmp_path, consumers=rows)) == [(1, 1, None)]


def test_a_total_that_disagrees_makes_the_passes_conditional():
    project = case("total-disagrees")
    assert checks(project) == [(4300, 1902.4, True)]
    assert set(unplanned(project).survey.consumers["verdict"]) == {"conditional"}


@pytest.mark.parametrize(
    ("total", "expected"),
    [
        ("Итого;;1126;;", [(1126, 1125.7, None)]),
        ("Всего:;;1,126 км;;", [(1126, 1125.7, None)]),
        ("Всего в однотрубном исчислении;;2251,4;;", [(1125.7, 1125.7, None)]),
        ("Итого по Ду 100;;125,7;;", [(125.7, 125.7, None)]),
        ("в том числе ветхие;;300;;", []),
        ("Итого сети отопления;;1180;;", [(1180, 1125.7, True)]),
        ("Итого труб (подача + обратка);;2251,4;;", []),
        ("Итого в двухтрубном исчислении;;1500;;", [(1500, 1125.7, True)]),
        ("Итого в однотрубном исчислении;;3000;;", [(1500, 1125.7, True)]),
        ("Итого;;1180;;", [(1180, 1125.7, True)]),
        ("Итого;;1080;;", [(1080, 1125.7, False)]),
    ],
)
def test_a_total_of_lengths(tmp_path, total, expected):
    found = checks(load(tmp_path, segments=pipes(*PIPES, total)))
    assert found == expected


@pytest.mark.parametrize("seed", range(3))
def test_a_slip_in_one_length_is_asked_about_once_and_in_its_own_system(tmp_path, seed):
    rng, rows, whole = random.Random(seed), [], 0
    slip = rng.choice("АБВ"), rng.randrange(4)
    for name in "АБВ":
        lengths = [round(rng.uniform(60, 400), 1) for _ in range(4)]
        typed = [own / 1000 if (name, n) == slip else own for n, own in enumerate(lengths)]
        rows += [f"{name};{name}{n};{name}{n + 1};{own:.4f};99;1990" for n, own in enumerate(typed)]
        rows.append(f"Итого по {name};;;{sum(lengths):.0f};;")
        whole += sum(lengths)
    project = load(
        tmp_path,
        segments="\n".join([HEADER.replace("id", "system"), *rows, f"Всего;;;{whole:.0f};;"]),
        sources="id\nА0\nБ0\nВ0\n",
        consumers="node;load_gcal_h\nА4;1\nБ4;1\nВ4;1\n",
    )
    assert [p.systems for p in project.warnings if p.question] == [(slip[0],)]
    assert len(checks(project)) == 3


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("0,4;0,1;;0,5", [(1.5, 1.5, None)]),
        ("0,4;0,1;0,2;0,7", []),
        ("0,04;0,1;;0,5", [(0.5, 0.14, True)]),
    ],
)
def test_a_column_of_total_loads(tmp_path, cells, expected):
    titles = ";".join(f"{t}, Гкал/ч" for t in ("Отопление", "Вентиляция", "Технология", "Всего"))
    consumers = f"Узел;{titles}\nШкола;{cells}\nБольница;1;;;1\n"
    assert checks(load(tmp_path, consumers=consumers)) == expected


def test_a_column_of_total_lengths_shows_a_part_that_was_not_read(tmp_path):
    segments = (
        "Начало;Конец;Диаметр, мм;Год прокладки;Длина надземная, м;Длина подземная, м;По эстакаде;"
        "Всего\nКотельная;Школа;100;1990;100;50;;150\nШкола;Больница;100;1990;40;60;200;300\n"
    )
    assert checks(load(tmp_path, segments=segments)) == [(300, 100, True)]


def test_a_total_may_leave_out_what_is_switched_off(tmp_path):
    rows = "node;load_gcal_h;in_service\nШкола;0,4;\nБольница;0,03;нет\nИтого;0,4;\n"
    assert checks(load(tmp_path, consumers=rows)) == [(0.4, 0.4, None)]


def test_the_parts_listed_under_a_total_are_not_counted_again(tmp_path):
    rows = "name;load_gcal_h\nШкола;0,4\nБольница;0,6\nИтого;1\nв т.ч. население;0,3\nбюджет;0,7\n"
    project = load(tmp_path, consumers=rows)
    assert project.consumers["name"].tolist() == ["Школа", "Больница"]
    assert checks(project) == [(1, 1, None)]


def test_boilers_are_counted_and_agree_with_the_installed_capacity():
    project = case("boiler-count")
    assert values(project.boilers, "capacity_gcal_h", "count") == [[0.86, 2], [0.43, 1]]
    assert checks(project) == [(2.15, 2.15, None)]


@pytest.mark.parametrize(("count", "expected"), [(1, (2, 1, False)), (3, (2, 3, True))])
def test_boilers_that_do_not_add_up_are_a_question(tmp_path, count, expected):
    project = load(
        tmp_path,
        sources="id;installed_gcal_h\nКотельная;2\n",
        boilers=f"source;capacity_gcal_h;count\nКотельная;1;{count}\n",
    )
    assert checks(project) == [expected]


@pytest.mark.parametrize(
    ("stated", "verdict"), [("1.8;", None), ("2.2;0.4", None), ("2.2;", True), ("1;", True)]
)
def test_a_sources_load_is_compared_with_its_consumers(tmp_path, stated, verdict):
    project = load(tmp_path, sources=f"id;load_gcal_h;hot_water_gcal_h\nКотельная;{stated}\n")
    assert checks(project) == [(float(stated.split(";")[0]), 1.75, verdict)]


def test_a_source_with_no_capacity_on_anothers_pipe_is_a_question(tmp_path):
    sources = "id;node;net_capacity_gcal_h\nКотельная;;3\nЮжная;ТК-1;{}\n"
    for capacity, expected in (("", [3]), ("1", [])):
        found = load(tmp_path, sources=sources.format(capacity)).warnings
        assert [p.row for p in found if p.kind == "Источник без мощности"] == expected


def test_stated_lengths_are_compared_with_the_drawn(tmp_path):
    def drawn(*lengths):
        lines = ("0 0, 100 0", "100 0, 200 0", "200 0, 300 0")
        rows = [layers.pipe(line, length_m=own) for line, own in zip(lines, lengths, strict=True)]
        return layers.load(tmp_path, rows, [layers.house("Дом", "300 0")])

    assert checks(drawn(100, 110, 120)) == [(300, 330, None)]
    assert checks(drawn(0.1, 0.1, 0.1))[0][2] is True
    assert [p.row for p in drawn(100, 100, 10).warnings if p.question] == [3]


def test_a_layer_far_from_the_weather_station_is_a_question(tmp_path):
    layers.load(
        tmp_path, [layers.pipe("0 0, 99 0")], [layers.house("Дом", "99 0")], crs="EPSG:4326"
    )
    assert not load_project(tmp_path).doubted
    settings = layers.SETTINGS.replace("Емецк", "Иркутск")
    (tmp_path / "project.toml").write_text(settings, encoding="utf-8")
    assert load_project(tmp_path).is_doubted("open_question", "")


def test_a_loss_of_head_is_no_diameter():
    [error] = errors_of(FILES / "head-loss-as-diameter")
    assert (error.row, error.column) == (3, "D")


def test_a_column_without_a_title_is_mapped_by_its_place():
    nodes, twin = (case(f"node-table-blank-header{end}").nodes for end in ("", "/twin"))
    assert values(nodes, "id", "x", "y") == values(twin, "id", "x", "y")
    assert len(nodes) == 5


def test_a_consumer_is_found_at_its_address():
    assert case("zulu-address-node").consumers["node"].tolist() == ["ул. Мира, 1"]


def test_watts_are_read_and_an_unknown_unit_is_told_the_known_ones(tmp_path):
    assert case("load-in-watts").consumers["load_gcal_h"].sum() == pytest.approx(0.65)
    toml = TOML + '[input.columns]\n"Q" = "Нагрузка, БТЕ"\n'
    [error] = errors(tmp_path, toml, consumers="node;Q\nШкола;5\nБольница;6\n")
    assert "Гкал/ч, Мкал/ч, ккал/ч, МВт, кВт, Вт" in error.advice
