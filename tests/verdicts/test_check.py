"""`check` says of the data what `build` would."""

import shutil

import pytest

import reportgen
from reportgen.problems import InputError
from reportgen.running.pipeline import check
from tests.factories import CASES

FAULTS = CASES / "faults" / "verdicts"


@pytest.mark.parametrize(
    ("case", "setting"),
    [("stale-source-log-perfect", ""), ("54h-against-log", 'failure_rate = "log"')],
)
def test_the_warnings_about_logs_are_the_same(case, setting, tmp_path):
    folder = shutil.copytree(FAULTS / case, tmp_path / case)
    settings = folder / "project.toml"
    settings.write_text(f"{setting}\n{settings.read_text('utf-8')}", "utf-8")
    project = reportgen.load(folder)
    warnings = set(reportgen.assess(project).warnings)
    assert set(check(folder)) == warnings > set(project.warnings)


def test_a_scenario_on_a_pipe_that_heats_nobody_is_an_error(tmp_path):
    shutil.copy(CASES / "rings" / "project.toml", tmp_path)
    tables = {
        "segments": "id,from,to,length_m,diameter_mm,year\n1,S,A,90,80,2015\n2,X,Y,90,80,2015",
        "consumers": "node,load_gcal_h\nA,0.1",
        "sources": "id\nS",
        "scenarios": "name,failure,element\nПорыв,segment,2",
    }
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text, "utf-8")
    with pytest.raises(InputError, match="В сценарии «Порыв» участок «2»"):
        check(tmp_path)
