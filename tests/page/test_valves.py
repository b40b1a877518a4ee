"""A pipe's section on its card, and a valve tried, kept as a measure and found done next year."""

import json

import pytest

import reportgen
from reportgen.page.cards import pipe_card
from reportgen.page.results import Overview
from reportgen.problems import InputError
from reportgen.writers.results_json import write_json
from tests.assessing import unplanned
from tests.page.projects import SETTINGS, village

SEGMENTS = """\
id;from;to;length_m;diameter_mm;year;shutoff
1;Котельная;ТК-1;300;200;1985;start
2;ТК-1;Школа;50;80;1990;start
3;ТК-1;Дом;60;80;1990;start
4;ТК-1;ТК-2;900;200;1990;none
5;ТК-2;Клуб;40;50;2010;start
"""
WITH_VALVE = SEGMENTS.replace("none", "start")
MEASURE = "action;year;segment;from\nустановка задвижки;2026;4;{}\n"


def test_a_card_shows_the_section_and_the_valves_to_close(tmp_path):
    overview = Overview(reportgen.assess(reportgen.load(village(tmp_path, segments_csv=SEGMENTS))))
    card, view = pipe_card(overview, overview.pipe_at["4"]), overview.view
    assert [view["pipes"][at]["id"] for at in card["section"]["pipes"]] == ["1", "4"]
    valves = [
        (view["pipes"][valve["pipe"]]["id"], view["nodes"][valve["node"]]["key"][1])
        for valve in card["section"]["valves"]
    ]
    assert valves == [("1", "Котельная"), ("2", "ТК-1"), ("3", "ТК-1"), ("5", "ТК-2")]
    assert (card["open_ends"], card["cautious_section"]) == (["ТК-1", "ТК-2"], None)
    assert len(card["houses"]) == 3


def test_a_tried_valve_equals_the_project_with_it_and_can_be_kept(client, tmp_path):
    folder = village(tmp_path / "Село", segments_csv=SEGMENTS)
    client.workspace("open", path=str(folder))
    revision = client.project("results")["revision"]
    valves = [{"segment": "4", "node": node} for node in ("ТК-1", "ТК-1", "Школа")]
    tried = client.project("what_if", revision=revision, draft={"valves": valves})
    twin = unplanned(reportgen.load(village(tmp_path / "twin", segments_csv=WITH_VALVE)))
    shown = float(tried["probabilities"]["0"][1].replace(",", "."))
    assert shown == pytest.approx(twin.survey.consumers["probability"][0], abs=1e-5)
    client.project("keep", revision=revision, variant="Мой", year=2027, adopt=True)
    kept = reportgen.load(folder).measures[["action", "segment", "from"]]
    assert kept.to_numpy().tolist() == [["valves", "4", "ТК-1"]]


def test_a_valve_must_stand_at_an_end_of_its_pipe(tmp_path):
    folder = village(tmp_path, segments_csv=SEGMENTS, measures_csv=MEASURE.format("Школа"))
    with pytest.raises(InputError) as raised:
        reportgen.load(folder)
    [problem] = [own for own in raised.value.problems if own.severity == "error"]
    assert "нет такого конца" in problem.message
    assert "«ТК-1», «ТК-2»" in problem.advice


@pytest.mark.parametrize(("segments", "status"), [(WITH_VALVE, "done"), (SEGMENTS, "overdue")])
def test_next_year_the_register_says_whether_the_valve_stands(tmp_path, segments, status):
    folder = village(tmp_path, segments_csv=SEGMENTS, measures_csv=MEASURE.format("тк-1"))
    write_json(reportgen.assess(reportgen.load(folder)), folder / "last.json")
    assert json.loads((folder / "last.json").read_bytes())["plan"]["measures"][0]["from"] == "ТК-1"
    settings = SETTINGS.replace("base_year = 2025", 'base_year = 2026\nprevious = "last.json"')
    village(folder, segments_csv=segments, project_toml=settings)
    project = reportgen.load(folder)
    assert (project.measures is None or project.measures.empty) == (status == "done")
    works = unplanned(project).changes.works
    assert [work.status for work in works if work.kind == "valves" and work.year == 2026] == [
        status
    ]
