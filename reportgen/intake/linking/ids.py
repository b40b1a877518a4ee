"""Ids that are unique across the project, and finding a row by what the user calls it."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import count

import pandas as pd

from reportgen.common.ordering import natural_key
from reportgen.intake.cells.grammar import nominative
from reportgen.intake.cells.spans import is_inflected, split_span
from reportgen.intake.tables.table import Table
from reportgen.intake.text import Suggester, name_key, perhaps, quoted
from reportgen.model.tables import TABLES


def ends_label(start: str, end: str) -> str:
    return " – ".join(sorted((start, end), key=natural_key))


def assign_ids(table: Table) -> None:
    """Make up the absent ids and qualify those that recur. `own_id` keeps the id as written."""
    frame = table.frame
    homes = frame["home"].where(frame["home"] != "", frame["system"])
    _forget_serial_numbers(table, homes)
    frame["id_given"] = table.given("id")
    _refuse_repeats(table, homes)
    table.put("home", homes)
    table.put("id", _with_made_up(table).values())
    table.put("own_id", frame["id"])
    uses = Counter(frame["id"].tolist())
    table.put(
        "id",
        (
            f"{home}/{own}" if home and uses[own] > 1 else own
            for _, home, own in table.rows("home", "id")
        ),
    )
    if not table.refused.get("id"):
        # Someone's own id may be «1/У1» already.
        _refuse_repeats(table, [""] * len(frame))


def _forget_serial_numbers(table: Table, homes: pd.Series) -> None:
    """Blank the ids if their column is «№» and repeats within a system, since it only
    counts rows.
    """
    title = table.places.get("id", (0, ""))[1]
    if table.name != "sources" and name_key(title) in ("№", "n"):
        pairs = [pair for pair in zip(homes, table.frame["id"], strict=True) if pair[1]]
        if len(set(pairs)) < len(pairs):
            table.put("id", [""] * len(homes))


def _refuse_repeats(table: Table, homes: Iterable[str]) -> None:
    first: dict[tuple[str, str], int] = {}
    for (row, own), home in zip(table.rows("id"), homes, strict=True):
        if own and first.setdefault((home, own), row) != row:
            message = f"Такой же номер стоит в строке {table.where(first[home, own], row)}."
            table.report(row, "id", "Повтор", message, "Дайте строкам разные номера.")
            table.refused.setdefault("id", set()).add(row)


def _with_made_up(table: Table) -> dict[int, str]:
    ids = table.frame["id"].to_dict()
    if table.name == "sources" or all(ids.values()):
        return ids
    taken = {(home, own) for _, home, own in table.rows("home", "id")}
    namesakes = defaultdict(list)
    for (row, home), label in zip(table.rows("home"), _labels(table), strict=True):
        if not ids[row]:
            namesakes[home, label].append(row)
    data = _data_by_row(table)
    for (home, label), rows in sorted(namesakes.items()):
        if len(rows) == 1 and (home, label) not in taken:
            ids[rows[0]] = label
            continue
        numbered = (f"{label} ({number})" for number in count(1))
        free = (
            own for own in numbered if (home, own) not in taken and (home, own) not in namesakes
        )
        ids.update(zip(sorted(rows, key=lambda row: repr(data[row])), free, strict=False))
    return ids


def _labels(table: Table) -> list[str]:
    if table.name == "segments":
        # In a lone plain table namesakes are only numbered, as other tables may refer to them so.
        is_register = bool(table.parts or table.headings)
        labels = [
            ends_label(start, end) if start else f"Ду {size:g}" + f", {year:.0f} г." * (year > 0)
            for _, start, end, size, year in table.rows("from", "to", "diameter_mm", "year")
        ]
        hot = (table.frame["role"] == "hot_water") & is_register
        return [f"{own} (ГВС)" if is_hot else own for own, is_hot in zip(labels, hot, strict=True)]
    by_address = table.frame.get("by_address", [False] * len(table.frame))
    uses = Counter(zip(table.frame["home"], table.frame["name"], strict=True))
    return [
        f"{name}, {address}"
        if is_found and uses[home, name] > 1 and address not in name
        else name or node or "Потребитель"
        for (_, home, name, address, node), is_found in zip(
            table.rows("home", "name", "address", "node"), by_address, strict=True
        )
    ]


def _data_by_row(table: Table) -> dict[int, tuple[object, ...]]:
    """What tells namesakes apart, whatever the order of the rows and of a segment's ends."""
    columns = [c.name for c in TABLES[table.name].columns if c.name not in ("from", "to")]
    return {values[0]: values[1:] for values in table.rows(*columns)}


class Directory:
    """Finds ids by an id as written or as qualified, by a name, or by a segment's two ends."""

    def __init__(self, title: str, suggest: Suggester) -> None:
        self.title, self._suggest = title, suggest
        self.system_of: dict[str, str] = {}
        # Ids as written, then ids and other names in any spelling.
        self._tiers: tuple[dict[str, set[str]], ...] = tuple(defaultdict(set) for _ in range(3))

    def add(
        self, final_id: str, system: str, ids: Iterable[str], names: Iterable[str] = ()
    ) -> None:
        self.system_of[final_id] = system
        exact, by_id, by_name = self._tiers
        for own in {final_id, *ids}:
            exact[own].add(final_id)
            by_id[name_key(own)].add(final_id)
        for name in filter(None, names):
            by_name[name_key(name)].add(final_id)

    def find(self, text: str, system: str = "") -> list[str]:
        """The ids that answer to the text, within the system where any of them is in it."""
        ends = split_span(text) if is_inflected(text) else None
        if ends is None:
            return self._find(text, name_key(text), system)
        found = self._find(text, name_key(text), system) or self._find(
            text, name_key("-".join(ends)), system
        )
        return found or self._find(text, name_key("-".join(map(nominative, ends))), system)

    def _find(self, text: str, key: str, system: str) -> list[str]:
        tiers = [tier.get(k, set()) for tier, k in zip(self._tiers, (text, key, key), strict=True)]
        within = [{one for one in found if self.system_of[one] == system} for found in tiers]
        return sorted(next(filter(None, (within if system else []) + tiers), ()), key=natural_key)

    def why_not(self, text: str, found: list[str]) -> tuple[str, str]:
        """The message and the advice for a text that finds no id, or several."""
        if found:
            return (
                f"Подходит несколько строк таблицы «{self.title}».",
                f"Укажите одну из них: {quoted(found)}.",
            )
        advice = f"{perhaps(self._suggest(text, self.system_of))}Исправьте ссылку."
        return f"В таблице «{self.title}» такого нет.", advice


def directory_of(
    name: str, table: Table | None, suggest: Suggester, into: Directory | None = None
) -> Directory:
    directory = into or Directory(TABLES[name].title, suggest)
    if table is None:
        return directory
    if name == "paths":
        for _, final_id, source in table.rows("id", "source"):
            directory.add(final_id, source, ())
        return directory
    columns = ("from", "to") if name == "segments" else ("name", "node")
    for _, final_id, system, home, own, one, other in table.rows(
        "id", "system", "home", "own_id", *columns
    ):
        names = (f"{one}-{other}", f"{other}-{one}") if name == "segments" and one else (one, other)
        directory.add(final_id, system, (own, f"{home}/{own}") if home else (own,), names)
    return directory
