"""Charts of accidents: rooms cooling, and heads along a route."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reportgen.calc.arrays import Floats
from reportgen.calc.buildings import Building, indoor_temp_after
from reportgen.calc.scenarios.piezometry import Piezometry
from reportgen.chapter.figures.canvas import (
    BLUE,
    GREY,
    INK,
    PALE,
    RED,
    legend_below,
    limit_line,
    new_chart,
    series_style,
)
from reportgen.chapter.russian import number, percent, short

_DISTANCE = "Расстояние от источника, м"
# The room that a node's name takes, as shares of the route.
_LETTER, _LINE = 0.016, 0.035
_NAME_WIDTH = 18


@dataclass(frozen=True, eq=False)
class Route:
    """The distances and names of a route's nodes. `shut` indexes the nodes that end a shut pipe."""

    distance_m: Floats
    names: Sequence[str]
    shut: Sequence[int]


def cooling_chart(
    building: Building,
    supplies: Sequence[float],
    outdoor_temp: float,
    duration_h: float | None,
    hours_shown: float,
) -> Figure:
    figure, axes = new_chart("Время от начала аварии, ч", "Температура, °C", 44)
    hours = np.linspace(0, hours_shown, 61)
    for index, supply in enumerate(supplies):
        temps = indoor_temp_after(hours, supply, outdoor_temp, building)
        axes.plot(hours, temps, label=f"Подача {percent(supply, 0)} %", **series_style(index, 10))
    if building.floor_temp < building.indoor_temp:
        limit_line(axes, building.floor_temp, f"Предел {short(building.floor_temp)} °C")
    if duration_h is not None:
        label = f"Конец аварии, {number(duration_h, 1)} ч"
        axes.axvline(duration_h, color=INK, linestyle=":", label=label)
    axes.set_xlim(0, hours_shown)
    figure.legend(loc="outside right upper")
    return figure


def available_head_chart(route: Route, before_m: Floats, after_m: Floats) -> Figure:
    distance_m = route.distance_m
    figure, axes = new_chart(_DISTANCE, "Напор, м", 58)
    axes.plot(distance_m, before_m, color=BLUE, linewidth=2.2, label="До аварии")
    after = _broken_at_shut(route, after_m)
    axes.plot(*after, color=INK, linestyle="--", label="После аварии", clip_on=False)
    axes.set_ylim(bottom=min(0, np.nanmin(before_m)))
    _shade_shut_pipes(axes, route)
    _name_nodes(axes, distance_m, route.names)
    figure.legend(loc="outside right center")
    return figure


def piezometric_chart(route: Route, heads: Piezometry, with_after: bool) -> Figure:
    distance_m = route.distance_m
    title = "Напор над уровнем\nисточника, м" if heads.ground is None else "Напор и отметка, м"
    figure, axes = new_chart(_DISTANCE, title, 90)
    pipes = (("Подающий", RED, "o"), ("Обратный", BLUE, "s"))
    for (pipe, colour, marker), before, after in zip(pipes, heads.before, heads.after, strict=True):
        look: dict[str, Any] = {
            "clip_on": False,
            "color": colour,
            "marker": marker,
            "markersize": 3.5,
        }
        axes.plot(distance_m, before, label=f"{pipe} до аварии", **look)
        if with_after:
            line = _broken_at_shut(route, after)
            axes.plot(*line, "--", label=f"{pipe} после аварии", mfc="white", **look)
    if heads.ground is not None:
        given = np.isfinite(heads.ground)
        distance, level = distance_m[given], heads.ground[given]
        axes.plot(distance, level, color=INK, linewidth=1, label="Поверхность земли")
        bottom = axes.get_ylim()[0]
        axes.fill_between(distance, level, bottom, color=PALE, linewidth=0)
        axes.set_ylim(bottom=bottom)
    _shade_shut_pipes(axes, route)
    _name_nodes(axes, distance_m, route.names)
    legend_below(figure)
    return figure


def _broken_at_shut(route: Route, heads_m: Floats) -> tuple[Floats, Floats]:
    """Break the line of heads at each shut pipe, which has no head to draw."""
    gaps = np.array(route.shut, dtype=int)
    return np.insert(route.distance_m, gaps, np.nan), np.insert(heads_m, gaps, np.nan)


def _shade_shut_pipes(axes: Axes, route: Route) -> None:
    for count, node in enumerate(route.shut):
        label = "" if count else "Отключенный участок"
        start, end = route.distance_m[node - 1 : node + 1]
        axes.axvspan(start, end, fc="none", ec="#c4c4c4", hatch="//", lw=0, zorder=0, label=label)


def _name_nodes(axes: Axes, distance_m: Floats, names: Sequence[str]) -> None:
    """Label both ends of the route, and as many nodes between them as there is room for."""
    length = max(float(distance_m[-1]), 1.0)
    texts = [textwrap.fill(name, _NAME_WIDTH, max_lines=2, placeholder="…") for name in names]
    room = [
        _LETTER * length * (max(map(len, text.splitlines()), default=0) + 2) / 2 for text in texts
    ]
    upright = bool((np.diff(distance_m) < np.add(room[1:], room[:-1])).any())
    if upright:
        room = [_LINE * length * (text.count("\n") + 1) / 2 for text in texts]
    shown = [0]
    for node in (len(names) - 1, *range(1, len(names) - 1)):
        if all(abs(distance_m[node] - distance_m[n]) >= room[node] + room[n] for n in shown):
            shown.append(node)
    axes.set_xlim(0, length)
    axes.grid(False, axis="x")
    for node in shown:
        axes.axvline(distance_m[node], color=GREY, linewidth=0.4, linestyle=":", zorder=0)
    top = axes.secondary_xaxis("top")
    top.set_xticks(
        distance_m[shown], [texts[node] for node in shown], rotation=90 * upright, fontsize=9
    )
