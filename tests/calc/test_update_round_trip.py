"""Works as this version writes them, followed up by next year's run."""

import json
from dataclasses import replace

import pytest

import reportgen
from reportgen.chapter.compose import compose
from reportgen.model.stored import StoredResults
from reportgen.writers.results_json import write_json
from tests.assessing import unplanned
from tests.chapter.reading import text_of
from tests.factories import project_of

RESERVES = [f"reserve_{name}" for name in ("fuel", "power", "water", "pumps")]


def town(year, done=False):
    """A ring that misses the emergency norm on an assumed head, and a hospital far down a line."""
    ends = [("К", "А", 200, 400), ("К", "Б", 700, 200), ("Б", "А", 900, 200), ("Б", "В", 900, 150)]
    pipes = [
        {"id": a + b, "from": a, "to": b, "length_m": metres, "diameter_mm": size, "year": 2015}
        for a, b, metres, size in ends
    ]
    pipes[-1]["valve_spacing_m"] = 900 if done else 1800
    source = {"id": "К", "name": "Центральная", "open_system": True, "hot_water_gcal_h": 0.5}
    source |= dict.fromkeys(RESERVES, done) | {"tanks_m3": 100 if done else 0}
    return project_of(
        {"base_year": year, "horizon_year": 2030},
        segments=pipes,
        consumers=[
            {"id": "д", "node": "А", "load_gcal_h": 5},
            {"id": "б", "node": "В", "load_gcal_h": 0.2, "category": 1, "backup": done},
        ],
        sources=[source | ({"head_m": 110} if done else {})],
        boilers=[{"source": "К", "capacity_gcal_h": 3, "count": 3 if done else 2, "repair_h": 60}],
    )


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("last") / "results.json"
    write_json(reportgen.assess(town(2025)), path)
    return StoredResults.model_validate(json.loads(path.read_text("utf-8")))


def test_works_that_were_done_are_recognised(stored):
    project = replace(town(2027, done=True), previous=stored)
    results = reportgen.assess(project)
    works = results.changes.works
    kinds = ["head", "valves", "boiler", "tanks", "backup", "fuel", "power", "water", "pumps"]
    assert {work.kind: work.status for work in works} == dict.fromkeys(kinds, "done")
    assert "Резервное топливо | Центральная" in text_of(compose(results, False))


def test_works_that_were_not_done_are_overdue(stored):
    works = unplanned(replace(town(2027), previous=stored)).changes.works
    # Only the first queue was promised, so the recommended works are not called overdue.
    assert {work.kind: work.status for work in works} == {"backup": "overdue", "boiler": "overdue"}
