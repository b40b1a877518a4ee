"""Small, odd and valid projects are built to the end."""

import json

import pytest

import reportgen
from reportgen.cli import main
from tests.intake.helpers import SEGMENTS, TOML, only_error, write

PIPES = "from;to;length_m;diameter_mm;year"
ONE_PIPE = {
    "segments": f"{PIPES}\nКотельная;Дом;100;100;1990\n",
    "consumers": "node;load_gcal_h\nДом;0.5\n",
}
AT_SOURCE = {"consumers": "node;load_gcal_h\nКотельная;0.5\n"}
HOT_WATER = AT_SOURCE | {"segments": f"{PIPES};role\nКотельная;Дом;100;100;1990;ГВС\n"}
UNCAPPED = TOML.replace("2035", "2065") + '[method]\nage_cap_years = "none"\n'
# What differs from a project of one pipe, and the least and the greatest probability it can give.
PROJECTS = {
    "a consumer at the source": (AT_SOURCE, 1, 1),
    "a source with nothing": ({"sources": "id\nКотельная\nНовая\n"}, 0.99, 1),
    "no load": ({"consumers": "node;load_gcal_h\nДом;0\n"}, 0.99, 1),
    "no years to plan": ({"toml": TOML.replace("2035", "2025")}, 0.99, 1),
    "empty tables": ({"failures": "date;segment\n", "nodes": "id;x;y\n", "prices": ""}, 0.99, 1),
    "120 years old": (
        {"toml": UNCAPPED, "segments": f"{PIPES}\nКотельная;Дом;1000;400;1905\n"},
        0,
        0.01,
    ),
}


@pytest.mark.parametrize("name", PROJECTS)
def test_it_builds(tmp_path, name):
    tables, least, greatest = PROJECTS[name]
    folder, out = write(tmp_path / "in", **ONE_PIPE | tables), tmp_path / "out"
    assert main(["build", str(folder), "-o", str(out), "--formats", "xlsx,json"]) == 0
    [consumer] = json.loads((out / "results.json").read_bytes())["consumers"]
    assert least <= consumer["probability"] <= greatest


def test_hot_water_pipes_alone_are_no_heating_network(tmp_path):
    assert "сети отопления" in only_error(tmp_path, **HOT_WATER).message


def test_ages_left_as_they_were_last_year_draw_a_warning(tmp_path):
    def segments(age):
        header, *rows = SEGMENTS.replace("year", "age_years").splitlines()
        return "\n".join([header, *(f"{row[:-4]}{age}" for row in rows)])

    [results] = reportgen.build(
        write(tmp_path, segments=segments(30)), tmp_path / "out", formats=["json"]
    )
    for age, count in ((30, 1), (31, 0)):
        write(tmp_path, TOML.replace("2025", "2026"), segments=segments(age))
        warnings = reportgen.load(tmp_path, previous=results).warnings
        assert sum("прошлогодним" in warning.message for warning in warnings) == count
