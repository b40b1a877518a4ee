"""Relaying, its years and its budget, on cases small enough to work out on paper."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from reportgen.calc.whatif.prices import assumed_prices, cost_rub
from reportgen.calc.whatif.works import total_rub
from reportgen.model.project import complete_table
from tests.planning.helpers import (
    HOURS_300,
    PRICES,
    RATE,
    WORN,
    listed,
    network_of,
    one_path,
    plan_of,
    with_table,
)

# New DN 300 pipes reach the norm on 0.10536/(5.7e-6·2851.9) = 6.481 km; worn ones on 3.274 km.


def probability(effective_km):
    flow = RATE * effective_km
    return np.exp(-flow * HOURS_300 / (1 + flow * 15.967))


def test_forecast_follows_the_age_of_the_new_pipe():
    # 4.5 worn km count as 8.91 and must lose 2.43: 2.48 km are to be relaid.
    plan = plan_of(one_path([2500, 2000], horizon=2030))
    assert listed(plan, "segment", "year") == [("У1", 2026)]
    factors = [WORN, 1.585, 1.585, 1.380, 1.272, 1]
    expected = [probability(2.5 * factor + 2 * WORN) for factor in factors]
    planned, without = plan.development.planned, plan.development.without
    assert planned["min_probability"].tolist() == pytest.approx(expected, abs=5e-5)
    assert without["min_probability"].to_numpy() == pytest.approx(expected[0], abs=5e-5)
    assert planned["below_probability"].tolist() == [1, 1, 1, 1, 1, 0]
    effect = listed(plan, "before", "after")[0]
    assert effect == pytest.approx((expected[0], expected[-1]), abs=5e-5)


def test_run_in_is_no_reason_for_more_works():
    plan = plan_of(one_path([2500, 2000], horizon=2027))
    assert listed(plan, "kind", "segment") == [("relay", "У1")]
    assert plan.development.below["reason"].tolist() == ["run_in"]


def test_todays_violation_is_mended_in_three_years_the_most_useful_first():
    stated = {"failure_rate": [3e-5, 6e-5, 2e-5, 5e-5, 7e-5, 4e-5]}
    plan = plan_of(one_path([1000] * 6, year=2020, pipes=stated))
    order = ["У5", "У2", "У4", "У6", "У1", "У3"]
    years = [2026, 2026, 2027, 2027, 2028, 2028]
    assert listed(plan, "segment", "year") == list(zip(order, years, strict=True))


def test_a_coming_violation_is_mended_four_years_before_it():
    # 1.6·1.979 + 2·λ/λ₀ passes 6.481 at 1.657: between the ages of 23 (1.62) and 24 (1.78).
    plan = plan_of(one_path([1600, 2000], year=[1980, 2010]))
    assert listed(plan, "segment", "year") == [("У1", 2030)]
    assert plan.development.without["below_probability"].tolist() == [0] * 9 + [1] * 2
    assert plan.development.planned["below_probability"].sum() == 0


def test_nobody_waits_for_a_cheaper_pipe_to_come_of_age():
    # 3.8 km fail today. У2 would do, but passes 25 only in 2031.
    plan = plan_of(one_path([2600, 1200], year=[1980, 2005]))
    assert listed(plan, "segment", "year") == [("У1", 2026)]


def test_of_near_ties_the_older_pipe_is_relaid():
    assert listed(plan_of(one_path([2060, 2000], year=[1960, 1998])), "segment") == [("У1",)]
    assert listed(plan_of(one_path([2120, 2000], year=[1960, 1998])), "segment") == [("У2",)]


def test_no_money_goes_on_a_pass_that_rests_on_the_working_probability():
    # 3.275 worn km miss the norm with p₀ = 1 and meet it with p₀ = 0.99941.
    plan = plan_of(one_path([3275], horizon=2030))
    assert plan.programme.works == []
    assert plan.development.consumers["verdict"].tolist() == ["conditional"]


def test_the_working_probability_is_counted_on_sooner_than_a_twin():
    assert listed(plan_of(one_path([6483], horizon=2030)), "kind") == [("relay",)]


def test_a_stricter_norm_asks_for_more():
    # −ln 0.95 allows 3.155 km, and 2.5 worn km count as 4.948.
    strict = {"norms": {"network_probability": 0.95}}
    plan = plan_of(one_path([1000, 900, 600], horizon=2030, settings=strict))
    assert sorted(listed(plan, "segment")) == [("У1",), ("У2",)]


def test_availability_is_planned_for_too():
    # DN 50 chills nobody. Its z is 4.43 h, so 1 km at 0.01 1/(km·h) gives K = 1/1.044.
    plan = plan_of(one_path([1000, 500], diameter=50, pipes={"failure_rate": [0.01, np.nan]}))
    assert listed(plan, "segment", "cause") == [("У1", "availability")]
    assert plan.programme.works[0].before == pytest.approx(1 / 1.0443, abs=2e-4)
    assert plan.development.below.empty


def test_a_network_too_long_for_its_source():
    # K = 1/(1 + 5.7e-6·1500 km·4.43 h) with new pipes.
    plan = plan_of(one_path([1_500_000], diameter=50, horizon=2030))
    (below,) = plan.development.below.itertuples()
    assert (below.reason, below.best_availability) == ("too_long", pytest.approx(0.9635, abs=1e-4))
    assert plan.programme.works == []


def test_ages_beyond_all_reason():
    uncapped = {"method": {"age_cap_years": "none"}}
    plan = plan_of(one_path([10, 2000, 2000], year=[1900, 1960, 2020], settings=uncapped))
    assert sorted(listed(plan, "segment")) == [("У1",), ("У2",)]
    assert plan.development.below.empty


def test_the_age_rule_and_the_second_queue():
    plan = plan_of(one_path([500] * 5, year=[1990, 1970, 2002, 2004, 2005], horizon=2030))
    rule = plan.development.options[-1]
    assert [work.year for work in rule.works] == [2026, 2026, 2028, 2030]
    assert rule.min_probability == pytest.approx(probability(2 + 0.5 * WORN), abs=5e-5)
    assert plan.second_queue["segment"].tolist() == ["У2", "У1"]


def budgeted(lengths, budget, horizon=2035, prices=PRICES, **tables):
    settings = {"plan": {"annual_budget": budget}}
    return plan_of(one_path(lengths, horizon=horizon, settings=settings, prices=prices, **tables))


def test_a_pipe_dearer_than_a_year_is_paid_over_several():
    (work,) = budgeted([2500, 2000], 50e6).programme.works
    assert (work.year, work.payments) == (2028, ((2026, 50e6), (2027, 50e6), (2028, 25e6)))


def test_money_that_brings_nobody_to_the_norm_is_not_spent():
    plan = budgeted([100] * 45, 11e6, horizon=2030)
    assert plan.programme.works == []
    assert {outcome.reason for outcome in plan.closure.remaining} == {"budget"}
    assert (total_rub(plan.programme.unfunded), plan.programme.needed_budget) == (125e6, 25e6)


def test_pipes_without_prices_stay_when_equipment_is_cut_to_the_budget():
    project = network_of(
        [("К", "А", 4500, 300)], {"А": 1, "К": 1}, settings={"plan": {"annual_budget": 1e6}}
    )
    consumers = pd.concat(
        [project.consumers, project.consumers[:1].assign(id="Б", category=1)], ignore_index=True
    )
    project = replace(project, segments=project.segments.assign(year=1980), consumers=consumers)
    plan = plan_of(with_table(project, "work_prices", [{"kind": "backup", "rub": 9e6}]))
    assert listed(plan, "kind") == [("relay",)]
    assert {(o.breach.consumer, o.reason) for o in plan.closure.remaining} == {("Б", "budget")}


def test_the_second_queue_is_not_priced_from_a_far_larger_size():
    project = one_path(
        [100, 100], diameter=[250, 50], prices={"diameter_mm": [250], "rub_per_m": 47e3}
    )
    costs = plan_of(project).second_queue.set_index("segment")["cost_rub"]
    assert (costs["У1"], pd.isna(costs["У2"])) == (4.7e6, True)


def test_a_measure_dearer_than_the_budget_is_said_to_be():
    measure = {"action": "replace", "year": 2027, "segment": "У1", "cost_rub": 150e6}
    programme = budgeted([500] + [1000] * 4, 60e6, measures=[measure]).programme
    # It takes all of 2026 and 2027 and half of 2028, so a work of 50 million waits until 2029.
    assert (programme.overspent_years, programme.works[0].year) == ([2027], 2029)


def test_the_users_measures_are_paid_from_the_same_budget():
    measure = {"action": "replace", "year": 2026, "segment": "У1", "cost_rub": 50e6}
    plan = budgeted([500] + [1000] * 4, 60e6, measures=[measure])
    assert listed(plan, "year") == [(2027,), (2028,)]


def test_a_budget_needs_prices():
    plan = budgeted([2500, 2000], 1, horizon=2030, prices=None)
    assert plan.programme.budget is None
    assert plan.development.below.empty


def test_prices_by_size_and_laying():
    rows = [(100, "", 20), (100, "overground", 12), (300, "", 50), (200, "channel", 45)]
    table = pd.DataFrame(rows, columns=["diameter_mm", "laying", "rub_per_m"])
    prices = complete_table("prices", table)
    pipes = pd.DataFrame(
        {
            "diameter_mm": [100, 100, 309, 200, 150, 600, 50],
            "laying": ["overground", "channel", "", "overground", "", "", ""],
            "length_m": 10.0,
        }
    )
    assert cost_rub(pipes, prices).tolist() == [120, 200, 500, 450, 275, 1000, 200]
    assert assumed_prices(pipes, prices)[["diameter_mm", "basis"]].values.tolist() == [
        [50, "extrapolated"],
        [150, "interpolated"],
        [200, "other_laying"],
        [600, "extrapolated"],
    ]
