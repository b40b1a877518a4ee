"""Charts of ageing, failures and cooling."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from reportgen.calc.arrays import Floats
from reportgen.calc.buildings import Building, cooling_time_h, indoor_temp_after
from reportgen.calc.climate import SEASON_START_TEMP
from reportgen.calc.elements import ageing_factor
from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H
from reportgen.calc.rules import NORMATIVE_LIFE_YEARS, Rules
from reportgen.chapter.figures.canvas import (
    BLUE,
    GREY,
    INK,
    MARKERS,
    PALE,
    dress,
    legend_below,
    limit_line,
    new_chart,
    new_figure,
    series_style,
)
from reportgen.chapter.russian import number, power, short

_AGE_STEP = 5
_OLDEST_SHOWN = 50
_MOST_REPAIR_LINES = 6
# Share of the axis by which repair lines must differ for their markers not to touch.
_LEAST_GAP = 0.05


def ageing_chart(rules: Rules, oldest: float) -> Figure:
    figure, axes = new_chart("Срок эксплуатации, лет", "Интенсивность отказов, 1/(км·ч)")
    _draw_ageing(axes, rules, oldest)
    if rules.age_cap is not None:
        legend_below(figure)
    return figure


def age_and_rate_chart(rules: Rules, ages: Floats, lengths_km: Floats) -> Figure:
    """Draw the failure rate against age, beside a histogram of the network's length by age."""
    figure = new_figure(56)
    left, right = figure.subplots(1, 2, width_ratios=(2, 3))
    dress(left, "Срок эксплуатации, лет", "λ, 1/(км·ч)")
    dress(right, "Срок эксплуатации, лет", "Протяженность, км")
    _draw_ageing(left, rules, ages.max())
    if rules.age_cap is not None:
        left.legend(
            ["В расчете", "Без ограничения"], loc="upper left", fontsize=9, handlelength=1.2
        )
    totals = _draw_ages(right, ages, lengths_km, label_size=8)
    edges = np.arange(min(len(totals), _OLDEST_SHOWN // _AGE_STEP) + 1)
    right.set_xticks(edges - 0.5, [str(edge * _AGE_STEP) for edge in edges])
    return figure


def _draw_ageing(axes: Axes, rules: Rules, oldest: float) -> None:
    last = int(np.clip(max(oldest, (rules.age_cap or 0) + _AGE_STEP), 35, _OLDEST_SHOWN))
    ages = np.arange(1, last + 1)
    adopted = rules.base_rate * ageing_factor(np.clip(ages, 1, rules.age_cap))
    axes.plot(ages, adopted, color=BLUE, linewidth=2.2, label="Принято в расчете")
    if rules.age_cap is not None:
        unlimited = rules.base_rate * ageing_factor(ages)
        axes.plot(ages, unlimited, color=INK, linestyle=":", label="Без ограничения возраста")
    axes.set(yscale="log", xlim=(0, last))
    low, high = axes.get_ylim()
    axes.set_ylim(10 ** np.floor(np.log10(low)), 10 ** np.ceil(np.log10(high)))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: power(y, 0).removeprefix("1·")))
    axes.yaxis.set_minor_formatter(NullFormatter())


def age_profile_chart(ages: Floats, lengths_km: Floats) -> Figure:
    figure, axes = new_chart("Срок эксплуатации, лет", "Протяженность, км", 72)
    places = np.arange(len(_draw_ages(axes, ages, lengths_km, label_size=10)))
    names = [f"{p * _AGE_STEP + 1}–{(p + 1) * _AGE_STEP}" for p in places]
    names = [*names[: _OLDEST_SHOWN // _AGE_STEP], f"> {_OLDEST_SHOWN}"]
    axes.set_xticks(places, names[: len(places)])
    legend_below(figure)
    return figure


def _draw_ages(axes: Axes, ages: Floats, lengths_km: Floats, label_size: float) -> Floats:
    """Draw a bar of pipe length for every five years of age, and return those lengths."""
    last_group = _OLDEST_SHOWN // _AGE_STEP
    groups = np.minimum((ages.astype(int) - 1) // _AGE_STEP, last_group)
    totals = np.bincount(groups, lengths_km, minlength=NORMATIVE_LIFE_YEARS // _AGE_STEP + 1)
    places = np.arange(len(totals))
    worn = places >= NORMATIVE_LIFE_YEARS // _AGE_STEP
    for chosen, colour, label in ((~worn, PALE, "Не более"), (worn, BLUE, "Более")):
        label = f"{label} {NORMATIVE_LIFE_YEARS} лет"
        bars = axes.bar(places[chosen], totals[chosen], color=colour, edgecolor=INK, label=label)
        figures = [number(km, 2 if km < 10 else 1) if km else "" for km in totals[chosen]]
        axes.bar_label(bars, figures, fontsize=label_size)
    axes.margins(y=0.25)
    axes.grid(False, axis="x")
    return totals.astype(float)


def cooling_chart(
    building: Building, design_temp: float, sizes: Sequence[float], repair_h: Sequence[float]
) -> Figure:
    figure, axes = new_chart("Температура наружного воздуха, °C", "Время, ч", 56)
    temps = np.linspace(design_temp, SEASON_START_TEMP, 100)
    axes.plot(temps, cooling_time_h(temps, building), INK, linewidth=2.5, label="Остывание здания")
    shown = _far_apart(repair_h, _LEAST_GAP * max(axes.get_ylim()[1], *repair_h))
    ends = np.linspace(design_temp, SEASON_START_TEMP, 7)
    for marker, index in zip(MARKERS, shown, strict=False):
        axes.plot(
            ends,
            np.full(len(ends), repair_h[index]),
            color=BLUE,
            linewidth=1,
            marker=marker,
            markersize=4.5,
            markerfacecolor="white",
            label=f"Ремонт, Ду {short(sizes[index])}",
        )
    axes.set_ylim(bottom=0)
    figure.legend(loc="outside right center", frameon=False)
    return figure


def _far_apart(levels: Sequence[float], gap: float) -> list[int]:
    """Pick the indices of a few levels that are at least `gap` apart, always including the last."""
    distinct = [len(levels) - 1]
    for index in reversed(range(len(levels) - 1)):
        if abs(levels[index] - levels[distinct[0]]) >= gap:
            distinct.insert(0, index)
    picks = np.linspace(len(distinct) - 1, 0, _MOST_REPAIR_LINES).round().astype(int)
    return [distinct[pick] for pick in np.unique(picks)]


def source_temperature_chart(building: Building, design_temp: float) -> Figure:
    figure, axes = new_chart("Время восстановления, ч", "Температура\nв помещениях, °C", 58)
    hours = np.linspace(0, 90, 91)
    for index, supply in enumerate((0.9, 0.8, 0.7, 0.5, 0.3, 0.0)):
        temps = indoor_temp_after(hours, supply, design_temp, building)
        axes.plot(hours, temps, label=f"Подача {supply * 100:.0f} %", **series_style(index, 15))
    limit_line(axes, building.floor_temp, f"Предел {short(building.floor_temp)} °C")
    limit_h = SECOND_CATEGORY_LIMIT_H
    axes.axvline(limit_h, color=GREY, linestyle=":", label=f"Предел {short(limit_h)} ч")
    axes.set_xlim(0, hours[-1])
    axes.xaxis.set_major_locator(MaxNLocator(10))
    figure.legend(loc="outside right center", frameon=False)
    return figure
