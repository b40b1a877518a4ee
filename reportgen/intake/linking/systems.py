"""Which system each row belongs to, and which node it stands on."""

import re
from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from reportgen.common.graph import named_parts
from reportgen.common.ordering import natural_key
from reportgen.intake.linking.captions import UNCLEAR
from reportgen.intake.linking.spelling import Mention, unify
from reportgen.intake.linking.undivided import how_to_divide
from reportgen.intake.settings.source import SettingsSource
from reportgen.intake.tables.table import Table, Tables
from reportgen.intake.text import name_key, quoted

_NETWORK = ("segments", "sources", "consumers")
_OR_SHARED = " Общую сеть задайте параметром «Источники с общей сетью»."
# A node's `name_key`: the systems that have such a node.
Homes = dict[str, set[str]]


def settle_systems(
    tables: Tables, shared: Iterable[tuple[str, ...]], source: SettingsSource
) -> None:
    """Fill `system` and `to_system`. `home` keeps the label from before systems were merged."""
    labels = [
        Mention(table, column)
        for table in tables.values()
        for column in ("system", "to_system")
        if column in table.frame
    ]
    own = [mention for mention in labels if mention.table.name in _NETWORK]
    unify(own, [mention for mention in labels if mention.table.name not in _NETWORK])
    for table in tables.values():
        table.put("home", table.frame.get("system", [""] * len(table.frame)))
    _merge_shared(labels, shared, source)
    if "segments" in tables:
        _infer(tables)


def _merge_shared(
    labels: list[Mention], shared: Iterable[tuple[str, ...]], source: SettingsSource
) -> None:
    known: dict[str, str] = {
        name_key(label): label for m in labels for label in m.table.frame[m.column].unique()
    }
    groups: list[set[str]] = []
    for group in shared:
        if unknown := [label for label in group if name_key(label) not in known]:
            present = quoted(sorted(set(known.values()) - {""}, key=natural_key))
            advice = f"В таблицах есть системы {present}." if present else "Удалите параметр."
            source.report("shared_systems", f"нет системы {quoted(unknown)}.", advice)
        members = {known[name_key(label)] for label in group if label not in unknown}
        overlapping = [other for other in groups if other & members]
        groups = [other for other in groups if not other & members] + [members.union(*overlapping)]
    merged = {label: "+".join(sorted(g, key=natural_key)) for g in groups for label in g}
    for label in known.values():
        # Zulu marks a pipe fed by two sources «1, 2».
        joint = {merged.get(part.strip()) for part in re.split("[,;+]", label)}
        if len(joint) == 1 and (name := joint.pop()):
            merged[label] = name
    for mention in labels if groups else ():
        table, column = mention.table, mention.column
        table.put(column, (merged.get(label, label) for label in table.frame[column].tolist()))


def _infer(tables: Tables) -> None:
    segments = tables["segments"]
    frame = segments.frame
    is_hot = frame["role"] == "hot_water"
    is_link = frame["reserve"].eq(True) | segments.given("to_system")
    for rows in (~is_hot & ~is_link, is_hot & ~is_link):
        _label_pipes(tables, rows & ~segments.given("system") & segments.given("from"))
    if (is_link & ~(segments.given("system") & segments.given("to_system"))).any():
        _label_links(segments, is_link, _homes(segments, ~is_hot & ~is_link))
    segments.put(
        "to_system", frame["to_system"].where(segments.given("to_system"), frame["system"])
    )
    if "sources" in tables and not tables["sources"].given("system").all():
        _label_by_node(tables["sources"], "node", _homes(segments, ~is_hot))
    if "sources" in tables and len(tables["sources"].frame) == 1:
        endless = segments.missing("from", "to", "system")
        for column in ("system", "to_system"):
            frame.loc[endless, column] = tables["sources"].frame["system"].iloc[0]


def fill_systems_from_nodes(tables: Tables) -> None:
    """Fill the blank systems of consumers, nodes, measures and links from their nodes."""
    segments = tables["segments"]
    unsettled = [
        name
        for name in ("consumers", "nodes")
        if name in tables and not tables[name].given("system").all()
    ]
    if not unsettled and not tables.keys() & {"measures", "links"}:
        return
    homes = _homes(segments, segments.frame["role"] != "hot_water")
    for name in unsettled:
        _label_by_node(tables[name], "id" if name == "nodes" else "node", homes)
    if measures := tables.get("measures"):
        _label_links(measures, measures.frame["action"] == "link", homes)
    if links := tables.get("links"):
        _label_links(links, links.given("from"), homes)


def _homes(segments: Table, rows: pd.Series) -> Homes:
    frame, homes = segments.frame[rows], defaultdict(set)
    far = frame["to_system"].where(frame["to_system"] != "", frame["system"])
    near = zip(frame["from"].tolist(), frame["system"].tolist(), strict=True)
    ends = (*near, *zip(frame["to"].tolist(), far.tolist(), strict=True))
    for node, system in set(ends):
        if node:
            homes[name_key(node)].add(system)
    return homes


def _label_pipes(tables: Tables, blank: pd.Series) -> None:
    """Connected pipes without a system take that of their source, else of whatever they touch."""
    segments = tables["segments"]
    if not blank.any() or not any(tables[n].given("system").any() for n in _NETWORK if n in tables):
        return
    starts, ends = (segments.frame.loc[blank, end].map(name_key).tolist() for end in ("from", "to"))
    part_of = named_parts(starts, ends)
    votes: dict[int, set[str]] = {}
    for homes in (
        _systems_by_node(tables, "sources"),
        _homes(segments, ~blank),
        _systems_by_node(tables, "consumers"),
    ):
        touched = defaultdict(list)
        for node, systems in homes.items():
            if node in part_of and systems - {""}:
                touched[part_of[node]].append(systems - {""})
        votes = {part: set.intersection(*s) or set.union(*s) for part, s in touched.items()} | votes
    labels, reported = segments.frame["system"].to_dict(), set()
    for row, start in zip(blank.index[blank], starts, strict=True):
        found = sorted(votes.get(part_of[start], {""}), key=natural_key)
        labels[row] = found[0]
        if len(found) > 1 and part_of[start] not in reported:
            reported.add(part_of[start])
            advice = (how_to_divide(segments) or "Заполните столбец.") + _OR_SHARED
            _refuse(segments, row, f"Участок связан с системами {quoted(found)}.", advice)
    segments.put("system", labels.values())


def _systems_by_node(tables: Tables, name: str) -> Homes:
    homes = defaultdict(set)
    for _, node, system in tables[name].rows("node", "system") if name in tables else ():
        homes[name_key(node)].add(system)
    return homes


def _label_links(table: Table, links: pd.Series, homes: Homes) -> None:
    """Give each end of a link the one system that has a node of that name."""
    near, far = table.frame["system"].to_dict(), table.frame["to_system"].to_dict()
    ends = table.frame.loc[links, ["from", "to"]].map(name_key)
    for row, start, end in ends.itertuples():
        at_start, at_end = homes.get(start, set()), homes.get(end, set())
        if not near[row]:
            systems = (at_start if far[row] else at_start & at_end) or at_start or at_end
            near[row] = _only(table, row, systems)
        if not far[row]:
            is_elsewhere = (
                len(at_end) == 1 and near[row] not in at_end and not table.frame.at[row, "home"]
            )
            far[row] = min(at_end) if is_elsewhere else near[row]
    table.put("system", near.values())
    table.put("to_system", far.values())


def _label_by_node(table: Table, column: str, homes: Homes) -> None:
    everywhere = set().union(*homes.values())
    labels = []
    for row, system, node, own_id in table.rows("system", column, "id"):
        systems = homes.get(name_key(node)) or (everywhere if len(everywhere) == 1 else set())
        if table.name == "sources" and len(systems) != 1:
            systems = {s for s in everywhere if name_key(s) == name_key(own_id)} or systems
        labels.append(system or _only(table, row, systems))
    table.put("system", labels)


def _only(table: Table, row: int, systems: set[str]) -> str:
    if len(systems) > 1:
        message = f"Такой узел есть в системах {quoted(sorted(systems, key=natural_key))}."
        _refuse(table, row, message, "Укажите систему.")
    return min(systems, default="")


def _refuse(table: Table, row: int, message: str, advice: str) -> None:
    table.report(row, "system", UNCLEAR, message, advice)
    table.refused.setdefault("system", set()).add(row)
