"""Finding a project's files, and the limits on them."""

import pytest

from reportgen.intake.checks import rings
from reportgen.intake.files import grid
from reportgen.intake.loader import load_project
from tests.factories import CASES, INPUTS, clean_case
from tests.intake.helpers import (
    CONSUMERS,
    NETWORK,
    SEGMENTS,
    SHEETS,
    TOML,
    errors,
    errors_of,
    load,
    only_error,
    warned,
    write,
    write_xlsx,
)


def test_a_clean_folder_is_read_as_pandas_reads_it():
    project, plain = load_project(CASES / "rings"), clean_case(CASES / "rings")
    assert project.segments.equals(plain.segments[project.segments.columns])
    assert project.consumers.equals(plain.consumers[project.consumers.columns])
    assert (project.name, project.folder) == ("rings", CASES / "rings")
    assert {problem.severity for problem in project.warnings} <= {"note"}


def test_a_project_is_named_after_its_folder_or_workbook(tmp_path):
    assert load_project(INPUTS / "chp" / "project.toml").name == "chp"
    write_xlsx(tmp_path / "Онега.xlsx", SHEETS)
    assert load_project(tmp_path / "Онега.xlsx").name == "Онега"
    assert load_project(tmp_path).name == tmp_path.name
    write_xlsx(tmp_path / "Онега (копия).xlsx", SHEETS)
    assert "несколько книг" in errors_of(tmp_path)[0].message


def test_strays_are_listed_and_our_own_files_are_not(tmp_path):
    for name in (
        "~$segments.xlsx",
        "results.xlsx",
        "README.txt",
        "Потребитли.csv",
        "segments old.csv",
    ):
        (tmp_path / name).write_text("a;b\n", encoding="utf-8")
    project = load(tmp_path)
    advice = {problem.file: problem.advice for problem in project.warnings}
    assert set(advice) == {"Потребитли.csv", "segments old.csv"}
    assert "«Потребители»" in advice["Потребитли.csv"]


def test_reading_changes_nothing(tmp_path):
    write(tmp_path, segments=SEGMENTS.replace("80", "x"))
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    errors_of(tmp_path)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_all_problems_come_at_once_each_with_its_place(tmp_path):
    found = errors(
        tmp_path,
        toml='municipality = "Город"\nbase_year = 2025\nhorizont_year = 2035\nstation = "Емецк"\n',
        segments=SEGMENTS.replace("1987", "2031")
        .replace("У3", "У2")
        .replace(";80;100", ";-80;100"),
        consumers="node;load_gcal_h\n\nШкола;много\nБальница;1\n",
    )
    assert [(p.file, p.row, p.column, p.value) for p in found] == [
        ("consumers.csv", 3, "load_gcal_h", "много"),
        ("consumers.csv", 4, "node", "Бальница"),
        ("project.toml", 3, "", "horizont_year"),
        ("segments.csv", 2, "year", "2031"),
        ("segments.csv", 3, "length_m", "-80"),
        ("segments.csv", 4, "id", "У2"),
    ]
    assert "«Больница»" in found[1].advice
    assert "«horizon_year»" in found[2].advice


def test_a_fault_elsewhere_does_not_hide_a_consumer_without_a_route(tmp_path):
    found = errors(
        tmp_path,
        toml=TOML + "[plan]\nannual_budget = 1000000\n",
        segments=SEGMENTS.replace("year", "year;role").replace("1987", "1987;труба"),
        consumers=CONSUMERS + "П3;#Н/Д;1\nП4;Нигде;1\n",
        prices="без;заголовка\n1;2\n",
    )
    assert [(p.file, p.value) for p in found] == [
        ("consumers.csv", "#Н/Д"),
        ("consumers.csv", "Нигде"),
        ("prices.csv", ""),
    ]


@pytest.mark.parametrize(
    ("tables", "fragment"),
    [
        ({"consumers": None}, "Нет таблицы «Потребители»"),
        ({"segments": None}, "Нет таблицы «Участки»"),
        (dict.fromkeys(NETWORK), "нет ни сетей, ни источников"),
        ({"paths": "path;length_m;diameter_mm;year\n1;10;100;2000\n"}, "и «Пути», и «Участки»"),
        ({"Участки": SEGMENTS}, "в нескольких местах"),
        ({"segments": b"PK\x03\x04 cut short"}, "повреждена"),
        ({"segments": bytes(range(1, 120)) * 9}, "не похож"),
        ({"segments": "<html><table></table></html>"}, "веб-страница"),
    ],
)
def test_a_project_that_is_not_whole(tmp_path, tables, fragment):
    assert fragment in only_error(tmp_path, **tables).message


def test_a_path_that_is_no_project(tmp_path):
    assert "нет" in errors_of(tmp_path / "absent")[0].message
    assert "init ПАПКА" in errors_of(tmp_path)[0].advice
    assert "всю папку" in errors_of(write(tmp_path) / "segments.csv")[0].advice


def test_too_many_rows(tmp_path):
    problem = only_error(tmp_path, consumers="node;load_gcal_h\n" + "a;1\n" * 200_001 * 2)
    assert (problem.kind, problem.message) == ("Превышен предел", "В таблице больше 200 000 строк.")


@pytest.mark.parametrize(
    ("limit", "fragment"), [("MAX_FILE_BYTES", "100 МБ"), ("MAX_UNPACKED_BYTES", "1 ГБ")]
)
def test_too_many_bytes(tmp_path, monkeypatch, limit, fragment):
    write_xlsx(tmp_path / "project.xlsx", SHEETS)
    monkeypatch.setattr(grid, limit, 1000)
    assert fragment in errors_of(tmp_path)[0].message


def test_too_large_a_ring(tmp_path, monkeypatch):
    ringed = SEGMENTS + "У4;Школа;Больница;10;80;2000\n"
    monkeypatch.setattr(rings, "MAX_RING_SEGMENTS", 3)
    assert not warned(load(tmp_path, segments=ringed), "Превышен предел")
    monkeypatch.setattr(rings, "MAX_RING_SEGMENTS", 2)
    assert only_error(tmp_path, segments=ringed).kind == "Превышен предел"
