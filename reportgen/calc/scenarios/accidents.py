"""Which accidents to study: the defaults of every system, then the user's own."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.topology import rows_of
from reportgen.calc.scenarios.results import Accident, Kind, SourceFailure
from reportgen.model.project import Project
from reportgen.ordering import natural_key
from reportgen.problems import InputError, Problem

Boilers = dict[str, list[SourceFailure]]


def boilers_by_source(project: Project) -> Boilers:
    """The failure of each boiler of each source, the gravest first."""
    found: Boilers = {}
    for row in [] if project.boilers is None else project.boilers.to_dict("records"):
        repair_h = None if pd.isna(row["repair_h"]) else row["repair_h"]
        boiler = SourceFailure(
            row["source"], "boiler", row["name"], row["capacity_gcal_h"], repair_h
        )
        found.setdefault(row["source"], []).extend([boiler] * int(row["count"]))
    return {source: sorted(boilers, key=_gravest_first) for source, boilers in found.items()}


def _gravest_first(boiler: SourceFailure) -> tuple[Any, ...]:
    return -(boiler.capacity_gcal_h or 0), -(boiler.repair_h or 0), boiler.boiler


def default_accidents(network: NetworkReliability, boilers: Boilers) -> Iterator[Accident]:
    for index in np.flatnonzero(network.systems["consumers"]).tolist():
        sources = network.systems.at[index, "source_ids"]
        no_segments = network.segments.iloc[:0]
        if len(outlet := _largest_outlet(network, index)):
            yield _accident("head_segment", network, index, outlet, [])
        largest = [
            (boilers.get(source) or [SourceFailure(source, "boiler")])[0] for source in sources
        ]
        yield _accident("boiler", network, index, no_segments, [min(largest, key=_gravest_first)])
        fuel = [SourceFailure(source, "fuel") for source in sources]
        yield _accident("fuel", network, index, no_segments, fuel)
        for source in sources if len(sources) > 1 else ():
            yield _accident(
                "source", network, index, no_segments, [SourceFailure(source, "source")]
            )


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
    """`rows` are the user's; where they disagree, the colder and the longer wins."""
    repairs: list[Any] = [*segments["repair"].tolist(), *(failure.repair_h for failure in sources)]
    duration_h = None if None in repairs else max(repairs)
    name, outdoor_temp = "", network.rules.climate.design_temp
    if rows is not None:
        name = rows["name"].iloc[0]
        if rows["outdoor_temp"].notna().any():
            outdoor_temp = float(rows["outdoor_temp"].min())
        if rows["duration_h"].notna().any():
            duration_h = float(rows["duration_h"].max())
    failed = tuple(segments["id"])
    return Accident(kind, name, index, failed, tuple(sources), outdoor_temp, duration_h)


def user_accidents(
    scenarios: pd.DataFrame, network: NetworkReliability, boilers: Boilers
) -> Iterator[Accident]:
    """In the order of their names. Raises InputError for an element that feeds nobody's system."""
    is_segment = scenarios["failure"] == "segment"
    of_segment, of_source = (
        scenarios["element"].map(frame.set_index("id")["system_index"])
        for frame in (network.segments, network.sources)
    )
    scenarios = scenarios.assign(system_index=of_segment.where(is_segment, of_source))
    served = np.flatnonzero(network.systems["consumers"])
    if len(stray := scenarios[~scenarios["system_index"].isin(served)]):
        raise InputError(_stray_element(row) for row in stray.to_dict("records"))
    for name in sorted(scenarios["name"].unique(), key=natural_key):
        rows = scenarios[scenarios["name"] == name]
        for index, own in rows.groupby(rows["system_index"].astype(int)):
            segments = rows_of(network.segments, index)
            failed = segments["id"].isin(own["element"][own["failure"] == "segment"])
            sources = _source_failures(own[own["failure"] != "segment"], boilers)
            yield _accident("user", network, int(index), segments[failed], sources, rows)


def _source_failures(rows: pd.DataFrame, boilers: Boilers) -> list[SourceFailure]:
    """Each boiler row takes the largest boiler of its source that is still working."""
    failures = []
    for (source, what), count in rows.groupby(["element", "failure"]).size().items():
        known = boilers.get(source, [])[:count] if what == "boiler" else []
        failures += known or [SourceFailure(source, what)]
    return failures


def _stray_element(row: dict[str, Any]) -> Problem:
    element = "участок" if row["failure"] == "segment" else "источник"
    return Problem(
        "Элемент сценария не найден",
        f"В сценарии «{row['name']}» {element} «{row['element']}» не входит ни в одну "
        "отопительную сеть с источником и потребителями.",
        "Проверьте номер элемента или удалите строку из таблицы «Сценарии».",
    )
