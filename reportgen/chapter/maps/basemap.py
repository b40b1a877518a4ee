"""What all maps share: the view, pipes, consumers, sources, zones and the scale bar."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import NDArray
from scipy.spatial import KDTree

from reportgen.calc.norms import nominal_size
from reportgen.chapter.figures.canvas import BLUE, GREY, INK, TEXT_WIDTH_MM
from reportgen.chapter.maps.geometry import Box, Points, along
from reportgen.chapter.maps.labels import Labels
from reportgen.chapter.maps.layout import Layout, Trace, ends_of
from reportgen.chapter.maps.lettering import caption
from reportgen.chapter.maps.sheet import Shading, Sheet, Stroke, Symbol

Mask = NDArray[np.bool_]

_MARGIN_MM = 9.0
_LEAST_HEIGHT_MM = 45.0
_LONGEST_MEAN_PIPE_MM = 30.0
_PARALLEL_GAP_MM = 1.4
_ALWAYS_LABELLED = 12
# The largest nominal size of each class, and its line width in points.
_PIPE_WIDTHS = {80: 0.6, 150: 1.1, 250: 1.8, 500: 2.7, 1400: 3.6}
SOURCE = Symbol("s", INK, "white", 9, layer=10)
ROUTE_END = Symbol("o", "white", INK, 8, layer=10)
_ZONE = Shading("#f6e3e0", "#cf9d97", "////")


class BaseMap:
    """A sheet that shows the segments marked `focus`, or all of them, and the sources."""

    def __init__(
        self,
        layout: Layout,
        segments: pd.DataFrame,
        sources: pd.DataFrame,
        focus: Mask | None = None,
    ) -> None:
        self._layout, self._segments = layout, segments
        traces = layout.traces(segments)
        shown = traces if focus is None else [traces[row] for row in np.flatnonzero(focus)]
        points = [point for trace in shown for point in trace] + layout.points(sources).tolist()
        self._view = Box.around(points)
        self._scale, height = _fit(self._view, shown, 1 if focus is None else 1.6)
        self.sheet = Sheet(height)
        self._labels = Labels(self.sheet)
        self._pending: list[tuple[str, complex, bool]] = []
        shift = self.sheet.frame.centre - self._view.centre * self._scale
        self.traces = _spread([tuple(p * self._scale + shift for p in t) for t in traces])
        self._shift = shift
        self._weight = _weight(self.traces)
        self._frame = Rectangle(
            (0.2, 0), TEXT_WIDTH_MM - 0.4, height - 0.2, fill=False, edgecolor=GREY, linewidth=0.4
        )
        self.sheet.axes.add_patch(self._frame)

    def points(self, table: pd.DataFrame) -> Points:
        """The places of sources or consumers on the sheet."""
        return self._layout.points(table) * self._scale + self._shift

    def pipes(self, chosen: Mask, stroke: Stroke, meaning: str, importance: float = 1) -> None:
        traces = [self.traces[row] for row in np.flatnonzero(chosen)]
        if not traces:
            return
        starts, ends = np.array([line for trace in traces for line in pairwise(trace)]).T
        # A far-off pipe of a zoomed map may be kilometres of paper long.
        near = np.abs(starts - self.sheet.frame.centre) + np.abs(starts - ends) < 20 * TEXT_WIDTH_MM
        ink = along(starts[near], ends[near], 0.8)
        self.sheet.lines(traces, stroke).set_clip_path(self._frame)
        self._labels.avoid(ink, importance)
        if self.sheet.frame.holds(ink).any():
            self.sheet.explain(stroke, meaning)

    def pipes_by_diameter(self, chosen: Mask) -> None:
        reserve = self._segments["reserve"].to_numpy(bool)
        sizes = nominal_size(self._segments["diameter_mm"].to_numpy())
        classes = np.searchsorted(list(_PIPE_WIDTHS), sizes)
        for number, width in reversed(list(enumerate(_PIPE_WIDTHS.values()))):
            rows = chosen & ~reserve & (classes == number)
            if rows.any():
                span = "–".join(f"{size:.0f}" for size in sorted({*np.sort(sizes[rows])[[0, -1]]}))
                self.pipes(rows, Stroke(BLUE, width * self._weight**0.6), f"Ду\u00a0{span}\u00a0мм")
        link = Stroke(INK, max(1.2 * self._weight, 0.6), dashed=True, layer=4)
        self.pipes(chosen & reserve, link, "Резервная перемычка")

    def consumers(self, points: Points, symbol: Symbol, meaning: str) -> None:
        self.mark(points, replace(symbol, size_pt=symbol.size_pt * self._weight), meaning)
        self._labels.avoid(np.add.outer(points, [0.6, -0.6, 0.6j, -0.6j]).ravel(), weight=6)

    def mark(self, points: Points, symbol: Symbol, meaning: str) -> None:
        if len(points):
            self.sheet.symbols(points, symbol)
            self.sheet.explain(symbol, meaning)

    def named(self, points: Points, names: Sequence[str], symbol: Symbol, meaning: str) -> None:
        """Symbols with labels. Of many, the later ones lose their labels where room runs out."""
        few = len(points) <= _ALWAYS_LABELLED
        self.mark(points, symbol if few else replace(symbol, size_pt=0.7 * symbol.size_pt), meaning)
        for point, name in zip(points.tolist(), names, strict=True):
            self._labels.reserve(point)
            self._pending.append((name, point, few))

    def sources(self, sources: pd.DataFrame) -> None:
        self.named(self.points(sources), sources["name"].tolist(), SOURCE, "Источник теплоты")

    def zones(self, inside: Points, outside: Points, meaning: str) -> None:
        """Hatch the land near `inside` points, as far as halfway to the nearest `outside` one."""
        if not len(inside):
            return
        frame = self.sheet.frame
        x, y = np.meshgrid(np.arange(0, frame.right, 0.6), np.arange(0, frame.top, 0.6))
        reach = max(4.5 * self._weight, 2)
        to_inside = _distances(x + 1j * y, inside, 2 * reach)
        to_outside = _distances(x + 1j * y, outside[~np.isin(outside, inside)], 3 * reach)
        depth = np.minimum(reach - to_inside, (to_outside - to_inside) / 2)
        zone = self.sheet.axes.contourf(
            x, y, depth, levels=[0, 2 * reach], colors=[_ZONE.face], hatches=[_ZONE.hatch], zorder=1
        )
        zone.set(edgecolor=_ZONE.edge, linewidth=0.5, antialiased=True)
        self._labels.avoid((x + 1j * y)[depth > 0], weight=0.15)
        self.sheet.explain(_ZONE, meaning)

    def finish(self) -> Figure:
        nodes = (node for pair in ends_of(self._segments) for node in pair)
        if len(self._segments) and self._layout.sketched.isdisjoint(nodes):
            self._draw_scale_bar()
        for name, point, essential in self._pending:
            if name.strip():
                self._labels.place(name, point, essential=essential)
        return self.sheet.finish()

    def _draw_scale_bar(self) -> None:
        longest = 32 / self._scale
        decade = 10 ** math.floor(math.log10(longest))
        metres = max(step * decade for step in (1, 2, 5) if step * decade <= longest)
        number, unit = (metres / 1000, "км") if metres >= 1000 else (metres, "м")
        text = caption(f"{number:g}\u00a0{unit}".replace(".", ","), TEXT_WIDTH_MM, 9)
        start, end = 3 + 2.5j, 3 + 2.5j + metres * self._scale
        self.sheet.lines([(start + 1.2j, start, end, end + 1.2j)], Stroke(INK, 0.9, layer=12))
        self.sheet.write(text, end + 1.5 + text.width / 2 + 0.6j, backed=True)
        self._labels.forbid(Box(0, 0, end.real + text.width + 3, 5))


def _fit(view: Box, traces: Sequence[Trace], margins: float) -> tuple[float, float]:
    """Millimetres of paper per unit of the layout, and the height of the map, mm."""
    margin = 2 * _MARGIN_MM * margins
    tallest = float(np.interp(len(traces), [20, 150, 500], [90, 120, 145]))
    mean_pipe = sum(abs(trace[-1] - trace[0]) for trace in traces) / max(len(traces), 1)
    limits = [
        (TEXT_WIDTH_MM - margin, view.width),
        (tallest - margin, view.height),
        (_LONGEST_MEAN_PIPE_MM, mean_pipe),
    ]
    scale = min((room / extent for room, extent in limits if extent > 0), default=1)
    return scale, max(view.height * scale + margin, _LEAST_HEIGHT_MM)


def _weight(traces: Sequence[Trace]) -> float:
    """The share of full size left to symbols and lines as the map fills up."""
    if not traces:
        return 1
    typical_mm = np.median([abs(trace[-1] - trace[0]) for trace in traces])
    crowding = min((250 / len(traces)) ** 0.3, max(typical_mm / 2.2, 0.6))
    return float(np.clip(crowding, 0.25, 1.15))


def _spread(traces: list[Trace]) -> list[Trace]:
    """Bow apart the pipes that join the same two points."""
    twins = defaultdict(list)
    for row, trace in enumerate(traces):
        twins[frozenset((trace[0], trace[-1]))].append(row)
    for ends, rows in twins.items():
        if len(rows) > 1 and len(ends) == 2:
            path = traces[rows[0]]
            for place, row in enumerate(rows):
                traces[row] = _bowed(path, (place - (len(rows) - 1) / 2) * _PARALLEL_GAP_MM)
    return traces


def _bowed(path: Trace, offset: float) -> Trace:
    inner: list[complex] = []
    for start, end in pairwise(path):
        heading = (end - start) / abs(end - start)
        slant = heading * min(_PARALLEL_GAP_MM, abs(end - start) / 3)
        inner += [start + slant + 1j * heading * offset, end - slant + 1j * heading * offset]
    return (path[0], *inner, path[-1])


def _distances(grid: Points, points: Points, limit: float) -> np.ndarray:
    """From each point of the grid to the nearest of `points`, at most `limit`."""
    tree = KDTree(np.column_stack([points.real, points.imag]))
    found, _ = tree.query(np.stack([grid.real, grid.imag], axis=-1), distance_upper_bound=limit)
    return np.minimum(found, limit)
