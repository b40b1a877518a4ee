"""Regenerates constraints.txt from this environment: `python tools/make_constraints.py`.

Run it in .venv after changing the dependencies, once the tests pass there.
"""

import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parent.parent
HEADER = "# The versions that the tests passed with. Written by tools/make_constraints.py."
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


def main() -> None:
    found = installed_for(declared())
    if absent := [r.name for r in declared() if canonicalize_name(r.name) not in found]:
        raise SystemExit(f"Install these first: {', '.join(absent)}")
    compiled = [n for n, d in found.items() if "-none-any" not in (d.read_text("WHEEL") or "")]
    lines = [
        HEADER,
        "# Users have no compiler, so pip must not try to build these.",
        f"--only-binary={','.join(compiled)}",
        *(f"{name}=={distribution.version}" for name, distribution in found.items()),
    ]
    (ROOT / "constraints.txt").write_text("\n".join(lines) + "\n", "utf-8", newline="\n")


if __name__ == "__main__":
    main()
