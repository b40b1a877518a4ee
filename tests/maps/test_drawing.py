from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

from benchmarks.networks import generate_project
from reportgen.chapter.figures.canvas import MM_PER_INCH, house_style
from reportgen.chapter.maps import accident_map, lay_out, route_map, route_scheme, zone_map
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


def draw(function, project, *arguments, **options):
    layout = lay_out(project.segments, project.sources, project.nodes)
    return function(layout, project.segments, project.sources, *arguments, **options)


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
    assert figure.get_figheight() * MM_PER_INCH <= 175


def test_the_legend_lists_only_what_is_on_the_map():
    project = network(FORK, consumers=[2, 3])
    figure = draw(zone_map, project, project.consumers, [False, False], passing_label="В норме")
    assert words(figure) == {"Котельная", "Источник теплоты", "Ду 150 мм", "В норме"}


def test_failing_consumers_and_reserve_links_enter_the_legend():
    project = network(
        [(0, 1), (1, 2), (2, 0)], consumers=[1], diameter_mm=[309, 400, 50], reserve=[0, 0, 1]
    )
    assert words(draw(zone_map, project, project.consumers, [True])) == {
        "Котельная",
        "Источник теплоты",
        "Ду 300–400 мм",
        "Резервная перемычка",
        "Потребитель: норматив не выполнен",
        "Зона ненормативной надежности",
    }


def test_the_zone_covers_failing_consumers_and_no_others():
    project = generate_project(150, seed=2)
    consumers = project.consumers.drop_duplicates("node")
    failing = np.arange(len(consumers)) % 3 == 0
    figure = draw(zone_map, project, consumers, failing)
    outlines = figure.axes[0].collections[0].get_paths()[0].to_polygons()

    def in_zone(points):
        xy = np.column_stack([points.real, points.imag])
        return sum(Path(outline).contains_points(xy) for outline in outlines) % 2 == 1

    assert len(drawn(figure, "v")) == failing.sum()
    assert in_zone(drawn(figure, "v")).all()
    assert not in_zone(drawn(figure, "o")).any()


def test_the_scale_bar_is_true():
    project = network([(0, 1), (1, 2)], consumers=[2], nodes={0: 0j, 1: 500 + 0j, 2: 1000 + 0j})
    figure = draw(zone_map, project, project.consumers, [False])
    bar = next(line for line in figure.axes[0].lines if line.get_zorder() == 12)
    kilometre = abs(drawn(figure, "o")[0] - drawn(figure, "s")[0])
    assert "500 м" in words(figure)
    assert np.ptp(bar.get_xdata()[:-1]) == pytest.approx(kilometre / 2)


def test_parallel_pipes_are_both_visible():
    project = network([(0, 1), (1, 0)], nodes={0: 0j, 1: 100 + 0j})
    heights = draw(zone_map, project, project.consumers, []).axes[0].lines[0].get_ydata()
    assert np.nanmax(heights) - np.nanmin(heights) > 1


@pytest.mark.parametrize("name", [ODD_NAME, "_x", "=1+1", LONG_NAME])
def test_names_are_printed_whole_and_unchanged(name):
    project = network(FORK, consumers=[2], name=f"Котельная {name}")
    consumer = {"system": "", "node": "2", "name": name}
    rows = project.segments
    for figure in (
        draw(route_map, project, ["0", "1"], consumer),
        route_scheme(f"Котельная {name}", name, rows),
    ):
        assert {name, f"Котельная {name}"} <= words(figure)
        assert_legible(figure)


def test_a_consumer_on_the_source_has_a_route_map():
    consumer = {"system": "", "node": "0", "name": "Гараж"}
    figure = draw(route_map, network(FORK), [], consumer)
    assert {"Гараж", "Котельная"} <= words(figure)
    assert "Расчетный путь" not in words(figure)


@pytest.mark.parametrize(
    ("supply", "ok", "state"),
    [
        (1.0, True, "Подача не нарушена"),
        (0.9, True, "Подача снижена в пределах нормы"),
        (0.5, False, "Подача ниже нормы"),
        (0.995, False, "Подача ниже нормы"),
        (0.0, False, "Подача прекращена"),
        (0.0, True, "Подача прекращена"),
    ],
)
def test_the_accident_map_names_each_state(supply, ok, state):
    project = network(FORK, consumers=[2])
    found = words(draw(accident_map, project, project.consumers, [supply], [ok], ["1"], ["0"]))
    assert {text for text in found if text.startswith("Подача")} == {state}
    assert {"Участок 1", "Отказавший участок", "Отказ на источнике"} <= found


@pytest.mark.parametrize("surveyed", [True, False])
@pytest.mark.parametrize(("segments", "systems"), [(40, 1), (400, 10), (1500, 60)])
def test_labels_never_overlap_or_leave_the_figure(segments, systems, surveyed):
    project = generate_project(segments, systems=systems)
    sources = project.sources.assign(name=project.sources["name"] + " микрорайона «Северный»")
    layout = lay_out(project.segments, sources, project.nodes if surveyed else None)
    failing = project.consumers["system"] == sources["system"].iloc[-1]
    figure = zone_map(layout, project.segments, sources, project.consumers, failing)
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
