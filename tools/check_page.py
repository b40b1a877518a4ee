"""Starts the page and takes an example through it, with no browser: `python tools/check_page.py`.

check_install.py and check_windows.py run this against what they have installed.
"""

import os
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from page_driver import ROOT, served

# Stands in for LibreOffice: it never finishes, and touches a file for as long as it runs.
ENDLESS_SUITE = """
import pathlib, time
for _ in range(900):
    pathlib.Path(__file__).with_name("alive").touch()
    time.sleep(0.1)
"""


def check_page(program: Sequence[Path] = ()) -> None:
    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    with scratch as home, served(Path(home), program) as client:
        client.workspace("example", name="mirny")
        client.project("results")
        client.project("build")
        client.project("cancel")
        client.project("build")
        while (build := client.workspace("state")["build"])["running"]:
            time.sleep(0.5)
        if not build["current"]:
            sys.exit(f"The page did not build the example: {build}")
        assets = [f"static/{file.name}" for file in (ROOT / "reportgen/page/static").iterdir()]
        made = [f"{client.project_path}/{path}" for path in ("output/chapter.docx", "preview/1")]
        if missing := [path for path in ("", *assets, *made) if client.send("GET", path)[0] != 200]:
            sys.exit(f"The page did not serve {missing}")


def check_cancelled_conversion(processes: int) -> None:
    """«Отменить» during a conversion to PDF must stop it and leave no temporary file.

    With one process the build converts the file itself; with two its helper usually does.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        home = Path(name)
        suite, temporary = home / "suite", home / "temporary"
        temporary.mkdir()
        install_endless_suite(suite)
        variables = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(temporary))
        variables["PATH"] = f"{suite}{os.pathsep}{os.environ['PATH']}"
        variables["REPORTGEN_PROCESSES"] = str(processes)
        with served(home, **variables) as client:
            client.workspace("example", name="chp")
            client.project("settings", values={"pdf_engine": "office"})
            client.project("build")
            while not (suite / "alive").exists():
                if not (build := client.workspace("state")["build"])["running"]:
                    if build["current"] and not build["record"]["pdf_error"]:
                        print("Word made the PDF, so there was no conversion to cancel.")
                        return
                    sys.exit(f"The conversion did not start: {build}")
                time.sleep(0.2)
            client.project("cancel")
            build = client.workspace("state")["build"]
            (suite / "alive").unlink()
            time.sleep(1)
            left = [
                *temporary.glob("reportgen-*"),
                *home.rglob(".building-*"),
                *suite.glob("alive"),
            ]
            if left or not build.get("cancelled"):
                sys.exit(f"Cancelling left {left}; the build is {build}")


def install_endless_suite(folder: Path) -> None:
    folder.mkdir()
    (folder / "suite.py").write_text(ENDLESS_SUITE)
    if os.name == "nt":
        # A batch file cannot hold a Russian path, so the interpreter's comes in a variable.
        os.environ["SUITE_PYTHON"] = sys.executable
        (folder / "soffice.bat").write_text('@"%SUITE_PYTHON%" "%~dp0suite.py"\n')
    else:
        (folder / "soffice").write_text(f'#!/bin/sh\n"{sys.executable}" "{folder}/suite.py"\n')
        (folder / "soffice").chmod(0o755)


if __name__ == "__main__":
    check_page()
    check_cancelled_conversion(processes=1)
    check_cancelled_conversion(processes=2)
    print("The page works.")
