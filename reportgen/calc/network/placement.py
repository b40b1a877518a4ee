"""Which consumers have a known place on a heating network, and where the others' load goes."""

import numpy as np
import pandas as pd

from reportgen.calc.capacity import source_capacity
from reportgen.model.project import Project

LOAD_COLUMNS = ["load_1", "load_2", "load_3"]


def heating_pipes(pipes: pd.DataFrame) -> pd.DataFrame:
    """Drop hot-water pipes and switched-off ones. Reserve links stay, although they are closed."""
    in_use = pipes["in_service"] | pipes["reserve"]
    return pipes[in_use & (pipes["role"] != "hot_water")]


def takes_hot_water_only(consumers: pd.DataFrame) -> pd.Series:
    return (consumers["load_gcal_h"] == 0) & (consumers["hot_water_gcal_h"] > 0)


def by_label(consumers: pd.DataFrame) -> pd.DataFrame:
    """Replace `name` by the label that tells houses apart, keeping the user's in `given_name`."""
    return consumers.assign(given_name=consumers["name"], name=consumers["label"])


def is_placed(project: Project) -> pd.Series:
    """For each consumer, whether it is heated through a known node of a scheme."""
    consumers = project.consumers
    assert consumers is not None
    if project.segments is None:
        return pd.Series(False, index=consumers.index)
    placed = (consumers["node"] != "") & ~takes_hot_water_only(consumers)
    if project.totals is None:
        return placed
    drawn = heating_pipes(project.segments)
    undrawn = set(project.totals["system"]) - set(drawn["system"]) - set(drawn["to_system"])
    return placed & ~consumers["system"].isin(undrawn)


def unplaced_loads(project: Project, sources: pd.DataFrame) -> pd.DataFrame:
    """Share out among each system's sources the loads of consumers that have no known node.

    Returns LOAD_COLUMNS (by category) and `load_hot_water` (NaN if none is given) for each source.
    Shares follow capacity, or are equal where a capacity is unknown.
    """
    loads = pd.DataFrame(0.0, sources.index, LOAD_COLUMNS).assign(load_hot_water=np.nan)
    if project.consumers is None or (placed := is_placed(project)).all():
        return loads
    aside, system = project.consumers[~placed], sources["system"]
    own = {f"load_{n}": aside["load_gcal_h"] * (aside["category"] == n) for n in (1, 2, 3)}
    totals = pd.DataFrame(own | {"load_hot_water": aside["hot_water_gcal_h"]})
    totals = totals.groupby(aside["system"]).sum(min_count=1).reindex(system)
    capacity = pd.Series(source_capacity(sources, project.boilers), sources.index)
    weight = capacity.where((capacity > 0).groupby(system).transform("all"), 1.0)
    share = weight / weight.groupby(system).transform("sum")
    return totals.set_axis(sources.index).mul(share, axis=0).fillna(loads)
