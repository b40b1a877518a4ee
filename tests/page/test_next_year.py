"""Next year's copy opens, and last year's plan is done only where the registers say so."""

import shutil

import pytest

import reportgen
from reportgen import resources
from reportgen.page.session import Session, checked
from reportgen.page.tasks import Pending
from reportgen.page.workspace import Workspace
from tests.page.projects import SETTINGS, TABLES, village

MEASURES = """\
action;year;segment;from;to;length_m;diameter_mm;source;reserve_power
replace;2026;1;;;;;;
link;2026;;Школа;Клуб;90;80;;
source;2026;;;;;;Котельная;да
"""


@pytest.fixture
def next_year(tmp_path, monkeypatch):
    """Presses the button, with stored results standing in for a build."""
    monkeypatch.setenv("REPORTGEN_HOME", str(tmp_path))
    monkeypatch.setattr(Session, "has_current_results", lambda _: True)

    def press(folder):
        (folder / "output").mkdir()
        stored = resources.EXAMPLES / "town-2025" / "results-2024.json"
        shutil.copyfile(stored, folder / "output" / "results.json")
        workspace = Workspace()
        workspace.open(folder)
        while True:
            try:
                workspace.start_next_year(workspace.session)
                return workspace.session.path
            except Pending:
                continue

    return press


def postponed(project):
    entries = (warning.assumption for warning in project.warnings if warning.assumption)
    return [name for one in entries if one.kind == "measure_postponed" for name in one.subjects]


def test_the_showcase_opens_next_year(next_year, tmp_path):
    folder = shutil.copytree(resources.EXAMPLES / "town-2025", tmp_path / "Город")
    project = checked(next_year(folder)).project
    assert project.settings.base_year == 2026 and project.measures["year"].min() == 2027
    assert postponed(project) == [
        "Второй ввод электропитания Заводской котельной (срок – 2026 год)"
    ]


def test_overdue_measures_move_on_until_the_registers_show_them(next_year, tmp_path):
    folder = next_year(village(tmp_path / "Село", measures_csv=MEASURES))
    project = reportgen.load(folder)
    assert project.measures["year"].tolist() == [2027] * 3 and len(postponed(project)) == 3
    assert len(project.segments) == 5 and project.segments["year"].max() == 2010

    pipes = TABLES["segments.csv"].replace("1985", "2026") + "6;Клуб;Школа;90;80;2026\n"
    (folder / "segments.csv").write_text(pipes, "utf-8")
    assert reportgen.load(folder).measures["action"].tolist() == ["source"]
    (folder / "sources.csv").write_text("id;reserve_power\nКотельная;да\n", "utf-8")
    project = reportgen.load(folder)
    assert not postponed(project)
    assert not len(reportgen.assess(project).plan.programme.measures)


def test_a_past_year_is_still_a_slip_in_a_first_edition(tmp_path):
    village(tmp_path, measures_csv=MEASURES.replace("2026", "2025"))
    assert checked(tmp_path).project is None


def test_subfolders_are_copied_and_a_horizon_that_has_come_moves_on(next_year, tmp_path):
    settings = SETTINGS.replace("2030", "2026") + '[input]\nfolders = ["сети"]\n'
    folder = village(tmp_path / "Село", project_toml=settings, measures_csv=MEASURES)
    (folder / "Сети").mkdir()
    (folder / "segments.csv").rename(folder / "Сети" / "segments.csv")
    project = reportgen.load(next_year(folder))
    assert len(project.segments) == 5 and project.settings.horizon_year == 2027
