"""Which accidents to study: the defaults of every system, then the user's own."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.topology import Topology, rows_of
from reportgen.calc.scenarios.plants import Plants
from reportgen.calc.scenarios.results import Accident, Kind, SourceFailure
from reportgen.calc.sources.boiler_out import boiler_out
from reportgen.calc.sources.gathering import Gathered
from reportgen.calc.sources.indicators import Conditions
from reportgen.calc.sources.inputs import SourceInputs
from reportgen.calc.sources.log import positive
from reportgen.common.ordering import natural_key
from reportgen.model.findings import Problem
from reportgen.model.project import Project
from reportgen.problems import InputError


def default_accidents(
    network: NetworkReliability, plants: Plants, conditions: Conditions
) -> Iterator[Accident]:
    no_segments = network.segments.iloc[:0]
    for index in _served(network):
        sources = network.systems.at[index, "source_ids"]
        if len(outlet := _largest_outlet(network, index)):
            yield _accident("head_segment", network, index, outlet, [])
        for boiler in _gravest_boilers([plants[source] for source in sources], conditions):
            yield _accident("boiler", network, index, no_segments, [boiler])
        fuel = [SourceFailure(source, "fuel") for source in sources]
        yield _accident("fuel", network, index, no_segments, fuel)
        for source in sources if len(sources) > 1 else ():
            yield _accident(
                "source", network, index, no_segments, [SourceFailure(source, "source")]
            )
        for station in rows_of(network.stations, index)["id"]:
            yield _station_stop(network, station)


def _station_stop(network: NetworkReliability, station: str) -> Accident:
    row = network.stations[network.stations["id"] == station].iloc[0]
    index, design_temp = int(row["system_index"]), network.rules.climate.design_temp
    return Accident(
        "station", "", index, (), (), design_temp, positive(row["repair_h"]), (station,)
    )


def _served(network: NetworkReliability) -> list[int]:
    return sorted(set(network.consumers["system_index"].tolist()))


def _gravest_boilers(plants: list[Gathered], conditions: Conditions) -> Iterator[SourceFailure]:
    """For each normally connected network, the failure of the largest boiler at the source that
    copes worst without it."""

    def gravity(plant: Gathered) -> tuple[Any, ...]:
        source = plant.inputs
        found = boiler_out(source, conditions)
        share_of_due = (found.heat or 0) / found.due if found.due else 1
        largest = source.largest_boiler or 0
        return not source.units, found.ok is not False, share_of_due, -largest

    networks: dict[tuple[str, ...], list[Gathered]] = {}
    for plant in plants:
        if plant.place and len(plant.place.consumers):
            networks.setdefault(tuple(plant.place.partners), []).append(plant)
    for partners in networks.values():
        yield _boiler_failures(min(partners, key=gravity).inputs, 1)[0]


def _boiler_failures(source: SourceInputs, count: int) -> list[SourceFailure]:
    """The failures of the source's `count` largest boilers. The first takes the repair time of the
    source's own check, which may come from its log."""
    return [
        SourceFailure(source.id, "boiler", u.name, u.capacity, u.repair_h if n else source.repair_h)
        for n, u in enumerate(source.units[:count])
    ] or [SourceFailure(source.id, "boiler")]


def _largest_outlet(network: NetworkReliability, index: int) -> pd.DataFrame:
    """The segment that carries the most water away from a source's node, if any does."""
    system = network.supply.topology.systems[index]
    flow = network.supply.normal[index].pipe_flow.round(4)
    leaving = np.isin(np.where(flow > 0, system.start, system.end), system.source_node)
    outlets = np.flatnonzero(leaving & (flow != 0))
    order = np.lexsort((system.end[outlets], system.start[outlets], -np.abs(flow[outlets])))
    return rows_of(network.segments, index).iloc[outlets[order[:1]]]


def _accident(
    kind: Kind,
    network: NetworkReliability,
    index: int,
    segments: pd.DataFrame,
    sources: list[SourceFailure],
    rows: pd.DataFrame | None = None,
) -> Accident:
    """An accident at the design temperature that lasts for its longest repair. The user's `rows`
    may state both instead; if they disagree, the coldest and the longest are taken."""
    repairs: list[Any] = [*segments["repair"].tolist(), *(failure.repair_h for failure in sources)]
    duration_h = None if None in repairs else max(repairs)
    name, outdoor_temp = "", network.rules.climate.design_temp
    if rows is not None:
        name = rows["name"].iloc[0]
        if rows["outdoor_temp"].notna().any():
            outdoor_temp = float(rows["outdoor_temp"].min())
        if (rows["duration_h"] > 0).any():
            duration_h = float(rows["duration_h"].max())
    failed = tuple(segments["id"])
    return Accident(kind, name, index, failed, tuple(sources), outdoor_temp, duration_h)


def user_accidents(
    scenarios: pd.DataFrame, network: NetworkReliability, plants: Plants
) -> Iterator[Accident]:
    """The accidents of the user's table, in the order of their names. Raises InputError if there
    are any `stray_elements`."""
    if stray := stray_elements(scenarios, network.supply.topology):
        raise InputError(stray)
    scenarios = scenarios.assign(system_index=_systems_of(scenarios, network.supply.topology))
    for name in sorted(scenarios["name"].unique(), key=natural_key):
        rows = scenarios[scenarios["name"] == name]
        for index, own in rows.groupby(rows["system_index"].astype(int)):
            segments = rows_of(network.segments, index)
            failed = segments["id"].isin(own["element"][own["failure"] == "segment"])
            named = zip(own["element"], own["failure"], strict=True)
            sources = _source_failures([pair for pair in named if pair[1] != "segment"], plants)
            yield _accident("user", network, int(index), segments[failed], sources, rows)


def same_accident(
    accident: Accident, project: Project, network: NetworkReliability, plants: Plants
) -> Accident:
    """The accident as it would happen after works have changed the project. Links may have joined
    its system to another, repairs may take another time, and the largest boiler is taken anew."""
    if accident.stations:
        return _station_stop(network, accident.stations[0])
    segments = network.segments[["id", "repair", "system_index"]]
    segments = segments[segments["id"].isin(accident.segments)]
    failed = [(failure.source, failure.what) for failure in accident.sources]
    is_failed = network.sources["id"].isin([source for source, _ in failed])
    index = int([*segments["system_index"], *network.sources["system_index"][is_failed]][0])
    rows = None
    if accident.kind == "user" and project.scenarios is not None:
        rows = project.scenarios[project.scenarios["name"] == accident.name]
    return _accident(
        accident.kind, network, index, segments, _source_failures(failed, plants), rows
    )


def stray_elements(scenarios: pd.DataFrame, topology: Topology) -> list[Problem]:
    """An error for each row whose pipe or source is in no system that has consumers. If no
    consumer has a place on the network, no scenario is run and there are no errors."""
    served = topology.consumers["system_index"]
    stray = scenarios[~_systems_of(scenarios, topology).isin(served)]
    return [_stray_element(row) for row in stray.to_dict("records")] if len(served) else []


def _systems_of(scenarios: pd.DataFrame, topology: Topology) -> pd.Series:
    of_segment, of_source = (
        scenarios["element"].map(frame.set_index("id")["system_index"])
        for frame in (topology.segments, topology.sources)
    )
    return of_segment.where(scenarios["failure"] == "segment", of_source)


def _source_failures(failed: list[tuple[str, Any]], plants: Plants) -> list[SourceFailure]:
    """`failed` pairs a source's id with what fails there. Each "boiler" takes the largest boiler
    of its source that is still working."""
    failures = []
    for (source, what), count in sorted(Counter(failed).items()):
        if what == "boiler":
            failures += _boiler_failures(plants[source].inputs, count)
        else:
            failures.append(SourceFailure(source, what))
    return failures


def _stray_element(row: dict[str, Any]) -> Problem:
    element = "участок" if row["failure"] == "segment" else "источник"
    return Problem(
        "Элемент сценария не найден",
        f"В сценарии «{row['name']}» {element} «{row['element']}» не входит ни в одну "
        "отопительную сеть с источником и потребителями.",
        "Проверьте номер элемента или удалите строку из таблицы «Сценарии».",
    )
