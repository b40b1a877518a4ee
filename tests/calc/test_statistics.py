import math

import numpy as np
import pytest

from reportgen.calc.elements import repair_time_h
from reportgen.calc.rules import stated_rules
from reportgen.calc.statistics import failure_statistics, poisson_interval, rules_from_log
from tests.factories import project_of

FROM_LOG = {"method": {"failure_rate": "log", "repair_time": "log"}}


def pipe(name, length_m, diameter_mm, year, role, system="А"):
    ends = {"from": f"{name}1", "to": f"{name}2", "system": system, "role": role}
    return {"id": name, "length_m": length_m, "diameter_mm": diameter_mm, "year": year} | ends


PIPES = [
    pipe("m", 2000, 309, 2010, "main"),
    pipe("d", 500, 100, 2023, "distribution"),
    pipe("h", 1500, 50, 2012, "hot_water", "Б"),
]
LOG = [
    {"date": "2021-01-05", "segment": "m", "period": "season", "repair_h": 10},
    {"date": "2021-07-05", "segment": "m", "period": "tests", "repair_h": 18},
    {"date": "2022-01-05", "segment": "d", "period": "season", "undersupply_gcal": 3},
    {"date": "2025-01-05", "segment": "h", "period": "summer", "repair_h": 5},
    {"date": "2025-02-05", "segment": "нет такого", "system": "Б"},
    {"date": "2020-12-31", "segment": "m"},
]


def statistics_of(log, settings=None, pipes=PIPES):
    project = project_of(settings, segments=pipes, failures=log)
    stated = stated_rules(project)
    found = failure_statistics(project, stated)
    return found, rules_from_log(stated, project.settings, found)


def test_rates_by_hand():
    found, _ = statistics_of(LOG)
    assert (found.failures, found.unmatched, found.outside_years) == (5, 1, 1)
    assert found.failures_per_km_year == pytest.approx(5 / 4 / 5)
    by_role = found.by_role.set_index(["role", "period"])["by_year"]
    assert by_role["main", "all"] == [1, 0, 0, 0, 0]
    assert by_role["main", "tests"] == [0.5, 0, 0, 0, 0]
    assert by_role["distribution", "season"] == [0, 2, 0, 0, 0]
    assert by_role["all", "all"] == [0.5, 0.25, 0, 0, 0.5]
    assert list(found.by_system["rate"]) == pytest.approx([3 / 2.5 / 5, 2 / 1.5 / 5])
    assert list(found.by_age["failures"]) == [0, 3, 0]
    assert list(found.by_age["km_years"]) == pytest.approx([1, 17.5, 0])
    np.testing.assert_array_equal(found.undersupply_by_year, [np.nan, 3, np.nan, np.nan, np.nan])


def test_only_recorded_repair_times_are_judged():
    found, _ = statistics_of(LOG)
    sizes = found.by_diameter.set_index("size")
    assert found.mean_repair_h == pytest.approx(11)
    assert sizes.loc[300, ["mean_repair_h", "norm_h", "late", "ok"]].tolist() == [14, 15, 1, True]
    assert sizes.loc[50, ["norm_h", "ok"]].tolist() == [2, False]


def test_own_rate_leaves_out_tests_and_the_pipe_that_lay_there_before():
    found, rules = statistics_of(LOG, FROM_LOG)
    km_years = 3.5 * 5 + 0.5 * (0.1**-0.2 + 0.2**-0.2)
    assert found.own_rate.value == pytest.approx(3 / (km_years * 8760))
    assert (rules.base_rate, rules.rate_from_log, rules.repair_from_log) == (5.7e-6, False, False)


def test_ten_events_feed_the_calculation_only_on_request():
    log = [{"date": "2024-01-05", "segment": "m", "repair_h": 8}] * 10
    _, rules = statistics_of(log, FROM_LOG, PIPES[:1])
    assert rules.base_rate == pytest.approx(10 / (2 * 5 * 8760))
    assert repair_time_h(np.array([300.0]), rules) == pytest.approx([8])
    assert statistics_of(log)[1].base_rate == 5.7e-6


def test_no_log_is_not_an_empty_log():
    assert statistics_of(None)[0] is None
    assert statistics_of([])[0].failures_per_km_year == 0


def test_poisson_limits_match_the_published_table():
    assert poisson_interval(0) == pytest.approx((0, 2.996), abs=5e-4)
    assert poisson_interval(10) == pytest.approx((5.425, 16.962), abs=5e-4)


def test_simulated_logs_recover_their_rate_nine_times_in_ten():
    rate, covered = 2e-5, 0
    pipes = [pipe(str(n), 1000, 200, 1985 + n, "main") for n in range(30)]
    for seed in range(40):
        rng, log = np.random.default_rng(seed), []
        for year in range(2021, 2026):
            for one in pipes:
                age = min(year - one["year"], 25)
                shape = 1 if age <= 17 else 0.5 * math.exp(age / 20)
                count = rng.poisson(rate * (0.1 * age) ** (shape - 1) * 8760)
                log += [{"date": f"{year}-02-01", "segment": one["id"]}] * count
        own = statistics_of(log, pipes=pipes)[0].own_rate
        covered += own.low <= rate <= own.high
    assert 33 <= covered < 40
