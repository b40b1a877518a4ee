"""The program's version, and where the bundled fonts, templates and examples are."""

import hashlib
import json
from functools import cache
from pathlib import Path

VERSION = "1.2.0"
# As it stands in `--version` and in the properties of the files written.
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
# Beside a project's copies: the editions that they were copied from.
ORIGINS = "editions.json"


def find_template(name: str, overrides: Path | None) -> Path:
    """The project's copy of a template if it was edited, else the bundled one."""
    if overrides is not None and (own := overrides / name).is_file() and is_edited(own):
        return own
    return TEMPLATES / name


def word_template(overrides: Path | None) -> Path:
    """A firm may keep its own as a document or as a Word template."""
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
    """Saving a text in another encoding, or with other line ends, is no edit."""
    if template.suffix in (".docx", ".dotx"):
        data = template.read_bytes()
    else:
        data = "\n".join(read_template(template).strip().splitlines()).encode()
    return hashlib.sha256(data).hexdigest()[:16]


def read_template(file: Path) -> str:
    """Notepad saves UTF-8 with or without a mark, UTF-16 and cp1251."""
    data = file.read_bytes()
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1251", errors="replace")
