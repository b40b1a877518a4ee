"""Where the bundled fonts, templates and examples are, in a checkout and in a wheel."""

from pathlib import Path

DATA = Path(__file__).resolve().parent / "data"
FONTS = DATA / "fonts"


def _bundled(name: str) -> Path:
    in_wheel = DATA / name
    return in_wheel if in_wheel.is_dir() else DATA.parent.parent / name


TEMPLATES = _bundled("templates")
EXAMPLES = _bundled("inputs")


def find_template(name: str, overrides: Path | None) -> Path:
    """The project's own copy of a template file if it has one, else the bundled one."""
    if overrides is not None and (own := overrides / name).is_file():
        return own
    return TEMPLATES / name
