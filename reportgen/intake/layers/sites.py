"""Where things are. It becomes part of the project once rows have their final ids and systems."""

from collections import defaultdict
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely
from shapely.ops import substring

from reportgen.intake.layers.drawing import Drawing, Feature
from reportgen.intake.layers.plane import Plane
from reportgen.intake.tables.table import Table
from reportgen.intake.text import name_key
from reportgen.model.geography import Geography, Trace


class _Site(NamedTuple):
    system: str
    value: Any


class Sites:
    def __init__(self, plane: Plane) -> None:
        self._plane = plane
        self._traces: dict[int, Trace] = {}
        self._ends: dict[int, list[complex]] = {}
        # By the key of a node's name; what the table of nodes says comes first.
        self._places: dict[str, list[_Site]] = defaultdict(list)
        self._elevations: dict[str, list[_Site]] = defaultdict(list)

    def add_lines(self, drawing: Drawing) -> None:
        self._traces = dict(zip(drawing.rows, drawing.traces, strict=True))
        ends = drawing.junctions.places[drawing.junctions.ends].tolist()
        self._ends = dict(zip(drawing.rows, ends, strict=True))

    def cut(self, row: int, pieces: list[int], shares: list[float]) -> None:
        """Divide a pipe's line among the rows of its pieces, at these shares of its length."""
        line = shapely.LineString([(point.real, point.imag) for point in self._traces[row]])
        start, end = self._ends[row]
        for piece, span in zip(pieces, pairwise([0, *shares, 1]), strict=True):
            points = shapely.get_coordinates(substring(line, *span, normalized=True)) @ [1, 1j]
            self._traces[piece] = tuple(points.tolist())
            self._ends[piece] = [self._traces[piece][0], self._traces[piece][-1]]
        self._ends[pieces[0]][0], self._ends[pieces[-1]][1] = start, end

    def add_features(self, features: list[Feature]) -> None:
        tables = {feature.table.name: feature.table for feature in features}
        systems = {name: table.frame["system"].to_dict() for name, table in tables.items()}
        heights = (
            tables["nodes"].frame["elevation_m"].dropna().to_dict() if "nodes" in tables else {}
        )
        centres = shapely.centroid([feature.geometry for feature in features])
        places = (shapely.get_x(centres) + 1j * shapely.get_y(centres)).tolist()
        for feature, place in zip(features, places, strict=True):
            system = name_key(systems[feature.table.name][feature.row])
            for key in map(name_key, [feature.claim] if feature.claim else feature.own_names):
                if feature.geometry is not None:
                    self._places[key].append(_Site(system, place))
                if feature.table.name == "nodes" and feature.row in heights:
                    self._elevations[key].append(_Site(system, heights[feature.row]))

    def geography(self, segments: Table) -> Geography:
        plane, system = self._plane.crs, self._plane.system
        traces = {
            name: self._traces[row] for row, name in segments.rows("id") if row in self._traces
        }
        return Geography(
            traces, plane.to_wkt() if plane else "", system.wkt, system.metres_per_unit
        )

    def nodes(self, segments: Table) -> pd.DataFrame:
        """The project's table of nodes."""
        drawn: dict[tuple[str, str], complex | None] = {}
        for side, columns in enumerate((("system", "from"), ("to_system", "to"))):
            for row, system, name in segments.rows(*columns):
                if row in self._ends:
                    drawn[system, name] = self._ends[row][side]
                elif name:
                    drawn.setdefault((system, name), None)
        nodes = pd.DataFrame(list(drawn), columns=["system", "id"])
        found = (_of(self._places, *node) if at is None else at for node, at in drawn.items())
        places = np.array(list(found), complex)
        return nodes.assign(
            x=places.real,
            y=np.where(np.isnan(places), np.nan, places.imag),
            elevation_m=[_of(self._elevations, *node) for node in drawn],
        )


def _of(known: dict[str, list[_Site]], system: str, name: str) -> Any:
    """The coordinate or elevation known for a node, or NaN. A shared system is named «1+2»."""
    if not (sites := known.get(name_key(name)) if known else None):
        return np.nan
    labels = {name_key(system), *name_key(system).split("+")}
    fitting = [site for site in sites if site.system in labels] or [
        site for site in sites if not site.system or not system or len(sites) == 1
    ]
    return fitting[0].value if fitting else np.nan
