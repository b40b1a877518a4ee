"""No earlier file is lost, or stays under a current name unmentioned."""

import json
import zipfile

import pytest

import reportgen
from reportgen.cli import main
from reportgen.problems import template_error
from reportgen.running import earlier_files
from reportgen.writers import office_pdf, pdf
from tests.factories import CASES
from tests.test_commands import build, small_project

STALE = CASES / "faults" / "pages" / "stale-pdf"


def names(folder):
    return sorted(path.name for path in folder.glob("[!.]*"))


def test_last_years_files_do_not_stay_under_the_current_names(tmp_path, capsys):
    assert main(["build", str(STALE / "last-year"), "-o", str(tmp_path), "--formats=json"]) == 0
    for name in ("chapter.docx", "chapter.pdf", "chapter-hearing.pdf"):
        (tmp_path / name).write_text(name)
    assert main(["build", str(STALE), "-o", str(tmp_path), "--formats=json"]) == 0
    kept = ["chapter-2025.docx", "chapter-2025.pdf", "chapter-hearing-2025.pdf"]
    assert names(tmp_path) == [*kept, "results-2025.json", "results.json"]
    assert (tmp_path / "chapter-2025.pdf").read_text() == "chapter.pdf"
    assert "и убран; его копия – chapter-2025.pdf" in capsys.readouterr().out


def test_a_file_with_no_copy_and_the_results_are_named_but_kept(tmp_path):
    (tmp_path / "results.json").write_text(json.dumps({"base_year": 2025}))
    (tmp_path / "chapter.docx").write_text("as built")
    earlier_files.archive_other_year(tmp_path, 2026)
    (tmp_path / "chapter.docx").write_text("edited since")
    before = names(tmp_path)
    edited, results = earlier_files.leftovers(tmp_path, ["chapter.pdf"], 2026)
    assert "от прежнего расчета" in edited.message
    assert "к другому году; его копия – results-2025.json" in results.message
    assert names(tmp_path) == before


def test_a_file_edited_since_the_last_build_is_copied_aside(tmp_path, capsys):
    project, out = small_project(tmp_path / "project"), tmp_path / "out"
    for _ in range(2):
        build(project, out, "--formats=xlsx,json")
    assert names(out) == ["results.json", "results.xlsx"]
    (out / "results.xlsx").write_text("my sums")
    build(project, out, "--formats=xlsx,json")
    (copy,) = (out / "Замененные файлы").iterdir()
    assert copy.read_text() == "my sums"
    assert str(copy) in capsys.readouterr().out


def test_another_years_file_is_kept_though_no_results_tell_its_year(tmp_path):
    (chapter := tmp_path / "chapter.docx").write_text("for 2024")
    earlier_files.remember(tmp_path, [chapter], 2024)
    assert earlier_files.rescue_edited(tmp_path, [chapter.name], 2024) == []
    (copy,) = earlier_files.rescue_edited(tmp_path, [chapter.name], 2025)
    assert copy.read_text() == "for 2024"


def test_every_leftover_is_named_however_many_there_are(tmp_path, capsys):
    old = ["chapter.docx", "appendices.docx", "chapter.pdf", "appendices.pdf", "results.xlsx"]
    for name in old:
        (tmp_path / name).touch()
    build(small_project(tmp_path / "project"), tmp_path, "--formats=json")
    printed = capsys.readouterr().out
    assert all(f"{name}: Файл остался" in printed for name in old)


@pytest.fixture
def pdf_by(monkeypatch):
    """Puts one function in the place of every route to a PDF."""
    monkeypatch.setenv("REPORTGEN_PROCESSES", "1")
    monkeypatch.setattr(office_pdf, "suites", list)

    def install(write):
        monkeypatch.setattr(pdf, "write_pdf", write)
        monkeypatch.setattr(pdf, "write_plain_pdf", write)

    return install


def test_a_mistake_in_a_pdf_template_costs_only_the_pdf(tmp_path, pdf_by, capsys):
    def mistaken(_document, path, _overrides):
        path.write_text("half a file")
        raise template_error("pdf.css", "Ошибка.", "", 7)

    pdf_by(mistaken)
    project, out = small_project(tmp_path / "project"), tmp_path / "out"
    out.mkdir()
    (out / "chapter.pdf").write_text("earlier")
    assert build(project, out) == 2
    assert names(out) == ["chapter.docx", "chapter.pdf", "results.json", "results.xlsx"]
    assert (out / "chapter.pdf").read_text() == "earlier"
    error = capsys.readouterr().err
    assert "pdf.css, строка 7" in error
    assert "от прежнего расчета: chapter.pdf" in error
    with pytest.raises(reportgen.InputError, match="строка 7"):
        reportgen.build(project, out, formats=["pdf"])


def test_a_hearing_edition_that_fails_or_is_dropped_is_named(tmp_path, pdf_by, capsys):
    def all_but_the_hearing(_document, path, _overrides):
        if "hearing" in path.name:
            raise MemoryError
        path.write_text("new")

    pdf_by(all_but_the_hearing)
    project, out = small_project(tmp_path / "project"), tmp_path / "out"
    with (project / "project.toml").open("a") as settings:
        settings.write('[document]\nhearing_omits = ["maps"]\n')
    assert build(project, out, "--formats=pdf") == 1
    assert names(out) == ["chapter.pdf"]
    error = capsys.readouterr().err
    assert "получить PDF: chapter-hearing.pdf." in error
    assert "ничего не исключено" in error

    (out / "chapter-hearing.pdf").write_text("signed")
    assert build(small_project(project), out, "--formats=pdf") == 0
    assert "chapter-hearing.pdf: Файл убран" in capsys.readouterr().out
    assert names(out) == ["chapter.pdf", "Замененные файлы"]
    assert (out / "Замененные файлы" / "chapter-hearing.pdf").read_text() == "signed"


def test_excel_does_not_flag_ids_made_of_digits(tmp_path):
    assert main(["build", str(STALE), "-o", str(tmp_path), "--formats=xlsx"]) == 0
    with zipfile.ZipFile(tmp_path / "results.xlsx") as book:
        sheets = [book.read(name) for name in book.namelist() if "worksheets/sheet" in name]
    assert sheets
    assert all(b'numberStoredAsText="1"' in sheet for sheet in sheets)
