import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reportgen.calc import norms
from reportgen.calc.buildings import (
    Building,
    cooling_time_h,
    critical_temp,
    exposure_hours,
    indoor_temp_after,
    steady_temp,
)
from reportgen.calc.climate import hours_below, temperature_bins
from reportgen.calc.elements import ageing_factor, formula_repair_h
from reportgen.calc.rules import Rules
from tests.factories import CASES, CLIMATE

HOUSE = Building(20, 12, 40)
GRADATIONS = pd.read_csv(CASES / "gradations.csv", dtype={"cooling_h": str})
TABULATED = replace(
    CLIMATE, temperature_hours=tuple(zip(GRADATIONS["temp"], GRADATIONS["hours"], strict=True))
)
seeded = settings(derandomize=True, max_examples=60, deadline=None)


@pytest.mark.parametrize(("temp", "printed"), GRADATIONS[["temp", "cooling_h"]].to_numpy())
def test_published_cooling_times(temp, printed):
    right = {"4.28": "4.18", "10.8": "10.7"}.get(printed, printed)
    decimals = len(right.partition(".")[2])
    assert f"{cooling_time_h(temp, Building(18, 12, 40)):.{decimals}f}" == right


def test_mirny_prints_the_cooling_time_of_minus_37_for_minus_30():
    assert cooling_time_h(-37, HOUSE) == pytest.approx(6.0492, abs=5e-5)
    assert cooling_time_h(-30, HOUSE) == pytest.approx(40 * math.log(50 / 42))


def test_gradation_hours_by_hand():
    rules = Rules(TABULATED, method="gradations")
    cooling = [40 * math.log((18 - t) / (12 - t)) for t in (-27.5, -22.5, -17.5)]
    expected = sum((1 - z / 8) * hours for z, hours in zip(cooling, (2, 19, 240), strict=True))
    assert exposure_hours(8.0, 0, Building(18, 12, 40), rules) == pytest.approx(expected)


def test_enough_partial_supply_never_chills():
    assert exposure_hours(500.0, 0.9, HOUSE, Rules(TABULATED, method="gradations")) == 0


def test_tabulated_hours_meet_halfway_between_centres():
    assert hours_below([-25, -22.5, -20, 30], TABULATED) == pytest.approx([2, 11.5, 21, 5592])


def test_hours_fall_to_zero_below_the_design_temperature():
    assert hours_below([-60, -47, -39, -31, 8], CLIMATE) == pytest.approx([0, 0, 60, 120, 5304])


def test_bins_cover_the_season():
    assert temperature_bins(CLIMATE)[1].sum() == pytest.approx(221 * 24)


def test_ageing_factors():
    assert ageing_factor([10, 25, 40, 50]).round().tolist() == [1, 2, 42, 3619]
    assert ageing_factor(1) == pytest.approx(0.1**-0.2)


def test_look_ups_take_the_nominal_size():
    assert formula_repair_h(300) == pytest.approx(15.967, abs=5e-4)
    assert norms.valve_spacing_norm_m([408, 514, 614, 700, 1000]).tolist() == [
        *(1000, 1500, 1500, 3000, 5000)
    ]
    assert norms.repair_norm_h([40, 125, 259, 309, 350, 900]).tolist() == [15, 15, 15, 15, 18, 40]
    emergency = norms.emergency_supply_norm([259, 309, 350], -25)
    np.testing.assert_allclose(emergency, [0.55, 0.55, 0.605])


@seeded
@given(st.floats(2, 100), st.floats(10, 100))
def test_cooling_for_the_repair_time_at_the_critical_temperature_reaches_the_floor(repair, beta):
    house = Building(20, 12, beta)
    outdoor = critical_temp(repair, 0, -31, house)
    assert indoor_temp_after(repair, 0, outdoor, house) == pytest.approx(12)


@seeded
@given(st.floats(1, 99), st.floats(0, 0.9), st.sampled_from(["markov", "gradations"]))
def test_more_heat_or_a_quicker_repair_never_adds_exposure(repair, supply, method):
    rules = Rules(CLIMATE, method=method)
    hours = exposure_hours(repair, supply, HOUSE, rules)
    assert exposure_hours(repair, supply + 0.05, HOUSE, rules) <= hours
    assert exposure_hours(repair * 0.9, supply, HOUSE, rules) <= hours <= 221 * 24


def test_a_full_supply_never_chills_the_first_category_by_rounding():
    outdoor_temp, hospital = np.arange(-600, 80) / 10, Building(20.0, 20.0, 40.0)
    assert np.isinf(cooling_time_h(steady_temp(1.0, outdoor_temp, hospital), hospital)).all()
    # By hand: −30 + 0.8 × (20 + 30).
    assert steady_temp(0.8, -30, hospital) == pytest.approx(10)
