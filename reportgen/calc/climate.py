"""How long the outdoor air stays below a temperature."""

import numpy as np

from reportgen.calc.arrays import Floats, Values
from reportgen.model.climate import Climate

SEASON_START_TEMP = 8.0
BIN_WIDTH = 5.0


def hours_below(temp: Values, climate: Climate) -> Floats:
    """Hours of the heating season colder than `temp`, °C."""
    temp = np.asarray(temp, dtype=float)
    if climate.temperature_hours:
        return _tabulated_hours(temp, climate)
    design, cold_hours = climate.design_temp, climate.hours_below_design
    rossander_power = (climate.mean_temp - design) / (SEASON_START_TEMP - climate.mean_temp)
    position = np.clip((temp - design) / (SEASON_START_TEMP - design), 0, 1)
    above_design = cold_hours + (climate.season_hours - cold_hours) * position**rossander_power
    below_design = np.interp(temp, [climate.min_temp, design], [0, cold_hours])
    return np.where(temp >= design, above_design, below_design)


def _tabulated_hours(temp: Floats, climate: Climate) -> Floats:
    centres, hours = temperature_bins(climate)
    inner = (centres[:-1] + centres[1:]) / 2
    if len(inner):
        edges = np.concatenate([[2 * centres[0] - inner[0]], inner, [2 * centres[-1] - inner[-1]]])
    else:
        edges = centres[0] + np.array([-BIN_WIDTH, BIN_WIDTH]) / 2
    return np.interp(temp, edges, np.concatenate([[0], np.cumsum(hours)]))


def temperature_bins(climate: Climate) -> tuple[Floats, Floats]:
    """Bin centres and their hours: the project's table, else 5 °C bins of the Rossander curve."""
    if climate.temperature_hours:
        centres, hours = np.array(climate.temperature_hours, dtype=float).T
        return centres, hours
    coldest = np.floor(climate.min_temp / BIN_WIDTH) * BIN_WIDTH
    edges = np.arange(coldest, SEASON_START_TEMP + BIN_WIDTH, BIN_WIDTH)
    return edges[:-1] + BIN_WIDTH / 2, np.diff(hours_below(edges, climate))
