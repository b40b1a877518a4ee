"""Whose rows an excerpt holds, where only its caption or a heading above it says so."""

from reportgen.intake.excerpts.house_names import best_match, house_name, house_names
from reportgen.intake.excerpts.rows import ask_whose, drop_rows
from reportgen.intake.linking.boiler_houses import BoilerHouses, parse_name
from reportgen.intake.shapes.wording import HOUSE, context, house_around, house_in, names_a_house
from reportgen.intake.tables.places import scoped, set_for
from reportgen.intake.tables.sheets import Sheet
from reportgen.intake.tables.table import Table
from reportgen.intake.text import name_key
from reportgen.intake.vocabulary import mentions
from reportgen.model.settings import InputSettings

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
        """The id of the source named by the first line that names a boiler house, or ""."""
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
    excerpts = [s for s in sheets if s.is_excerpt and s.kind in _NAMED_IN and s.parts]
    called = {house_around([], sheet.parts[0].grid.caption) for sheet in excerpts} - {HOUSE}
    # One source takes every table, however it is called there, unless the tables name several.
    is_alone = len(houses.ids) == 1 and len({houses.of_name(name) or name for name in called}) < 2
    for sheet in excerpts:
        aliases = set(map(name_key, scoped(own.aliases, sheet.file, sheet.name)))
        for part in list(sheet.parts):
            if set_for(own.systems, sheet.file, sheet.name) is None:
                _respell(part, houses, aliases)
                if not _names_its_rows(part, houses, aliases, is_alone):
                    _name_by_context(sheet, part, houses, is_alone)


def _respell(part: Table, houses: Houses, aliases: set[str]) -> None:
    def respelled(text: str) -> str:
        return text if not text or name_key(text) in aliases else houses.of_name(text) or text

    column = _NAMED_IN[part.name]
    names = {text: respelled(text) for text in set(part.frame[column])}
    part.put(column, part.frame[column].map(names))
    part.headings = {
        row: respelled(text) if names_a_house(text) or mentions("settlement", text) else text
        for row, text in part.headings.items()
    }


def _names_its_rows(part: Table, houses: Houses, aliases: set[str], is_alone: bool) -> bool:
    """Whether its own cells or sub-headings say whose the rows are."""
    ids = set(houses.ids.values())
    headings = {
        text
        for text in part.headings.values()
        if text in ids or names_a_house(text) or name_key(text) in aliases
    }
    return bool(part.given(_NAMED_IN[part.name]).any()) or len(headings) > is_alone


def _name_by_context(sheet: Sheet, part: Table, houses: Houses, is_alone: bool) -> None:
    """Give all the table's rows the boiler house that its caption, nodes or headings name.

    A house that no table of sources has keeps its own name, and is reported as unknown.
    """
    grid = part.grid
    above = list(part.titles[: len(part.titles) - len(grid.titles)])
    if is_alone:
        house = min(houses.ids.values())
    else:
        own_lines = [*above, *grid.titles[:1]]
        house = houses.of_prose(own_lines) or _by_nodes(part, houses)
        if not house and (unknown := house_around(own_lines, None)) != HOUSE:
            house = "" if parse_name(unknown).is_plural else unknown
        house = house or houses.of_prose(context(grid.caption))
    if house:
        part.put(_NAMED_IN[part.name], [house] * len(part.frame))
    elif part.name == "source_failures" and grid.rows.get(1, [""])[0] == "Источник":
        drop_rows(sheet, part, part.frame.index, "не сказано, какой котельной это прекращения")
        ask_whose(sheet, houses.ids.values())


def _by_nodes(part: Table, houses: Houses) -> str:
    """The id of the one source that is named among the pipes' start nodes, or ""."""
    nodes = set(part.frame["from"]) if part.name == "segments" else set()
    named = {houses.of_name(n) for n in nodes if names_a_house(n) and not house_name(n).is_bare}
    return named.pop() if len(named) == 1 else ""
