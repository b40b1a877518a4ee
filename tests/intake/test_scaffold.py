import openpyxl
import pytest

from reportgen import resources
from reportgen.intake.files.books import open_book
from reportgen.intake.loader import load_project
from reportgen.intake.tables.headers import find_header
from reportgen.intake.tables.titles import Glossary
from reportgen.model.tables import TABLES
from reportgen.problems import InputError
from reportgen.scaffold import example_names, init_project
from tests.intake.helpers import SEGMENTS, TOML, assert_our_segments, assert_same, errors_of, write


@pytest.mark.parametrize("name", example_names())
def test_an_example_as_a_workbook_is_the_same_project(tmp_path, name):
    written = init_project(tmp_path / name, name, templates=False)
    project, original = load_project(written[0]), load_project(resources.EXAMPLES / name)
    assert_same(project, original)
    assert project.name == name
    assert len(project.warnings) == len(original.warnings)
    assert not project.settings.previous or project.folder / project.settings.previous in written


def test_every_kind_of_setting_and_text_like_a_formula_survive_the_workbook(tmp_path, monkeypatch):
    toml = TOML + (
        'previous = "last.json"\nfictional = true\nage_cap_years = "none"\ncipher = "=1+1"\n'
        'routes = ["П1", "П2"]\ncolumns = {"Труба" = "Диаметр, мм"}\nshared_systems = [[1, 2]]\n'
    )
    sources = "id;name;system\nКотельная;{=A1};1\nК2;http://name;2\n"
    folder = write(tmp_path / "own", toml, sources=sources, failures="date;segment\n")
    (folder / "last.json").write_text("{}", encoding="utf-8")
    monkeypatch.setattr(resources, "EXAMPLES", tmp_path)
    written = init_project(tmp_path / "new", "own", templates=False)
    assert [path.name for path in written] == ["project.xlsx", "last.json"]
    assert_same(load_project(tmp_path / "new"), load_project(folder))


def test_the_blank_workbook_says_what_it_lacks_and_can_be_filled(tmp_path):
    [path] = init_project(tmp_path, None, templates=False)
    assert len(errors_of(path)) == 4
    book = openpyxl.load_workbook(path)
    assert {table.title for table in TABLES.values()} < set(book.sheetnames)
    lists = [rule.formula1 for rule in book["Участки"].data_validations.dataValidation]
    assert '"надземная,канальная,бесканальная,подвальная"' in lists
    typed = {"Муниципальное образование": "Город", "Базовый год": 2025, "Метеостанция": "Емецк"}
    for title, value, *_ in book["Параметры"].iter_rows():
        if title.value in typed:
            value.value = typed[title.value]
    book["Источники"]["A5"] = "Котельная"
    book["Потребители"]["D5"], book["Потребители"]["E5"] = "Школа", 0.5
    book["Отказы источников"]["A5"] = "Отказов не было"
    book.save(path)
    (tmp_path / "Участки.csv").write_text(SEGMENTS, encoding="utf-8")
    project = load_project(tmp_path)
    assert_our_segments(project)
    assert project.failures is None
    assert project.source_failures.empty


def test_init_overwrites_nothing_and_adds_only_missing_templates(tmp_path):
    [workbook] = init_project(tmp_path, None, templates=False)
    before = workbook.read_bytes()
    for example, templates in ((None, False), ("chp", True)):
        with pytest.raises(InputError, match="уже есть проект"):
            init_project(tmp_path, example, templates)
    edited, removed, *_ = init_project(tmp_path, None, templates=True)
    edited.write_bytes(b"mine")
    removed.unlink()
    assert init_project(tmp_path, None, templates=True) == [removed]
    assert (workbook.read_bytes(), edited.read_bytes()) == (before, b"mine")


def test_an_unknown_example_lists_the_known_and_writes_nothing(tmp_path):
    with pytest.raises(InputError, match="mirny"):
        init_project(tmp_path / "new", "другой", templates=True)
    assert not (tmp_path / "new").exists()


def test_the_hints_are_not_taken_for_a_part_of_the_header(tmp_path):
    [path] = init_project(tmp_path, None, templates=False)
    book = open_book(path)
    for name, table in TABLES.items():
        header = find_header(book.grid(table.title, lambda _: 0), name, Glossary({}))
        assert list(header.titles.values()) == [column.heading for column in table.columns]
