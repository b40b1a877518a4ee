"""A drawing surface measured in millimetres, with a legend of what was drawn on it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.patches import Rectangle
from matplotlib.path import Path

from reportgen.chapter.figures.canvas import INK, MM_PER_INCH, TEXT_WIDTH_MM, new_figure
from reportgen.chapter.maps.geometry import Box, Points
from reportgen.chapter.maps.lettering import LINE_SPACING, Caption, caption

_LEGEND_SAMPLE_MM = 7.0
_LEGEND_GAP_MM = 5.0
_LEGEND_MARKER_PT = (5.5, 9)
_TEXT_LAYER = 20
VALVE = "valve"
_BOW_TIE = Path([(-1, -0.7), (-1, 0.7), (1, -0.7), (1, 0.7), (-1, -0.7)], closed=True)
_BACKING = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 0.6}
_TAG = {"facecolor": "white", "edgecolor": INK, "linewidth": 0.5, "boxstyle": "round,pad=0.17"}


@dataclass(frozen=True)
class Stroke:
    colour: str
    width_pt: float
    dashed: bool = False
    layer: int = 3


@dataclass(frozen=True)
class Symbol:
    marker: str
    face: str
    edge: str
    size_pt: float
    layer: int = 6
    edge_pt: float = 0.8
    turn_deg: float = 0


@dataclass(frozen=True)
class Shading:
    face: str
    edge: str
    hatch: str


@dataclass(frozen=True)
class Tag:
    """The legend's style for a boxed number. `sample` is the number that the legend shows."""

    sample: str


Style = Stroke | Symbol | Shading | Tag


class Sheet:
    """A figure whose drawing fills `frame`, with 0 at the bottom left. The legend goes below it."""

    def __init__(self, height_mm: float) -> None:
        self.frame = Box(0, 0, TEXT_WIDTH_MM, height_mm)
        self._figure = new_figure(height_mm)
        self._figure.set_layout_engine("none")
        self.axes = self._figure.add_axes((0, 0, 1, 1))
        self.axes.set_axis_off()
        self._legend: dict[str, Style] = {}

    def lines(self, traces: Iterable[Sequence[complex]], stroke: Stroke) -> Line2D:
        # One broken line draws far faster than a collection of thousands.
        gap = complex(np.nan, np.nan)
        points = np.array([point for trace in traces for point in (*trace, gap)], dtype=complex)
        return self._plot(
            points,
            color=stroke.colour,
            linewidth=stroke.width_pt,
            linestyle=(0, (2.5, 1.5)) if stroke.dashed else "-",
            solid_capstyle="round",
            zorder=stroke.layer,
        )

    def symbols(self, points: Points | Sequence[complex], symbol: Symbol) -> Line2D:
        shape = MarkerStyle(_BOW_TIE).rotated(deg=symbol.turn_deg)
        return self._plot(
            np.asarray(points, dtype=complex),
            linestyle="none",
            marker=shape if symbol.marker == VALVE else symbol.marker,
            markersize=symbol.size_pt,
            markerfacecolor=symbol.face,
            markeredgecolor=symbol.edge,
            markeredgewidth=min(symbol.edge_pt, symbol.size_pt / 6),
            zorder=symbol.layer,
        )

    def _plot(self, points: Points, **look: Any) -> Line2D:
        return self.axes.add_line(Line2D(points.real, points.imag, **look))

    def write(self, text: Caption, centre: complex, *, backed: bool = False) -> None:
        self._text(text, centre, ha="center", bbox=_BACKING if backed else None)

    def tag(self, text: Caption, centre: complex) -> None:
        self._text(text, centre, ha="center", bbox=_TAG)

    def outline(self, box: Box, colour: str) -> Rectangle:
        corner = (box.left, box.bottom)
        frame = Rectangle(corner, box.width, box.height, fill=False, ec=colour, lw=0.4, zorder=15)
        self.axes.add_artist(frame)
        return frame

    def _text(self, text: Caption, at: complex, **look: Any) -> None:
        self.axes.text(
            at.real,
            at.imag,
            text.text,
            fontsize=text.size_pt,
            fontweight="bold" if text.bold else "normal",
            linespacing=LINE_SPACING,
            color=INK,
            va="center",
            zorder=_TEXT_LAYER,
            **look,
        )

    def explain(self, style: Style, meaning: str) -> None:
        self._legend.setdefault(meaning, style)

    def finish(self) -> Figure:
        bottom = self._draw_legend()
        self.axes.set_xlim(0, self.frame.right)
        self.axes.set_ylim(bottom, self.frame.top)
        self._figure.set_figheight((self.frame.top - bottom) / MM_PER_INCH)
        return self._figure

    def _draw_legend(self) -> float:
        """Draw the legend in as many columns as fit, and return the lowest y that it uses."""
        if not self._legend:
            return 0
        room = self.frame.width / 2 - _LEGEND_SAMPLE_MM - _LEGEND_GAP_MM - 2
        entries = [(style, caption(meaning, room, 9)) for meaning, style in self._legend.items()]
        for rows in range(-(-len(entries) // 4), len(entries) + 1):
            columns = [entries[first : first + rows] for first in range(0, len(entries), rows)]
            widths = [
                _LEGEND_SAMPLE_MM + _LEGEND_GAP_MM + 2 + max(text.width for _, text in column)
                for column in columns
            ]
            if sum(widths) <= self.frame.width:
                break
        x, bottom = (self.frame.width - sum(widths) + _LEGEND_GAP_MM) / 2, 0.0
        for column, width in zip(columns, widths, strict=True):
            y = -2.0
            for style, text in column:
                middle = y - text.height / 2
                self._draw_sample(style, complex(x, middle))
                self._text(text, complex(x + _LEGEND_SAMPLE_MM + 2, middle), ha="left")
                y -= text.height + 0.4
            x, bottom = x + width, min(bottom, y)
        return bottom - 0.5

    def _draw_sample(self, style: Style, left: complex) -> None:
        if isinstance(style, Stroke):
            self.lines([(left, left + _LEGEND_SAMPLE_MM)], style)
        elif isinstance(style, Symbol):
            visible = replace(style, size_pt=np.clip(style.size_pt, *_LEGEND_MARKER_PT))
            self.symbols([left + _LEGEND_SAMPLE_MM / 2], replace(visible, turn_deg=0))
        elif isinstance(style, Tag):
            self.tag(caption(style.sample, TEXT_WIDTH_MM, 7), left + _LEGEND_SAMPLE_MM / 2)
        else:
            swatch = Rectangle((left.real, left.imag - 1.6), _LEGEND_SAMPLE_MM, 3.2, linewidth=0.5)
            swatch.set(facecolor=style.face, edgecolor=style.edge, hatch=style.hatch)
            self.axes.add_patch(swatch)
