"""Socially significant consumers (Rules No. 808, clause 96) and how long they can lose heat."""

import numpy as np
import pandas as pd

from reportgen.calc.buildings import BUILDING_COLUMNS, Building, cooling_time_h
from reportgen.calc.categories import is_social
from reportgen.calc.verdicts import Survey


def social_consumers(survey: Survey, design_temp: float) -> pd.DataFrame:
    """A row for each, the longest interruption first. Adds to the survey's columns:

    longest_interruption_h: the longest repair of the network that cuts or reduces its supply.
        Where its place is unknown (`bound`), the longest repair in its system; NaN without pipes.
    min_supply: the least share of its load that a failure of the network leaves it.
    hours_to_floor: how long its building lasts on that supply at the design temperature.
    suggested: it is listed for its name alone.
    """
    consumers = survey.consumers
    wanted = ["social", "longest_repair_h", "min_supply", *BUILDING_COLUMNS]
    consumers = consumers.reindex(columns=list(dict.fromkeys([*consumers.columns, *wanted])))
    social = consumers[is_social(consumers)]
    longest = social["longest_repair_h"]
    if survey.pipes is not None:
        in_system = survey.pipes.groupby("system_row")["repair"].max()
        longest = longest.fillna(social["system_row"].map(in_system))
    supply = social["min_supply"].fillna(0).where(longest.notna())
    building = Building(*social[BUILDING_COLUMNS].to_numpy(float).T)
    steady_temp = design_temp + supply.to_numpy() * (building.indoor_temp - design_temp)
    known = (longest > 0) & social["floor_temp"].notna()
    hours_to_floor = np.where(known, cooling_time_h(steady_temp, building), np.nan)
    return social.assign(
        longest_interruption_h=longest,
        min_supply=supply,
        hours_to_floor=hours_to_floor,
        suggested=social["social"].isna(),
    ).sort_values("longest_interruption_h", ascending=False, kind="stable")
