"""Socially significant consumers (Rules No. 808, clause 96) and how long they can lose heat."""

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats
from reportgen.calc.buildings import BUILDING_COLUMNS, Building, cooling_time_h, steady_temp
from reportgen.calc.categories import is_social
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.exposure import Pattern
from reportgen.calc.verdicts import Survey


def social_consumers(
    survey: Survey, network: NetworkReliability | None, design_temp: float
) -> pd.DataFrame:
    """A row for each, the longest interruption first. Adds to the survey's columns:

    longest_interruption_h: the longest repair of a pipe or station that cuts it off; 0 if none
        does. Where its place is unknown (`bound`), the longest repair in its system; NaN if the
        system's pipes are unknown too.
    longest_reduction_h: the longest repair that only reduces its supply, if that is longer still.
    hours_to_floor: how long its building lasts at the design temperature on the least supply that
        such a failure leaves it. NaN if it has a backup or is never disturbed.
    suggested: it is listed for its name alone.
    """
    wanted = ["social", "longest_repair_h", "min_supply", *BUILDING_COLUMNS]
    consumers = survey.consumers.reindex(columns=survey.consumers.columns.union(wanted, sort=False))
    social = consumers[is_social(consumers)]
    longest = social["longest_repair_h"]
    if survey.pipes is not None:
        in_system = survey.pipes.groupby("system_row")["repair"].max()
        longest = longest.fillna(social["system_row"].map(in_system))
    cut_off = longest
    if network is not None and len(social):
        # The network's consumers come first in the survey, in the same order.
        cut_off = pd.Series(_longest_cut_off_h(network)).reindex(social.index).fillna(longest)
    building = Building(*social[BUILDING_COLUMNS].to_numpy(float).T)
    supply = social["min_supply"].fillna(0).to_numpy()
    settles_at = steady_temp(supply, design_temp, building)
    cools = (longest > 0) & social["floor_temp"].notna() & ~social["backup"]
    return social.assign(
        longest_interruption_h=cut_off,
        longest_reduction_h=longest.where(longest > cut_off),
        hours_to_floor=np.where(cools, cooling_time_h(settles_at, building), np.nan),
        suggested=social["social"].isna(),
    ).sort_values("longest_interruption_h", ascending=False, kind="stable")


def _longest_cut_off_h(network: NetworkReliability) -> Floats:
    """For each consumer, the longest repair during which it gets no heat at all."""

    def longest(pattern: Pattern, failing: pd.DataFrame) -> Floats:
        repair_h = failing["repair"].to_numpy()
        return pattern.matrix(lambda failure, q, _: repair_h[failure] * (q <= 0)).row_maxima()

    supply = network.supply
    hours = longest(supply.disturbed.pattern, network.segments)
    if supply.stops is None:
        return hours
    alike = np.zeros(len(hours), dtype=np.intp)
    stops = Pattern(supply.stops.of(supply.topology.consumer_nodes), alike)
    return np.maximum(hours, longest(stops, network.stations))
