"""Advice that an engineer would refuse, and what is given instead."""

from dataclasses import replace
from itertools import pairwise, product

import pytest

from reportgen.calc.planning.results import Waiting, total_rub
from reportgen.intake.tables.titles import setting_titled
from tests.chapter.reading import chapter_of, text_of
from tests.planning.helpers import (
    PRICES,
    built,
    from_scratch,
    listed,
    network_of,
    plan_of,
    random_paths,
    ring_with_a_hospital,
    with_table,
)

# The way round is two pipes of DN 200.
WEAK_RING = [("К", "А", 200, 400), ("К", "Б", 700, 200), ("Б", "А", 900, 200)]


def test_a_hospital_on_a_large_ring_gets_a_local_source_and_stays_below():
    # One way alone gives q = 0.51, so t* = −6.1 °C, τ = 2550 h, P = exp(−20·5.7e-6·2550).
    project = ring_with_a_hospital(1000)
    plan = plan_of(project)
    assert listed(plan, "kind") == [("backup",)]
    (below,) = plan.development.below.itertuples()
    assert (below.reason, below.probability) == ("local_source", pytest.approx(0.75, abs=0.01))
    assert "в расчет вероятности не входит" in text_of(chapter_of(project), "conclusions")


def test_a_short_stretch_of_ring_is_doubled_for_a_hospital():
    # New pipes can carry 7.7 km, and the ring has 8.4.
    plan = plan_of(ring_with_a_hospital(420))
    assert 0 < sum(work.length_m for work in plan.programme.of_kind("twin")) <= 1000
    assert plan.development.below.empty


def meets_the_emergency_norm(project):
    return from_scratch(project, 2030).segments["emergency_ok"].all()


def test_no_cheaper_sizes_meet_the_emergency_norm():
    project = network_of(WEAK_RING, {"А": 9}, {"id": ["К"], "head_m": 30}, prices=PRICES)
    works = plan_of(project).programme.works
    assert meets_the_emergency_norm(built(project, works))
    price = {200: 0, 250: 42_500, 300: 50_000, 400: 70_000}
    for one, other in product(price, repeat=2):
        if 700 * price[one] + 900 * price[other] < total_rub(works):
            pipes = project.segments.assign(diameter_mm=[400.0, one, other])
            assert not meets_the_emergency_norm(replace(project, segments=pipes))


def test_an_assumed_head_buys_no_pipes_where_a_higher_one_would_do():
    project = network_of(WEAK_RING, {"А": 5}, prices=PRICES)
    (work,) = plan_of(project).programme.works
    assert work.kind == "head"
    assert meets_the_emergency_norm(built(project, [work]))
    assert not meets_the_emergency_norm(built(project, [replace(work, after=work.after - 1)]))


def test_pipes_sized_on_an_assumed_head_come_with_that_head():
    project = network_of(WEAK_RING, {"А": 20}, prices=PRICES)
    works = plan_of(project).programme.works
    assert {work.kind for work in works} == {"enlarge", "head"}
    assert meets_the_emergency_norm(built(project, works))


def test_a_short_budget_is_not_credited_with_the_whole_effect():
    settings = {"plan": {"annual_budget": 11e6}}
    project = network_of(WEAK_RING, {"А": 14}, {"id": ["К"], "head_m": 30}, settings, prices=PRICES)
    programme = plan_of(project).programme
    (work,) = programme.works
    assert programme.unfunded
    pipes = from_scratch(built(project, [work]), 2030).segments.set_index("id")
    assert work.after == pytest.approx(pipes.at["КА", "min_supply"], abs=1e-4)


def test_a_measure_that_consumers_wait_for_should_be_moved_up():
    # Each main is 7 km of DN 300, and new pipes can carry 6.48 km.
    project = network_of([("К", "А", 7000, 300), ("К", "Б", 7000, 300)], {"А": 1, "Б": 1})
    link = {"action": "link", "from": "А", "to": "Б", "length_m": 100, "diameter_mm": 300}
    plan = plan_of(with_table(project, "measures", [link | {"year": 2030, "reserve": True}]))
    assert (plan.programme.works, plan.development.waiting) == ([], [Waiting(2030, 2)])


def test_a_pipe_with_a_reserve_like_it_disturbs_nobody():
    line = [(a, b, 500, 200) for a, b in pairwise("КАБ")]
    project = network_of(line, {"Б": 2}, {"id": ["К"], "net_capacity_gcal_h": [1.5]})
    found = []
    # A millimetre more makes the reserve unlike its pipe, so the hydraulics is solved.
    for length_m in (500, 500.001):
        pipes = project.segments.to_dict("records")
        pipes.append(pipes[0] | {"id": "Р", "reserve": True, "length_m": length_m})
        pipes = from_scratch(with_table(project, "segments", pipes), 2030).segments
        found.append(pipes["min_supply"].tolist())
    assert found[0] == pytest.approx(found[1], abs=1e-4)
    assert sorted(found[0]) == pytest.approx([0, 0.75, 1], abs=0.08)


@pytest.mark.parametrize("on_paths", [False, True])
def test_a_year_without_works_is_forecast_as_the_full_calculation_has_it(on_paths):
    project = network_of(WEAK_RING, {"А": 5, "Б": 1}, {"id": ["К"], "head_m": 80})
    project = replace(project, segments=project.segments.assign(year=[2025, 2005, 1990]))
    if on_paths:
        project = random_paths(1, 6, 2030, 1500)
        project = replace(project, paths=project.paths.assign(load_gcal_h=2.0))
    row = plan_of(project).development.without.set_index("year").loc[2027]
    found = from_scratch(project, 2027).consumers
    assert (row["min_probability"], row["undersupply_gcal"]) == pytest.approx(
        (found["probability"].min(), found["undersupply_gcal"].sum())
    )


@pytest.mark.parametrize("subject", ["замены сетей", "мероприятий"])
def test_the_budget_is_read_under_both_its_titles(subject):
    setting, unit = setting_titled(f"Годовой бюджет {subject}, млн руб.")
    assert (setting.name, unit) == ("annual_budget", 1e6)
