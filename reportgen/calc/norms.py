"""The tables and limits of СП 124.13330.2012, as amended to the end of 2021."""

import numpy as np

from reportgen.calc.arrays import Floats, Values

DISTURBED_BELOW = 0.99
SECOND_CATEGORY_LIMIT_H = 54.0  # Clause 4.2.
# A project that makes the emergency supply a criterion does so from this nominal size.
BINDING_EMERGENCY_FROM_MM = 300

# fmt: off
NOMINAL_SIZES_MM = np.array([
    15, 20, 25, 32, 40, 50, 65, 70, 80, 100, 125, 150, 175, 200, 250, 300, 350, 400, 450, 500,
    600, 700, 800, 900, 1000, 1100, 1200, 1400,
], dtype=float)
# fmt: on

DESIGN_TEMPS = (-50, -40, -30, -20, -10)
# Table 1 (clause 5.5).
SOURCE_SUPPLY_NORM = (0.91, 0.89, 0.87, 0.84, 0.78)
# Table 4 (clause 6.31), by the largest nominal size of each row: the share of heat due while a
# ring pipe is repaired, at DESIGN_TEMPS.
_EMERGENCY_SUPPLY = {
    300: (0.64, 0.59, 0.60, 0.50, 0.32),
    400: (0.68, 0.63, 0.65, 0.56, 0.41),
    500: (0.73, 0.69, 0.70, 0.63, 0.49),
    600: (0.77, 0.73, 0.75, 0.68, 0.52),
    700: (0.78, 0.75, 0.76, 0.70, 0.59),
    1000: (0.82, 0.79, 0.80, 0.75, 0.66),
    1400: (0.85, 0.82, 0.83, 0.79, 0.71),
}
# Table 2 (clause 6.10), by the largest nominal size of each row.
_REPAIR_NORM_H = {300: 15, 400: 18, 500: 22, 600: 26, 700: 29, 1000: 40, 1400: 54}
# Clause 10.17, from the smallest pipes to the largest.
_VALVE_SPACINGS_M = [1000.0, 1500.0, 3000.0, 5000.0]


def nominal_size(diameter_mm: Values) -> Floats:
    """The nearest nominal size: an inner 309 mm is DN 300."""
    midpoints = (NOMINAL_SIZES_MM[:-1] + NOMINAL_SIZES_MM[1:]) / 2
    return NOMINAL_SIZES_MM[np.searchsorted(midpoints, diameter_mm)]


def _next_larger_row(sizes: list[int], values: Values, diameter_mm: Values) -> Floats:
    row = np.searchsorted(sizes, nominal_size(diameter_mm))
    return np.asarray(values, dtype=float)[row]


def valve_spacing_norm_m(diameter_mm: Values) -> Floats:
    """Lv, the distance between sectioning valves that the repair time is calculated for."""
    return _next_larger_row([400, 600, 900, 1400], _VALVE_SPACINGS_M, diameter_mm)


def longest_valve_spacing_m(diameter_mm: Values, overground: Values) -> Floats:
    """The longest distance between sectioning valves that clause 10.17 allows; infinite below
    DN 100, which needs none."""
    size = nominal_size(diameter_mm)
    rows = [(size >= 900) & overground, size >= 600, size >= 400, size >= 100]
    return np.select(rows, _VALVE_SPACINGS_M[::-1], np.inf)


def repair_norm_h(diameter_mm: Values) -> Floats:
    """The allowed time to restore supply."""
    return _next_larger_row(list(_REPAIR_NORM_H), list(_REPAIR_NORM_H.values()), diameter_mm)


def emergency_supply_norm(diameter_mm: Values, design_temp: float, laying: Values = "") -> Floats:
    """The relative supply due while a ring pipe is repaired. NaN for a pipe that can be reached
    without digging, which has no norm. A blank laying counts as underground."""
    rows = [np.interp(design_temp, DESIGN_TEMPS, row) for row in _EMERGENCY_SUPPLY.values()]
    norm = _next_larger_row(list(_EMERGENCY_SUPPLY), rows, diameter_mm)
    buried = ~np.isin(laying, ("overground", "basement"))
    return np.where(buried, norm, np.nan)


def source_supply_norm(design_temp: float) -> float:
    """The relative supply due to the second and third categories during a source's failure."""
    return float(np.interp(design_temp, DESIGN_TEMPS, SOURCE_SUPPLY_NORM))
