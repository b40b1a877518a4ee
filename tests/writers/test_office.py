"""Our side of the talk with the office suites. Word itself is played by a script."""

import sys
import time
from pathlib import Path

import pytest

from reportgen.office import libreoffice, process, word
from reportgen.office.process import OfficeError

EXPORTS = """
names = file("BOOKMARKS").read_text().split()
lines = (f"{name} {sheet}\\r\\n" for sheet, name in enumerate(names, 2))
file("SHEETS").write_bytes("".join(lines).encode())
file("PDF").write_bytes(file("DOCX").read_bytes())
"""


def convert_with(monkeypatch, folder, export, seconds=60):
    scripts = {
        "export.ps1": export,
        "stop.ps1": 'file("PDF").with_name("stopped").write_text(file("INSTANCE").read_text())',
    }
    start = (
        "import os, pathlib; file = lambda kind: pathlib.Path(os.environ['REPORTGEN_' + kind])\n"
    )
    monkeypatch.setattr(
        word, "_command", lambda _, name: [sys.executable, "-c", start + scripts[name]]
    )
    (docx := folder / "Иванов's $файл.docx").write_bytes(b"text")
    return word.convert("", docx, ["Chapter1", "_Toc2"], seconds)


def test_word_is_given_its_files_and_tells_the_sheets(tmp_path, monkeypatch):
    assert convert_with(monkeypatch, tmp_path, EXPORTS) == {"Chapter1": 2, "_Toc2": 3}
    assert (tmp_path / "Иванов's $файл.pdf").read_bytes() == b"text"
    assert not (tmp_path / "stopped").exists()


def test_only_the_instance_that_we_started_is_stopped(tmp_path, monkeypatch):
    with pytest.raises(OfficeError, match="занята открытым документом"):
        convert_with(monkeypatch, tmp_path, "raise SystemExit(3)")
    assert not (tmp_path / "stopped").exists()
    with pytest.raises(OfficeError):
        convert_with(monkeypatch, tmp_path, 'file("INSTANCE").write_text("1234"); 1 / 0')
    assert (tmp_path / "stopped").read_text() == "1234"


@pytest.mark.parametrize("encoding", ["utf-8", "cp866"])
def test_a_failure_to_start_word_is_told_from_its_beginning(tmp_path, monkeypatch, encoding):
    said = ("Класс не зарегистрирован." + " at line 9" * 200).encode(encoding)
    with pytest.raises(OfficeError, match=r"не запускается.*\(Класс не зарегистрирован"):
        convert_with(monkeypatch, tmp_path, f"os.write(2, {said!r}); os._exit(2)")


@pytest.mark.parametrize("script", ["export.ps1", "stop.ps1"])
def test_the_scripts_pass_whole_as_one_argument(script):
    text = word._command("powershell", script)[-1]
    assert not set('"#`') & set(text)
    assert [text.count(sign) for sign in "({["] == [text.count(sign) for sign in ")}]"]


def test_a_program_that_hangs_is_stopped():
    with pytest.raises(OfficeError, match="нет ответа"):
        process.run([sys.executable, "-c", "import time; time.sleep(600)"], 0.2, {})


def test_its_children_are_stopped_with_it(tmp_path, monkeypatch):
    alive = tmp_path / "alive"
    child = (
        "import sys, time\nfor _ in range(600): open(sys.argv[1], 'w').close(); time.sleep(0.05)"
    )
    launcher = "import subprocess, sys; subprocess.call([sys.executable, '-c', *sys.argv[1:]])"

    def cancelled(*_):
        while not alive.exists():
            time.sleep(0.02)
        raise KeyboardInterrupt

    monkeypatch.setattr(process, "_wait", cancelled)
    with pytest.raises(KeyboardInterrupt):
        process.run([sys.executable, "-c", launcher, child, alive], 60, {})
    time.sleep(0.2)
    alive.unlink()
    time.sleep(0.4)
    assert not alive.exists()


def test_libreoffice_is_found_where_windows_installs_it(tmp_path, monkeypatch):
    program = tmp_path / "LibreOffice" / "program" / "soffice.exe"
    program.parent.mkdir(parents=True)
    program.touch()
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("ProgramFiles", str(tmp_path))
    assert Path(libreoffice.find()) == program
