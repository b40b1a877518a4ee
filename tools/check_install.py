"""Install reportgen into a clean environment outside the checkout, and build an example there.

python tools/check_install.py          from a freshly built wheel
python tools/check_install.py --git    from this repository's committed state, by its git URL
"""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from check_page import check_page

ROOT = Path(__file__).resolve().parent.parent
FILES = ("chapter.docx", "chapter.pdf", "results.xlsx", "results.json")


def requirement(work: Path) -> str:
    if "--git" in sys.argv:
        return f"git+{ROOT.as_uri()}"
    build = [sys.executable, "-m", "build", "--wheel", "--outdir", str(work), str(ROOT)]
    subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
    return str(next(work.glob("*.whl")))


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        venv.create(work / "env", with_pip=True)
        scripts = work / "env" / ("Scripts" if os.name == "nt" else "bin")
        pip = [scripts / "pip", "install", "--quiet", "--constraint", ROOT / "constraints.txt"]
        subprocess.run([*pip, requirement(work)], check=True)
        console = os.environ | {"PYTHONIOENCODING": "cp866"}
        for arguments in (
            ["init", "Мой город", "--example", "town-2025", "--templates"],
            ["build", "Мой город"],
        ):
            command = [scripts / "reportgen", *arguments]
            subprocess.run(command, check=True, cwd=work, env=console, stdout=subprocess.DEVNULL)
        missing = [name for name in FILES if not (work / "output" / "Мой город" / name).is_file()]
        if missing:
            sys.exit(f"The installed program did not write {missing}")
        check_page([scripts / "reportgen"])
    print("The installed program builds the example, by command and on its page.")


if __name__ == "__main__":
    main()
