"""The user's own measures and variants."""

import pytest

from reportgen.problems import InputError
from tests.planning.helpers import (
    PRICES,
    apply_plan,
    at_horizon,
    develop,
    network_of,
    one_path,
)

VARIANTS = [
    {"action": "replace", "year": 2026, "segment": "У3", "cost_rub": 7e6},
    {"action": "replace", "year": 2026, "segment": "У1", "variant": "Вариант 10"},
    {"action": "replace", "year": 2040, "segment": "У2", "variant": "Вариант 2"},
    {"action": "link", "year": 2027, "length_m": 5, "diameter_mm": 100, "variant": "Вариант 2"},
]
RING = [("К", "А", 500, 200), ("А", "Б", 500, 200), ("Б", "К", 500, 200)]


def with_variants(**plan):
    options = {"settings": {"plan": plan}, "measures": VARIANTS, "prices": PRICES}
    return one_path([2400, 2000, 100], horizon=2030, **options)


def test_variants_side_by_side():
    development = develop(with_variants())
    idle, active = development.variants
    assert (idle.name, active.name, development.chosen) == ("Вариант 2", "Вариант 10", idle)
    assert idle.measures["applied"].tolist() == [True, False, False]
    assert (idle.cost_rub, active.cost_rub) == (7e6, 7e6 + 2400 * 50_000)
    assert (idle.alone["below_probability"], active.alone["below_probability"]) == (1, 0)
    assert idle.plan.works.pipes["segment"].tolist() == ["У1"]
    assert active.plan.works.count == 0
    assert idle.planned["min_probability"] == pytest.approx(active.alone["min_probability"])


def test_the_variant_can_be_chosen():
    assert develop(with_variants(variant="Вариант 10")).replacements.empty
    with pytest.raises(InputError, match="«Третий» нет в таблице"):
        develop(with_variants(variant="Третий"))


def test_a_link_acts_from_its_year():
    link = {"action": "link", "year": 2028, "from": "К", "to": "А", "reserve": True}
    measures = [link | {"length_m": 7000, "diameter_mm": 300}]
    development = develop(network_of([("К", "А", 7000, 300)], {"А": 5}, measures=measures))
    # 7 km of DN 300: exp(−7·5.7e-6·2851.9/1.00064). With a twin no failure disturbs.
    expected = [0.89252] * 3 + [1] * 3
    assert development.planned.probability[:, 0] == pytest.approx(expected, abs=2e-5)
    assert development.without.probability[:, 0] == pytest.approx(0.89252, abs=2e-5)
    assert development.redundancy is None
    assert (development.chosen.uncosted, development.chosen.cost_rub) == (1, 0)


def test_measures_change_sizes_and_sources():
    measures = [
        {"action": "replace", "year": 2026, "segment": "КА", "diameter_mm": 250},
        {"action": "replace", "year": 2029, "segment": "КА"},
        {"action": "source", "year": 2028, "source": "К", "head_m": 60, "reserve_fuel": True},
    ]
    sources = {"id": ["К"], "head_m": 30, "net_capacity_gcal_h": 9}
    project = network_of(RING, {"А": 3, "Б": 3}, sources, measures=measures)
    development = develop(project)
    final = apply_plan(project, development)
    assert final.segments.loc[0, ["year", "diameter_mm", "length_m"]].tolist() == [2029, 250, 500]
    changed = final.sources.loc[0, ["head_m", "reserve_fuel", "net_capacity_gcal_h"]]
    assert changed.tolist() == [60, True, 9]
    assert at_horizon(project, development).sources["head_used_m"].item() == 60
    assert project.segments.loc[0, "diameter_mm"] == 200


def test_a_measure_that_starves_the_network_is_named():
    measures = [{"action": "source", "year": 2028, "source": "К", "head_m": 1, "variant": "А"}]
    with pytest.raises(InputError, match=r"После мероприятий 2028 года \(вариант «А»\)"):
        develop(network_of(RING, {"А": 3, "Б": 3}, measures=measures))
