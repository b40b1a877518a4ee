"""The style that all figures share, and their conversion to PNG."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter

from reportgen.resources import FONTS

TEXT_WIDTH_MM = 165.0
MM_PER_INCH = 25.4
DPI = 200

# Far apart in lightness, so that they stay distinct in greyscale.
INK, BLUE, RED, GREY, PALE = "#1a1a1a", "#3b6ea5", "#8f1d14", "#8c8c8c", "#c9d6e4"
MARKERS = ("o", "s", "^", "D", "v", "P")

_STYLE: Any = {
    "font.family": ["Liberation Serif", "DejaVu Sans"],
    "font.size": 11,
    "text.parse_math": False,  # Users' names may hold dollars.
    "text.hinting": "no_hinting",  # Of no use on paper, and slow.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#dddddd",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 10,
    "lines.linewidth": 1.5,
}


class RussianTicks(Formatter):
    """Formats ticks with a decimal comma, a true minus and the same number of decimals."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        decimals = max((len(f"{v:.8f}".rstrip("0").partition(".")[2]) for v in values), default=0)
        return [f"{v:z.{decimals}f}".replace(".", ",").replace("-", "−") for v in values]


@cache
def _register_fonts() -> None:
    for font in sorted(FONTS.glob("*.ttf")):
        font_manager.fontManager.addfont(font)


@contextmanager
def house_style() -> Iterator[None]:
    """Apply our fonts and style. Figures must be both built and rendered inside this context."""
    _register_fonts()
    with matplotlib.rc_context(_STYLE):
        yield


def new_figure(height_mm: float) -> Figure:
    """An empty figure as wide as the text."""
    size = (TEXT_WIDTH_MM / MM_PER_INCH, height_mm / MM_PER_INCH)
    figure = Figure(figsize=size, dpi=DPI, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def to_png(figure: Figure) -> bytes:
    """Render a figure to PNG.

    The rows are not filtered: on line art, Pillow's filtering triples the time and saves no space.
    """
    canvas = figure.canvas if type(figure.canvas) is FigureCanvasAgg else FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    height, width, _ = pixels.shape
    rows = np.zeros((height, 1 + 3 * width), np.uint8)
    for channel in range(3):
        rows[:, 1 + channel :: 3] = pixels[:, :, channel]
    header = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows.data, 3), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks
    )


def new_chart(x_title: str, y_title: str, height_mm: float = 80) -> tuple[Figure, Axes]:
    figure = new_figure(height_mm)
    axes = figure.add_subplot()
    dress(axes, x_title, y_title)
    return figure, axes


def dress(axes: Axes, x_title: str, y_title: str) -> None:
    """Give the axes their titles, a grid and Russian number formats."""
    axes.set(xlabel=x_title, ylabel=y_title)
    axes.grid(True)
    axes.xaxis.set_major_formatter(RussianTicks())
    axes.yaxis.set_major_formatter(RussianTicks())


def limit_line(axes: Axes, level: float, label: str) -> None:
    axes.axhline(level, color=RED, linestyle=(0, (6, 3)), linewidth=1.1, label=label)


def legend_below(figure: Figure, columns: int = 3) -> None:
    """Put the legend under the axes, where it covers nothing."""
    figure.legend(loc="outside lower center", ncols=columns)


def series_style(index: int, mark_every: int) -> dict[str, Any]:
    """Return the line style for one of several series, which differ mainly by their markers."""
    return {
        "color": (BLUE, INK)[index % 2],
        "marker": MARKERS[index % len(MARKERS)],
        "markersize": 4.5,
        "markerfacecolor": "white",
        "markevery": mark_every,
    }
