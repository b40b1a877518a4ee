"""Figures are drawn lazily, so that only those that a template places take any time."""

from collections.abc import Callable, Collection
from typing import Any, Literal

from matplotlib.figure import Figure as Canvas

from reportgen.chapter.figures.canvas import MM_PER_INCH, house_style, to_png
from reportgen.document.tree import Figure

# The values of the setting `hearing_omits`.
Subject = Literal["maps", "scenarios", "segments"]


class Drawing:
    """A drawing function and its arguments. Pass a named function, so that it can be pickled and
    drawn in another process.

    `shows` lists the subjects for which the hearing edition may omit the figure. Templates cannot
    reach the other attributes, since the sandbox hides names that start with an underscore.
    """

    def __init__(
        self, draw: Callable[..., Canvas], *arguments: Any, shows: Collection[Subject] = ()
    ) -> None:
        self.shows = frozenset(shows)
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
