"""Pipes that are touched by something unread, which may be a closed valve or a plug."""

import numpy as np
import shapely

from reportgen.intake.files.grid import Grid
from reportgen.intake.layers.drawing import Drawing
from reportgen.intake.layers.junctions import NO_NODE, TOLERANCE_M
from reportgen.intake.layers.plane import Plane, UnusableSystem, system_of
from reportgen.intake.tables.aside import unread_columns
from reportgen.intake.tables.table import Table

# How a field gives «yes» and «no», or one of two modes, without words.
_STATE_CODES = {"", "0", "1", "-1", "2", "+", "-"}


def doubt_touched_pipes(drawing: Drawing, plane: Plane, unused: list[Grid]) -> None:
    """Put in doubt the pipes that touch an `unused` layer or a node with an unread field, so that
    rings through them become suspect. A layer that cannot be placed may touch any pipe.
    """
    doubts: dict[int, str] = {}
    tree = shapely.STRtree(drawing.lines()) if unused else None
    for grid in unused:
        if (shapes := _flattened(grid, plane)) is None:
            reason = f"неиспользованный слой «{grid.place}» не удалось совместить с сетью"
            drawing.segments.put(
                "doubt", (own or reason for own in drawing.segments.frame["doubt"])
            )
        elif tree and len(shapes):
            lines = tree.query(shapes, "dwithin", TOLERANCE_M)[1].tolist()
            doubts |= dict.fromkeys(lines, f"его касается неиспользованный слой «{grid.place}»")
    doubts |= _at_unread_nodes(drawing)
    frame = drawing.segments.frame
    frame.loc[[drawing.rows[line] for line in doubts], "doubt"] = list(doubts.values())


def _flattened(grid: Grid, plane: Plane) -> np.ndarray | None:
    """A layer's shapes in the pipes' plane; None if they cannot be transformed."""
    own = [shape for shape in grid.shapes.values() if shape and not shape.geometry.is_empty]
    shapes = np.array([shape.geometry for shape in own], object)
    if not own:
        return shapes
    if not np.isfinite(shapely.total_bounds(shapes)).all():
        return None
    try:
        return plane.flatten(shapes, system_of(own[0].crs, shapes))
    except UnusableSystem:
        return None


def _at_unread_nodes(drawing: Drawing) -> dict[int, str]:
    """The lines that end at a node with text or a code in an unread field, each with the reason for
    doubt. The field may hold the state of a valve.
    """
    placed = [node for node in drawing.of("nodes") if node.node != NO_NODE]
    parts = {node.table.origin(node.row)[0] for node in placed}
    unread = {part: {at: _holds_codes(part, at) for at in unread_columns(part)} for part in parts}
    reasons = {}
    for node in placed:
        part, row = node.table.origin(node.row)
        for at, is_coded in unread[part].items():
            if (text := part.cell(row, at)) and (is_coded or text[0].isalpha()):
                reasons[node.node] = f"у его узла не прочитано поле «{part.header.titles[at]}»"
    ends = drawing.junctions.ends.tolist() if reasons else []
    return {line: reasons[n] for line, pair in enumerate(ends) for n in pair if n in reasons}


def _holds_codes(nodes: Table, position: int) -> bool:
    """Whether a field may give a state as a number, rather than a measurement or an id.

    A GIS fills an unused field with zeros, and one value at three or more nodes, with no other, is
    the layer's default. Neither says anything about a particular node.
    """
    values = set()
    for row in nodes.read_rows:
        if (text := nodes.cell(row, position)) not in _STATE_CODES:
            return False
        values.add(text)
    return not values <= {"", "0"} and (len(values) > 1 or len(nodes.read_rows) < 3)
