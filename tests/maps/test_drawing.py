from itertools import combinations, pairwise

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

from benchmarks.networks import generate_project
from reportgen.chapter.figures.canvas import MM_PER_INCH, house_style
from reportgen.chapter.maps import (
    Scene,
    Switching,
    WorkMark,
    accident_map,
    lay_out,
    route_map,
    route_scheme,
    works_map,
    zone_map,
)
from tests.maps.networks import network

ODD_NAME = "Дом <b>&amp; {{ 7*7 }} *корп* $2$"
LONG_NAME = (
    "Муниципальное бюджетное общеобразовательное учреждение «Средняя общеобразовательная "
    "школа № 12 с углубленным изучением отдельных предметов», корпус начальных классов"
)
FORK = [(0, 1), (1, 2), (1, 3), (1, 4), (1, 5)]


@pytest.fixture(autouse=True)
def _in_house_style():
    with house_style():
        yield


def scene_of(project, **options):
    layout = lay_out(project.segments, project.sources, project.nodes, **options)
    return Scene(layout, project.segments, project.sources)


def zones(project, failing, consumers=None, **options):
    consumers = project.consumers if consumers is None else consumers
    verdicts = np.where(failing, "fail", "pass")
    return zone_map([(scene_of(project, **options), consumers.assign(verdict=verdicts))])


def route(project, ids, consumer):
    rows = project.segments.set_index("id").loc[ids].reset_index()
    return route_map(scene_of(project), rows.assign(downstream=rows["to"]), consumer)


def words(figure):
    return {" ".join(text.get_text().split()) for text in figure.axes[0].texts}


def drawn(figure, marker):
    """The points of the first line with this marker; a later one is its sample in the legend."""
    line = next(line for line in figure.axes[0].lines if line.get_marker() == marker)
    return line.get_xydata() @ [1, 1j]


def assert_legible(figure):
    boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(a.padded(-1).overlaps(b.padded(-1)) for a, b in combinations(boxes, 2))
    assert figure.get_figheight() * MM_PER_INCH <= 205


def test_the_legend_lists_only_what_is_on_the_map():
    project = network(FORK, consumers=[2, 3])
    figure = zones(project, [False, False])
    assert words(figure) == {
        "Котельная",
        "Источник теплоты",
        "Ду 100–150 мм",
        "Нормативы выполнены",
    }


def test_failing_consumers_and_reserve_links_enter_the_legend():
    project = network(
        [(0, 1), (1, 2), (2, 0)], consumers=[1], diameter_mm=[309, 400, 50], reserve=[0, 0, 1]
    )
    assert words(zones(project, [True])) == {
        "Котельная",
        "Источник теплоты",
        "Ду 300–500 мм",
        "Резервная перемычка",
        "Нормативы не выполнены",
        "Зона ненормативной надежности",
    }


def test_the_zone_covers_failing_consumers_and_no_others():
    project = generate_project(150, seed=2)
    consumers = project.consumers.drop_duplicates("node")
    failing = np.arange(len(consumers)) % 3 == 0
    figure = zones(project, failing, consumers)
    outlines = figure.axes[0].collections[0].get_paths()[0].to_polygons()

    def in_zone(points):
        xy = np.column_stack([points.real, points.imag])
        return sum(Path(outline).contains_points(xy) for outline in outlines) % 2 == 1

    assert len(drawn(figure, "v")) == failing.sum()
    assert in_zone(drawn(figure, "v")).all()
    assert not in_zone(drawn(figure, "o")).any()


def test_the_scale_bar_is_true():
    project = network([(0, 1), (1, 2)], consumers=[2], nodes={0: 0j, 1: 5000 + 0j, 2: 10_000 + 0j})
    figure = zones(project, [False])
    bar = next(line for line in figure.axes[0].lines if line.get_zorder() == 12)
    network_mm = abs(drawn(figure, "o")[0] - drawn(figure, "s")[0])
    assert "5 км" in words(figure)
    assert np.ptp(bar.get_xdata()[:-1]) == pytest.approx(network_mm / 2)


def test_parallel_pipes_are_both_visible():
    project = network([(0, 1), (1, 0)], nodes={0: 0j, 1: 100 + 0j})
    heights = zones(project, []).axes[0].lines[0].get_ydata()
    assert np.nanmax(heights) - np.nanmin(heights) > 1


@pytest.mark.parametrize("name", [ODD_NAME, "_x", "=1+1", LONG_NAME])
def test_names_are_printed_whole_and_unchanged(name):
    project = network(FORK, consumers=[2], name=f"Котельная {name}")
    consumer = {"system": "", "node": "2", "name": name}
    rows = project.segments
    for figure in (
        route(project, ["0", "1"], consumer),
        route_scheme(f"Котельная {name}", name, rows),
    ):
        assert {name, f"Котельная {name}"} <= words(figure)
        assert_legible(figure)


def test_a_consumer_on_the_source_has_a_route_map():
    consumer = {"system": "", "node": "0", "name": "Гараж"}
    figure = route(network(FORK), [], consumer)
    assert {"Гараж", "Котельная"} <= words(figure)
    assert "Расчетный путь" not in words(figure)


@pytest.mark.parametrize(
    ("supply", "ok", "state"),
    [
        (1.0, True, "Подача не нарушена"),
        (0.9, True, "Подача снижена, обогрев не нужен"),
        (0.5, False, "Подача снижена, нужен обогрев"),
        (0.0, False, "Подача прекращена"),
        (0.0, True, "Подача прекращена"),
    ],
)
def test_the_accident_map_names_each_state(supply, ok, state):
    project = network(FORK, consumers=[2])
    consumers = project.consumers.assign(supply=supply, at_risk=not ok)
    found = words(accident_map(scene_of(project), consumers, Switching(["1"], ["0"])))
    assert {text for text in found if text.startswith("Подача")} == {state}
    assert {"Отказ: 1", "Отказавший участок", "Отказ на источнике"} <= found


@pytest.mark.parametrize("surveyed", [True, False])
@pytest.mark.parametrize(("segments", "systems"), [(40, 1), (400, 10), (1500, 60)])
def test_labels_never_overlap_or_leave_the_figure(segments, systems, surveyed):
    project = generate_project(segments, systems=systems)
    sources = project.sources.assign(name=project.sources["name"] + " микрорайона «Северный»")
    layout = lay_out(project.segments, sources, project.nodes if surveyed else None)
    failing = project.consumers["system"] == sources["system"].iloc[-1]
    consumers = project.consumers.assign(verdict=np.where(failing, "fail", "pass"))
    figure = zone_map([(Scene(layout, project.segments, sources), consumers)])
    assert_legible(figure)
    assert set(sources["name"] if systems <= 10 else sources["name"][-1:]) <= words(figure)


@pytest.mark.parametrize("count", [1, 7, 8, 43, 78, 150, 200])
@pytest.mark.parametrize("prefix", ["У-", "от камеры ТК-100 до камеры ТК-"])
def test_a_route_scheme_of_any_length_is_legible(count, prefix):
    ids = [f"{prefix}{number}" for number in range(1, count + 1)]
    rows = pd.DataFrame({"id": ids, "length_m": 1234.5, "diameter_mm": 1000, "year": 1987})
    figure = route_scheme("Котельная № 1", ODD_NAME, rows)
    assert_legible(figure)
    found = words(figure)
    assert set(ids) <= found or {str(n) for n in range(1, count + 1)} <= found
    assert count > 50 or "1000 мм 1234,5 м 1987 г." in found


def test_a_pipe_follows_its_route_whichever_way_that_was_drawn():
    project = network([(0, 1)], nodes={0: 0j, 1: 100 + 0j})
    bent = (0j, 40j, 100 + 40j, 100 + 0j)
    for given in (bent, bent[::-1]):
        assert scene_of(project, surveyed_traces={"0": given}).traces == [bent]


@pytest.mark.parametrize("seed", range(3))
def test_every_node_and_pipe_of_a_route_is_labelled(seed):
    random = np.random.default_rng(seed)
    steps = random.uniform(15, 300, 25) * np.exp(1j * random.normal(0, 0.5, 25).cumsum())
    names = ["0", *(f"ТК-{n}" for n in range(1, 26))]
    ids = [f"У-{n}" for n in range(25)]
    nodes = dict(zip(names, [0j, *steps.cumsum()], strict=True))
    project = network(list(pairwise(names)), nodes=nodes, id=ids)
    figure = route(project, ids, {"system": "", "node": names[-1], "name": "Школа"})
    assert {*ids, *names[1:-1], "Школа", "Котельная"} <= words(figure)
    assert_legible(figure)


def test_pipes_without_ids_of_their_own_are_numbered_from_the_source():
    project = network([("0", "А"), ("А", "Б")], id=["0 – А", "А – Б"], id_given=False)
    found = words(route(project, ["0 – А", "А – Б"], {"system": "", "node": "Б", "name": "Дом"}))
    assert {"1", "2", "А", "Номер участка от источника"} <= found


def test_the_accident_map_says_what_to_shut_and_open_and_names_buildings():
    project = network([(0, 1), (1, 2), (2, 0)], consumers=[1, 2], reserve=[0, 0, 1])
    consumers = project.consumers.assign(supply=0.9, at_risk=False, name=["Школа", "Баня"])
    switching = Switching(["0"], shut=[("0", "0"), ("0", "1")], opened=["2"])
    figure = accident_map(scene_of(project), consumers, switching, named=[0])
    assert {"Закрыть: выход источника", "Закрыть: 1", "Открыть: 2 – 0", "Школа"} <= words(figure)
    assert "Баня" not in words(figure)
    assert_legible(figure)


def test_works_are_numbered_and_those_at_one_place_share_a_label():
    project = network(FORK, consumers=[2])
    works = [
        WorkMark("11", "relay", ("0", "1")),
        WorkMark("12", "link", ends=(("", "2"), ("", "3"))),
        WorkMark("13", "source", source="0"),
        WorkMark("14", "source", source="0"),
        WorkMark("15", "consumer", consumer="Д"),
    ]
    figure = works_map([(scene_of(project), works)], project.consumers.assign(id="Д"))
    assert {"11", "12", "13, 14", "15", "Перекладка", "Новая перемычка"} <= words(figure)
    assert "Дублирующая линия" not in words(figure)
    assert_legible(figure)
