import math
from dataclasses import replace

import pandas as pd
import pytest

from reportgen.calc.paths import assess_paths
from reportgen.calc.rules import stated_rules
from tests.factories import CASES, INPUTS, clean_case, project_of

PRINTED_AS = {
    "age": "rated_age",
    "failure_rate": "rate",
    "failure_flow": "flow",
    "valve_spacing_m": "spacing_m",
    "repair_h": "repair",
    "repair_rate": "repair_rate",
    "state_probability": "state_probability",
    "indoor_temp": "indoor_temp",
    "critical_temp": "critical_temp",
    "critical_hours": "critical_hours",
}


def assess(project, **changes):
    rules = replace(stated_rules(project), **changes)
    return assess_paths(project, rules, project.settings.base_year)


def as_printed(value, printed):
    return f"{value:.{len(printed.partition('.')[2])}f}"


def one_pipe(**pipe):
    row = {"path": "1", "id": "a", "length_m": 1000, "diameter_mm": 300, "year": 2015}
    return project_of(paths=[row | pipe])


@pytest.mark.parametrize(("published", "ours"), PRINTED_AS.items())
def test_every_mirny_row_matches_the_published_digits(published, ours):
    expected = pd.read_csv(CASES / "mirny" / "rows.csv", dtype=str)
    rows = assess(clean_case(INPUTS / "mirny")).rows
    rows["repair_rate"] = 1 / rows["repair"]
    assert len(expected) == 195
    assert list(rows["id"]) == list(expected["id"])
    assert list(map(as_printed, rows[ours], expected[published])) == list(expected[published])


@pytest.mark.parametrize("column", ["probability", "availability"])
def test_mirny_totals_match(column):
    expected = pd.read_csv(CASES / "mirny" / "paths.csv", dtype=str)[column]
    found = assess(clean_case(INPUTS / "mirny")).consumers[column]
    assert list(map(as_printed, found, expected)) == list(expected)


def test_the_age_cap_turns_four_mirny_failures_into_passes():
    capped = assess(clean_case(INPUTS / "mirny"), age_cap=25).consumers
    assert capped["probability_ok"].sum() == 4
    assert capped["probability"][1] == pytest.approx(0.93736, abs=5e-6)


def test_stated_rate_repair_time_and_valves_by_hand():
    project = one_pipe(failure_rate=1e-5, repair_h=100, valves=2, load_gcal_h=2)
    path = assess(project, pipes=2).consumers.iloc[0]
    flow, season = 2 * 1e-5 + 2 * 2.28e-7, 221 * 24  # 100 h chills a house in any weather.
    working = 1 / (1 + flow * 100)
    assert path["availability"] == pytest.approx(working)
    assert path["probability"] == pytest.approx(math.exp(-working * flow * season))
    assert path["undersupply_gcal"] == pytest.approx(2 * (1 - working) * 26.5 / 51 * season)


def test_a_rotten_path_drops_the_weight_of_the_working_state():
    path = assess(one_pipe(failure_rate=2e-3, repair_h=100)).consumers.iloc[0]
    assert path["overlapping"]
    assert path["probability"] == pytest.approx(math.exp(-2e-3 * 221 * 24))
    assert path["availability"] == pytest.approx(1 / 1.2)


def test_a_pipe_older_than_floats_can_age_is_simply_unreliable():
    path = assess(one_pipe(year=1880), age_cap=None).consumers.iloc[0]
    assert (path["probability"], path["availability"]) == pytest.approx((0, 0))


def test_rows_follow_the_order_and_end_at_the_path_total():
    rows = [
        {"path": "1", "id": name, "order": order, "length_m": 500, "diameter_mm": 400, "year": 1999}
        for name, order in [("c", 3), ("a", 1), ("b", 2)]
    ]
    found = assess(project_of(paths=rows))
    total = found.consumers["probability"][0]
    assert list(found.rows["id"]) == ["a", "b", "c"]
    assert list(found.rows["probability"]) == pytest.approx([total ** (n / 3) for n in (1, 2, 3)])


@pytest.mark.parametrize(("repair_h", "in_time"), [(54, True), (54.1, False)])
def test_a_path_is_held_to_the_second_categorys_54_hours(repair_h, in_time):
    rows = {"path": "1", "id": ["a", "b"], "length_m": 10, "diameter_mm": 200, "year": 2015}
    project = project_of(paths=rows | {"repair_h": [None, repair_h]})
    (path,) = assess_paths(project, stated_rules(project), 2025).consumers.itertuples()
    assert (path.longest_repair_h, path.category_ok) == (repair_h, in_time)
