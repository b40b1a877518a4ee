"""The commands, end to end."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import docx
import openpyxl
import pandas as pd
import pypdf
import pypdfium2
import pytest
from matplotlib.text import Text

import reportgen
from reportgen.chapter.figures import drawing
from reportgen.cli import main
from reportgen.resources import VERSION
from reportgen.writers import office_pdf, pdf, results_json
from tests.factories import CASES, INPUTS

FILES = ["chapter.docx", "chapter.pdf", "results.json", "results.xlsx"]
ODD_NAMES = ["=1+1", "Дом <b>&amp; {{ 7*7 }} *корп* $2$"]
SETTINGS = 'format = 1\nmunicipality = "{name}"\nbase_year = {year}\n[climate]\nstation = "Емецк"\n'


def docx_text(path):
    return "".join(docx.Document(path).element.xpath("//w:t/text()"))


def pdf_text(path):
    pages = pypdfium2.PdfDocument(path.read_bytes())
    return " ".join(" ".join(page.get_textpage().get_text_range() for page in pages).split())


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*")}


def small_project(folder, year=2025, name="Вымышленный город"):
    folder.mkdir(exist_ok=True)
    (folder / "project.toml").write_text(SETTINGS.format(name=name, year=year), "utf-8")
    (folder / "paths.csv").write_text("path,length_m,diameter_mm,year\n1,100,200,2000\n")
    return folder


def build(project, out, *options):
    return main(["build", str(project), "-o", str(out), *options])


@pytest.fixture(scope="module")
def mirny(tmp_path_factory):
    out = tmp_path_factory.mktemp("mirny")
    assert sorted(path.name for path in reportgen.build(INPUTS / "mirny", out)) == FILES
    return out


def test_mirny_totals_stand_in_every_file(mirny):
    expected = pd.read_csv(CASES / "mirny" / "paths.csv", dtype=str)
    totals = [value.replace(".", ",") for value in [*expected.probability, *expected.availability]]
    for text in (docx_text(mirny / "chapter.docx"), pdf_text(mirny / "chapter.pdf")):
        assert [total for total in totals if total not in text] == []
    stored = json.loads((mirny / "results.json").read_text("utf-8"))
    assert [path["id"] for path in stored["paths"]] == list(expected.path)
    assert [f"{path['probability']:.5f}" for path in stored["paths"]] == list(expected.probability)
    assert stored["format"] == 1
    assert not {"consumers", "statistics", "sources"} & set(stored)
    assert "undersupply_gcal" not in stored["paths"][0]


def test_the_mirny_docx_is_valid(mirny):
    from openxml_audit import OpenXmlValidator

    assert OpenXmlValidator().validate(mirny / "chapter.docx").errors == []


def test_the_workbook_has_real_numbers_a_frozen_header_and_marked_failures(mirny):
    book = openpyxl.load_workbook(mirny / "results.xlsx")
    sheet = book["Пути"]
    column = [cell.value for cell in sheet[1]].index("Вероятность безотказной работы")
    assert sheet.freeze_panes == "A2"
    assert sheet[2][column].value == pytest.approx(0.72754, abs=5e-6)
    assert sheet[2][column].fill.patternType == "solid"
    assert book["Участки путей"].max_row == 196
    assert book["Участки путей"]["A2"].fill.patternType is None


def test_odd_names_appear_unchanged_everywhere(tmp_path, monkeypatch):
    project = small_project(tmp_path / "project", name=ODD_NAMES[1])
    rows = [
        {"path": 1, "id": ODD_NAMES[0], "consumer": ODD_NAMES[1], "order": 1},
        {"path": 2, "id": ODD_NAMES[1], "consumer": ODD_NAMES[0]},
    ]
    paths = pd.DataFrame(rows).assign(length_m=900, diameter_mm=400, year=1990)
    paths.to_csv(project / "paths.csv", index=False)
    drawn, to_png = [], drawing.to_png

    def watched(figure):
        drawn.extend(text for text in figure.findobj(Text) if text.get_text())
        return to_png(figure)

    monkeypatch.setattr(drawing, "to_png", watched)
    out = tmp_path / "out"
    reportgen.build(project, out)
    cells = [c for s in openpyxl.load_workbook(out / "results.xlsx") for row in s for c in row]
    for name in ODD_NAMES:
        assert name in docx_text(out / "chapter.docx")
        assert name in pdf_text(out / "chapter.pdf")
        assert name in (out / "results.json").read_text("utf-8")
        assert {cell.data_type for cell in cells if cell.value == name} == {"s"}
        labels = [text for text in drawn if name in " ".join(text.get_text().split())]
        assert labels
        assert not any(text.get_parse_math() for text in labels)


@pytest.mark.parametrize("trouble", [RuntimeError, KeyboardInterrupt, OSError])
def test_a_failed_or_interrupted_build_leaves_the_previous_output(tmp_path, monkeypatch, trouble):
    project, out = small_project(tmp_path / "project"), tmp_path / "out"
    assert build(project, out, "--formats", "xlsx,json") == 0
    before = contents(out)

    def fail(*_):
        raise trouble

    monkeypatch.delenv("REPORTGEN_DEBUG", raising=False)
    monkeypatch.setattr(results_json, "write_json", fail)
    assert build(small_project(project, 2026), out, "--formats", "xlsx,json") == 1
    assert contents(out) == before


def test_a_lost_library_is_not_blamed_on_the_program(tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("REPORTGEN_DEBUG", raising=False)
    monkeypatch.setitem(sys.modules, "reportgen.writers.results_workbook", None)
    assert build(small_project(tmp_path / "project"), tmp_path / "out", "--formats=xlsx") == 1
    assert "Не загружается библиотека" in capsys.readouterr().err


def test_a_file_held_open_gets_a_plain_message_and_nothing_changes(tmp_path, monkeypatch, capsys):
    project, out = small_project(tmp_path / "project"), tmp_path / "out"
    build(project, out, "--formats", "xlsx,json")
    before, move = contents(out), Path.replace

    def locked(source, target):
        if target.name == "results.json":
            raise PermissionError
        return move(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    assert build(small_project(project, name="Другой"), out, "--formats", "xlsx,json") == 1
    assert "results.json открыт в другой программе" in capsys.readouterr().err
    assert contents(out) == before


def test_without_pango_or_an_office_suite_there_is_still_a_pdf(tmp_path, monkeypatch, capsys):
    def no_pango():
        raise pdf.PdfUnavailable("Установите Pango.")

    monkeypatch.setattr(pdf, "load_weasyprint", no_pango)
    monkeypatch.setattr(office_pdf, "suites", list)
    out = tmp_path / "out"
    assert build(small_project(tmp_path / "project"), out) == 0
    assert sorted(contents(out)) == FILES
    assert "встроенными средствами" in capsys.readouterr().out
    assert pdf_text(out / "chapter.pdf").count("Основные выводы") == 2
    assert docx_text(out / "chapter.docx").count("Основные выводы") == 2


def test_a_rerun_keeps_the_only_copy_of_last_year_and_still_compares_with_it(tmp_path):
    project, out = small_project(tmp_path / "project", 2024), tmp_path / "out"
    build(project, out, "--formats", "json")
    last_year = (out / "results.json").read_bytes()
    small_project(project, 2025)
    for _ in range(2):
        assert build(project, out, "--formats=json", f"--previous={out / 'results.json'}") == 0
        stored = json.loads((out / "results.json").read_text("utf-8"))
        assert (stored["base_year"], stored["changes"]["previous_year"]) == (2025, 2024)
        assert sorted(contents(out)) == ["results-2024.json", "results.json"]
        assert (out / "results-2024.json").read_bytes() == last_year


@pytest.mark.parametrize("command", ["check", "build"])
def test_bad_input_exits_2_and_writes_nothing(tmp_path, monkeypatch, capsys, command):
    project = small_project(tmp_path / "project")
    (project / "paths.csv").write_text("path,length_m,diameter_mm,year\n1,-5,200,2099\n")
    monkeypatch.chdir(tmp_path)
    assert main([command, str(project)]) == 2
    errors = capsys.readouterr().err
    assert errors.count("paths.csv, строка 2") == 2
    assert [path.name for path in tmp_path.iterdir()] == ["project"]


@pytest.mark.parametrize("arguments", [[], ["biuld"], ["build"], ["build", "a", "b"]])
def test_a_wrong_command_is_explained_in_russian(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    assert not {"argument", "arguments", "usage:"} & set(capsys.readouterr().err.split())


def test_help_imports_no_heavy_library():
    script = "import sys, reportgen.cli; print({'numpy', 'pydantic', 'rich'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize("encoding", ["cp866", "cp1251"])
def test_cyrillic_paths_on_a_legacy_console(tmp_path, encoding):
    shutil.copytree(INPUTS / "chp", tmp_path / "Мой город")
    command = [sys.executable, "-m", "reportgen", "build", "Мой город", "--formats", "json"]
    console = os.environ | {"PYTHONIOENCODING": encoding}
    printed = subprocess.check_output(command, cwd=tmp_path, env=console).decode(encoding)
    assert "ТЭЦ" in printed and "не соответствует" in printed
    assert "?" not in printed
    (source,) = json.loads((tmp_path / "output/Мой город/results.json").read_bytes())["sources"]
    assert (source["id"], source["grade"]) == ("ТЭЦ", "ненадежный")
    assert source["delivered_gcal_h"] == pytest.approx(201.504, abs=5e-4)


def test_an_appendix_volume_is_written_aside_and_removed_when_no_longer_needed(
    tmp_path, monkeypatch
):
    project, out = small_project(tmp_path / "project"), tmp_path / "out"
    with (project / "project.toml").open("a") as settings:
        settings.write("[document]\nvolume_rows = 0\n")
    with monkeypatch.context() as patch:
        patch.setenv("REPORTGEN_PROCESSES", "2")
        reportgen.build(project, out, formats=["docx", "json"])
    assert sorted(contents(out)) == ["appendices.docx", "chapter.docx", "results.json"]
    assert "Том приложений" in docx_text(out / "appendices.docx")
    reportgen.build(small_project(project), out, formats=["docx"])
    assert sorted(contents(out)) == ["chapter.docx", "results.json"]


def test_the_version_stands_in_every_file_and_differs_from_the_first_release(mirny, capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    program = capsys.readouterr().out.strip()
    name, version = program.split()
    assert (name, version) == ("reportgen", VERSION)
    assert version != "1.0.0"
    assert json.loads((mirny / "results.json").read_text("utf-8"))["version"] == version
    assert docx.Document(mirny / "chapter.docx").core_properties.comments == program
    assert pypdf.PdfReader(mirny / "chapter.pdf").metadata.creator == program
    assert openpyxl.load_workbook(mirny / "results.xlsx").properties.description == program
