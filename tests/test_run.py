"""run.py, on a toy project whose only library is a wheel in a local folder."""

import importlib.util
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tools import make_constraints

ROOT = Path(__file__).resolve().parent.parent


def load_script(folder):
    spec = importlib.util.spec_from_file_location("run", folder / "run.py")
    spec.loader.exec_module(script := importlib.util.module_from_spec(spec))
    return script


def toy_project(folder, wheels):
    wheels.mkdir()
    with zipfile.ZipFile(wheels / "toy-2-py3-none-any.whl", "w") as wheel:
        wheel.writestr("toy.py", "WORD = 'works'")
        wheel.writestr("toy-2.dist-info/METADATA", "Metadata-Version: 2.1\nName: toy\nVersion: 2\n")
        wheel.writestr("toy-2.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr("toy-2.dist-info/RECORD", "toy.py,,\n")
    (folder / "reportgen").mkdir(parents=True)
    (folder / "reportgen" / "__init__.py").touch()
    (folder / "reportgen" / "__main__.py").write_text("import toy; print(toy.WORD)")
    project = '[project]\ndependencies = ["toy>=1"]\noptional-dependencies = {dev = []}\n'
    (folder / "pyproject.toml").write_text(project)
    # As on a newer Python, the tested version is not to be had.
    (folder / "constraints.txt").write_text("--only-binary=toy\nother==5\ntoy==1\n")
    shutil.copy(ROOT / "run.py", folder)


def test_it_installs_once_and_mends_what_befalls_the_environment(tmp_path):
    folder, wheels = tmp_path / "Иванов" / "Мой город", tmp_path / "wheels"
    toy_project(folder, wheels)
    offline = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": wheels.as_uri(), "PYTHONIOENCODING": "utf-8"}
    variables = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"} | offline

    def start():
        command = [sys.executable, folder / "run.py", "build"]
        done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True)
        printed = done.stdout.decode()
        assert (done.returncode, printed.split()[-1:]) == (0, ["works"]), done.stderr.decode()
        return printed

    def libraries():
        return next(folder.glob(".venv/**/site-packages"))

    (folder / ".venv").mkdir()
    printed = start()
    assert "создается заново" in printed
    assert "Проверенных версий toy для этого Python нет" in printed
    assert (folder / ".venv/constraints.txt").read_text() == "--only-binary=toy\nother==5\n"
    folder = folder.rename(tmp_path / "Другая папка")
    (libraries() / "_editable_impl_reportgen.pth").write_bytes(b"C:\\\x98\xff")
    assert start().strip() == "works"
    (libraries() / "toy.py").unlink()
    assert "устанавливаются заново: toy==2" in start()


@pytest.mark.parametrize(
    ("said", "advice"),
    [
        ("OSError: [Errno 28] No space left on device", "места"),
        ("OSError: [WinError 5] Отказано в доступе", "Нет доступа"),
        ("HINT: this system does not have Windows Long Path support enabled", "длинный"),
        ("Retrying after 'NewConnectionError(...)'\nNo matching distribution found", "интернет"),
        ("SSLError(SSLCertVerificationError(1, ...))\nNo matching distribution", "сертификат"),
        ("ProxyError('Cannot connect to proxy.', NewConnectionError(...))", "прокси"),
        ("ERROR: No matching distribution found for scipy>=1.15", "нет готовых библиотек"),
        ("Something new", "в сообщении выше"),
    ],
)
def test_pips_failure_is_quoted_and_explained(said, advice):
    with pytest.raises(SystemExit) as stop:
        load_script(ROOT).give_up(said)
    assert said in stop.value.code
    assert advice in stop.value.code.splitlines()[-1]


def test_a_32_bit_python_is_refused_with_advice(monkeypatch):
    script = load_script(ROOT)
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="Установите 64-разрядный"):
        patch.setattr(sys, "maxsize", 2**31 - 1)
        script.check_interpreter()


@pytest.mark.parametrize("python", make_constraints.PYTHONS)
def test_every_dependency_is_pinned_once_within_its_range(python):
    """If not, run tools/make_constraints.py."""
    lines = (ROOT / "constraints.txt").read_text("ascii").splitlines()
    pins = [Requirement(line) for line in lines if "==" in line]
    pins = [p for p in pins if not p.marker or p.marker.evaluate({"python_version": python})]
    for wanted in make_constraints.declared():
        [pin] = [pin for pin in pins if pin.name == canonicalize_name(wanted.name)]
        assert str(pin.specifier).removeprefix("==") in wanted.specifier
    assert not [line for line in lines if "://" in line]
