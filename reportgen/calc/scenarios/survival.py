"""How buildings bear an accident, and the outcome that follows."""

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats
from reportgen.calc.buildings import (
    BUILDING_COLUMNS,
    Building,
    cooling_time_h,
    indoor_temp_after,
    steady_temp,
)
from reportgen.calc.frames import columns_of
from reportgen.calc.norms import (
    BINDING_EMERGENCY_FROM_MM,
    DISTURBED_BELOW,
    SECOND_CATEGORY_LIMIT_H,
    emergency_supply_norm,
    nominal_size,
    source_supply_norm,
)
from reportgen.calc.scenarios.results import Accident, Norm, Outcome

_IDENTITY = ["id", "name", "system", "node", "category", "backup", "load_gcal_h"]
CONSUMER_COLUMNS = _IDENTITY + BUILDING_COLUMNS
_ROUNDING = 1e-9


def applicable_norm(
    accident: Accident, failed: pd.DataFrame, design_temp: float
) -> tuple[Norm, float | None]:
    """Which norm of supply holds for the second and third categories, and its share of the load.

    "source" is the stricter, so it governs whenever a source fails. "emergency" is that of the
    largest failed pipe, from DN 300. "indoor_temp" means that there is no such norm.
    """
    if accident.sources:
        return "source", source_supply_norm(design_temp)
    diameter_mm, laying = (failed[name].to_numpy() for name in ("diameter_mm", "laying"))
    norms = emergency_supply_norm(diameter_mm, design_temp, laying)
    norms = norms[nominal_size(diameter_mm) >= BINDING_EMERGENCY_FROM_MM]
    if np.isnan(norms).all():
        return "indoor_temp", None
    return "emergency", float(np.nanmax(norms))


def supply_to_hold_floor(hours: float, outdoor_temp: float, building: Building) -> Floats:
    """The least relative supply that keeps a building at its floor or above for `hours`."""
    unheated_fall = building.indoor_temp - indoor_temp_after(hours, 0, outdoor_temp, building)
    allowed_fall = building.indoor_temp - building.floor_temp
    too_cold = unheated_fall > allowed_fall
    return 1 - np.divide(allowed_fall, unheated_fall, np.ones(len(too_cold)), where=too_cold)


def outcome_of(table: pd.DataFrame) -> Outcome:
    """The outcome of an accident, from its `survival_table`."""
    if table["at_risk"].any():
        return "urgent"
    return "tolerable" if table["disturbed"].any() else "no_effect"


def demand_gcal_h(consumers: pd.DataFrame, outdoor_temp: float, design_temp: float) -> Floats:
    """Each consumer's load at this outdoor temperature."""
    indoor_temp = consumers["indoor_temp"].to_numpy()
    share = (indoor_temp - outdoor_temp) / (indoor_temp - design_temp)
    return consumers["load_gcal_h"].to_numpy() * np.maximum(share, 0)


def mobile_gcal_h(table: pd.DataFrame, outdoor_temp: float, design_temp: float) -> Floats:
    """For each row of a `survival_table` that is at risk, the heat that must be added to its
    supply to hold it at its floor for any length of time. The first category's floor is its
    normal temperature, so it gets its whole load."""
    load, floor_temp, indoor_temp, supply = (
        table[name].to_numpy() for name in ("load_gcal_h", "floor_temp", "indoor_temp", "supply")
    )
    needed = load * (floor_temp - outdoor_temp) / (indoor_temp - design_temp)
    delivered = supply * demand_gcal_h(table, outdoor_temp, design_temp)
    return np.where(table["at_risk"], np.maximum(needed - delivered, 0), 0.0)


def survival_table(
    consumers: pd.DataFrame, supply: Floats, accident: Accident, norm_supply: float | None
) -> pd.DataFrame:
    """How each consumer fares on `supply`, a share of its demand at the outdoor temperature.

    `hours_to_floor` and `hours_to_zero` (infinite if never) and `end_temp` (NaN without a
    duration) are those of a building that gets no other heat. It is `at_risk` if it has no backup
    and reaches its floor before the end, or at any time when the duration is unknown.

    `ok` says that it gets its `required_supply`. Otherwise it is `short` of the norm, `chilled`
    to its floor before the end, or `late`: of the second category and disturbed past 54 h.
    """
    building = Building(*(consumers[name].to_numpy() for name in BUILDING_COLUMNS))
    outdoor_temp = accident.outdoor_temp
    hours = np.nan if accident.duration_h is None else accident.duration_h
    category = consumers["category"].to_numpy()
    # As in the source's own check, a boiler's failure may take nothing from the first category.
    of_boiler = accident.kind == "boiler"
    disturbed = supply < np.where(of_boiler & (category == 1), 1 - _ROUNDING, DISTURBED_BELOW)
    effective = np.where(disturbed, supply, 1)
    settles_at = steady_temp(effective, outdoor_temp, building)
    freezing = Building(building.indoor_temp, 0.0, building.beta_h)
    hours_to_floor = cooling_time_h(settles_at, building)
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
    found = {
        "supply": supply,
        "disturbed": disturbed,
        "at_risk": ~consumers["backup"].to_numpy()
        & (hours_to_floor < (accident.duration_h or np.inf)),
        "hours_to_floor": hours_to_floor,
        "hours_to_zero": cooling_time_h(settles_at, freezing),
        "end_temp": indoor_temp_after(hours, effective, outdoor_temp, building),
        "required_supply": np.where(category == 1, 1, np.maximum(norm_supply or 0, to_hold_floor)),
        "short": short,
        "chilled": chilled,
        "late": late,
        "ok": ~(short | chilled | late),
    }
    return columns_of(consumers, CONSUMER_COLUMNS, **found)
