"""The geometry step: from the shapes of rows to their nodes, lengths and coordinates."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import shapely

from reportgen.intake.files.gis.layer import Crs, Shape
from reportgen.intake.files.grid import Grid
from reportgen.intake.layers import reports
from reportgen.intake.layers.drawing import Drawing, Feature
from reportgen.intake.layers.junctions import NO_NODE, TOLERANCE_M, HeapedUp
from reportgen.intake.layers.lines import fill_lengths, traces_of
from reportgen.intake.layers.naming import Naming
from reportgen.intake.layers.neighbours import doubt_touched_pipes
from reportgen.intake.layers.plane import DEGREES, Plane, System, UnusableSystem, system_of
from reportgen.intake.layers.sites import Sites
from reportgen.intake.layers.valves import place_valves
from reportgen.intake.layers.whereabouts import check_whereabouts
from reportgen.intake.layers.writing import write_nodes
from reportgen.intake.tables.table import PART_STRIDE, Table, Tables
from reportgen.model.geography import Trace

_NETWORK = ("segments", "nodes", "consumers", "sources")
_DRAWN = (*_NETWORK, "stations", "valves")
# The column that names a row's node, and those that name the row itself.
_NAMES = {
    "nodes": ("id", ()),
    "sources": ("node", ("name", "id")),
    "consumers": ("node", ("address", "name")),
    "stations": ("node", ("id",)),
}
# Shapes by table and row.
Flat = dict[str, dict[int, shapely.Geometry]]


class UnusableGeometry(Exception):
    """The layers cannot be used. The cause has been reported, and reading stops."""


def join_layers(
    tables: Tables, shared_systems: Iterable[Iterable[str]], regions: list[str], unused: list[Grid]
) -> Sites | None:
    """Fill in ends, lengths and nodes. The table of nodes is taken out, to be made anew.

    The layers are expected to lie in one of the `regions`. `unused` are those set aside.
    """
    is_drawn = {name: name in tables and "shape" in tables[name].frame for name in _NETWORK}
    has_own_places = "nodes" in tables and not is_drawn["nodes"] and not is_drawn["segments"]
    if "segments" not in tables or has_own_places or not any(is_drawn.values()):
        return None
    plane, flat = _flatten(tables)
    if plane is None:
        return None
    segments = tables["segments"]
    features = [f for name in _NAMES if name in tables for f in _features(tables[name], flat)]
    sites = Sites(plane)
    if traces := traces_of(segments, flat["segments"]) if flat["segments"] else {}:
        drawing = _drawing(segments, traces, features)
        is_measured = fill_lengths(segments, drawing.rows, drawing.lengths)
        check_whereabouts(segments, plane, drawing.traces[0][0], regions, is_measured)
        naming = Naming(drawing, shared_systems)
        write_nodes(drawing, naming, tables)
        doubt_touched_pipes(drawing, plane, unused)
        if flat["valves"]:
            place_valves(tables["valves"], flat["valves"], drawing, naming.names)
        sites.add_lines(drawing)
        for feature in features:
            if feature.node != NO_NODE:
                feature.claim = naming.names[feature.node]
    sites.add_features(features)
    tables.pop("nodes", None)
    return sites


def _drawing(segments: Table, traces: dict[int, Trace], features: list[Feature]) -> Drawing:
    try:
        drawing = Drawing(segments, traces, features)
        if drawing.lengths.max() > TOLERANCE_M:
            return drawing
    except HeapedUp:
        pass
    reports.heaped_up(segments)
    raise UnusableGeometry


def _features(table: Table, flat: Flat) -> list[Feature]:
    claim, own = _NAMES[table.name]
    shapes = flat[table.name]
    # The name of a consumer or a station stands in its blank node.
    blank = (
        set(table.frame.index[~table.frame["node_given"]]) if "node_given" in table.frame else ()
    )
    return [
        Feature(table, row, shapes.get(row), node * (row not in blank), tuple(filter(None, names)))
        for row, node, *names in table.rows(claim, *own)
    ]


def _flatten(tables: Tables) -> tuple[Plane | None, Flat]:
    """Every shape in one plane, which is chosen for the first layer of lines."""
    plane, flat = None, defaultdict[str, dict](dict)
    for table in (tables[name] for name in _DRAWN if name in tables):
        for crs, rows, shapes in _layers_of(table):
            try:
                system = system_of(crs, shapes)
                plane = plane or Plane(system, shapes)
                flat[table.name].update(zip(rows, plane.flatten(shapes, system), strict=True))
            except UnusableSystem as error:
                reports.bad_system(table, rows[0], str(error))
                raise UnusableGeometry from None
            if system.guessed:
                reports.guessed_system(table, rows[0], system.guessed)
    if plane and "nodes" in tables:
        flat["nodes"] = _typed_places(tables["nodes"], plane) | flat["nodes"]
    if "shape" in (segments := tables["segments"]).frame:
        for row, start, end in segments.rows("from", "to"):
            if row not in flat["segments"] and segments.origin(row)[0].grid.shapes:
                reports.not_a_line(segments, row, bool(start and end))
    return plane, flat


def _layers_of(table: Table) -> list[tuple[Crs, list[int], np.ndarray]]:
    """Each layer's coordinate system, rows and shapes, without empty or impossible shapes."""
    by_layer = defaultdict(list)
    for row, shape in table.rows("shape") if "shape" in table.frame else ():
        if isinstance(shape, Shape):
            by_layer[row // PART_STRIDE].append((row, shape))
    layers = []
    for listed in by_layer.values():
        rows = np.array([row for row, _ in listed])
        shapes = np.array([shape.geometry for _, shape in listed], object)
        points, owners = shapely.get_coordinates(shapes, return_index=True)
        usable = ~shapely.is_empty(shapes)
        usable[owners[~(np.abs(points) < 1e10).all(axis=1)]] = False
        if usable.any():
            layers.append((listed[0][1].crs, rows[usable].tolist(), shapes[usable]))
    return layers


def _typed_places(nodes: Table, plane: Plane) -> dict[int, shapely.Geometry]:
    """Points for the coordinates typed in a table of nodes, if they fit the layers."""
    places: dict[int, shapely.Geometry] = {}
    in_degrees = System(DEGREES, wkt=DEGREES.to_wkt())
    for columns, system in ((["longitude", "latitude"], in_degrees), (["x", "y"], System())):
        given = nodes.frame[columns].dropna()
        points = shapely.points(given.to_numpy())
        if len(given) and (plane.is_beside(points) or (system.earth and plane.crs)):
            try:
                places.update(zip(given.index, plane.flatten(points, system), strict=True))
            except UnusableSystem:
                continue
    return places
