"""Corrections and marks made on the page, without a browser."""

import pytest

import reportgen
from reportgen.intake.settings.overlay import corrections_file
from reportgen.page.actions import ProjectActions
from reportgen.page.messages import Refusal
from reportgen.page.tasks import Pending
from reportgen.page.workspace import Workspace
from tests.page.projects import TABLES, contents, village


class Page:
    """Calls the actions as the page does: again while they are pending, with the revision."""

    def __init__(self, folder):
        workspace = Workspace()
        workspace.open(folder)
        self._actions = ProjectActions(workspace, workspace.session)

    def __call__(self, action, *values, **named):
        while True:
            try:
                return getattr(self._actions, action)(*values, **named)
            except Pending:
                continue

    def on_sheet(self, action, file, *values):
        data = self("data")
        at = [sheet["file"] for sheet in data["sheets"]].index(file)
        return self(action, data["revision"], at, *values)


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("REPORTGEN_HOME", str(tmp_path / "home"))


def test_a_value_is_typed_in_the_unit_of_its_sheet(tmp_path):
    pipes = "id;from;to;Длина, км;diameter_mm;year\n1;Котельная;Школа;0,3;200;1985\n"
    consumers = "name;load_gcal_h\nШкола;0,2\n"
    page = Page(folder := village(tmp_path / "a", segments_csv=pipes, consumers_csv=consumers))
    card = page.on_sheet("row", "segments.csv", 2)
    assert (card["object"], card["units"]["length_m"]) == ("1", "км")
    page("correct", "segments", card["system"], card["object"], "length_m, км", "0,45")
    assert reportgen.load(folder).segments["length_m"].tolist() == [450]
    with pytest.raises(Refusal, match="не найден"):
        page("correct", "segments", "", "9", "length_m", "10")


def test_the_choices_for_one_sheet_are_copied_to_those_with_its_header(tmp_path):
    head, *rows = TABLES["segments.csv"].replace("length_m", "Графа Б").splitlines(keepends=True)
    files = {"А_csv": head + "".join(rows[:3]), "Б_csv": "Сети\n\n" + head + "".join(rows[3:])}
    folder = village(tmp_path / "a", **files)
    (folder / "segments.csv").unlink()
    page, before = Page(folder), contents(folder)
    page("choose", "tables", "А.csv", "Участки")
    page("choose", "columns", "А.csv!Графа Б", "Длина, м")
    page.on_sheet("mark", "А.csv", "header_rows", "1")
    page.on_sheet("apply_to_similar", "А.csv")
    project = reportgen.load(folder)
    assert project.read.total.length_m == 650
    assert project.settings.input.header_rows == {"А.csv": "1", "Б.csv": "3"}
    assert not any(sheet["similar"] for sheet in page("data")["sheets"])
    assert [n for n, data in contents(folder).items() if data != before[n]] == ["project.toml"]


def test_all_rings_are_confirmed_at_once_and_by_name(tmp_path):
    pipes = TABLES["segments.csv"] + "6;ТК-2;Котельная;90;100;1990\n* по акту\n"
    page = Page(folder := village(tmp_path / "a", segments_csv=pipes))
    assert reportgen.load(folder).segments["suspect"].any()
    page("confirm_rings", page("data")["revision"])
    project = reportgen.load(folder)
    assert not project.segments["suspect"].any()
    assert len(project.settings.input.confirmed_rings) == 1


def test_a_table_is_ended_at_a_row(tmp_path):
    pipes = TABLES["segments.csv"] + "\nСправочно;а;б;в;г;д\n"
    page = Page(village(tmp_path / "a", segments_csv=pipes))
    assert not page("data")["ready"]
    page.on_sheet("mark_edge", "segments.csv", 6, "bottom")
    assert page("data")["ready"]
    with pytest.raises(Refusal, match="как в Excel"):
        page.on_sheet("mark", "segments.csv", "ranges", "везде")


def test_corrections_that_the_page_cannot_list_are_mentioned(tmp_path):
    folder = village(tmp_path / "Село")
    rows = "Таблица,Объект,Поле,Значение\nИсточники,Котельная,Резервное топливо,да\n"
    corrections_file(folder, "project.toml").write_text(rows, "utf-8")
    data = Page(folder)("data")
    assert data["saved_in"] == "project.toml"
    assert any("пересохранен" in problem["message"] for problem in data["problems"])
