"""Starts the page and takes an example through it, with no browser: `python tools/check_page.py`.

check_install.py and check_windows.py run this against what they have installed.
"""

import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from page_driver import ROOT, served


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


if __name__ == "__main__":
    check_page()
    print("The page works.")
