"""Charts of routes, the forecast and accidents."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from reportgen.chapter.figures.canvas import (
    BLUE,
    INK,
    PALE,
    dress,
    legend_below,
    limit_line,
    new_chart,
    new_figure,
    series_style,
)
from reportgen.chapter.russian import percent, short

_PROBABILITY = "Вероятность\nбезотказной работы"
_DISTANCE = "Расстояние от источника, м"
_MOST_BARS = 8
_MOST_MARKERS = 40


def route_probability_chart(rows: pd.DataFrame, total: float, norm: float) -> Figure:
    """Draw how P falls along a route. `total` is the consumer's P, with failures off the route."""
    figure, axes = new_chart(_DISTANCE, _PROBABILITY, 64)
    distance = np.concatenate([[0], rows["length_m"].cumsum()])
    probability = np.concatenate([[1], rows["probability"]])
    marker = "o" if len(rows) <= _MOST_MARKERS else ""
    axes.plot(distance, probability, BLUE, marker=marker, markersize=3, label="Вдоль пути")
    if probability[-1] - total > 1e-5:
        axes.plot(distance[-1], total, "s", color=INK, label="С учетом отказов вне пути")
    limit_line(axes, norm, f"Норматив {short(norm)}")
    axes.set_xlim(left=0)
    legend_below(figure)
    return figure


def risk_shares_chart(rows: pd.DataFrame) -> Figure:
    ranked = rows.sort_values("risk_share", ascending=False, kind="stable")
    top, rest = ranked.iloc[:_MOST_BARS], ranked.iloc[_MOST_BARS:]
    names = [
        textwrap.fill(f"{row.id} ({short(row.diameter_mm)} мм, {row.year:.0f} г.)", 45)
        for row in top.itertuples()
    ]
    shares, colours = list(top["risk_share"]), [BLUE] * len(top)
    if len(rest):
        names.append(f"Остальные участки ({len(rest)})")
        shares.append(rest["risk_share"].sum())
        colours.append(PALE)
    lines = max(name.count("\n") for name in names) + 1
    figure, axes = new_chart("Доля в риске отказа, %", "", 18 + (1 + 4.5 * lines) * len(names))
    places = np.arange(len(names))
    bars = axes.barh(places, 100 * np.array(shares), color=colours, edgecolor=INK, linewidth=0.6)
    axes.bar_label(bars, [percent(share) for share in shares], padding=3, fontsize=10)
    axes.set_yticks(places, names, fontsize=10)
    axes.invert_yaxis()
    axes.margins(x=0.1, y=0.02)
    axes.grid(False, axis="y")
    return figure


def forecast_chart(without: pd.DataFrame, planned: pd.DataFrame, norm: float, unit: str) -> Figure:
    """Draw the lowest P and the count below the norm by year, with and without the works.

    `unit` names what is counted, in the genitive plural.
    """
    figure = new_figure(92)
    lowest, below = figure.subplots(2, sharex=True, height_ratios=[3, 2])
    dress(lowest, "", "Наименьшая\nвероятность")
    dress(below, "Год", f"{unit}\nниже норматива")
    courses = {"С мероприятиями": planned, "Без мероприятий": without}
    for index, (label, summary) in enumerate(courses.items()):
        style = series_style(index, 1)
        lowest.plot(summary["year"], summary["min_probability"], label=label, **style)
        below.plot(summary["year"], summary["below_probability"], clip_on=False, **style)
    limit_line(lowest, norm, f"Норматив {short(norm)}")
    below.set_ylim(0, max(1, below.get_ylim()[1]))
    below.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
    below.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    figure.align_ylabels()
    legend_below(figure)
    return figure
