"""How often a source fails."""

import numpy as np

from reportgen.calc.arrays import Floats, Values

GCAL_PER_TONNE_DEGREE = 0.001


def steam_boiler_rate(steam_t_h: Values) -> Floats:
    """Reference failure rate of a steam boiler, 1/year (Nepomnyashchy)."""
    return 0.001 * steam_t_h**3.54 * np.exp(-0.00527 * steam_t_h) / (12320 + 3.24 * steam_t_h)


def last_boiler_rate(rates_per_year: Floats, season_years: float) -> float:
    """The rate, 1/year, at which the last of the boilers fails; (8) for identical ones."""
    failed = -np.expm1(-rates_per_year * season_years)
    all_failed = failed.prod()
    if all_failed == 0:
        return 0.0
    if all_failed == 1:
        return float(rates_per_year.min())
    others_failed = all_failed / failed
    density = (rates_per_year * (1 - failed) * others_failed).sum()
    return float(density / (1 - all_failed))


def heat_of_flow(flow_t_h: Values, supply_temp: Values, return_temp: Values) -> Values:
    """(15): the heat that a flow of water carries, Gcal/h."""
    return flow_t_h * (supply_temp - return_temp) * GCAL_PER_TONNE_DEGREE
