import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from reportgen.calc.sources import grading
from reportgen.calc.sources.assessment import assess_sources, source_conditions, temperature_table
from reportgen.calc.sources.rates import last_boiler_rate, steam_boiler_rate
from tests.factories import CASES, INPUTS, clean_case, project_of

TRUTH = pd.read_csv(CASES / "source-truth-tables.csv", dtype={"checks": str})
BOILERS = [
    {"source": "К", "capacity_gcal_h": 5, "count": 3, "failure_rate_per_year": 0.2, "repair_h": 20}
]


def assess(boilers=BOILERS, log=None, **source):
    row = {"id": "К", "net_capacity_gcal_h": 15, "losses_gcal_h": 1, "load_gcal_h": 8} | source
    if log is not None:
        log = [{"source": "К", "date": "2024-01-10", "repair_h": 10} | event for event in log]
    project = project_of(sources=[row], boilers=boilers, source_failures=log)
    return assess_sources(project, project.sources)[0]


def passed(category):
    return {check.number: check.passed for check in category.checks}


@pytest.fixture(scope="module")
def paper():
    project = clean_case(INPUTS / "chp")
    plan = project.settings.plan.model_copy(update={"tariff": 4167.04})
    project = replace(project, settings=project.settings.model_copy(update={"plan": plan}))
    return assess_sources(project, project.sources.assign(loss_reduction_cost_rub=7.5e9))[0]


def test_the_papers_example_with_its_misprints_corrected(paper):
    found, (second,) = paper.found, paper.found.categories
    assert steam_boiler_rate(75) == pytest.approx(0.23279, abs=5e-6)
    assert paper.inputs.rate_per_year == pytest.approx(4.004e-6, abs=5e-10)
    assert found.probability == pytest.approx(0.9999978, abs=5e-8)
    assert found.shortfall == pytest.approx(0.00073, abs=5e-6)
    assert found.delivered == pytest.approx(201.504, abs=5e-4)
    assert found.availability == pytest.approx(0.98157, abs=5e-6)
    assert second.supply == pytest.approx(0.77797, abs=5e-6)
    assert second.indoor_temp == pytest.approx(11.31, abs=5e-3)
    assert (second.set_number, found.grade) == (31, "ненадежный")
    deviations = [check.deviation for check in second.checks]
    assert deviations[:4] == pytest.approx([24.355, 33.6, 0.094, 0.69], abs=5e-3)
    assert deviations[2] == pytest.approx(0.094, abs=5e-4)


def test_the_papers_measures_and_payback(paper):
    losses, repair = paper.measures
    assert (losses.kind, losses.amount, repair.kind, repair.amount) == (
        *("losses", 24.36, "repair", 54),
    )
    assert losses.after.categories[0].set_number == 9
    assert losses.after.categories[0].indoor_temp == pytest.approx(14.99, abs=5e-3)
    assert repair.after.grade == "высоконадежный"
    assert paper.payback.saved_gcal == pytest.approx(115758.72)
    assert paper.payback.years == pytest.approx(15.55, abs=5e-3)


def test_table_10():
    expected = pd.read_csv(CASES / "source-table-10.csv", index_col=0)
    found = temperature_table(source_conditions(clean_case(INPUTS / "chp")))
    np.testing.assert_allclose(found, expected, atol=0.005)


@pytest.mark.parametrize(
    "row", list(TRUTH.itertuples()), ids=lambda row: f"{row.category}-{row.set}"
)
def test_truth_tables(row):
    checks = dict(zip(grading.CHECKS[row.category], (c == "1" for c in row.checks), strict=True))
    assert grading.set_number(row.category, checks) == row.set
    assert grading.function_value(row.category, checks) == bool(row.function)


@pytest.mark.parametrize(
    ("functions", "probability", "grade"),
    [
        ({1: True}, 0.97, "высоконадежный"),
        ({1: True, 2: True}, 0.95, "надежный"),
        ({1: True}, 0.87, "малонадежный"),
        ({1: True}, 0.85, "ненадежный"),
        ({2: True}, 0.88, "надежный"),
        ({2: True}, 0.69, "ненадежный"),
        ({3: True}, 0.1, "малонадежный"),
        ({1: True, 3: False}, 0.99, "ненадежный"),
        ({1: None, 2: False}, None, "ненадежный"),
        ({2: None}, 0.99, "не определена"),
        ({2: True}, None, "не определена"),
    ],
)
def test_grades(functions, probability, grade):
    assert grading.grade(functions, probability) == grade


@pytest.mark.parametrize("seed", range(5))
def test_mixed_boilers_against_a_numerical_derivative(seed):
    rates = np.random.default_rng(seed).uniform(0.1, 2, size=4)

    def log_survival(years):
        return math.log(1 - np.prod(1 - np.exp(-rates * years)))

    hazard = (log_survival(0.6 - 1e-6) - log_survival(0.6 + 1e-6)) / 2e-6
    assert last_boiler_rate(rates, 0.6) == pytest.approx(hazard, rel=1e-5)


def test_a_log_gives_the_rate_the_repair_time_and_both_kinds_of_shortfall():
    source = assess(
        log=[
            {"cause": "boiler", "shortfall_gcal_h": 1, "repair_h": 4},
            {"flow_t_h": 100, "supply_temp": 90, "return_temp": 60},
            {"date": "2019-01-01"},
        ]
    )
    assert source.found.probability == pytest.approx(math.exp(-2 / 5))
    assert (source.inputs.repair_h, source.found.shortfall) == pytest.approx((7, 2))
    assert source.found.delivered == pytest.approx(15 - 5 - 2 - 1)
    assert source.undersupply_gcal == pytest.approx((1 * 4 + 3 * 10) / 5)


def test_the_first_category_is_served_first():
    source = assess(load_gcal_h=None, load_1=4, load_2=6, load_3=4)
    first, second, third = source.found.categories
    assert (first.supply, first.function) == (1, True)
    assert second.supply == third.supply == pytest.approx((source.found.delivered - 4) / 10)
    assert source.found.grade == "ненадежный"


@pytest.mark.parametrize(
    ("event", "uninterrupted"),
    [
        ({"shortfall_gcal_h": 0.5}, True),
        ({"shortfall_gcal_h": 1.5}, False),
        ({"cause": "power"}, None),
        ({"cause": "boiler"}, True),
    ],
)
def test_the_log_decides_whether_the_first_category_was_interrupted(event, uninterrupted):
    source = assess(log=[event], load_gcal_h=None, load_1=4, load_2=1)
    assert passed(source.found.categories[0])[24] is uninterrupted


def test_without_a_rate_or_a_repair_time_the_grade_is_incomplete():
    source = assess([{"source": "К", "capacity_gcal_h": 8.2, "count": 2}], net_capacity_gcal_h=None)
    (second,) = source.found.categories
    assert passed(second) == {23: True, 25: None, 27: True, 29: True, 30: None}
    assert (source.found.grade, second.bearable_repair_h) == ("не определена", math.inf)


def test_a_check_that_already_fails_decides_and_the_bearable_repair_is_given():
    source = assess([{"source": "К", "capacity_gcal_h": 15}])
    assert source.found.grade == "ненадежный"
    assert source.found.categories[0].bearable_repair_h == pytest.approx(40 * math.log(51 / 43))


@pytest.mark.parametrize("seed", range(40))
def test_the_measures_leave_no_failed_check_but_the_target_for_p(seed):
    rng = np.random.default_rng(seed)
    boilers = [BOILERS[0] | {"count": rng.integers(1, 4), "repair_h": rng.uniform(5, 120)}]
    log = [{"shortfall_gcal_h": rng.uniform(0, 6)} for _ in range(rng.integers(0, 3))]
    loads = {f"load_{category}": rng.uniform(0.1, 5) for category in (1, 2, 3)}
    capacity = 5 * boilers[0]["count"] - 0.2
    source = assess(boilers, log, net_capacity_gcal_h=capacity, load_gcal_h=None, **loads)
    final = source.measures[-1].after if source.measures else source.found
    assert {number for _, number in final.failed} <= {30}
    assert (source.target_seasons == 33) == bool(final.failed)


@pytest.mark.parametrize(("failures", "grade"), [(1, "не определена"), (2, "ненадежный")])
def test_a_probability_below_the_last_range_decides_without_boilers(failures, grade):
    # Over five seasons P is exp(−0.2) = 0.82 or exp(−0.4) = 0.67; the last range ends at 0.7.
    assert assess(None, [{"shortfall_gcal_h": 1}] * failures).found.grade == grade


def test_a_source_too_small_with_every_boiler_fails_whatever_its_boilers():
    # 87.2 % of 8 Gcal/h is 6.976, and 1 is lost on the way.
    source = assess(None, net_capacity_gcal_h=7.9)
    (second,) = source.found.categories
    assert (source.found.grade, passed(second)[27]) == ("ненадежный", False)
    assert second.checks[0].deviation == pytest.approx(0.076)
    enough = assess(None, net_capacity_gcal_h=8)
    assert set(passed(enough.found.categories[0]).values()) == {None}
    assert enough.found.grade == "не определена"
