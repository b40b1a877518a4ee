"""The chart of how many consumers become reliable as money is spent."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reportgen.chapter.figures.canvas import BLUE, INK, legend_below, limit_line, new_chart

_MOST_MARKERS = 30


def spending_chart(
    curves: Mapping[str, pd.DataFrame], total: int, priced: bool, on_paths: bool
) -> Figure:
    """Draw each curve's `complying` count against `spent`. The first curve is the programme's."""
    x_title = "Затраты, млн руб." if priced else "Материальная характеристика новых труб, м²"
    y_title = "Надежных\n" + ("путей" if on_paths else "потребителей")
    figure, axes = new_chart(x_title, y_title, 52)
    looks: Any = ({"color": BLUE, "linewidth": 2.2}, {"color": INK, "linewidth": 1.0})
    for (label, curve), look, marker in zip(curves.items(), looks, "os", strict=False):
        axes.plot(
            curve["spent"] / (1e6 if priced else 1),
            curve["complying"],
            drawstyle="steps-post",
            label=label,
            marker=marker if len(curve) <= _MOST_MARKERS else "",
            markersize=4,
            markerfacecolor="white",
            clip_on=False,
            **look,
        )
    limit_line(axes, total, f"Всего: {total}")
    axes.set_xlim(left=0)
    axes.margins(y=0.1)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    legend_below(figure)
    return figure
