"""A build shared among processes gives what one process gives."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import reportgen
from tests.test_commands import small_project
from tests.writers.reading import pdf_pages


def pictures(folder):
    with zipfile.ZipFile(folder / "chapter.docx") as package:
        return [package.read(name) for name in package.namelist() if name.endswith(".png")]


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
    assert sorted(file.name for file in shared.iterdir()) == sorted(file.name for file in files)
    assert pictures(shared) == pictures(alone) != []
    assert pdf_pages(shared / "chapter.pdf") == pdf_pages(alone / "chapter.pdf")
