r"""Repeats a Russian user's first steps with a Windows Python, in a fresh copy of the project.

python tools/check_windows.py C:\Python311\python.exe
python tools/check_windows.py ./wine-python --console-option=--console

The interpreter may be a wrapper that runs python.exe under Wine.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FILES = ("chapter.docx", "chapter.pdf", "results.xlsx", "results.json")
PROJECT = "Мой город"
# The spinner's clock, which only a console shows.
CLOCK = re.compile(r"\d:\d\d:\d\d")


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("python", help="the Windows interpreter")
    parser.add_argument("--console-option", help="what makes the wrapper give Python a console")
    parser.add_argument("--work", type=Path, help="keep the copy here, and reuse its .venv")
    parser.add_argument("--no-tests", action="store_true")
    parser.add_argument("--pytest", nargs=argparse.REMAINDER, default=[], help="its arguments")
    return parser.parse_args()


def copy_project(folder: Path) -> None:
    for old in folder.glob("*"):
        if old.name != ".venv":
            shutil.rmtree(old) if old.is_dir() else old.unlink()
    listed = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT).decode().split("\0")
    for name in listed:
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(ROOT / name, folder / name)


def step(title: str, command: Sequence[str], folder: Path, own_console: bool = False) -> str:
    """Returns what the command printed; ends the check if it failed."""
    start = time.monotonic()
    if own_console:
        done = subprocess.run(command, cwd=folder, creationflags=subprocess.CREATE_NEW_CONSOLE)
    else:
        done = subprocess.run(
            command, cwd=folder, input=b"", stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
    try:
        printed = (done.stdout or b"").decode()
    except UnicodeDecodeError:
        printed = done.stdout.decode("cp1251", "replace")
    print(f"{title}: exit {done.returncode} in {time.monotonic() - start:.0f} s", flush=True)
    if done.returncode or "Traceback" in printed:
        sys.exit(printed or 1)
    return printed


def expect_files(folder: Path) -> None:
    if missing := [name for name in FILES if not (folder / name).is_file()]:
        sys.exit(f"{folder} lacks {missing}")


def check(options: argparse.Namespace, folder: Path) -> None:
    python = str(Path(shutil.which(options.python) or options.python).absolute())
    run = [python, "run.py"]
    copy_project(folder)
    step("Windows Python", [python, "-c", "import winreg"], folder)
    step("first command", [*run, "build", "inputs/mirny"], folder)
    expect_files(folder / "output" / "mirny")
    step("init", [*run, "init", PROJECT, "--example"], folder)
    # What Python receives when PowerShell completes the folder's name.
    step("check", [*run, "check", f'.\\{PROJECT}"'], folder)
    if options.console_option:
        command = [python, options.console_option, "run.py", "build", PROJECT]
        times = set(CLOCK.findall(step("console build", command, folder)))
        if len(times) < 3:
            sys.exit(f"The progress display stood still: {sorted(times)}")
        print(f"  its clock showed {len(times)} times, up to {max(times)}")
    else:
        step("console build", [*run, "build", PROJECT], folder, own_console=os.name == "nt")
    expect_files(folder / "output" / PROJECT)
    in_environment = "import subprocess, sys; sys.exit(subprocess.call(sys.argv[1:]))"
    page = [r".venv\Scripts\python.exe", "tools/check_page.py"]
    step("page", [python, "-c", in_environment, *page], folder)
    if not options.no_tests:
        print(step("tests", [*run, "test", *options.pytest], folder).strip().splitlines()[-1])


def main() -> None:
    options = parse_options()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        check(options, (options.work or Path(temporary)).resolve() / "Иванов" / PROJECT)
    print("Everything works with this Windows Python.")


if __name__ == "__main__":
    main()
