"""Backups, logs and design rules in a system's conclusion."""

import math

import pytest

from reportgen.calc.building_names import suggests_first_category
from reportgen.calc.categories import is_social
from reportgen.calc.conclusions.official import system_facts
from tests.conclusions.helpers import RESERVES, kinds, village
from tests.factories import project_of
from tests.network.networks import house, pipe

LONG = [pipe("S", "A", id="1", length_m=4000, year=2015, repair_h=50)]
RING = [
    pipe("S", "A", id="1", diameter_mm=300),
    pipe("S", "A", id="2", diameter_mm=25, reserve=True),
]


def failures(count, segment="1", hours=5):
    row = {"segment": segment, "period": "season", "repair_h": hours}
    return [row | {"date": f"{2021 + n % 5}-01-{10 + n}"} for n in range(count)]


def test_a_local_backup_meets_a_consumers_criteria_and_keeps_its_figures():
    """4 km that always chill the house give P = 0.886."""
    assert village(segments=LONG).breaches[0].criterion == "probability"
    found = village(segments=LONG, consumers=[house("A", 1.0, category=1, backup=True)])
    assert (found.conclusions[0].overall, found.breaches) == ("pass", [])
    assert found.survey.consumers["probability"][0] == pytest.approx(0.886, abs=1e-3)
    assert found.whole_systems[0].probability == pytest.approx(0.99)


def test_one_bad_main_is_not_lost_in_a_large_systems_average():
    """100 km are expected to fail 25 times in five years, so 15 failures look better than usual."""
    pipes = [pipe("S", "A", id="1", length_m=500, year=2015, repair_h=30)]
    pipes += [pipe("S", f"N{n}", id=f"N{n}", length_m=5000, year=2015) for n in range(20)]
    (system,) = village(segments=pipes, failures=failures(15)).conclusions
    assert (system.overall, kinds(system)) == ("conditional", ["log_rate"])
    scattered = [row | {"segment": f"N{n}"} for n, row in enumerate(failures(15))]
    assert village(segments=pipes, failures=scattered).conclusions[0].overall == "pass"


def test_a_stated_failure_rate_does_not_hide_the_log():
    pipes = [pipe("S", "A", id="1", length_m=500, year=2015, repair_h=30, failure_rate=5.7e-6)]
    unplaced = [row | {"segment": None} for row in failures(15)]
    assert kinds(village(segments=pipes, failures=unplaced).conclusions[0]) == ["log_rate"]


@pytest.mark.parametrize(("count", "needs"), [(2, []), (3, ["log_repairs"])])
def test_three_slow_repairs_scale_the_systems_repair_times(count, needs):
    """10 km are expected to fail 2.5 times. At 8 h they give P = 0.98, and at 40 h 0.74."""
    pipes = [pipe("S", "A", id="1", length_m=10_000, year=2015, repair_h=8)]
    (system,) = village(segments=pipes, failures=failures(count, hours=40)).conclusions
    assert kinds(system) == needs


def test_the_emergency_supply_is_a_departure_unless_it_is_made_binding():
    found = village(RESERVES, segments=RING)
    assert (found.conclusions[0].overall, found.departures[0].rule) == ("pass", "emergency_supply")
    bound = village(RESERVES, {"norms": {"emergency_supply_binding": True}}, segments=RING)
    assert ([(b.criterion, b.segment) for b in bound.breaches], bound.departures) == (
        [("emergency_supply", "1")],
        [],
    )


@pytest.mark.parametrize(
    ("name", "consumer", "rules"),
    [
        ("Котельная", {}, "reserve_pumps two_boilers reserve_power"),
        ("Котельная", {"building": "industrial"}, "reserve_pumps reserve_power"),
        ("Котельная", {"category": 1, "backup": True}, "reserve_pumps two_boilers reserve_power"),
        (
            "Котельная",
            {"category": 1},
            "reserve_pumps two_boilers reserve_fuel reserve_power reserve_water",
        ),
        ("ТЭЦ-1", {"category": 1}, "reserve_pumps"),
    ],
)
def test_the_rules_that_bind_a_source(name, consumer, rules):
    tables = {"consumers": [house("A", 1.0, **consumer)]}
    tables["boilers"] = [{"source": "S", "capacity_gcal_h": 2}]
    lacking = village(dict.fromkeys(RESERVES, False) | {"name": name}, **tables)
    assert [one.rule for one in lacking.departures] == rules.split()
    unknown = village({"name": name}, **tables)
    assert not any(one.rule.startswith("reserve") for one in unknown.departures)
    assert "reserve_pumps" in [one.rule for one in unknown.unknown_facts]


@pytest.mark.parametrize(
    ("name", "first"),
    [
        *(("Гараж ЦРБ", False), ("ЦРБ (прачечная)", False), ("Жилой дом у больницы", False)),
        *(("Дом, ул. Госпиталя, 3", False), ("пер. Интернатский, 3", False)),
        *(("Хирургический корпус ЦРБ", True), ("Больница с пищеблоком", True)),
        *(("Инфекционное отделение", True), ("Почтовое отделение", False), ("Ветбольница", False)),
        *(("Гараж и стационар", True), ("Дом-интернат", True)),
    ],
)
def test_only_a_name_of_the_building_itself_suggests_its_category(name, first):
    assert suggests_first_category(name) == first


def test_socially_significant_consumers_are_of_the_first_category_only_if_asked():
    consumers = [house("A", 0.5, id="1", name="Школа"), house("A", 0.5, id="2", name="Гараж школы")]
    consumers += [house("A", 0, id="3", name="Школа № 2", social=False)]
    assert is_social(project_of(consumers=consumers).consumers).tolist() == [True, False, False]
    assert village(consumers=consumers).breaches == []
    (breach,) = village(
        settings={"method": {"social_as_first": True}}, consumers=consumers
    ).breaches
    assert (breach.criterion, breach.consumer) == ("category", "1")


def test_the_facts_for_the_regions_assessment():
    tables = {
        "segments": [
            pipe("S", "A", id="1", length_m=600, year=1990),
            pipe("S", "A", id="2", length_m=600, year=2015),
            pipe("S", "B", id="3", length_m=800, year=2015),
        ],
        "consumers": [house("A", 3.0), house("B", 1.0)],
        "sources": [{"id": "S", "head_m": 40, "losses_gcal_h": 1, "reserve_fuel": False}],
        "boilers": [{"source": "S", "capacity_gcal_h": 3, "count": 3}],
        "failures": [row | {"undersupply_gcal": 10} for row in failures(5)],
    }
    (facts,) = system_facts(project_of(**tables), village(**tables))
    season_gcal = 4 * 5304 * (20 + 6.5) / (20 + 31)
    assert (facts.failures_per_km_year, facts.worn_share) == pytest.approx((5 / 2 / 5, 0.3))
    assert math.isclose(facts.undersupply_share, 10 / season_gcal)
    assert (facts.capacity_share, facts.throughput_share, facts.redundant_share) == (2, 1, 0.75)
    assert (facts.reserve_fuel, facts.reserve_power) == (False, None)


def test_a_hospital_called_by_its_address_is_known_by_its_node():
    pipes = [pipe("S", "ЦРБ", id="1", length_m=100, year=2015)]
    hospital = house("ЦРБ", 1.0, id="1", name="ул. Парковая, 2", address="ул. Парковая, 2")
    (system,) = village(segments=pipes, consumers=[hospital]).conclusions
    assert (system.overall, kinds(system)) == ("conditional", ["likely_first_category"])
