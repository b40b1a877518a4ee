"""How buildings bear an accident, and what supply they are due."""

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats
from reportgen.calc.buildings import BUILDING_COLUMNS, Building, cooling_time_h, indoor_temp_after
from reportgen.calc.norms import (
    DISTURBED_BELOW,
    SECOND_CATEGORY_LIMIT_H,
    emergency_supply_norm,
    source_supply_norm,
)
from reportgen.calc.scenarios.results import Accident, Norm

_IDENTITY = ["id", "name", "system", "node", "category", "backup", "load_gcal_h"]
_ROUNDING = 1e-9


def applicable_norm(
    accident: Accident, failed: pd.DataFrame, design_temp: float
) -> tuple[Norm, float | None]:
    """The source's norm is the stricter, so it governs when both a source and a pipe fail."""
    if accident.sources:
        return "source", source_supply_norm(design_temp)
    diameter_mm, laying = (failed[name].to_numpy() for name in ("diameter_mm", "laying"))
    norms = emergency_supply_norm(diameter_mm, design_temp, laying)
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
    building = Building(*consumers[BUILDING_COLUMNS].to_numpy().T)
    outdoor_temp = accident.outdoor_temp
    hours = np.nan if accident.duration_h is None else accident.duration_h
    category = consumers["category"].to_numpy()
    # As in the source's own check, a boiler's failure may take nothing from the first category.
    of_boiler = accident.kind == "boiler"
    disturbed = supply < np.where(of_boiler & (category == 1), 1 - _ROUNDING, DISTURBED_BELOW)
    effective = np.where(disturbed, supply, 1)
    # A building on partial supply cools as an unheated one would in air this warm.
    steady_temp = building.indoor_temp - (1 - effective) * (building.indoor_temp - outdoor_temp)
    freezing = Building(building.indoor_temp, 0.0, building.beta_h)
    hours_to_floor = cooling_time_h(steady_temp, building)
    # Nor does that check hold the third category to any temperature.
    kept_warm = (category == 2) | ((category == 3) & (not of_boiler))
    to_hold_floor = supply_to_hold_floor(hours, outdoor_temp, building) * kept_warm
    short: Flags = np.where(
        category == 1,
        disturbed & ~consumers["backup"].to_numpy(),
        effective < (norm_supply or 0) - _ROUNDING,
    )
    chilled = kept_warm & ((hours_to_floor < hours) | (hours_to_floor == 0))
    late = disturbed & (category == 2) & (hours > SECOND_CATEGORY_LIMIT_H)
    return consumers[_IDENTITY + BUILDING_COLUMNS].assign(
        supply=supply,
        disturbed=disturbed,
        hours_to_floor=hours_to_floor,
        hours_to_zero=cooling_time_h(steady_temp, freezing),
        end_temp=indoor_temp_after(hours, effective, outdoor_temp, building),
        required_supply=np.where(category == 1, 1, np.maximum(norm_supply or 0, to_hold_floor)),
        short=short,
        chilled=chilled,
        late=late,
        ok=~(short | chilled | late),
    )
