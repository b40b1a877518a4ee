"""The forecast, the plan and the 25-year rule, on cases small enough to work out on paper."""

import numpy as np
import pandas as pd
import pytest

from reportgen.calc.planning.prices import assumed_prices, cost_rub
from reportgen.model.project import complete_table
from tests.factories import INPUTS, clean_case
from tests.planning.helpers import HOURS_300, PRICES, RATE, WORN, at_horizon, develop, one_path

# New DN 300 pipes reach the norm on 0.10536/(5.7e-6·2851.9) = 6.481 km; worn ones on 3.274 km.


def probability(effective_km):
    flow = RATE * effective_km
    return np.exp(-flow * HOURS_300 / (1 + flow * 15.967))


def test_no_horizon_no_plan():
    assert develop(one_path([1000], horizon=None)) is None


def test_mirny(capfd):
    project = clean_case(INPUTS / "mirny")
    development = develop(project)
    horizon = at_horizon(project, development)
    pipes = horizon.segments
    whole_m2 = (pipes["length_m"] * pipes["diameter_mm"]).sum() / 1000
    assert 0.63 <= development.plan.works.material_m2 / whole_m2 <= 0.70
    assert development.age_rule.works.material_m2 == pytest.approx(whole_m2)
    assert development.replacements["segment"].is_unique
    assert development.plan.gap <= 0.02
    assert horizon.consumers["probability_ok"].all()
    assert development.without.summary["below_probability"].tolist() == [5] * 8
    assert not development.priced
    assert np.isnan(development.plan.works.cost_rub)
    assert capfd.readouterr() == ("", "")


def test_forecast_follows_the_age_of_the_new_pipe():
    # 4.5 worn km count as 8.91 and must lose 2.43: 2.48 km are to be relaid.
    development = develop(one_path([2500, 2000], horizon=2030))
    assert development.replacements[["segment", "year"]].values.tolist() == [["У1", 2026]]
    factors = [WORN, 1.585, 1.585, 1.380, 1.272, 1]
    expected = [probability(2.5 * factor + 2 * WORN) for factor in factors]
    assert development.planned.probability[:, 0] == pytest.approx(expected, abs=5e-5)
    assert development.without.probability[:, 0] == pytest.approx(expected[0], abs=5e-5)
    assert development.planned.summary["below_probability"].tolist() == [1, 1, 1, 1, 1, 0]


def test_a_near_horizon_leaves_new_pipes_in_their_run_in():
    development = develop(one_path([2500, 2000], horizon=2027))
    below = development.plan.below
    assert below["reason"].tolist() == ["pipes"]
    assert below["best_probability"].item() == pytest.approx(probability(4.5 * 1.585), abs=5e-5)


def test_a_far_horizon_does_not_let_new_pipes_wear_out():
    development = develop(one_path([640] * 10, horizon=2047))
    assert development.replacements["year"].between(2030, 2043).all()
    assert development.plan.below.empty


def test_work_is_spread_with_the_most_useful_first():
    stated = {"failure_rate": [3e-5, 6e-5, 2e-5, 5e-5, 7e-5, 4e-5]}
    project = one_path([1000] * 6, horizon=2032, pipes=stated)
    development = develop(project)
    assert development.replacements["segment"].tolist() == ["У5", "У2", "У4", "У6", "У1", "У3"]
    assert development.replacements["year"].tolist() == [2026, 2026, 2027, 2027, 2028, 2028]
    assert at_horizon(project, development).segments["rate"].tolist() == pytest.approx([RATE] * 6)


def test_reachable_thanks_to_the_working_probability():
    # 6.483 new km miss the norm with p₀ = 1 and meet it with p₀ = 0.99941.
    development = develop(one_path([6483], horizon=2030))
    assert development.plan.works.count == 1
    assert development.plan.below.empty


def test_counting_on_the_working_probability_keeps_it_applicable():
    # The DN 50 pipe chills nobody, but its Σ ω·z of 0.44 would put p₀ = 1 into P.
    pipes = {"failure_rate": [np.nan, 0.1]}
    development = develop(one_path([6483, 1000], diameter=[300, 50], horizon=2030, pipes=pipes))
    assert development.plan.works.count == 2
    assert development.plan.below.empty


def test_no_plan_for_those_who_meet_the_norm():
    development = develop(one_path([3275], horizon=2030))
    assert development.without.summary["below_probability"].sum() == 0
    assert development.plan.works.count == 0
    assert development.plan.works.by_year.empty


def test_a_stricter_norm_asks_for_more():
    # −ln 0.95 allows 3.155 km, and 2.5 worn km count as 4.948.
    strict = {"norms": {"network_probability": 0.95}}
    development = develop(one_path([1000, 900, 600], horizon=2030, settings=strict))
    assert sorted(development.replacements["segment"]) == ["У1", "У2"]


def test_ages_beyond_all_reason():
    uncapped = {"method": {"age_cap_years": "none"}}
    project = one_path([10, 2000, 2000], year=[1900, 1960, 2020], horizon=2030, settings=uncapped)
    development = develop(project)
    assert sorted(development.replacements["segment"]) == ["У1", "У2"]
    assert development.plan.below.empty


def test_the_age_rule_relays_a_pipe_when_it_passes_25():
    rule = develop(one_path([1000] * 4, year=[1980, 2002, 2004, 2005], horizon=2030)).age_rule
    assert rule.works.pipes["year"].tolist() == [2026, 2028, 2030]
    assert rule.works.material_m2 == pytest.approx(900)
    assert rule.min_probability == pytest.approx(probability(1 + 1.380 + 1.585 + WORN), abs=5e-5)
    assert rule.below_probability == 0


def budgeted(lengths, budget, horizon=2035, prices=PRICES):
    settings = {"plan": {"annual_budget": budget}}
    return develop(one_path(lengths, horizon=horizon, settings=settings, prices=prices)).plan


def test_a_pipe_dearer_than_a_year_is_paid_over_several():
    plan = budgeted([2500, 2000], 50e6)
    assert plan.works.pipes[["start_year", "year"]].values.tolist() == [[2026, 2028]]
    assert plan.works.by_year["cost_rub"].tolist() == pytest.approx([25e6, 50e6, 50e6])
    assert not plan.budget_binds


def test_an_insufficient_budget():
    plan = budgeted([100] * 45, 11e6, horizon=2030)
    assert plan.works.by_year["cost_rub"].tolist() == [10e6] * 5
    assert plan.below["reason"].tolist() == ["budget"]
    assert plan.unlimited.cost_rub == pytest.approx(125e6)
    assert plan.budget_binds
    assert plan.shortfall_proven


def test_a_tight_budget_pays_for_late_pipes():
    # Six years buy 2.4 km, which remove 2.351 of 2.426; the seventh's 100 m remove 0.071 each.
    plan = budgeted([100] * 45, 20e6)
    assert plan.works.by_year["count"].tolist() == [4] * 6 + [2]
    assert plan.budget_binds
    assert plan.budget_sufficient


def test_a_budget_needs_prices():
    plan = budgeted([2500, 2000], 1, horizon=2030, prices=None)
    assert plan.budget is None
    assert plan.below.empty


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
