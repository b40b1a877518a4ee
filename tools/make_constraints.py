"""Regenerates constraints.txt from this environment: `python -m tools.make_constraints`.

Run it in .venv after changing the dependencies, once the tests pass there. It needs the network:
for each supported Python it asks pip which of the program's pins have no Windows wheel.
"""

import json
import subprocess
import sys
import tempfile
import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import run

ROOT = Path(__file__).resolve().parent.parent
HEADER = (
    "# The versions that the tests passed with and, for a Python on which one of them has no\n"
    "# Windows wheel, the newest that has. Written by tools/make_constraints.py."
)
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
# What a library asks for on any of these is pinned, if it is installed here.
PLATFORMS = (
    {"sys_platform": "linux", "platform_system": "Linux", "os_name": "posix"},
    {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt"},
    {"sys_platform": "darwin", "platform_system": "Darwin", "os_name": "posix"},
)


def declared() -> list[Requirement]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    return [Requirement(line) for group in groups for line in group]


def installed_for(requirements: list[Requirement]) -> dict[str, metadata.Distribution]:
    """These requirements and all that they need in turn, by canonical name."""
    found, seen, waiting = {}, set(), list(requirements)
    while waiting:
        wanted = waiting.pop()
        name = canonicalize_name(wanted.name)
        try:
            found[name] = metadata.distribution(name)
        except metadata.PackageNotFoundError:
            continue
        for extra in {"", *wanted.extras}:
            if (name, extra) not in seen:
                seen.add((name, extra))
                needs = map(Requirement, found[name].requires or ())
                waiting += (need for need in needs if _applies(need, extra))
    return dict(sorted(found.items()))


def _applies(need: Requirement, extra: str) -> bool:
    marker = need.marker
    return not marker or any(marker.evaluate(place | {"extra": extra}) for place in PLATFORMS)


def replacements(pins: dict[str, str], python: str) -> dict[str, str]:
    """Other versions for those of the program's pins that Windows with this Python cannot have."""
    constraints = "".join(f"{name}=={version}\n" for name, version in pins.items())
    with tempfile.TemporaryDirectory() as folder:
        file, report = Path(folder, "constraints.txt"), Path(folder, "report.json")
        command = [sys.executable, "-m", "pip", "install", "--dry-run", "--ignore-installed"]
        command += ["--python-version", python, "--platform=win_amd64", "--only-binary=:all:"]
        # pip would hold «Requires-Python» against this interpreter; the wheels' tags decide.
        command += ["--ignore-requires-python"]
        command += ["--target", folder, "--report", str(report), "--constraint", str(file)]
        while True:
            file.write_text(constraints)
            done = subprocess.run([*command, *run.requirements(False)], capture_output=True)
            if not done.returncode:
                break
            said = (done.stdout + done.stderr).decode(errors="replace")
            if not (blamed := run.blamed_pins(said, constraints)):
                raise SystemExit(f"Nothing fits Python {python}:\n{said[-2000:]}")
            constraints = run.without_pins(constraints, blamed)
        chosen = [item["metadata"] for item in json.loads(report.read_bytes())["install"]]
    versions = {canonicalize_name(item["name"]): item["version"] for item in chosen}
    return {name: own for name, own in versions.items() if pins.get(name, own) != own}


def pin_lines(name: str, tested: str, others: dict[str, str]) -> list[str]:
    """`others` gives the version for each Python that cannot have the tested one."""
    elsewhere = " and ".join(f'python_version != "{python}"' for python in others)
    return [
        f"{name}=={tested}" + f"; {elsewhere}" * bool(others),
        *(f'{name}=={own}; python_version == "{python}"' for python, own in others.items()),
    ]


def main() -> None:
    found = installed_for(declared())
    if absent := [r.name for r in declared() if canonicalize_name(r.name) not in found]:
        raise SystemExit(f"Install these first: {', '.join(absent)}")
    compiled = [n for n, d in found.items() if "-none-any" not in (d.read_text("WHEEL") or "")]
    pins = {name: distribution.version for name, distribution in found.items()}
    replaced = {python: replacements(pins, python) for python in PYTHONS}
    lines = [
        HEADER,
        "# Users have no compiler, so pip must not try to build these.",
        f"--only-binary={','.join(compiled)}",
    ]
    for name, version in pins.items():
        others = {python: own[name] for python, own in replaced.items() if name in own}
        lines += pin_lines(name, version, others)
    (ROOT / "constraints.txt").write_text("\n".join(lines) + "\n", "utf-8", newline="\n")


if __name__ == "__main__":
    main()
