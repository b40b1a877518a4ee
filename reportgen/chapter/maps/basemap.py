"""What all maps share: pipes, consumers, sources, zones, labels and the scale bar."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.spatial import KDTree

from reportgen.calc.norms import nominal_size
from reportgen.chapter.figures.canvas import BLUE, GREY, INK
from reportgen.chapter.maps.geometry import Box, Points, along, length_of
from reportgen.chapter.maps.labels import Label, Labels, Lettering
from reportgen.chapter.maps.lettering import caption
from reportgen.chapter.maps.panels import Scene, arrange
from reportgen.chapter.maps.sheet import Shading, Sheet, Stroke, Symbol
from reportgen.model.geography import Trace

Mask = NDArray[np.bool_]

_PARALLEL_GAP_MM = 1.4
_ALWAYS_LABELLED = 12
_FEW_CONSUMERS = 40
_BACKGROUND = "#b4b4b4"
_INK_STEP_MM = 0.4
_ZONE_STEP_MM = 0.7
# The largest nominal size of each class, its name and its line width in points.
_PIPE_CLASSES = {
    80: ("до\u00a080", 0.6),
    150: ("100–150", 1.1),
    250: ("200–250", 1.8),
    500: ("300–500", 2.7),
    1400: ("от\u00a0600", 3.6),
}
SOURCE = Symbol("s", INK, "white", 9, layer=10)
_STATIONS = {
    "substation": (Symbol("h", "white", INK, 8.5, layer=9, edge_pt=1.4), "ЦТП"),
    "pump": (Symbol(">", INK, "white", 9, layer=9), "Насосная станция"),
}
ROUTE_END = Symbol("o", "white", INK, 8, layer=10)
MAJOR = Lettering(8.5, bold=True)
MINOR = Lettering(7.5)
_ZONE = Shading("#f6e3e0", "#cf9d97", "////")


class BaseMap:
    """Draws one scene in its frame. Labels are placed last, after all that they must avoid."""

    def __init__(self, scene: Scene, sheet: Sheet, frame: Box) -> None:
        self.scene, self.sheet, self._frame = scene, sheet, frame
        self._scale = scene.scale(frame.width, frame.height)
        self._shift = frame.centre - scene.view.centre * self._scale
        self._labels = Labels(sheet, frame)
        self._pending: list[Label] = []
        self.traces = _spread([tuple(map(self.on_paper, trace)) for trace in scene.traces])
        starts = np.array([trace[0] for trace in self.traces], complex)
        self._weight = _weight([self.traces[row] for row in np.flatnonzero(frame.holds(starts))])
        # On a crowded map every spot covers a pipe, so labels try less hard to avoid them.
        self._openness = min(self._weight, 1) ** 3
        self._outline = sheet.outline(frame, GREY)

    def on_paper(self, point: complex) -> complex:
        return point * self._scale + self._shift

    def points(self, table: pd.DataFrame) -> Points:
        """Return the positions of sources or consumers on the sheet."""
        return self.scene.layout.points(table) * self._scale + self._shift

    def lines(
        self, traces: Sequence[Trace], stroke: Stroke, meaning: str, importance: float = 1
    ) -> None:
        if not traces:
            return
        starts, ends = np.array([line for trace in traces for line in pairwise(trace)]).T
        spans = np.abs(starts - ends)
        # Skip pipes far outside a zoomed map: at its scale they would need a huge number of points.
        near = (np.abs(starts - self._frame.centre) < spans + self._frame.width) & (spans < 3000)
        ink = along(starts[near], ends[near], _INK_STEP_MM)
        if self._frame.holds(ink).any():
            self.sheet.lines(traces, stroke).set_clip_path(self._outline)
            self._labels.avoid(ink, importance * (self._openness if importance <= 1 else 1))
            if meaning:
                self.sheet.explain(stroke, meaning)

    def pipes(self, chosen: Mask, stroke: Stroke, meaning: str, importance: float = 1) -> None:
        traces = [self.traces[row] for row in np.flatnonzero(chosen)]
        self.lines(traces, stroke, meaning, importance)

    def pipes_by_diameter(self) -> None:
        segments = self.scene.segments
        reserve = segments["reserve"].to_numpy(bool)
        sizes = nominal_size(segments["diameter_mm"].to_numpy())
        classes = np.searchsorted(list(_PIPE_CLASSES)[:-1], sizes)
        for number, (span, width) in enumerate(_PIPE_CLASSES.values()):
            stroke = Stroke(BLUE, width * min(self._weight, 1) ** 0.6)
            self.pipes(~reserve & (classes == number), stroke, f"Ду\u00a0{span}\u00a0мм")
        link = Stroke(INK, max(1.2 * self._weight, 0.6), dashed=True, layer=4)
        self.pipes(reserve, link, "Резервная перемычка")

    def background(self, chosen: Mask, meaning: str) -> None:
        """Draw the chosen pipes in grey, as context for the rest of the map."""
        reserve = self.scene.segments["reserve"].to_numpy(bool)
        self.pipes(chosen & ~reserve, Stroke(_BACKGROUND, 0.8 * self._weight**0.6), meaning, 0.3)
        self.pipes(chosen & reserve, Stroke(GREY, 0.9, dashed=True), "Резервная перемычка", 0.5)

    def consumers(self, points: Points, symbol: Symbol, meaning: str) -> None:
        # Keep the symbols of a small group large enough to be seen on a crowded map.
        size = max(self._weight, 0.8 * (len(points) <= _FEW_CONSUMERS))
        self.mark(points, replace(symbol, size_pt=symbol.size_pt * size), meaning)
        around = 0.5 * self._weight * np.array([0, 1, -1, 1j, -1j])
        self._labels.avoid(np.add.outer(points, around).ravel(), 3 * self._openness)

    def mark(self, points: Points, symbol: Symbol, meaning: str) -> None:
        if len(points := points[self._frame.grown(-1).holds(points)]):
            self.sheet.symbols(points, symbol)
            self.sheet.explain(symbol, meaning)

    def label(
        self, points: Points, names: Sequence[str], look: Lettering, clear_mm: float = 1
    ) -> None:
        """Queue a label for each point in view. No label may cover `clear_mm` around such a
        point."""
        seen = self._frame.grown(-1).holds(points).tolist()
        for point, name, is_seen in zip(points.tolist(), names, seen, strict=True):
            if is_seen and name.strip():
                self._labels.reserve(point, clear_mm)
                self._pending.append(Label(name, point, look))

    def sources(self, sources: pd.DataFrame) -> None:
        """Draw and label the sources. If there are many, labels that find no room are dropped."""
        points, few = self.points(sources), len(sources) <= _ALWAYS_LABELLED
        self.mark(points, SOURCE if few else replace(SOURCE, size_pt=6), "Источник теплоты")
        # A panel's title may have named its source already.
        names = ["" if name in self.scene.title else name for name in sources["name"]]
        if len(sources) > 1:
            names = sources["name"].tolist()
        self.label(points, names, MAJOR if few else replace(MINOR, optional=True), 1.6)
        for point in points.tolist():
            self._labels.forbid(Box.centred(point, 1.6, 1.6))

    def zones(self, inside: Points, outside: Points, meaning: str) -> None:
        """Hatch the land near `inside` points, as far as halfway to the nearest `outside` one."""
        if not len(inside):
            return
        reach = max(4 * self._weight, 2)
        box = Box.around(inside).grown(reach + 2 * _ZONE_STEP_MM)
        x, y = np.meshgrid(
            np.arange(box.left, box.right, _ZONE_STEP_MM),
            np.arange(box.bottom, box.top, _ZONE_STEP_MM),
        )
        to_inside = _distances(x + 1j * y, inside, 2 * reach)
        to_outside = _distances(x + 1j * y, outside[~np.isin(outside, inside)], 3 * reach)
        depth = np.minimum(reach - to_inside, (to_outside - to_inside) / 2)
        zone = self.sheet.axes.contourf(
            x, y, depth, levels=[0, 2 * reach], colors=[_ZONE.face], hatches=[_ZONE.hatch], zorder=1
        )
        zone.set(edgecolor=_ZONE.edge, linewidth=0.5, antialiased=True)
        self._labels.avoid((x + 1j * y)[depth > 0], weight=0.1)
        self.sheet.explain(_ZONE, meaning)

    def _draw_stations(self, stations: pd.DataFrame) -> None:
        """Draw and label the stations. If there are many, labels that find no room are dropped."""
        points = self.points(stations)
        in_view = self._frame.grown(-1).holds(points)
        few = in_view.sum() <= _ALWAYS_LABELLED
        for kind, (symbol, meaning) in _STATIONS.items():
            own = points[(stations["kind"] == kind).to_numpy()]
            self.mark(own, symbol if few else replace(symbol, size_pt=5), meaning)
        # A route's map may have named the station's node already.
        written = {(label.name, label.point) for label in self._pending}
        names = [
            "" if (name, point) in written else name
            for name, point in zip(stations["name"], points.tolist(), strict=True)
        ]
        self.label(points, names, replace(MINOR, bold=True, optional=not few), 2.2)

    def finish(self) -> None:
        if self.scene.stations is not None and len(self.scene.stations):
            self._draw_stations(self.scene.stations)
        if self.scene.to_scale:
            self._draw_scale_bar()
        self._labels.write(list(dict.fromkeys(self._pending)))

    def _draw_scale_bar(self) -> None:
        longest = self._frame.width / 6 / self._scale
        decade = 10 ** math.floor(math.log10(longest))
        metres = max(step * decade for step in (1, 2, 5) if step * decade <= longest)
        number, unit = (metres / 1000, "км") if metres >= 1000 else (metres, "м")
        text = caption(f"{number:g}\u00a0{unit}".replace(".", ","), self._frame.width, 8)
        left, bottom = self._frame.left, self._frame.bottom
        start = complex(left + 2, bottom + 1.8)
        end = start + metres * self._scale
        self.sheet.lines([(start + 1.2j, start, end, end + 1.2j)], Stroke(INK, 0.9, layer=12))
        self.sheet.write(text, end + 1.5 + text.width / 2 + 0.5j, backed=True)
        self._labels.forbid(Box(left, bottom, end.real + text.width + 2, bottom + 4))


def open_maps(scenes: Sequence[Scene], tallest_mm: float | None = None) -> list[BaseMap]:
    sheet, frames = arrange(scenes, tallest_mm)
    return [BaseMap(scene, sheet, frame) for scene, frame in zip(scenes, frames, strict=True)]


def finished(plans: Sequence[BaseMap]) -> Figure:
    for plan in plans:
        plan.finish()
    return plans[0].sheet.finish()


def _weight(traces: Sequence[Trace]) -> float:
    """Return the factor by which symbols and lines shrink on a crowded map."""
    if not traces:
        return 1
    typical_mm = np.median([length_of(trace) for trace in traces])
    crowding = min((250 / len(traces)) ** 0.3, max(typical_mm / 2.2, 0.6))
    return float(np.clip(crowding, 0.25, 1.15))


def _spread(traces: list[Trace]) -> list[Trace]:
    """Bend apart pipes that have the same path, so that each is visible."""
    twins = defaultdict(list)
    for row, trace in enumerate(traces):
        if trace[0] != trace[-1]:
            twins[frozenset(trace)].append(row)
    for rows in twins.values():
        if len(rows) > 1:
            path = traces[rows[0]]
            for place, row in enumerate(rows):
                traces[row] = bowed(path, (place - (len(rows) - 1) / 2) * _PARALLEL_GAP_MM)
    return traces


def bowed(path: Trace, offset: float) -> Trace:
    """Shift a path sideways by `offset`, keeping its ends in place."""
    inner: list[complex] = []
    for start, end in pairwise(dict.fromkeys(path)):
        heading = (end - start) / abs(end - start)
        slant = heading * min(_PARALLEL_GAP_MM, abs(end - start) / 3)
        inner += [start + slant + 1j * heading * offset, end - slant + 1j * heading * offset]
    return (path[0], *inner, path[-1])


def _distances(grid: Points, points: Points, limit: float) -> np.ndarray:
    """Return the distance from each grid point to the nearest of `points`, at most `limit`."""
    tree = KDTree(np.column_stack([points.real, points.imag]))
    found, _ = tree.query(np.stack([grid.real, grid.imag], axis=-1), distance_upper_bound=limit)
    return np.minimum(found, limit)
