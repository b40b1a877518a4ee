"""Other people's words for our tables, columns, units and choices. The words are data, in TOML."""

import re
import tomllib
from pathlib import Path
from typing import Any

from reportgen.intake.text import fold
from reportgen.intake.vocabulary.schema import COLUMNS, STAND_INS

__all__ = ["COLUMNS", "STAND_INS"]


def _data(name: str) -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parent / f"{name}.toml").read_text("utf-8"))


_tables, _columns, _choices, _places = map(_data, ("tables", "columns", "choices", "places"))

SETTINGS_SHEET: list[str] = _tables["settings"]
TABLE_TITLES: dict[str, list[str]] = _tables["titles"]

FILLERS: list[str] = _columns["fillers"]
SHORTHAND: dict[str, list[str]] = _columns["shorthand"]
OUTER_DIAMETER: list[str] = _columns["outer_diameter"]
COLUMN_TITLES: dict[str, list[str]] = _columns["titles"]
TITLE_PATTERNS: dict[str, list[dict[str, str]]] = _data("patterns")
UNITS: dict[str, list[tuple[float, str]]] = _data("units")

ZULU_FIELDS: dict[str, str] = _columns["zulu"]["fields"]
ZULU_TYPES: dict[str, str] = _columns["zulu"]["types"]
ZULU_SIGNS: list[str] = _columns["zulu"]["signs"]
ZULU_RESULTS: list[str] = _columns["zulu"]["results"]
ZULU_ZERO_IS_BLANK = frozenset(_columns["zulu"]["zero_is_blank"])

CHOICE_PATTERNS: dict[str, dict[str, str]] = {
    column: {fold(pattern): choice for pattern, choice in patterns.items()}
    for column, patterns in _choices["choices"].items()
}
NEUTRAL_WORDS: dict[str, str] = _choices["neutral"]
MEANS_YES: dict[str, str] = _choices["yes"]
MEANS_NO: dict[str, str] = _choices["no"]

COMMON_WORDS: list[str] = _places.pop("common_words")
BUILDINGS = {kind: re.compile(pattern) for kind, pattern in _places.pop("buildings").items()}
SIGNS = {name: re.compile(pattern) for name, pattern in (_tables["signs"] | _places).items()}


def mentions(sign: str, *texts: str) -> bool:
    """Whether any of the texts, as typed or with its Latin look-alikes replaced, has this sign."""
    return any(SIGNS[sign].search(form) for text in texts for form in (text.lower(), fold(text)))
