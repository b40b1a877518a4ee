"""Section 9: which scenarios are detailed, what they tell the crew, and their graphs."""

import numpy as np
from pytest import approx

import reportgen
from reportgen.calc.scenarios.piezometry import piezometry
from reportgen.chapter.compose import compose
from tests.chapter.reading import text_of
from tests.network.networks import house, network_project, pipe

LEVELS = {"К": 100, "ТК-1": 104, "ТК-2": 111, "Школа": 108}


def village(ring=True, last=None, **source):
    """Fictional. Its head pipe is 13 h in repair, and a thin reserve link leads round it."""
    segments = [
        pipe("К", "ТК-1", diameter_mm=150, repair_h=13),
        pipe("ТК-1", "ТК-2", diameter_mm=150),
        pipe("ТК-2", "Школа", diameter_mm=125, **last or {}),
        *[pipe("К", "ТК-2", diameter_mm=50, reserve=True)] * ring,
    ]
    nodes = [
        {"id": name, "elevation_m": level, "x": 500 * n, "y": 150 * (n % 2)}
        for n, (name, level) in enumerate(LEVELS.items())
    ]
    sources = [{"id": "К", "head_m": 30, "reserve_fuel": False} | source]
    return reportgen.assess(network_project(segments, [house("Школа")], sources, nodes=nodes))


def heads_of(results):
    scenario = next(s for s in results.scenarios if s.kind == "head_segment")
    return scenario, piezometry(scenario.aftermath, results.network, results.project.nodes)


def test_supply_and_return_heads_stand_on_the_ground_and_mirror_each_other():
    results = village(supply_head_m=55, return_head_m=25)
    scenario, heads = heads_of(results)
    supply, back = heads.before
    assert (supply[0], back[0], heads.ground.tolist()) == (155, 125, list(LEVELS.values()))
    assert supply + back == approx(np.full(4, 280))
    assert np.subtract(*heads.after) == approx(scenario.aftermath.profile["head_after_m"])
    assert "Пьезометрический график" in text_of(compose(results), "scenarios")


def test_a_thinner_return_pipe_takes_more_of_the_loss():
    results = village(last={"return_diameter_mm": 100}, supply_head_m=55, return_head_m=25)
    supply, back = heads_of(results)[1].before
    assert (back[3] - back[2]) / (supply[2] - supply[3]) == approx(1.25**5.25)


def test_without_pressures_the_graph_is_one_of_available_head_and_the_crew_is_told_what_to_do():
    text = text_of(compose(village(), False), "scenarios")
    assert "График располагаемого напора" in text
    assert "Пьезометрический" not in text
    assert (
        "закрыть задвижки на концах участка «К – ТК-1» (места задвижек приняты по допущению);"
        in text
    )
    assert "открыть резервную перемычку «К – ТК-2»" in text


def test_like_scenarios_are_detailed_once_and_numbered_as_shown():
    results = village(ring=False)
    assert [(s.kind, s.detailed, s.same_as) for s in results.scenarios] == [
        ("head_segment", True, None),
        ("fuel", False, 1),
        ("boiler", False, None),
    ]
    text = text_of(compose(results, False), "scenarios")
    assert "Сценарий 1. Отказ головного участка" in text
    assert "Сценарий 2" not in text
    assert "напора" not in text
    # 40·ln(51/43) = 6.83 h.
    assert "не позднее чем через 6,8 ч обеспечить временный обогрев у потребителя «Школа»." in text


def test_a_pass_through_a_suspect_ring_is_conditional():
    def head_scenario(**doubt):
        twins = [pipe("К", "А", repair_h=30), pipe("К", "А", id="2", repair_h=30, **doubt)]
        results = reportgen.assess(network_project(twins, [house("А")], [{"id": "К"}]))
        return next(s for s in results.scenarios if s.kind == "head_segment")

    assert (head_scenario().ok, head_scenario().depends_on) == (True, ())
    assert head_scenario(suspect="скрытая строка").depends_on == ("suspect_ring",)
