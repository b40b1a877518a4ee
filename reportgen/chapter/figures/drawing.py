"""Figures are drawn lazily, so that only those that a template places take any time."""

from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure as Canvas

from reportgen.chapter.figures.canvas import MM_PER_INCH, house_style, to_png
from reportgen.document.tree import Figure


class Drawing:
    """Opaque to templates: the sandbox hides attributes that start with an underscore.

    One that can be pickled, unlike a lambda, may be drawn on another core.
    """

    def __init__(self, draw: Callable[..., Canvas], *arguments: Any) -> None:
        self._draw = draw
        self._arguments = arguments


def sketch(figure: Figure, drawing: Drawing) -> Canvas:
    """Build the matplotlib figure and record its size. This is much quicker than rendering it."""
    with house_style():
        canvas = drawing._draw(*drawing._arguments)
    figure.width_mm, figure.height_mm = (canvas.get_size_inches() * MM_PER_INCH).tolist()
    return canvas


def render(figure: Figure, canvas: Canvas) -> None:
    with house_style():
        figure.png = to_png(canvas)


def draw_into(figure: Figure, drawing: Drawing) -> Figure:
    render(figure, sketch(figure, drawing))
    return figure
