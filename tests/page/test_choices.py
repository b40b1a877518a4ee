"""What the page saves is what the commands then read."""

import pytest

import reportgen
from reportgen.page.choices import Choices
from reportgen.scaffold import init_project
from tests.page.projects import SETTINGS, village


def choose(folder, settings_file="project.toml"):
    choices = Choices(folder, settings_file)
    choices.set("municipality", 'Село "Новое" # 1')
    choices.set("tariff", "2500,5")
    choices.set("horizon_year", "")
    choices.add("columns", "segments.csv!year", "Год прокладки")
    choices.save()


def assert_chosen(settings):
    assert settings.municipality == 'Село "Новое" # 1'
    assert (settings.plan.tariff, settings.horizon_year) == (2500.5, None)
    assert settings.input.columns["segments.csv!year"] == "Год прокладки"


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_comments_and_line_ends_survive(tmp_path, line_end):
    file = village(tmp_path) / "project.toml"
    file.write_bytes(SETTINGS.replace("\n", line_end).encode())
    choose(tmp_path)
    text = file.read_bytes().decode()
    assert text.startswith("# Мой комментарий") and "# как в уставе" in text
    assert text.count("\n") == text.count(line_end)
    assert_chosen(reportgen.load(tmp_path).settings)


@pytest.mark.parametrize(
    "written",
    [
        '[input]\ncolumns = "Труба = Диаметр, мм"',
        '[input]\ncolumns = {"Труба" = "Диаметр, мм"}',
        '[input.columns]\n"Труба" = "Диаметр, мм"\n[plan]\n[input.aliases]',
        '["Исходные данные"]\n"Соответствие столбцов" = "Труба = Диаметр, мм"',
        # Not TOML, though the program reads it.
        "[input.columns]\nТруба = Диаметр, мм",
    ],
)
def test_a_choice_joins_those_written_by_hand_in_any_form(tmp_path, written):
    choose(village(tmp_path, project_toml=f"{SETTINGS}{written}\n"))
    settings = reportgen.load(tmp_path).settings
    assert_chosen(settings)
    assert settings.input.columns["Труба"] == "Диаметр, мм"


def test_a_workbook_is_not_rewritten_and_its_choices_count_however_it_is_named(tmp_path):
    [book] = init_project(tmp_path, "mirny", templates=False)
    before = book.read_bytes()
    choose(tmp_path, book.name)
    assert book.read_bytes() == before
    for path in (tmp_path, book):
        project = reportgen.load(path)
        assert_chosen(project.settings)
        assert any("изменен на странице" in note.message for note in project.warnings)


def test_a_choice_can_be_taken_back(tmp_path):
    choices = Choices(village(tmp_path), "project.toml")
    for ring in ("4", "5", "4"):
        choices.add("confirmed_rings", ring, "")
    choices.add("aliases", "ЦК", "Котельная")
    choices.remove("confirmed_rings", "5")
    choices.remove("aliases", "цк")
    choices.save()
    saved = Choices(tmp_path, "project.toml").entries()
    assert [(setting.name, key) for setting, key, _ in saved] == [("confirmed_rings", "4")]
