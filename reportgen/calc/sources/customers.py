"""The load that a source answers for: how much, of which categories and in which buildings."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags
from reportgen.calc.building_names import suggests_first_category
from reportgen.calc.buildings import BUILDING_COLUMNS, Building
from reportgen.calc.categories import likely_first_category
from reportgen.calc.sources import gaps
from reportgen.calc.sources.log import positive
from reportgen.model.findings import Assumption

Row = dict[str, Any]
# A source's stated load may fall this far short of its consumers' by rounding alone.
_ROUNDED_LOAD = 0.99


@dataclass(frozen=True)
class Customers:
    """`loads_if_first` is `loads` with the likely first category counted as such, if any."""

    loads: dict[int, float]
    own_load: float
    backed_load: float
    buildings: tuple[Building, ...]
    loads_if_first: dict[int, float] | None
    assumptions: list[Assumption]


def exposed_buildings(
    loads: dict[int, float], consumers: pd.DataFrame | None, typical: Building
) -> tuple[Building, ...]:
    """The kinds of building that a stop of the source can chill: those with no local backup."""
    kinds, has_listed, lists_first = [], False, False
    if consumers is not None:
        listed = consumers["load_gcal_h"].to_numpy() > 0
        kinds = _building_kinds(consumers, listed & ~consumers["backup"].to_numpy(bool))
        has_listed = bool(listed.any())
        lists_first = bool((consumers["category"].to_numpy()[listed] == 1).any())
    buildings = [Building(*kind) for kind in kinds] if has_listed else [typical]
    # A category given for the source itself stands for consumers that are not listed as such.
    if 1 in loads and not lists_first:
        buildings.append(never_cooling(typical))
    return tuple(buildings)


def _building_kinds(consumers: pd.DataFrame, chosen: Flags) -> list[tuple[float, ...]]:
    """The distinct values of `BUILDING_COLUMNS` among the chosen rows, in their order."""
    columns = (consumers[name].to_numpy()[chosen].tolist() for name in BUILDING_COLUMNS)
    return list(dict.fromkeys(zip(*columns, strict=True)))


def never_cooling(building: Building) -> Building:
    """The building as one of the first category, whose floor is its design temperature."""
    return replace(building, floor_temp=building.indoor_temp)


def fed_load(source: Row) -> float:
    return sum(_fed_loads([source]).values())


def customers_of(source: Row, partners: list[Row], consumers: pd.DataFrame | None) -> Customers:
    """Work out the load that a source answers for, by category and kind of building. `partners` are
    the rows of all the sources of its network, with `load_1` … `load_3`.
    """
    fed = _fed_loads(partners)
    listed = sum(fed.values())
    stated = [positive(partner["load_gcal_h"]) for partner in partners]
    total = max(listed, sum(filter(None, stated)))
    own_load = max(fed_load(source), positive(source["load_gcal_h"]) or 0)
    if total <= 0:
        return Customers({}, 0.0, 0.0, (), None, [])
    own = None if pd.isna(source["category"]) else int(source["category"])
    raised = own is not None and own < min(fed, default=4)
    if raised or not fed:
        loads = {own or 2: total}
    else:
        loads = {category: load * total / listed for category, load in fed.items()}
    taken = {
        gaps.SECOND_CATEGORY: not fed and own is None,
        gaps.RAISED_CATEGORY: raised and bool(fed),
        gaps.LOAD_OF_CONSUMERS: None not in stated
        and sum(filter(None, stated)) < _ROUNDED_LOAD * listed,
    }
    assumptions = [gaps.about(entry, source["name"]) for entry, holds in taken.items() if holds]
    if consumers is None or not listed:
        # With no consumers listed, only the source's own name tells whom it heats.
        likely = own is None and suggests_first_category(f"{source['name']}; {source['id']}")
        return Customers(loads, own_load, 0.0, (), {1: total} if likely else None, assumptions)

    # Arrays rather than frames: the planner gathers every source many times.
    category = np.minimum(consumers["category"].to_numpy(), max(loads))
    load = consumers["load_gcal_h"].to_numpy() * total / listed
    kinds = _building_kinds(consumers, (category == 2) & (load > 0))
    buildings = tuple(Building(*kind) for kind in sorted(kinds))
    backup = consumers["backup"].to_numpy(bool)
    backed = min(float(np.nansum(load[(category == 1) & backup])), loads.get(1, 0))
    doubted = (category == 2) & (load > 0) & likely_first_category(consumers)
    if_first = None
    if moved := min(float(load[doubted].sum()), loads.get(2, 0)):
        shifted = loads | {1: loads.get(1, 0) + moved, 2: loads[2] - moved}
        if_first = {category: load for category, load in shifted.items() if load > 1e-9}
    return Customers(loads, own_load, backed, buildings, if_first, assumptions)


def _fed_loads(sources: list[Row]) -> dict[int, float]:
    loads = {c: sum(positive(s.get(f"load_{c}")) or 0 for s in sources) for c in (1, 2, 3)}
    return {category: load for category, load in loads.items() if load > 0}
