"""Where each drawn valve stands: on a node, at one end of a line, or in the middle of it."""

import numpy as np
import shapely

from reportgen.intake.layers.drawing import Drawing
from reportgen.intake.layers.junctions import TOLERANCE_M
from reportgen.intake.tables.table import Table

# A valve this close to a line's end is drawn beside its chamber, for the symbol to be seen.
_BESIDE_NODE_M = 25.0


def place_valves(
    valves: Table, shapes: dict[int, shapely.Geometry], drawing: Drawing, names: list[str]
) -> None:
    """Fill `node` and `system`, and `pipe` with the segment's row for a valve on a line.

    One in the middle of a line also gets `share`, at which the pipe is cut later.
    A valve that touches no line keeps its name, by which its node is looked for later.
    """
    rows, points = list(shapes), shapely.centroid(list(shapes.values()))
    junctions, lines = drawing.junctions, drawing.lines()
    touching: dict[int, list[int]] = {}
    for valve, line in shapely.STRtree(lines).query(points, "dwithin", TOLERANCE_M).T.tolist():
        touching.setdefault(valve, []).append(line)
    pipes = drawing.segments.frame
    systems = pipes.loc[drawing.rows, "system"].tolist()
    far_systems = pipes.loc[drawing.rows, "to_system"].tolist()
    placed = {}
    for valve, near in touching.items():
        point = points[valve]
        line = min(near, key=lambda n: (not drawing.heats[n], point.distance(lines[n])))
        along = lines[line].project(point)
        to_ends = along, drawing.lengths[line] - along
        side = int(np.argmin(to_ends))
        share = round(along / drawing.lengths[line], 4) if min(to_ends) > _BESIDE_NODE_M else np.nan
        system = (side and far_systems[line]) or systems[line]
        pipe = drawing.rows[line] if to_ends[side] > TOLERANCE_M else np.nan
        placed[rows[valve]] = names[junctions.ends[line, side]], system, pipe, share
    for place, column in enumerate(("node", "system", "pipe", "share")):
        own = valves.frame[column].to_dict() if column in valves.frame else {}
        own |= {row: found[place] for row, found in placed.items()}
        valves.put(column, (own.get(row, np.nan) for row in valves.frame.index))
