"""A source's criteria, by hand. The climate is −31 °C for 221 days, where table 1 gives 87.2 %."""

import math
from dataclasses import replace

import pytest

from tests.conclusions.helpers import kinds, village
from tests.factories import CLIMATE
from tests.network.networks import house

HOSPITAL = house("A", 1.0, id="Больница", category=1)


def boilers(*sizes, **fields):
    return [{"source": "S", "capacity_gcal_h": size} | fields for size in sizes]


def stop(cause, hours, date="2021-01-15", **fields):
    return {"date": date, "source": "S", "cause": cause, "repair_h": hours} | fields


def probability(judgement):
    return judgement.sources[0].verdict.probability.value


@pytest.mark.parametrize(
    ("second", "repair_h", "overall", "needs"),
    [
        (1.0, None, "pass", []),
        (0.872, 54, "pass", []),
        (0.872, None, "conditional", ["boiler_repair_not_given"]),
        (0.872, 55, "fail", []),
        (0.871, 1, "fail", []),
    ],
)
def test_the_share_and_the_time_without_the_largest_boiler(second, repair_h, overall, needs):
    (system,) = village(boilers=boilers(1.0, second, repair_h=repair_h)).conclusions
    assert (system.overall, kinds(system)) == (overall, needs)


def test_a_logged_shortfall_is_not_deducted_as_well():
    log = [stop("boiler", 1, shortfall_gcal_h=0.5)]
    found = village(boilers=boilers(1.0, 1.0), source_failures=log)
    assert found.sources[0].found.delivered == pytest.approx(0.5)
    assert found.conclusions[0].overall == "pass"


def test_a_capacity_below_the_load_fails_without_a_list_of_boilers():
    (breach,) = village({"net_capacity_gcal_h": 0.8}, boilers=None).breaches
    assert (breach.criterion, breach.value) == ("boiler_out", pytest.approx(0.8))


def test_an_open_system_with_no_hot_water_load_is_tried_with_one():
    (system,) = village({"open_system": True}, boilers=boilers(1.0, 1.0)).conclusions
    assert (system.overall, kinds(system)) == ("conditional", ["hot_water_not_given"])


def test_a_stop_counts_by_the_weather_in_which_it_would_chill_a_house():
    """After 10 h a house is at 12 °C if it is colder than 20 − 8/(1 − e^−0.25) outside."""
    critical = 20 - 8 / (1 - math.exp(-0.25))
    hours = 120 + (5304 - 120) * ((critical + 31) / 39) ** (24.5 / 14.5)
    found = village(source_failures=[stop("power", 10)])
    assert probability(found) == pytest.approx(math.exp(-hours / 5304 / 5))


def test_any_stop_counts_in_full_for_a_hospital_without_a_backup():
    log = [stop("power", 0.25)]
    assert probability(village(consumers=[HOSPITAL], source_failures=log)) == math.exp(-1 / 5)
    backed = village(consumers=[HOSPITAL | {"backup": True}], source_failures=log)
    assert (probability(backed), backed.conclusions[0].overall) == (1, "pass")


def test_a_boiler_stop_that_a_spare_boiler_covers_is_harmless():
    assert probability(village(source_failures=[stop("boiler", 200)])) == 1
    (system,) = village(source_failures=[stop("", 200)]).conclusions
    assert (system.overall, kinds(system)) == ("conditional", ["stop_details_not_given"])


@pytest.mark.parametrize(
    ("source", "overall"),
    [
        ({"reserve_power": False}, "fail"),
        ({"reserve_power": True}, "conditional"),
        ({"reserve_power": True, "done_works": (("power", 2020),)}, "conditional"),
        ({"reserve_power": True, "done_works": (("power", 2021),)}, "pass"),
    ],
)
def test_a_reserve_excuses_a_stop_once_it_is_dated_after_it(source, overall):
    assert village(source, source_failures=[stop("power", 30)]).conclusions[0].overall == overall


def test_a_log_outweighs_a_statement_that_nothing_failed():
    found = village({"no_failures": True}, source_failures=[stop("fuel", 48)])
    assert [one.criterion for one in found.breaches] == ["source_probability", "whole_system"]


@pytest.mark.parametrize("net", [1.9, 2.1])
def test_a_large_spare_boiler_fails_no_source_whose_net_capacity_is_limited(net):
    found = village({"net_capacity_gcal_h": net}, boilers=boilers(1.0, 1.0, 5.0, repair_h=9))
    assert found.sources[0].verdict.boiler_out.heat == pytest.approx(min(net, 2) - 1)


def test_a_logged_reduction_of_over_54_hours_is_a_condition():
    (system,) = village(source_failures=[stop("boiler", 100, shortfall_gcal_h=0.05)]).conclusions
    assert (system.overall, kinds(system)) == ("conditional", ["logged_long_stop"])


def test_a_source_of_the_first_category_needs_its_consumers_named():
    (system,) = village({"category": 1}).conclusions
    assert (system.overall, kinds(system)) == ("conditional", ["unlisted_first_category"])


def test_a_season_typed_too_short_hides_no_stop():
    typed = replace(CLIMATE, season_days=24, cautious=CLIMATE)
    found = village(climate=typed, source_failures=[stop("power", 40, "2024-03-20")])
    assert found.conclusions[0].overall != "pass" and found.sources[0].verdict.probability.stops
