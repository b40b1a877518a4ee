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


def read_template(file: Path) -> str:
    """Notepad saves UTF-8 with or without a mark, UTF-16 and cp1251."""
    data = file.read_bytes()
    try:
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1251", errors="replace")
