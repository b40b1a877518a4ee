"""Set up a virtual environment beside this file, then run reportgen or its tests in it.

python run.py build inputs/mirny    any reportgen command
python run.py test                  the tests; further arguments go to pytest
python run.py setup                 only install, with the development tools
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)


def install(development: bool) -> None:
    """Install once, and again whenever the dependencies or the checkout's place change."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / ("installed-dev" if development else "installed")
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print("Устанавливаются библиотеки. Это делается один раз и займет несколько минут.", flush=True)
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError):
        sys.exit("Не удалось создать окружение .venv. В Debian и Ubuntu установите python3-venv.")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", ".[dev]" if development else "."], cwd=ROOT):
        sys.exit("Библиотеки не установились. Проверьте доступ в интернет и повторите команду.")
    for done in {stamp, ENVIRONMENT / "installed"}:
        done.write_text(wanted)


def main(arguments: "list[str]") -> int:
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("Нужен Python 3.11 или новее.")
    command = arguments[0] if arguments else ""
    install(development=command in ("test", "setup"))
    if command == "setup":
        return 0
    if command == "test":
        pytest = [str(PYTHON), "-m", "pytest", "-q", "-n", "auto", "--dist", "loadfile"]
        return subprocess.call([*pytest, *arguments[1:]], cwd=ROOT)
    typed = {"REPORTGEN_PROGRAM": f"{Path(sys.executable).stem} run.py"}
    return subprocess.call([str(PYTHON), "-m", "reportgen", *arguments], env=os.environ | typed)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(1)
