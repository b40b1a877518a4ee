"""The program's version, and where the bundled fonts, templates and examples are."""

import hashlib
import json
from functools import cache
from pathlib import Path

VERSION = "1.2.0"
# The name and version, as printed by `--version` and stored in the files' properties.
PROGRAM = f"reportgen {VERSION}"
DATA = Path(__file__).resolve().parent / "data"
FONTS = DATA / "fonts"


def _bundled(name: str) -> Path:
    in_wheel = DATA / name
    return in_wheel if in_wheel.is_dir() else DATA.parent.parent / name


TEMPLATES = _bundled("templates")
EXAMPLES = _bundled("inputs")
# The fingerprints of every released edition of each template, oldest first.
EDITIONS = DATA / "template-editions.json"
# A file in a project's `templates/` that records which edition each copy was made from.
ORIGINS = "editions.json"


def find_template(name: str, overrides: Path | None) -> Path:
    """The project's copy of a template if it was edited, else the bundled one."""
    if overrides is not None and (own := overrides / name).is_file() and is_edited(own):
        return own
    return TEMPLATES / name


def word_template(overrides: Path | None) -> Path:
    """The project's own chapter.docx or chapter.dotx if it was edited, else the bundled one."""
    found = (find_template(name, overrides) for name in ("chapter.docx", "chapter.dotx"))
    return next((file for file in found if file.parent != TEMPLATES), TEMPLATES / "chapter.docx")


def is_edited(copy: Path) -> bool:
    standard = TEMPLATES / copy.name
    known = editions().get(copy.name, []) + ([fingerprint(standard)] if standard.is_file() else [])
    return not known or fingerprint(copy) not in known


@cache
def editions() -> dict[str, list[str]]:
    return json.loads(EDITIONS.read_text("utf-8"))


def origins(overrides: Path) -> dict[str, str]:
    try:
        return dict(json.loads(read_template(overrides / ORIGINS)))
    except (OSError, ValueError, TypeError):
        return {}


def fingerprint(template: Path) -> str:
    """A short hash of a template that ignores a text file's encoding and line ends."""
    if template.suffix in (".docx", ".dotx"):
        data = template.read_bytes()
    else:
        data = "\n".join(read_template(template).strip().splitlines()).encode()
    return hashlib.sha256(data).hexdigest()[:16]


def read_template(file: Path) -> str:
    """Read a template in any encoding that Notepad saves: UTF-8, UTF-16 or cp1251."""
    data = file.read_bytes()
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1251", errors="replace")
