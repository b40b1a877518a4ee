"""The hot-water load that a source must still carry in an accident (СП 124, 5.5)."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reportgen.calc.arrays import known

# The cautious case for a load that is not given, as a share of the heating load. Our judgement:
# the mean hot-water load of housing is seldom above it.
CAUTIOUS_HOT_WATER_SHARE = 0.25


def hot_water_load(source: Mapping[str, Any]) -> float | None:
    """Gcal/h: the greater of the source's own figure and its consumers', if either is given."""
    given = (known(source.get(name)) for name in ("hot_water_gcal_h", "load_hot_water"))
    return max((load for load in given if load is not None), default=None)


def may_be_open(source: Mapping[str, Any]) -> bool:
    """Whether nothing says if the system is open, or if its hot water can be shed."""
    return pd.isna(source["hot_water_shed"]) and pd.isna(source["open_system"])


def can_shed_hot_water(source: Mapping[str, Any]) -> bool:
    """As stated. Otherwise an open system cannot, since its taps draw the heating water."""
    if pd.notna(stated := source["hot_water_shed"]):
        return bool(stated)
    return not (pd.notna(source["open_system"]) and source["open_system"])
