"""Twins, links, diameters and head competing for the emergency supply."""

from dataclasses import replace
from itertools import product

from reportgen.calc.whatif.works import total_rub
from tests.planning.helpers import (
    PRICES,
    binding,
    built,
    from_scratch,
    listed,
    network_of,
    plan_of,
    recommended,
    with_settings,
    with_table,
)

# A long main, and a way round that is wide but for its last 100 m.
BOTTLENECK = [("К", "А", 3000, 400), ("К", "Б", 2000, 400), ("Б", "А", 100, 80)]
# A short outlet, and a way round of two long pipes of DN 200.
OUTLET = [("К", "А", 200, 400), ("К", "Б", 700, 200), ("Б", "А", 900, 200)]


def ring(pipes, load_gcal_h, head_m=30, **tables):
    sources = {"id": ["К"], "head_m": head_m}
    return binding(network_of(pipes, {"А": load_gcal_h}, sources, prices=PRICES, **tables))


def meets_the_norm(project):
    return from_scratch(project, 2030).segments["emergency_ok"].all()


def test_a_bottleneck_is_enlarged_to_the_least_size_that_will_do():
    project = ring(BOTTLENECK, 5)
    (work,) = plan_of(project).programme.works
    assert (work.kind, work.segment, work.year, work.served_gcal_h) == ("enlarge", "БА", 2026, 5)
    for size in (100, 125, 150, 200):
        enough = meets_the_norm(built(project, [replace(work, diameter_mm=size)]))
        assert enough == (size >= work.diameter_mm)


def test_no_sizes_for_the_way_round_are_cheaper_than_a_second_outlet():
    project = ring(OUTLET, 9)
    works = plan_of(project).programme.works
    assert [(work.kind, work.diameter_mm, work.cost_rub) for work in works] == [("twin", 300, 10e6)]
    assert meets_the_norm(built(project, works))
    price = {200: 0, 250: 42_500, 300: 50_000}
    for one, other in product(price, repeat=2):
        if 700 * price[one] + 900 * price[other] < total_rub(works):
            pipes = project.segments.assign(diameter_mm=[400.0, one, other])
            assert not meets_the_norm(replace(project, segments=pipes))


def test_a_short_link_is_chosen_over_a_second_outlet_and_wider_pipes():
    pipes = [*OUTLET, ("К", "В", 50, 400)]
    project = ring(pipes, 9, links=[{"from": "В", "to": "А", "length_m": 40, "diameter_mm": 300}])
    plan = plan_of(project)
    assert listed(plan, "kind", "cause", "cost_rub") == [("link", "emergency", 2e6)]
    assert meets_the_norm(built(project, plan.programme.works))


def test_head_competes_once_it_has_a_price_and_only_where_it_is_safe():
    project = ring(OUTLET, 5, work_prices=[{"kind": "head", "rub": 1e6}])
    (work,) = plan_of(project).programme.works
    assert (work.kind, work.cost_rub, work.unchecked) == ("head", 1e6, True)
    assert meets_the_norm(built(project, [work]))
    assert not meets_the_norm(built(project, [replace(work, after=work.after - 1)]))

    # In the accident А gets under 65 % of its flow, so under 0.65² of the source's head: over
    # 0.28 of that head, which is at least 30 m, is lost in the return pipe.
    project = with_table(project, "nodes", {"id": ["К", "А"], "elevation_m": 100})
    for return_head_m, kind in ((10.0, "head"), (55.0, "twin")):
        known = replace(project, sources=project.sources.assign(return_head_m=return_head_m))
        assert listed(plan_of(known), "kind", "unchecked") == [(kind, False)]


def test_an_assumed_head_buys_no_pipes_where_a_higher_one_would_do():
    plan = plan_of(network_of(OUTLET, {"А": 5}, prices=PRICES))
    assert (plan.programme.works, recommended(plan, "kind")) == ([], [("head",)])


def test_a_pipe_that_is_laid_anyway_is_widened_for_the_difference_in_price():
    measure = {"action": "replace", "year": 2027, "segment": "БА"}
    project = with_settings(
        ring(BOTTLENECK, 5, measures=[measure]), "norms", emergency_supply_binding=False
    )
    (work,) = plan_of(project).recommended
    # DN 80 takes the price of DN 100, and each millimetre up to DN 200 adds 150 roubles a metre.
    assert (work.kind, work.cost_rub) == ("enlarge", 100 * 150 * (work.diameter_mm - 100))


def test_a_second_outlet_keeps_a_source_that_nothing_could_replace():
    sources = {"id": ["К", "Л"], "net_capacity_gcal_h": [10, 1]}
    project = network_of([("К", "А", 200, 400), ("Л", "А", 200, 400)], {"А": 5}, sources)
    assert recommended(plan_of(project), "kind", "segment") == [("twin", "КА")]


def test_a_twin_that_the_budget_does_not_reach_leaves_its_breach():
    plan = plan_of(with_settings(ring(OUTLET, 9), "plan", annual_budget=1e6))
    assert plan.programme.works == []
    assert [(o.breach.segment, o.reason) for o in plan.closure.remaining] == [("КА", "budget")]
