"""The user's own measures and variants, and trying works without the optimiser."""

import numpy as np
import pytest

from benchmarks.plan import base_year
from reportgen.calc.planning.forecast import forecast
from reportgen.calc.whatif import link_work, pipe_works, what_if
from reportgen.problems import InputError
from tests.factories import project_of
from tests.planning.helpers import HOURS_300, PRICES, RATE, listed, network_of, one_path, plan_of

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
    plan = plan_of(with_variants())
    idle, active = plan.development.variants
    assert (idle.name, active.name, plan.development.chosen) == ("Вариант 2", "Вариант 10", idle)
    assert idle.programme.measures["applied"].tolist() == [True, False, False]
    assert (idle.measures_rub, active.measures_rub) == (7e6, 7e6 + 2400 * 50_000)
    assert (idle.alone["below_probability"], active.alone["below_probability"]) == (1, 0)
    assert (listed(plan, "segment"), active.programme.works) == ([("У1",)], [])
    assert idle.total_rub == active.total_rub


def test_the_variant_can_be_chosen():
    assert plan_of(with_variants(variant="Вариант 10")).programme.works == []
    with pytest.raises(InputError, match="«Третий» нет в таблице"):
        plan_of(with_variants(variant="Третий"))


def test_a_link_acts_from_its_year():
    link = {"action": "link", "year": 2028, "from": "К", "to": "А", "reserve": True}
    measures = [link | {"length_m": 7000, "diameter_mm": 300}]
    plan = plan_of(network_of([("К", "А", 7000, 300)], {"А": 5}, measures=measures))
    # 7 km of DN 300: exp(−7·5.7e-6·2851.9/1.00064). With a twin no failure disturbs.
    planned, without = plan.development.planned, plan.development.without
    assert planned["min_probability"].tolist() == pytest.approx([0.89252] * 3 + [1] * 3, abs=2e-5)
    assert without["min_probability"].to_numpy() == pytest.approx(0.89252, abs=2e-5)
    assert plan.programme.works == []


def test_measures_change_sizes_and_sources():
    measures = [
        {"action": "replace", "year": 2026, "segment": "КА", "diameter_mm": 250},
        {"action": "replace", "year": 2029, "segment": "КА"},
        {"action": "source", "year": 2028, "source": "К", "head_m": 60, "reserve_fuel": True},
    ]
    sources = {"id": ["К"], "head_m": 30, "net_capacity_gcal_h": 9}
    project = network_of(RING, {"А": 3, "Б": 3}, sources, measures=measures)
    final = plan_of(project).programme.final
    pipe = final.project.segments.loc[0, ["year", "diameter_mm", "length_m"]]
    assert pipe.tolist() == [2029, 250, 500]
    source = final.project.sources.loc[0, ["reserve_fuel", "net_capacity_gcal_h"]]
    assert (source.tolist(), final.network.sources["head_used_m"].item()) == ([True, 9], 60)
    assert project.segments.loc[0, "diameter_mm"] == 200


def test_a_measure_that_starves_the_network_is_named():
    measures = [{"action": "source", "year": 2028, "source": "К", "head_m": 1, "variant": "А"}]
    with pytest.raises(InputError, match=r"После мероприятий 2028 года \(вариант «А»\)"):
        plan_of(network_of(RING, {"А": 3, "Б": 3}, measures=measures))


def test_what_if_a_pipe_is_relaid_or_a_link_added():
    project = network_of([("К", "А", 4000, 300), ("К", "Б", 500, 300)], {"А": 0.1}, prices=PRICES)
    project.segments["year"] = 1980
    base = base_year(project)
    relaid = what_if(base, pipe_works("relay", base.segments.head(1), project.prices))
    assert relaid.cost_rub == 4000 * 50_000
    assert relaid.state.consumers["probability"].item() == pytest.approx(
        np.exp(-4 * RATE * HOURS_300), abs=5e-5
    )
    linked = what_if(base, [link_work(("", "А"), ("", "Б"), 100, 300, project.prices)])
    assert (linked.cost_rub, linked.state.consumers["probability"].item()) == (5e6, 1)


def test_linked_systems_are_traced_by_their_objects_and_not_by_their_names():
    names = ["Котельная 1", "Котельная 10", "Котельная 2"]
    link = {"action": "link", "year": 2027, "length_m": 5000, "diameter_mm": 50, "reserve": True}
    link |= {"system": names[1], "from": "А", "to_system": names[2], "to": "А"}
    pipes = {"from": "К", "to": "А", "length_m": [100, 1000, 1000], "diameter_mm": 300}
    project = project_of(
        {"horizon_year": 2030, "norms": {"system_probability": 0.98}},
        segments=pipes | {"id": ["1", "2", "3"], "system": names, "year": 2020},
        consumers={"id": ["П1", "П2", "П3"], "system": names, "node": "А", "load_gcal_h": 5},
        sources={"id": names, "system": names, "node": "К"},
        measures=[link],
    )
    # With the installation's 0.99, 1 km of DN 300 gives 0.984 · 0.99 < 0.98, and 100 m passes.
    remaining = plan_of(project).closure.remaining
    assert {one.system: one.future for one in remaining} == dict.fromkeys(names[1:], False)


def test_a_source_that_a_measure_weakens_fails_from_that_year():
    project = network_of(
        [("К", "А", 100, 300)],
        {"А": 3},
        {"id": ["К"], "net_capacity_gcal_h": 6, "losses_gcal_h": 0.0},
        boilers={"source": ["К"], "capacity_gcal_h": 2, "count": 3},
        measures=[{"action": "source", "year": 2027, "source": "К", "net_capacity_gcal_h": 3}],
    )
    # Without a boiler, 4 Gcal/h are left for a load of 3, and at most 2 after the measure.
    future = plan_of(project).programme.future
    assert not future.today.breaches
    assert forecast(future, []).last_failing[("boiler_out", "К")] == 2030
