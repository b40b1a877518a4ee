"""Changes to a project's tables. Each returns a new project."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc import statistics
from reportgen.calc.network.valves import ADDED_VALVES, valved_ends
from reportgen.model.project import Project, complete_table

PIPE_TABLES = ("segments", "paths", "totals")


def relay(project: Project, years: Mapping[str, int]) -> Project:
    """Lay each pipe anew in its year, dropping the old pipe's own failure rate."""

    def relaid(pipes: pd.DataFrame, year: pd.Series) -> pd.DataFrame:
        laid = year.notna()
        return pipes.assign(
            year=year.fillna(pipes["year"]),
            age_years=pipes["age_years"].mask(laid),
            year_assumed=pipes["year_assumed"] & ~laid,
            failure_rate=pipes["failure_rate"].mask(laid),
        )

    return _edit_pipes(project, years, relaid)


def resize(project: Project, column: str, values: Mapping[str, float]) -> Project:
    """Set new lengths or diameters. A new diameter drops the stated repair time and return size."""

    def resized(pipes: pd.DataFrame, new: pd.Series) -> pd.DataFrame:
        changed = pipes.assign(**{column: new.fillna(pipes[column])})
        same = changed["diameter_mm"] == pipes["diameter_mm"]
        outdated = pipes.columns.intersection(["repair_h", "return_diameter_mm"])
        return changed.assign(**{name: pipes[name].where(same) for name in outdated})

    return _edit_pipes(project, values, resized)


def add_pipes(project: Project, pipes: pd.DataFrame) -> Project:
    """Append new pipes, each with a valve at both ends.

    `pipes` may have only some columns of the segments table, but no blank cells.
    """
    if pipes.empty:
        return project
    added = _blank_pipe().iloc[[0] * len(pipes)].set_axis(pipes.index).assign(**pipes)
    return replace(project, segments=pd.concat([project.segments, added], ignore_index=True))


@cache
def _blank_pipe() -> pd.DataFrame:
    blank = complete_table("segments", pd.DataFrame(index=[0]))
    return blank.assign(id_given=False, year_assumed=False, suspect="", shutoff="both").copy()


def double(project: Project, twin_ids: Mapping[str, str]) -> Project:
    """Lay a twin beside each pipe. The twin becomes the working line and the old pipe its reserve.

    Paths have no hydraulics: there a twin carries the whole flow, so the pair never fails.
    """
    changes: dict[str, Any] = {}
    if twin_ids and (pipes := project.segments) is not None:
        old = pipes["id"].isin(twin_ids)
        twins = pipes[old].assign(
            id=pipes["id"][old].map(twin_ids), id_given=False, suspect="", shutoff="both"
        )
        existing = pipes.assign(reserve=pipes["reserve"] | old)
        changes["segments"] = pd.concat([existing, twins], ignore_index=True)
    if twin_ids and (pipes := project.paths) is not None:
        old = pipes["id"].isin(twin_ids)
        changes["paths"] = pipes.assign(
            **{name: pipes[name].mask(old, 0.0) for name in ("length_m", "valves")}
        )
    return replace(project, **changes)


def add_valves(project: Project, places: Iterable[tuple[str, str]]) -> Project:
    """Add a valve at each (pipe id, end node). It also counts in the pipe's failure rate."""
    places = set(places)
    if not places or (pipes := project.segments) is None:
        return project
    old = valved_ends(pipes.get(ADDED_VALVES, pd.Series("", pipes.index)))
    ends = [zip(pipes["id"].tolist(), pipes[end].tolist(), strict=True) for end in ("from", "to")]
    added = old | np.array([[place in places for place in own] for own in ends])
    changes = {
        ADDED_VALVES: np.array(["", "start", "end", "both"])[added[0] + 2 * added[1]],
        "valves": pipes["valves"] + (added & ~old).sum(axis=0),
    }
    return replace(project, segments=pipes.assign(**changes))


def reserve_stations(project: Project, ids: Collection[str]) -> Project:
    """Give these stations a reserve pump and reserve power, and take them to stop no more."""
    if not ids or (stations := project.stations) is None:
        return project
    own = stations["id"].isin(ids)
    changes = {name: stations[name].mask(own, True) for name in ("reserve_power", "reserve_pumps")}
    rate = stations["failure_rate_per_year"].mask(own, 0.0)
    return replace(project, stations=stations.assign(**changes, failure_rate_per_year=rate))


def change_sources(project: Project, column: str, values: Mapping[str, Any]) -> Project:
    if not values or (sources := project.sources) is None:
        return project
    changed = sources[column].array.copy()
    for row, source in enumerate(sources["id"].tolist()):
        if pd.notna(value := values.get(source)):
            changed[row] = value
    return replace(project, sources=sources.assign(**{column: changed}))


def back_up(project: Project, ids: Collection[str]) -> Project:
    if not ids or (consumers := project.consumers) is None:
        return project
    backed = consumers["backup"] | consumers["id"].isin(ids)
    return replace(project, consumers=consumers.assign(backup=backed))


def pipes_by_id(project: Project) -> pd.DataFrame:
    """Index `statistics.all_pipes` by id. Here a path's pipes have no system."""
    if (pipes := statistics.all_pipes(project)) is None:
        return complete_table("segments", pd.DataFrame()).set_index("id")
    return pipes.assign(system=pipes["system"].mask(pipes["basis"] == "paths")).set_index("id")


def _edit_pipes(
    project: Project,
    values: Mapping[str, float],
    edit: Callable[[pd.DataFrame, pd.Series], pd.DataFrame],
) -> Project:
    changes: dict[str, Any] = {}
    for name in PIPE_TABLES if values else ():
        if (pipes := getattr(project, name)) is not None:
            own = [values.get(id, np.nan) for id in pipes["id"].tolist()]
            changes[name] = edit(pipes, pd.Series(own, pipes.index, dtype=float))
    return replace(project, **changes)
