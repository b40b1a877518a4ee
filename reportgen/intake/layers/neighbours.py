"""Pipes that are touched by something unread, which may be a closed valve or a plug."""

import numpy as np
import shapely

from reportgen.intake.files.grid import Grid
from reportgen.intake.layers.drawing import Drawing
from reportgen.intake.layers.junctions import NO_NODE, TOLERANCE_M
from reportgen.intake.layers.plane import Plane, UnusableSystem, system_of
from reportgen.intake.tables.aside import unread_columns


def doubt_touched_pipes(drawing: Drawing, plane: Plane, unused: list[Grid]) -> None:
    """Put in doubt the pipes that touch an `unused` layer or a node with an unread field, so that
    rings through them become suspect.
    """
    doubts: dict[int, str] = {}
    tree = shapely.STRtree(drawing.lines()) if unused else None
    for grid in unused:
        if tree and len(shapes := _flattened(grid, plane)):
            lines = tree.query(shapes, "dwithin", TOLERANCE_M)[1].tolist()
            doubts |= dict.fromkeys(lines, f"его касается неиспользованный слой «{grid.place}»")
    doubts |= _at_unread_nodes(drawing)
    frame = drawing.segments.frame
    frame.loc[[drawing.rows[line] for line in doubts], "doubt"] = list(doubts.values())


def _flattened(grid: Grid, plane: Plane) -> np.ndarray:
    """A layer's shapes in the pipes' plane; empty if they cannot be transformed."""
    own = [shape for shape in grid.shapes.values() if shape and not shape.geometry.is_empty]
    shapes = np.array([shape.geometry for shape in own], object)
    if not own or not np.isfinite(shapely.total_bounds(shapes)).all():
        return shapes[:0]
    try:
        return plane.flatten(shapes, system_of(own[0].crs, shapes))
    except UnusableSystem:
        return shapes[:0]


def _at_unread_nodes(drawing: Drawing) -> dict[int, str]:
    """The lines that end at a node with text in an unread field, each with the reason for doubt.
    That text may be the state of a valve.
    """
    placed = [node for node in drawing.of("nodes") if node.node != NO_NODE]
    parts = {node.table.origin(node.row)[0] for node in placed}
    unread = {part: unread_columns(part) for part in parts}
    reasons = {}
    for node in placed:
        part, row = node.table.origin(node.row)
        for at in unread[part]:
            if part.cell(row, at)[:1].isalpha():
                reasons[node.node] = f"у его узла не прочитано поле «{part.header.titles[at]}»"
    ends = drawing.junctions.ends.tolist() if reasons else []
    return {line: reasons[n] for line, pair in enumerate(ends) for n in pair if n in reasons}
