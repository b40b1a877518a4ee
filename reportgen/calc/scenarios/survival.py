"""How buildings bear an accident, and what supply they are due."""

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats
from reportgen.calc.buildings import Building, cooling_time_h, indoor_temp_after
from reportgen.calc.norms import DISTURBED_BELOW, emergency_supply_norm, source_supply_norm
from reportgen.calc.scenarios.results import Accident, Norm

_IDENTITY = ["id", "name", "system", "node", "category", "backup", "load_gcal_h"]
_BUILDING = ["indoor_temp", "floor_temp", "beta_h"]


def applicable_norm(
    accident: Accident, failed_diameter_mm: Floats, design_temp: float
) -> tuple[Norm, float | None]:
    """The source's norm is the stricter, so it governs when both a source and a pipe fail."""
    if accident.sources:
        return "source", source_supply_norm(design_temp)
    norms = emergency_supply_norm(failed_diameter_mm, design_temp)
    if np.isnan(norms).all():
        return "indoor_temp", None
    return "emergency", float(np.nanmax(norms))


def supply_to_hold_floor(hours: float, outdoor_temp: float, building: Building) -> Floats:
    """The least relative supply that keeps a building at its floor or above for `hours`."""
    unheated_fall = building.indoor_temp - indoor_temp_after(hours, 0, outdoor_temp, building)
    allowed_fall = building.indoor_temp - building.floor_temp
    too_cold = unheated_fall > allowed_fall
    return 1 - np.divide(allowed_fall, unheated_fall, np.ones(len(too_cold)), where=too_cold)


def survival_table(
    consumers: pd.DataFrame, supply: Floats, accident: Accident, norm_supply: float | None
) -> pd.DataFrame:
    """The `consumers` frame of `Aftermath`."""
    building = Building(*consumers[_BUILDING].to_numpy().T)
    outdoor_temp = accident.outdoor_temp
    hours = np.nan if accident.duration_h is None else accident.duration_h
    disturbed = supply < DISTURBED_BELOW
    effective = np.where(disturbed, supply, 1)
    # A building on partial supply cools as an unheated one would in air this warm.
    steady_temp = building.indoor_temp - (1 - effective) * (building.indoor_temp - outdoor_temp)
    freezing = Building(building.indoor_temp, 0.0, building.beta_h)
    due = norm_supply or supply_to_hold_floor(hours, outdoor_temp, building)
    first_category = consumers["category"].to_numpy() == 1
    required = np.where(first_category, 1, due)
    return consumers[_IDENTITY + _BUILDING].assign(
        supply=supply,
        disturbed=disturbed,
        hours_to_floor=cooling_time_h(steady_temp, building),
        hours_to_zero=cooling_time_h(steady_temp, freezing),
        end_temp=indoor_temp_after(hours, effective, outdoor_temp, building),
        required_supply=required,
        ok=(effective >= required) | (first_category & consumers["backup"].to_numpy()),
    )
