"""docs/input.md names exactly what the schema has."""

import re

from reportgen.intake import vocabulary
from reportgen.intake.checks import rings
from reportgen.intake.files import grid
from reportgen.intake.settings.entries import Entry
from reportgen.intake.settings.parsing import SettingsSource, read_settings
from reportgen.intake.text import figure
from reportgen.model.settings import SETTINGS, Settings
from reportgen.model.tables import TABLES
from tests.factories import ROOT

REFERENCE = (ROOT / "docs" / "input.md").read_text("utf-8")
LAYERS = (ROOT / "docs" / "layers.md").read_text("utf-8")


def rows_under(heading):
    """Title, name and the third cell of each table row, up to the next heading of that level."""
    level = heading.split()[0]
    section = REFERENCE.split(f"\n{heading}\n")[1].split(f"\n{level} ")[0]
    return re.findall(r"^\| (.+?) \| `(\w+)` \| (.*?) \|", section, re.MULTILINE)


def test_every_column_is_listed_with_its_choices():
    sections = {
        name: REFERENCE.split(f"\n### {table.title}, `{name}`\n")[1].split("\n### ")[0]
        for name, table in TABLES.items()
    }
    for name, section in sections.items():
        # Paths refer to the segments for what they share with them.
        shared = sections["segments"] * (name == "paths")
        for column in vocabulary.COLUMNS[name].values():
            heading = f"**{column.heading}**" if column.required else column.heading
            assert f"{heading} `{column.name}`" in section + shared, name
            for choice, title in column.choices.items():
                assert f"{title} `{choice}`".lower() in (section + sections["segments"]).lower()
        named = set(re.findall(r"(?:^\| |; |: )[^|;`]+ `(\w+)`(?= \||;| \(|\.$)", section, re.M))
        choices = {c for column in vocabulary.COLUMNS[name].values() for c in column.choices}
        assert named <= vocabulary.COLUMNS[name].keys() | choices | SETTINGS.keys()


def test_every_setting_is_listed_with_its_default():
    rows = rows_under("## Параметры")
    assert [row[:2] for row in rows] == [(s.title, s.name) for s in SETTINGS.values()]
    required = {"municipality": "Город", "base_year": 2025}
    entries = [Entry(name, required.get(name, default), None) for _, name, default in rows]
    source = SettingsSource("", "", [])
    assert read_settings(entries, source).model_dump() == Settings(**required).model_dump()
    assert not source.problems


def test_the_limits_and_zulu_fields_are_those_in_force():
    for limit in (grid.MAX_ROWS, grid.MAX_SHEET_CELLS, rings.MAX_RING_SEGMENTS):
        assert f"| {figure(limit)} |" in REFERENCE
    assert ", ".join(f"`{field}`" for field in vocabulary.ZULU_FIELDS) in LAYERS
