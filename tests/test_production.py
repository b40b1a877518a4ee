"""A build shared among processes gives what one process gives."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import reportgen
from reportgen.document.tree import Contents, Heading
from reportgen.writers.pdf_engines import Made
from reportgen.writers.side_by_side import write_docx_meanwhile
from tests.test_commands import small_project
from tests.writers.documents import document, prose
from tests.writers.reading import cached_pages, pdf_pages


def pictures(folder):
    with zipfile.ZipFile(folder / "chapter.docx") as package:
        return [package.read(name) for name in package.namelist() if name.endswith(".png")]


@pytest.mark.parametrize(("pages", "listed"), [(None, 3), ({"b": 3}, 3), ({"b": 4}, 4)])
def test_a_word_file_written_beside_the_pdf_lists_the_pdfs_pages(tmp_path, pages, listed):
    first, second = Heading(1, "А", "plain", "a", new_page=True), Heading(1, "Б", "plain", "b")
    source = document(Contents("Содержание", "headings"), first, prose(9), second)
    write_docx_meanwhile(lambda: Made(pages), source, tmp_path / "a.docx", None)
    assert cached_pages(tmp_path / "a.docx") == {"А": 3, "Б": listed}


def test_a_script_without_a_main_guard_runs_once_and_leaves_nothing_behind(tmp_path):
    script = tmp_path / "сборка.py"
    script.write_text(
        "import sys, reportgen\nprint('start')\nreportgen.build(*sys.argv[1:])\n", encoding="utf-8"
    )
    (temporary := tmp_path / "Иванов").mkdir()
    settings = dict.fromkeys(("TMPDIR", "TEMP"), str(temporary)) | {
        "REPORTGEN_PROCESSES": "2",
        "PYTHONPATH": str(Path(reportgen.__file__).parent.parent),
    }
    shared, alone = tmp_path / "shared", tmp_path / "alone"
    project = small_project(tmp_path / "project")
    command = [sys.executable, script, project, shared]
    assert subprocess.check_output(command, env=os.environ | settings).split() == [b"start"]
    assert list(temporary.iterdir()) == []
    files = reportgen.build(project, alone)
    assert {file.name for file in shared.glob("[!.]*")} == {file.name for file in files}
    assert pictures(shared) == pictures(alone) != []
    assert pdf_pages(shared / "chapter.pdf") == pdf_pages(alone / "chapter.pdf")
