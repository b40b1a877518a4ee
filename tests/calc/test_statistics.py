import math

import numpy as np
import pytest

import reportgen
from reportgen.calc.elements import repair_time_h
from reportgen.calc.rules import stated_rules
from reportgen.calc.statistics import failure_statistics, log_assumptions, rules_from_log
from reportgen.calc.statistics.own_rate import poisson_interval
from reportgen.model.findings import record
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
    assert sizes.loc[50, ["norm_h", "ok"]].tolist() == [15, True]


def test_own_rate_leaves_out_tests_and_the_pipe_that_lay_there_before():
    found, rules = statistics_of(LOG, FROM_LOG)
    # Heating pipes alone: the failure of the main outside tests, on 2 km and on the new 0.5 km.
    km_years = 2 * 5 + 0.5 * (0.1**-0.2 + 0.2**-0.2)
    assert found.own_rate.value == pytest.approx(1 / (km_years * 8760))
    assert (rules.base_rate, rules.rate_from_log, rules.repair_from_log) == (5.7e-6, False, False)


def test_ten_events_feed_the_calculation_only_on_request():
    log = [{"date": "2024-01-05", "segment": "m", "repair_h": 8}] * 10
    _, rules = statistics_of(log, FROM_LOG, PIPES[:1])
    assert rules.base_rate == pytest.approx(10 / (2 * 2 * 8760))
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


def test_a_size_without_a_recorded_repair_is_not_judged():
    assert statistics_of(LOG)[0].by_diameter.set_index("size").at[100, "ok"] is None


def test_a_log_that_names_no_segment_gives_no_zero_rates():
    log = [{"date": "2024-01-05", "system": "А", "period": "season"}] * 4
    found, _ = statistics_of(log)
    assert found.by_role[["role", "period", "rate"]].values.tolist() == [
        ["all", "all", 4 / 2.5 / 2],
        ["all", "season", 4 / 2.5 / 2],
        ["all", "tests", 0],
    ]
    assert found.by_age["rate"].isna().all()
    assert found.by_diameter["rate"].isna().all()


def test_failures_that_may_lie_on_the_paths_do_not_prove_them_sound():
    rows = [{"path": "1", "id": "m", "length_m": 1000, "diameter_mm": 200, "year": 2010}]

    def own_rate(event):
        project = project_of(paths=rows, failures=[{"date": "2024-01-05"} | event])
        return failure_statistics(project, stated_rules(project)).own_rate

    assert own_rate({"system": "А"}) is None
    assert own_rate({"segment": "другой"}).high == pytest.approx(2.996 / (2 * 8760), rel=1e-3)


@pytest.mark.parametrize(
    ("years", "warned"),
    # By chance, 3 failures fall in one year of five 0.8 % of the time, and 2 of them 4 %.
    [([2021] * 3, True), ([2021] * 2, False), ([2019, 2025, 2025, 2025], False), ([], False)],
)
def test_a_log_of_only_some_years_draws_a_warning(years, warned):
    log = [{"date": f"{year}-01-05", "segment": "m"} for year in years]
    project = project_of(segments=PIPES, failures=log)
    kinds = {entry.kind for entry in record(log_assumptions(project, stated_rules(project)))}
    assert ("log_has_empty_years" in kinds) is warned


def test_another_age_cap_refits_the_logs_rate():
    # Ten failures on 1 km at the ages of 36 to 40; the capped factor is 1.9794 every year.
    rows = [{"path": "1", "id": "m", "length_m": 1000, "diameter_mm": 200, "year": 1985}]
    log = [{"date": f"{year}-01-05", "segment": "m"} for year in range(2021, 2026)] * 2
    results = reportgen.assess(project_of(FROM_LOG, paths=rows, failures=log))
    uncapped = sum((age / 10) ** (0.5 * math.exp(age / 20) - 1) for age in range(36, 41))
    rates = {c.changed: c.rules.base_rate for c in results.conventions}
    assert rates[""] == pytest.approx(10 / (5 * 1.9794 * 8760), rel=1e-4)
    assert rates["age_cap"] == pytest.approx(10 / (uncapped * 8760))
