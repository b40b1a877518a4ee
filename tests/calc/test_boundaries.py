"""Whole builds at the method's boundaries, against the formulas written out once more."""

import json
import math
from dataclasses import replace

import pytest

import reportgen
from reportgen.writers.results_json import write_json
from tests.factories import CLIMATE, project_of
from tests.network.networks import house, network_project, pipe

SPACING_KM = {400: 1, 408: 1, 450: 1.5, 600: 1.5, 614: 1.5, 700: 3, 900: 3, 1000: 5}
SEASON_H = 221 * 24


def stored(project, folder):
    write_json(reportgen.assess(project), folder / "results.json")
    return json.loads((folder / "results.json").read_text("utf-8"))


def critical_hours(repair_h, floor):
    e = math.exp(repair_h / 40)
    temp = (20 - floor * e) / (1 - e)
    if temp < -31:
        return max(0, 120 * (temp + 47) / 16)
    return 120 + (SEASON_H - 120) * min(1, (temp + 31) / 39) ** (24.5 / 14.5)


def test_ages_and_diameters(tmp_path):
    shapes = {0: 0.8, 3: 0.8, 4: 1, 17: 1, 18: 0.5 * math.exp(0.9), 26: 0.5 * math.exp(1.25)}
    rows = [
        {"path": f"{age}/{size}", "id": f"{age}/{size}", "length_m": 2000}
        | {"diameter_mm": size, "year": 2025 - age, "valves": 3}
        for age in shapes
        for size in SPACING_KM
    ]
    paths = stored(project_of(paths=rows), tmp_path)["paths"]
    assert len(paths) == 48
    for path in paths:
        age, size = map(int, path["id"].split("/"))
        flow = 5.7e-6 * (min(max(age, 1), 25) / 10) ** (shapes[age] - 1) * 2 + 3 * 2.28e-7
        slope = 20.8877641154199 - 1.87928919400643 * SPACING_KM[size]
        repair_h = 2.91256074780734 * (1 + slope * (size / 1000) ** 1.2)
        working = 1 / (1 + flow * repair_h)
        expected = math.exp(-working * flow * critical_hours(repair_h, 12)), working
        assert (path["probability"], path["availability"]) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("building", "repair_h", "hours"),
    [
        ({}, 40 * math.log(12 / 4), SEASON_H),
        ({}, 40 * math.log(51 / 43), 120),
        ({}, 40 * math.log(59 / 51), 60),
        ({}, 40 * math.log(67 / 59), 0),
        ({"category": 3}, 40 * math.log(51 / 43), 120),
        ({"building": "industrial"}, 40 * math.log(51 / 39), 120),
        ({"category": 1}, 0.1, SEASON_H),
    ],
)
@pytest.mark.parametrize("elsewhere", [0.110, 0.112])
def test_critical_temperatures_either_side_of_one_failure_at_a_time(
    tmp_path, building, repair_h, hours, elsewhere
):
    # The repairs last as long as the cooling at 8, −31, −39 and −47 °C. p₀ = 0.9 at Σ ω·z = 0.1111.
    segments = [
        pipe("S", "A", length_m=1000, failure_rate=1e-5, repair_h=repair_h),
        pipe("S", "B", length_m=1000, failure_rate=elsewhere / 10, repair_h=10),
    ]
    project = network_project(segments, [house("A", 2, **building), house("B")])
    found, own = stored(project, tmp_path)["consumers"][0], 1e-5 * repair_h
    single = elsewhere < 0.111
    working = 1 / (1 + own + elsewhere * single)
    assert found["probability"] == pytest.approx(math.exp(-(working**single) * 1e-5 * hours))
    assert 1 - found["availability"] == pytest.approx(own * working)
    assert found["undersupply_gcal"] == pytest.approx(2 * own * working * 26.5 / 51 * SEASON_H)


def test_gradations_under_partial_supply_with_an_hours_table(tmp_path):
    # Either twin's failure leaves the source's half of the load: 25.5 °C warmer outside. Of the
    # bins at −30, −20 and 0 °C, buildings then reach 12 °C in the first two.
    climate = replace(CLIMATE, temperature_hours=((-30, 100), (-20, 1000), (0, 4204)))
    twins = [pipe("S", "A", id=name, failure_rate=1e-4, repair_h=50) for name in "12"]
    project = project_of(
        {"method": {"network_method": "gradations"}},
        climate,
        segments=twins,
        consumers=[house("A")],
        sources=[{"id": "S", "net_capacity_gcal_h": 0.5}],
    )
    hours = 100 * (1 - 40 * math.log(24.5 / 16.5) / 50) + 1000 * (
        1 - 40 * math.log(14.5 / 6.5) / 50
    )
    (found,) = stored(project, tmp_path)["consumers"]
    assert found["probability"] == pytest.approx(math.exp(-1e-4 * hours))
