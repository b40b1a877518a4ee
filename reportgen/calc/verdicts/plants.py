"""What a consumer's sources do to its pass, which P and K of the pipes cannot show."""

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats, Values
from reportgen.calc.buildings import (
    BUILDING_COLUMNS,
    Building,
    supply_to_settle_at_floor,
    typical_building,
)
from reportgen.calc.capacity import source_capacity
from reportgen.calc.doubts import CAPACITY_DEFICIT, LONG_STOP
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.placement import takes_hot_water_only
from reportgen.calc.norms import DISTURBED_BELOW, SECOND_CATEGORY_LIMIT_H
from reportgen.calc.sources.log import SUPPLIES, read_log
from reportgen.model.project import Project

# By the kind of doubt, the consumers whose category's check fails in its cautious case.
Breaches = dict[str, Flags]


def on_network(project: Project, network: NetworkReliability) -> Breaches:
    systems, consumers = network.supply.topology.systems, network.consumers
    first = np.cumsum([0, *(system.size for system in systems)])
    zones = [(system.zone + n, system) for system, n in zip(systems, first, strict=False)]
    sources = network.sources[["id"]].assign(
        group=np.concatenate([zone[system.source_node] for zone, system in zones]),
        capacity=np.concatenate([system.capacity_gcal_h for system in systems]),
    )
    consumers = consumers.assign(group=np.concatenate([z[s.consumer_node] for z, s in zones]))
    return _breaches(project, sources, consumers, consumers)


def on_paths(project: Project, paths: pd.DataFrame) -> Breaches:
    if project.sources is None:
        return {}
    building = vars(typical_building(project.settings.method))
    paths = paths.assign(group=paths["source"], **building)
    return _breaches(project, _net(project, "id"), paths, distinct_ends(paths))


def by_system(project: Project, consumers: pd.DataFrame) -> Breaches:
    """Find the doubts that sources raise for consumers with no node, grouping them by system."""
    if project.sources is None:
        return {}
    listed = consumers if project.consumers is None else project.consumers
    judged, listed = (
        own.assign(group=own["system"])
        for own in (consumers, listed[~takes_hot_water_only(listed)])
    )
    return _breaches(project, _net(project, "system"), judged, listed)


def distinct_ends(paths: pd.DataFrame) -> pd.DataFrame:
    """Keep one path to each consumer, so that its load is counted once."""
    return paths[(paths["name"] == "") | ~paths.duplicated(["source", "name"])]


def long_stops(project: Project) -> list[str]:
    """The sources that the log shows without power, fuel or water for longer than the second
    category may wait, and that still have no reserve against it."""
    rows = {} if project.sources is None else project.sources.set_index("id").to_dict("index")
    return [
        source
        for source, events in read_log(project).events.items()
        if any(
            one.in_season
            and one.cause in SUPPLIES
            and one.shortfall != 0
            and not rows.get(source, {}).get(f"reserve_{one.cause}")
            and (one.repair_h or 0) > SECOND_CATEGORY_LIMIT_H
            for one in events
        )
    ]


def _net(project: Project, group: str) -> pd.DataFrame:
    assert project.sources is not None
    sources = project.sources
    capacity = source_capacity(sources, project.boilers) - sources["losses_gcal_h"].fillna(0)
    return sources[["id"]].assign(group=sources[group], capacity=capacity)


def _breaches(
    project: Project, sources: pd.DataFrame, judged: pd.DataFrame, served: pd.DataFrame
) -> Breaches:
    """Flag the `judged` consumers whose sources lack capacity or have a long logged stop. The
    sources of a `group` carry all its `served` consumers, the first category in full.
    """

    def total(frame: pd.DataFrame, values: Values, missing: float) -> Floats:
        sums = pd.Series(values, frame.index).groupby(frame["group"]).sum()
        return sums.reindex(judged["group"], fill_value=missing).to_numpy(dtype=float)

    capacity = total(sources, sources["capacity"].fillna(np.inf), np.inf)
    load, senior = served["load_gcal_h"].fillna(0), served["category"] == 1
    first, others = total(served, load * senior, 0), total(served, load * ~senior, 0)
    category, design_temp = judged["category"].to_numpy(), project.climate.design_temp
    building = Building(*(judged[name].to_numpy(dtype=float) for name in BUILDING_COLUMNS))
    needed = np.minimum(supply_to_settle_at_floor(design_temp, building), DISTURBED_BELOW)
    short = np.where(
        category == 1,
        (capacity < needed * first) & ~judged["backup"].to_numpy(dtype=bool),
        (others > 0) & (capacity - first < needed * others),
    )
    stopped = judged["group"].isin(sources["group"][sources["id"].isin(long_stops(project))])
    return {CAPACITY_DEFICIT.kind: short, LONG_STOP.kind: stopped.to_numpy() & (category == 2)}
