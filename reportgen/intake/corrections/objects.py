"""Which row of which sheet a correction means, and what to call a row in a correction."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from reportgen.intake.cells.spans import split_span
from reportgen.intake.linking.ids import ends_label
from reportgen.intake.tables.table import Table, Tables
from reportgen.intake.text import name_key
from reportgen.model.tables import LOGS

# A row without a number is called by these cells, joined with commas.
_CALLED_BY = {
    "consumers": ("name", "address", "street", "house"),
    "sources": ("name", "settlement"),
    "paths": ("path", "order"),
    "boilers": ("source", "name"),
    "failures": ("date", "year", "segment"),
    "source_failures": ("date", "source"),
    "temperatures": ("temp",),
    "prices": ("diameter_mm", "laying"),
    "measures": ("action", "year", "segment", "source"),
    "scenarios": ("name", "element"),
    "work_prices": ("kind",),
    "operators": ("operator",),
}
_OTHER_NAMES = ("id", "name", "address", "node", "span", "date", "start", "source")
# «Дом [2]» is the second of the rows called «Дом», in the order of the files.
_ORDINAL = re.compile(r"(.*?) ?\[(\d+)\]")


class Row(NamedTuple):
    """A row of one sheet's table, by the number that the user sees."""

    part: Table
    number: int


# Rows by the key of a name.
Index = dict[str, list[Row]]


def _index(names: Iterable[tuple[Row, str]]) -> Index:
    index: Index = defaultdict(list)
    for row, name in names:
        if name and row not in (rows := index[name_key(name)])[-1:]:
            rows.append(row)
    return index


def systems_of_rows(table: Table, tables: Tables) -> list[str]:
    """Each row's system. On paths, and without any pipes, a source stands for its system."""
    frame, of_source = table.frame, {}
    if "sources" in tables:
        has_pipes = "segments" in tables
        listed = tables["sources"].rows("id", "system")
        of_source = {own: (system if has_pipes else own) for _, own, system in listed}
    if table.name == "sources":
        return [of_source.get(own, own) for own in frame["id"]]
    if table.name in ("paths", "boilers", "source_failures"):
        return [of_source.get(source, source) for source in frame["source"]]
    return frame["system"].tolist() if "system" in frame else [""] * len(frame)


class Objects:
    """The rows of one table, in use or not, under the names that linking gave them.

    `parts` are the sheets' own tables, and `tables` what linking made of them.
    """

    def __init__(self, name: str, parts: list[Table], tables: Tables) -> None:
        self._name, self._tables = name, tables
        self._parts = [part for part in parts if part.name == name]

    def find(self, system: str, text: str) -> list[Row]:
        """The rows that the text names most exactly; rows in use come before any that are not."""
        key = name_key(text)
        for index in self._indexes():
            if found := [row for row in index.get(key, ()) if self._is_in(row, system)]:
                return [row for row in found if row in self._linked] or found
        if numbered := _ORDINAL.fullmatch(text):
            return self.find(system, numbered[1])[int(numbered[2]) - 1 :][:1]
        return []

    def every(self, system: str) -> list[Row]:
        return [row for row in self._linked if self._is_in(row, system)]

    def copies(self, row: Row) -> list[Row]:
        """The same object in other sheets, whose rows were merged into this one or left out."""
        if len(self._parts) == 1:
            return []
        namesakes = self._by_written_name.get(name_key(self._as_written(row)), ())
        return [
            other
            for other in namesakes
            if other.part.grid is not row.part.grid and other not in self._linked
            if self._is_in(other, self.system(row))
        ]

    def system(self, row: Row) -> str:
        if row in self._linked:
            return self._linked[row][0]
        written = row.part.text(row.number, "system")
        return next((own for own, names in self._systems.items() if name_key(written) in names), "")

    def name(self, row: Row) -> str:
        """A name that `find` resolves to this row, and that next year's file is likely to keep."""
        system, written = self.system(row), self._as_written(row)
        final = self._linked.get(row, ("", ""))[1]
        # A serial number moves to another row as soon as a row is added above it.
        is_serial = name_key(row.part.places.get("id", (0, ""))[1]) in ("№", "n", "номер")
        names = [self._described(row), final] if is_serial else [final, written]
        if self._name == "segments" and not row.part.text(row.number, "id"):
            names.reverse()
        if self._name in LOGS:
            # Which column is a journal's place may be told by its values, and so change with them.
            names.insert(0, row.part.text(row.number, "date") or row.part.text(row.number, "start"))
        for name in filter(None, names):
            if self.find(system, name) == [row]:
                return name
        namesakes = self.find(system, written)
        return f"{written} [{namesakes.index(row) + 1}]" if row in namesakes else written

    @cached_property
    def _linked(self) -> dict[Row, tuple[str, str]]:
        """The system and the id of each row in use."""
        if (table := self._tables.get(self._name)) is None:
            return {}
        ids = table.frame.get("id", [""] * len(table.frame))
        listed = zip(table.frame.index, systems_of_rows(table, self._tables), ids, strict=True)
        # Boilers taken from a source's row have negative keys, and no place on a sheet.
        return {Row(*table.origin(key)): (system, own) for key, system, own in listed if key >= 0}

    def _indexes(self) -> Iterator[Index]:
        """From the most exact names to the least. Each is built only if those before it fail."""
        yield self._by_final_id
        yield self._by_written_name
        yield self._by_other_names

    @cached_property
    def _by_final_id(self) -> Index:
        return _index((row, own) for row, (_, own) in self._linked.items())

    @cached_property
    def _by_written_name(self) -> Index:
        return _index((row, self._as_written(row)) for row in self._rows())

    @cached_property
    def _by_other_names(self) -> Index:
        return _index((row, name) for row in self._rows() for name in self._other_names(row))

    def _rows(self) -> Iterator[Row]:
        return (Row(part, number) for part in self._parts for number in part.read_rows)

    @cached_property
    def _systems(self) -> dict[str, set[str]]:
        """The keys of each system's names: its own, and those of its sources."""
        names = {system: {name_key(system)} for system, _ in self._linked.values()}
        if sources := self._tables.get("sources"):
            systems = systems_of_rows(sources, self._tables)
            for system, (_, *own) in zip(
                systems, sources.rows("id", "name", "system"), strict=True
            ):
                names.setdefault(system, set()).update(map(name_key, filter(None, own)))
        return names

    def _is_in(self, row: Row, system: str) -> bool:
        own = self.system(row) if system else ""
        if not own:
            return True
        written = name_key(row.part.text(row.number, "system"))
        return name_key(system) in (written, *self._systems[own])

    def _as_written(self, row: Row) -> str:
        return row.part.text(row.number, "id") or self._described(row)

    def _described(self, row: Row) -> str:
        def text(column: str) -> str:
            return row.part.text(row.number, column)

        if self._name not in _CALLED_BY and text("from") and text("to"):
            return ends_label(text("from"), text("to"))
        called = ", ".join(filter(None, map(text, _CALLED_BY.get(self._name, ("span", "name")))))
        sized = ", ".join(filter(None, map(text, ("diameter_mm", "year"))))
        return called or text("node") or text("id") or sized or "Строка"

    def _other_names(self, row: Row) -> Iterator[str]:
        part, number = row
        yield self._described(row)
        yield from (part.text(number, column) for column in _OTHER_NAMES if column in part.places)
        if self._name == "segments":
            ends = part.text(number, "from"), part.text(number, "to")
            if not all(ends) or ends[0] == ends[1]:
                ends = split_span(part.text(number, "span") or ends[0]) or ends
            yield from ("-".join(ends), "-".join(ends[::-1])) if all(ends) else ()
