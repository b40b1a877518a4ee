"""Writes a drawing's nodes into the tables, after which they are tables like any others."""

import re
from collections import defaultdict

import numpy as np
import shapely

from reportgen.intake.layers import reports
from reportgen.intake.layers.drawing import Drawing, Feature
from reportgen.intake.layers.junctions import NO_NODE, TOLERANCE_M
from reportgen.intake.layers.naming import Naming
from reportgen.intake.tables.table import Tables
from reportgen.intake.text import name_key

_NUMBERED = re.compile(r" \(\d+\)$")
_REFERRING = ("segments", "measures", "links", "failures")
_MOST_MISSES_EXPLAINED = 200
_NEAR_MISS_M = 5.0


def write_nodes(drawing: Drawing, naming: Naming, tables: Tables) -> None:
    homes = _systems_at_nodes(drawing)
    _place_links(drawing, homes)
    _follow_renaming(drawing, naming, tables)
    frame, names = drawing.segments.frame, np.array(naming.names, object)
    for side, column in enumerate(("from", "to")):
        frame.loc[drawing.rows, column] = names[drawing.junctions.ends[:, side]]
        frame.loc[drawing.rows, f"typed_{column}"] = ""
    for line, doubt in naming.doubts.items():
        frame.at[drawing.rows[line], "doubt"] = doubt
    for name in ("sources", "consumers", "stations"):
        if name in tables:
            _write_object_nodes(list(drawing.of(name)), naming, homes)
    _explain_misses(drawing, naming)


def _systems_at_nodes(drawing: Drawing) -> dict[int, set[str]]:
    homes = defaultdict(set)
    for line in np.flatnonzero(~drawing.is_link).tolist():
        for node in drawing.junctions.ends[line].tolist():
            homes[node].add(drawing.systems[line])
    return homes


def _only(systems: set[str]) -> str:
    return min(systems) if len(systems) == 1 else ""


def _place_links(drawing: Drawing, homes: dict[int, set[str]]) -> None:
    """Give each end of a reserve link the system of the pipes that it touches."""
    frame = drawing.segments.frame
    for line in np.flatnonzero(drawing.is_link):
        near, far = (_only(homes[node]) for node in drawing.junctions.ends[line].tolist())
        if near and far:
            frame.loc[drawing.rows[line], ["system", "to_system"]] = near, far


def _follow_renaming(drawing: Drawing, naming: Naming, tables: Tables) -> None:
    """Update rows that refer to a node by a name which the drawing has replaced."""
    present = set(map(name_key, naming.names))
    renamed = {k: min(new) for k, new in naming.aliases().items() if len(new) == 1}
    if not (renamed := {key: name for key, name in renamed.items() if key not in present}):
        return
    for table in tables.values():
        columns = ("from", "to") if table.name in _REFERRING else ("node",)
        for column in table.frame.columns.intersection(columns):
            table.put(column, (renamed.get(name_key(n), n) for n in table.frame[column].tolist()))
    for feature in drawing.features:
        if feature.node == NO_NODE:
            names = [feature.claim] if feature.claim else feature.own_names
            if new := next((renamed[k] for k in map(name_key, names) if k in renamed), ""):
                feature.claim = new
                if "node" in feature.table.frame:
                    feature.table.frame.at[feature.row, "node"] = new


def _write_object_nodes(
    features: list[Feature], naming: Naming, homes: dict[int, set[str]]
) -> None:
    if not (placed := [feature for feature in features if feature.node != NO_NODE]):
        return
    table, aliases = placed[0].table, naming.aliases()
    nodes, systems = table.frame["node"].to_dict(), table.frame["system"].to_dict()
    for feature in placed:
        nodes[feature.row] = name = naming.names[feature.node]
        systems[feature.row] = systems[feature.row] or _only(homes[feature.node])
        key = name_key(feature.claim)
        agrees = key in (name_key(name), name_key(_NUMBERED.sub("", name)))
        if key and not agrees and name not in aliases.get(key, ()):
            reports.stale_name(table, feature.row, "node", feature.claim, name)
    table.put("node", nodes.values())
    if table.name == "consumers":
        table.frame.loc[[feature.row for feature in placed], "node_given"] = True
    table.put("system", systems.values())


def _explain_misses(drawing: Drawing, naming: Naming) -> None:
    """Warn of objects and line ends that nearly touch the network but are not joined to it."""
    junctions, known = drawing.junctions, set(map(name_key, naming.names))
    astray = [
        feature
        for feature in drawing.features
        if feature.node == NO_NODE and feature.geometry is not None
        if feature.table.name != "nodes"
        if known.isdisjoint(map(name_key, (feature.claim, *feature.own_names)))
    ]
    places = shapely.points(junctions.places.real, junctions.places.imag)
    for feature in astray[:_MOST_MISSES_EXPLAINED]:
        gap = shapely.distance(feature.geometry, places).min()
        reports.off_the_lines(feature.table, feature.row, gap)

    degree = np.bincount(junctions.ends.ravel(), minlength=len(places))
    degree[[f.node for f in drawing.features if f.node != NO_NODE and f.table.name != "nodes"]] = 0
    part = junctions.parts(np.ones(len(drawing.rows), bool))
    is_fed = np.isin(part, part[drawing.source_nodes()])
    loose = np.argwhere((degree == 1)[junctions.ends] & drawing.heats[:, None])
    if not len(loose):
        return
    lines = drawing.lines()
    nodes = junctions.ends[loose[:, 0], loose[:, 1]]
    misses: dict[int, tuple[float, int]] = {}
    for end, other in shapely.STRtree(lines).query(places[nodes], "dwithin", _NEAR_MISS_M).T:
        node, pair = nodes[end], junctions.ends[other]
        if drawing.heats[other] and not np.isin(pair, junctions.ends[loose[end, 0]]).any():
            gap = shapely.distance(places[node], lines[other])
            if gap <= TOLERANCE_M or (not is_fed[node] and is_fed[pair[0]]):
                misses[end] = min(misses.get(end, (np.inf, 0)), (gap, other))
    for end, (gap, other) in misses.items():
        row, other_row = drawing.rows[loose[end, 0]], drawing.rows[other]
        reports.near_miss(drawing.segments, row, other_row, gap if gap > TOLERANCE_M else 0)
