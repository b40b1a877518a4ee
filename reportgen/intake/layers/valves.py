"""Where each drawn valve stands: on a node, or on one line and so at one of its ends."""

import numpy as np
import shapely

from reportgen.intake.layers import reports
from reportgen.intake.layers.drawing import Drawing
from reportgen.intake.layers.junctions import TOLERANCE_M
from reportgen.intake.tables.table import Table

# A valve this close to a line's end is drawn beside its chamber, for the symbol to be seen.
_BESIDE_NODE_M = 25.0


def place_valves(
    valves: Table, shapes: dict[int, shapely.Geometry], drawing: Drawing, names: list[str]
) -> None:
    """Fill `node` and `system`, and `pipe` with the segment's row for a valve on a line.

    A valve that touches no line keeps its name, by which its node is looked for later.
    """
    rows, points = list(shapes), shapely.centroid(list(shapes.values()))
    junctions, lines = drawing.junctions, drawing.lines()
    touching: dict[int, list[int]] = {}
    for valve, line in shapely.STRtree(lines).query(points, "dwithin", TOLERANCE_M).T.tolist():
        touching.setdefault(valve, []).append(line)
    remoteness = junctions.distances(drawing.lengths, drawing.source_nodes())
    pipes = drawing.segments.frame
    systems = pipes.loc[drawing.rows, "system"].tolist()
    far_systems = pipes.loc[drawing.rows, "to_system"].tolist()
    placed, midway = {}, []
    for valve, near in touching.items():
        point = points[valve]
        line = min(near, key=lambda n: (not drawing.heats[n], point.distance(lines[n])))
        along = lines[line].project(point)
        to_ends = along, drawing.lengths[line] - along
        side = int(np.argmin(to_ends))
        if to_ends[side] > _BESIDE_NODE_M:
            # The whole pipe then fails together with the section nearer the source.
            side = int(np.argmax(remoteness[junctions.ends[line]]))
            midway.append(rows[valve])
        system = (side and far_systems[line]) or systems[line]
        pipe = drawing.rows[line] if to_ends[side] > TOLERANCE_M else np.nan
        placed[rows[valve]] = names[junctions.ends[line, side]], system, pipe
    for place, column in enumerate(("node", "system", "pipe")):
        own = valves.frame[column].to_dict() if column in valves.frame else {}
        own |= {row: found[place] for row, found in placed.items()}
        valves.put(column, (own.get(row, np.nan) for row in valves.frame.index))
    reports.valves_midway(valves, midway)
