"""Systems without a scheme, consumers without a node, and the odd rows of real models."""

import json

import numpy as np
import pytest

from reportgen.calc.assessment import assess_project
from reportgen.chapter.compose import compose
from reportgen.writers.results_json import write_json
from tests.chapter.reading import text_of
from tests.factories import project_of
from tests.network.networks import awkward_project, house, network_project, pipe, supply_table
from tests.verdicts.helpers import SLOW, assessed, consumers_of, series_probability


def loose(system, length_m):
    return pipe("", "", id=f"{system}{length_m}", system=system, length_m=length_m, **SLOW)


def somewhere(name, system, load=0.1, **columns):
    return house("", load, id=name, name=name, system=system, **columns)


TOTALS = {
    "segments": [loose("Ключи", 700), loose("Ключи", 300), loose("Горки", 5000)],
    "consumers": [
        somewhere("Школа", "Ключи"),
        somewhere("ФАП", "Ключи", category=1),
        somewhere("Клуб", "Горки"),
    ],
    "sources": [
        {
            "id": name,
            "system": name,
            "operator": "МУП",
            "settlement": f"д. {name}",
            "load_gcal_h": 1,
        }
        for name in ("Ключи", "Горки", "Луга")
    ],
}


def test_totals_prove_a_pass_and_never_a_failure():
    found = consumers_of(project_of(**TOTALS))
    assert found["verdict"].to_dict() == {"Школа": "pass", "ФАП": "none", "Клуб": "none"}
    assert found["bound"].all()
    assert found.at["Школа", "probability"] == pytest.approx(series_probability(1))
    assert found.at["Клуб", "probability"] == pytest.approx(series_probability(5))
    assert found.at["Школа", "availability"] == pytest.approx(1 / (1 + 5.7e-6 * 50))


def test_a_chapter_of_totals_alone_says_not_below_and_asks_for_the_scheme():
    chapter = compose(assess_project(project_of({"horizon_year": 2030}, **TOTALS)), False)
    assert "Ключи | 1000 | 2 | не ниже 0,97022" in text_of(chapter, "bounds")
    assert "в системах «Горки» и «Ключи» нужна их схема" in text_of(chapter, "conclusions")
    assert "не соответствует" not in text_of(chapter, "probability")
    assert "протяженностью 6,00 км" in text_of(chapter, "general")


def test_one_project_mixes_a_network_paths_totals_and_a_bare_source(tmp_path):
    project = project_of(
        {"horizon_year": 2030},
        segments=[*TOTALS["segments"], pipe("S", "A", system="1")],
        consumers=[*TOTALS["consumers"], house("A", system="1")],
        sources=[
            *TOTALS["sources"],
            {"id": "S", "name": "Котельная", "system": "1", "settlement": "с. Лог"},
        ],
        paths=[
            {
                "path": "1",
                "id": "У1",
                "source": "ТЭЦ",
                "length_m": 5000,
                "diameter_mm": 200,
                "year": 2015,
                **SLOW,
            }
        ],
    )
    results = assess_project(project)
    write_json(results, tmp_path / "results.json")
    found = json.loads((tmp_path / "results.json").read_text("utf-8"))
    assert {s["name"]: (s["basis"], s["verdict"], s["length_m"]) for s in found["systems"]} == {
        "Котельная (с. Лог)": ("network", "pass", 500),
        "ТЭЦ": ("paths", "fail", 5000),
        "Горки": ("totals", "none", 5000),
        "Ключи": ("totals", "none", 1000),
        "Луга": ("none", "none", 0),
    }
    assert {c["id"]: c["bound"] for c in found["consumers"]} == {
        "A": False,
        "Школа": True,
        "ФАП": True,
        "Клуб": True,
    }
    operator = next(row for row in found["operators"] if row.get("name") == "МУП")
    assert (operator["systems"], operator["consumers"], operator["undecided"]) == (3, 3, 2)
    assert "протяженностью 11,50 км" in text_of(compose(results, False), "general")


def test_a_consumer_without_a_node_gets_the_worst_dead_end_even_an_empty_one():
    pipes = [pipe("S", "A", **SLOW), pipe("A", "B", length_m=1500, **SLOW), pipe("S", "C", **SLOW)]
    network, _, survey = assessed(network_project(pipes, [house("C"), somewhere("Клуб", "", 0.4)]))
    club = survey.consumers.set_index("id").loc["Клуб"]
    assert club["probability"] == pytest.approx(series_probability(2, 0.5))
    assert (club["bound"], club["verdict"]) == (True, "pass")
    assert network.sources["load_2"].tolist() == [1.4]


@pytest.mark.parametrize("seed", [0, 2, 3, 6])
def test_a_bound_is_never_above_the_value_at_any_node(seed):
    project = awkward_project(seed)
    placed = project.consumers
    twins = placed.assign(id="без узла " + placed["id"], node="", load_gcal_h=0.0)
    tables = {"segments": project.segments, "sources": project.sources}
    found = consumers_of(
        project_of(consumers=[*placed.to_dict("records"), *twins.to_dict("records")], **tables)
    )
    for column in ("probability", "availability"):
        assert (found[column][twins["id"]].to_numpy() <= found[column][placed["id"]] + 1e-12).all()


def test_a_switched_off_pipe_is_no_ring_unless_it_is_a_reserve_link():
    def probability(**second):
        pipes = [pipe("S", "A", **SLOW), pipe("S", "A", id="2", in_service=False, **second)]
        return consumers_of(network_project(pipes, [house("A")])).at["A", "probability"]

    assert probability() == pytest.approx(series_probability(0.5))
    assert probability(reserve=True) == 1


@pytest.mark.parametrize(("valves", "verdict"), [(0, "pass"), (1, "fail")])
def test_a_pipe_of_zero_length_fails_only_by_its_valves(valves, verdict):
    project = network_project([pipe("S", "A", length_m=0, valves=valves)], [house("A", category=1)])
    assert consumers_of(project).at["A", "verdict"] == verdict


def test_pipes_of_zero_length_in_a_ring_change_nothing():
    plain = [pipe("S", "A", diameter_mm=100), pipe("S", "A", id="2", diameter_mm=100)]
    joints = [pipe("A", "B", id=name, length_m=0) for name in "34"]
    before = supply_table(assessed(network_project(plain, [house("A")]))[0])
    after = supply_table(assessed(network_project(plain + joints, [house("B")]))[0])
    assert after.loc[["S-A", "2", "3"], "B"].tolist() == pytest.approx([*before["A"], 1], abs=1e-4)


def test_each_pipe_of_an_unequal_pair_loses_its_own_half():
    def loss(**sizes):
        project = network_project(
            [pipe("S", "A", **sizes)], [house("A")], [{"id": "S", "head_m": 90}]
        )
        return 90 - assessed(project)[0].nodes["available_head_m"].min()

    halves = (loss(diameter_mm=150) + loss(diameter_mm=100)) / 2
    assert loss(diameter_mm=150, return_diameter_mm=100) == pytest.approx(halves)


def test_the_emergency_norm_is_for_buried_pipes():
    layings = ["overground", "basement", "channel", ""]
    pipes = [
        pipe("S", "A", id=str(n), diameter_mm=400, laying=way) for n, way in enumerate(layings)
    ]
    norm = assessed(network_project(pipes, [house("A")]))[0].segments["emergency_norm"]
    assert np.isnan(norm).tolist() == [True, True, False, False]


def test_a_consumer_of_hot_water_only_is_not_judged_and_keeps_its_load():
    pipes = [pipe("S", "A"), pipe("S", "Баня", role="hot_water")]
    houses = [house("A"), house("Баня", 0, hot_water_gcal_h=0.2)]
    network, _, survey = assessed(network_project(pipes, houses))
    assert survey.consumers["id"].tolist() == ["A"]
    assert network.sources["load_hot_water"].tolist() == [0.2]
