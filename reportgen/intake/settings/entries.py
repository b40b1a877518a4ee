"""Settings as written, from project.toml or from the sheet «Параметры»."""

import json
import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import Grid, is_blank, unreadable
from reportgen.intake.tables.titles import is_one_of, is_section, setting_titled
from reportgen.intake.text import perhaps, similar, words
from reportgen.model.findings import Problem
from reportgen.model.settings import SECTIONS

_KEY_TITLES = (
    "Параметр",
    "Наименование",
    "Показатель",
    "Настройка",
    "parameter",
    "setting",
    "key",
    "name",
)
_ASSIGNMENT = re.compile(r"""\s*("[^"]*"|'[^']*'|[^=]+?)\s*=\s*(.*?)\s*""")
_SECTION = re.compile(r"\s*\[([^\[\]]+)\]\s*(#.*)?")
_QUOTED = re.compile(r"""["'“„«‘](.*)["'”“»’]""")
# In a Windows path these were meant as a backslash and a letter.
_ESCAPES = str.maketrans({"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r"})


@dataclass(frozen=True)
class Entry:
    key: str
    value: Any
    row: int | None


def sheet_entries(grid: Grid) -> Iterator[Entry]:
    header_row, key_at, value_at = _sheet_layout(grid)
    for row, cells in grid.rows.items():
        key, value = (cells[at] if at < len(cells) else "" for at in (key_at, value_at))
        if row > header_row and not is_blank(value):
            yield Entry(shown(key), value, row)


def _sheet_layout(grid: Grid) -> tuple[int, int, int]:
    """The header's row and the two columns; with no header, those of the first known setting."""
    for row, cells in grid.rows.items():
        titles = [shown(cell) for cell in cells]
        keys = [at for at, title in enumerate(titles) if is_one_of(title, _KEY_TITLES)]
        values = [at for at, title in enumerate(titles) if is_one_of(title, ("Значение", "value"))]
        if keys and values:
            return row, keys[0], values[0]
        for at, title in enumerate(titles):
            if setting_titled(title):
                return 0, at, at + 1
    return 0, 0, 1


def toml_entries(text: str, file: str, problems: list[Problem]) -> Iterator[Entry]:
    lines = text.split("\n")
    rows = defaultdict(list)
    for row, line in enumerate(lines, 1):
        if not line.lstrip().startswith("#"):
            rows[words(line.partition("=")[0])].append(row)

    def walk(table: dict[str, Any]) -> Iterator[Entry]:
        for key, value in table.items():
            unclaimed, setting = rows[words(key)], setting_titled(key)
            row = unclaimed.pop(0) if unclaimed else None
            if setting or not isinstance(value, dict):
                is_path = setting and setting[0].name == "previous" and isinstance(value, str)
                yield Entry(key, value.translate(_ESCAPES) if is_path else value, row)
                continue
            if not is_section(key):
                problems.append(_unknown_section(key, file, row))
            yield from walk(value)

    return walk(_parse_leniently(lines, file))


def _unknown_section(name: str, file: str, row: int | None) -> Problem:
    known = [*SECTIONS, *SECTIONS.values()]
    advice = f"{perhaps(similar(name, known))}Разделы: {', '.join(SECTIONS)}."
    return Problem(
        "Неизвестный параметр", "Такого раздела нет.", advice, "error", file, row=row, value=name
    )


def _parse_leniently(typed: list[str], file: str) -> dict[str, Any]:
    """TOML, after mending each line that it rejects for want of the right quotes."""
    lines = list(typed)
    while True:
        try:
            return tomllib.loads("\n".join(lines) + "\n")
        except tomllib.TOMLDecodeError as error:
            place = re.search(r"line (\d+)", str(error))
            row = min(int(place[1]), len(lines)) if place else len(lines)
            mended = _mended(typed[row - 1])
            if re.search("overwrite|twice", str(error)):
                advice = "Оставьте одну из записей."
                raise unreadable(file, "Параметр или раздел записан дважды.", advice, row) from None
            if mended == lines[row - 1]:
                advice = 'Строка должна иметь вид имя = "значение"; проверьте кавычки и скобки.'
                raise unreadable(file, "Запись не разобрана.", advice, row) from None
            lines[row - 1] = mended


def _mended(line: str) -> str:
    if section := _SECTION.fullmatch(line):
        return "[" + ".".join(map(_as_string, section[1].split("."))) + "]"
    assignment = _ASSIGNMENT.fullmatch(line)
    if not assignment:
        return line
    key, value = assignment.groups()
    try:
        tomllib.loads(f"value = {value}")
    except tomllib.TOMLDecodeError:
        value = re.sub(r"""\s+#[^"']*$""", "", value)
        if value.startswith(("[", "{")) or (value.startswith('"') and not _QUOTED.fullmatch(value)):
            return line
        value = _as_string(value)
    return f"{_as_string(key)} = {value}"


def _as_string(text: str) -> str:
    inside = _QUOTED.fullmatch(text.strip())
    return json.dumps(inside[1] if inside else text.strip(), ensure_ascii=False)
