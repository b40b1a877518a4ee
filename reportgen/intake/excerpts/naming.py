"""Whose rows an excerpt holds, where only its caption or a heading above it says so."""

from dataclasses import replace

from reportgen.intake.excerpts.house_names import best_match, house_name, house_names
from reportgen.intake.excerpts.rows import drop_rows
from reportgen.intake.linking.boiler_houses import BoilerHouses, parse_name
from reportgen.intake.shapes.wording import HOUSE, context, house_in, names_a_house
from reportgen.intake.tables.places import scoped, set_for
from reportgen.intake.tables.sheets import Sheet
from reportgen.intake.tables.table import Table
from reportgen.intake.text import name_key
from reportgen.intake.vocabulary import mentions
from reportgen.model.settings import InputSettings
from reportgen.problems import Mend, Question

_NAMED_IN = dict.fromkeys(("segments", "consumers", "failures"), "system")
_NAMED_IN |= dict.fromkeys(("paths", "boilers", "source_failures"), "source")


class Houses:
    """Finds the source that a cell or a line of prose names, and gives its id."""

    def __init__(self, sources: Table) -> None:
        self._houses, self._names = BoilerHouses(sources), house_names(sources)
        self.ids: dict[int, str] = dict(sources.rows("id"))
        self.sources = sources

    def of_name(self, text: str) -> str:
        found = self._houses.exactly(text) or best_match(house_name(text), self._names)
        if len(self._names) == 1 and all(name.is_bare for name in self._names.values()):
            found = list(self._names)
        return self.ids[found[0]] if len(found) == 1 else ""

    def of_prose(self, lines: list[str]) -> str:
        """The first line that names any boiler house decides. The rest tell namesakes apart."""
        for line in lines:
            if parse_name(line).is_plural:
                return ""
            phrase = house_in(line)
            if phrase not in ("", HOUSE) and (own := self.of_name(phrase)):
                return own
            is_naming = phrase or mentions("settlement", line) or mentions("street", line)
            found = self._houses.find(line, lines, is_prose=True) if is_naming else []
            if len(found) == 1:
                return self.ids[found[0]]
            if own := self.of_name(line) if len(line) < 60 else "":
                return own
            if parse_name(phrase).number:
                return ""
        return ""


def name_rows(sheets: list[Sheet], houses: Houses, own: InputSettings) -> None:
    """Write each row's source into its cell, spelled as the table of sources has it."""
    for sheet in sheets:
        if sheet.is_excerpt and sheet.kind in _NAMED_IN:
            aliases = set(map(name_key, scoped(own.aliases, sheet.file, sheet.name)))
            for part in list(sheet.parts):
                if set_for(own.systems, sheet.file, sheet.name) is None:
                    _name_part(sheet, part, houses, aliases)


def _name_part(sheet: Sheet, part: Table, houses: Houses, aliases: set[str]) -> None:
    def respelled(text: str) -> str:
        return text if not text or name_key(text) in aliases else houses.of_name(text) or text

    column = _NAMED_IN[part.name]
    names = {text: respelled(text) for text in set(part.frame[column])}
    part.put(column, part.frame[column].map(names))
    part.headings = {
        row: respelled(text) if names_a_house(text) or mentions("settlement", text) else text
        for row, text in part.headings.items()
    }
    ids = set(houses.ids.values())
    is_headed = any(
        t in ids or names_a_house(t) or name_key(t) in aliases for t in part.headings.values()
    )
    if any(names) or (is_headed and len(ids) > 1):
        return
    lines = [*part.titles[: len(part.titles) - len(part.grid.titles)], *context(part.grid.caption)]
    by_caption = min(ids) if len(ids) == 1 else houses.of_prose(list(part.grid.titles[:1]))
    house = by_caption or _by_nodes(part, houses) or houses.of_prose(lines)
    if house:
        part.put(column, [house] * len(part.frame))
    elif part.name == "source_failures" and part.grid.rows.get(1, [""])[0] == "Источник":
        _ask_whose(sheet, part, houses)


def _by_nodes(part: Table, houses: Houses) -> str:
    """The one boiler house that the table's pipes begin at."""
    nodes = set(part.frame["from"]) if part.name == "segments" else set()
    named = {houses.of_name(n) for n in nodes if names_a_house(n) and not house_name(n).is_bare}
    return named.pop() if len(named) == 1 else ""


def _ask_whose(sheet: Sheet, part: Table, houses: Houses) -> None:
    drop_rows(sheet, part, part.frame.index, "не сказано, какой котельной это прекращения")
    sheet.problems[0] = replace(
        sheet.problems[0],
        advice="Укажите источник этой таблицы или подтвердите, что она не нужна.",
        severity="warning",
        question=Question("прекращения не учтены", table=part.name),
        mend=Mend("input.systems", sheet.place, tuple(houses.ids.values())),
        systems=("",),
    )
