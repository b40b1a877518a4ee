"""Changes to a source. After each, the logged stops that it would have prevented count no more."""

import math
from dataclasses import replace

import pandas as pd

from reportgen.calc.capacity import source_capacity
from reportgen.calc.sources.log import SUPPLIES
from reportgen.calc.whatif.edits import change_sources
from reportgen.model.project import Project, complete_table


def add_to(project: Project, source: str, column: str, amount: float) -> Project:
    """Adds `amount` to one of the source's values. An unknown value stays unknown."""
    return change_sources(project, column, {source: _stated(project, source, column) + amount})


def add_boilers(project: Project, source: str, total_gcal_h: float, count: int) -> Project:
    """Adds `count` equal boilers. The new boilers fail and are mended like the source's own of the
    nearest size."""
    boilers, size = project.boilers, total_gcal_h / count
    if boilers is None:
        boilers = complete_table("boilers", pd.DataFrame())
    own = boilers[boilers["source"] == source]
    nearest = own.assign(gap=(own["capacity_gcal_h"] - size).abs())
    model = nearest.sort_values(["gap", "repair_h", "name"]).head(1)[boilers.columns]
    if len(model):
        added = model.assign(capacity_gcal_h=size, count=float(count))
        project = replace(project, boilers=pd.concat([boilers, added], ignore_index=True))
    project = add_to(project, source, "net_capacity_gcal_h", total_gcal_h)
    assert project.sources is not None
    # Dating the boiler after the log tells the source's P which stops it would have eased.
    sources, built = project.sources, ("boiler", project.settings.base_year + 1)
    done = [
        (*(own if isinstance(own, tuple) else ()), *[built] * (id == source))
        for id, own in sources.reindex(columns=["id", "done_works"]).to_numpy().tolist()
    ]
    return replace(project, sources=sources.assign(done_works=pd.Series(done, sources.index)))


def set_capacity(project: Project, source: str, net_gcal_h: float) -> Project:
    """Gives the source a new net capacity. Capacity beyond the present one comes as boilers no
    larger than the source's largest."""
    assert project.sources is not None
    row, boilers = project.sources[project.sources["id"] == source], project.boilers
    if boilers is not None and len(row):
        largest = boilers["capacity_gcal_h"][boilers["source"] == source].max()
        added = net_gcal_h - source_capacity(row, boilers)[0]
        if added > 0 and largest > 0 and net_gcal_h != row["net_capacity_gcal_h"].iloc[0]:
            project = add_boilers(project, source, added, math.ceil(added / largest - 1e-9))
    return change_sources(project, "net_capacity_gcal_h", {source: net_gcal_h})


def add_reserve(project: Project, source: str, kind: str) -> Project:
    """Gives the source a reserve, and drops the logged stops that it prevents. `kind` is "power",
    "fuel", "water" or "pumps"."""
    project = change_sources(project, f"reserve_{kind}", {source: True})
    if (log := project.source_failures) is None:
        return project
    return _without_stops(project, source, (log["source"] == source) & (log["cause"] == kind))


def limit_repairs(project: Project, source: str, hours: float) -> Project:
    """Shortens the repairs of the source's boilers, stated and logged, to at most `hours`."""

    def limited(table: pd.DataFrame, rows: pd.Series) -> pd.DataFrame:
        return table.assign(
            repair_h=table["repair_h"].mask(rows & (table["repair_h"] > hours), hours)
        )

    if (boilers := project.boilers) is not None:
        project = replace(project, boilers=limited(boilers, boilers["source"] == source))
    if (log := project.source_failures) is not None:
        project = replace(project, source_failures=limited(log, _boiler_stops(log, source)))
    return project


def _stated(project: Project, source: str, column: str) -> float:
    assert project.sources is not None
    return project.sources[column][project.sources["id"] == source].iloc[0]


def _boiler_stops(log: pd.DataFrame, source: str) -> pd.Series:
    return (log["source"] == source) & ~log["cause"].isin(SUPPLIES)


def _without_stops(project: Project, source: str, stops: pd.Series) -> Project:
    """Drops these stops from the log. A source that loses all its rows must not look like one that
    the log says nothing of."""
    assert project.source_failures is not None
    if not stops.any():
        return project
    log = project.source_failures[~stops].reset_index(drop=True)
    # An empty log would state that no source ever failed.
    project = replace(project, source_failures=log if len(log) else None)
    if (log["source"] == source).any():
        return project
    return change_sources(project, "no_failures", {source: True})
