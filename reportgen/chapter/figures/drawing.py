"""A figure not yet drawn: only those that a template places cost any time."""

from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure as Canvas

from reportgen.chapter.figures.canvas import MM_PER_INCH, house_style, to_png
from reportgen.document.tree import Figure


class Drawing:
    """Opaque to templates: the sandbox hides attributes that start with an underscore."""

    def __init__(self, draw: Callable[..., Canvas], *arguments: Any) -> None:
        self._draw = draw
        self._arguments = arguments


def draw_into(figure: Figure, drawing: Drawing) -> None:
    with house_style():
        canvas = drawing._draw(*drawing._arguments)
        figure.png = to_png(canvas)
    figure.width_mm, figure.height_mm = (canvas.get_size_inches() * MM_PER_INCH).tolist()
