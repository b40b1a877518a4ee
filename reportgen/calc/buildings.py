"""How a building cools. `supply` is the heat it gets as a share of its design load."""

from dataclasses import dataclass

import numpy as np

from reportgen.calc.arrays import Floats, Values
from reportgen.calc.climate import hours_below, temperature_bins
from reportgen.calc.rules import Rules
from reportgen.model.project import RESIDENTIAL_FLOOR_TEMP
from reportgen.model.settings import MethodSettings


@dataclass(frozen=True)
class Building:
    """Scalars for one building, or arrays for many."""

    indoor_temp: Values
    floor_temp: Values
    beta_h: Values


# The columns of a consumer that make its Building, in the order of the fields.
BUILDING_COLUMNS = ["indoor_temp", "floor_temp", "beta_h"]


def typical_building(method: MethodSettings) -> Building:
    """A dwelling of the second category, as the project's settings describe it."""
    return Building(method.indoor_temp, RESIDENTIAL_FLOOR_TEMP, method.beta_h)


def steady_temp(supply: Values, outdoor_temp: Values, building: Building) -> Values:
    """The indoor temperature, °C, at which a building settles on `supply` of the demand at
    `outdoor_temp`. It cools as an unheated one would in air this warm."""
    # In this form a full supply gives exactly the indoor temperature, the first category's floor.
    return building.indoor_temp - (1 - supply) * (building.indoor_temp - outdoor_temp)


def supply_to_settle_at_floor(outdoor_temp: Values, building: Building) -> Values:
    """The supply whose `steady_temp` is the building's floor. With less, it is chilled in time."""
    return (building.floor_temp - outdoor_temp) / (building.indoor_temp - outdoor_temp)


def indoor_temp_after(
    hours: Values, supply: Values, outdoor_temp: Values, building: Building
) -> Floats:
    """Indoor temperature, °C, after `hours` at `supply` of the demand at `outdoor_temp`."""
    difference = building.indoor_temp - outdoor_temp
    still_to_lose = (1 - supply) * difference * np.exp(-hours / building.beta_h)
    return steady_temp(supply, outdoor_temp, building) + still_to_lose


def cooling_time_h(outdoor_temp: Values, building: Building) -> Floats:
    """Hours until an unheated building reaches its floor; infinite if it never does."""
    margin = np.asarray(building.floor_temp - outdoor_temp, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        hours = building.beta_h * np.log((building.indoor_temp - outdoor_temp) / margin)
    return np.where(margin > 0, hours, np.inf)


def critical_temp(
    repair_h: Values, supply: Values, design_temp: float, building: Building
) -> Floats:
    """The outdoor temperature below which the building reaches its floor before the repair ends."""
    reserve = building.indoor_temp - building.floor_temp
    # (t_in − t_floor·e)/(1 − e), rearranged so that a very long repair does not overflow.
    unheated = building.indoor_temp + reserve / np.expm1(-repair_h / building.beta_h)
    return unheated - supply * (building.indoor_temp - design_temp)


def exposure_hours(repair_h: Values, supply: Values, building: Building, rules: Rules) -> Floats:
    """τ: the hours of a season in which this failure would chill the building below its floor."""
    climate = rules.climate
    if rules.method == "markov":
        return hours_below(critical_temp(repair_h, supply, climate.design_temp, building), climate)
    warming = supply * (building.indoor_temp - climate.design_temp)
    total: Values = 0.0
    for temp, hours in zip(*temperature_bins(climate), strict=True):
        late_share = np.maximum(0, 1 - cooling_time_h(temp + warming, building) / repair_h)
        total = total + late_share * hours
    return total
