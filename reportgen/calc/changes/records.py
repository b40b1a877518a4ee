"""This year's tables as the records that results.json holds, so that the years compare alike."""

from collections import Counter
from typing import Any, Protocol, TypeVar

import pandas as pd
from pydantic import BaseModel

from reportgen.calc.statistics import all_pipes
from reportgen.model.project import Project
from reportgen.model.stored import (
    StoredConsumer,
    StoredEquipment,
    StoredResults,
    StoredSegment,
    StoredSystem,
)

_Model = TypeVar("_Model", bound=BaseModel)


class Assessed(Protocol):
    """Every consumer and path with its indicators, and every system."""

    @property
    def consumers(self) -> pd.DataFrame: ...

    @property
    def systems(self) -> pd.DataFrame: ...


def pipe_records(project: Project) -> list[StoredSegment]:
    """Return this year's pipes in service, in the form in which results.json stores them."""
    pipes = all_pipes(project)
    if pipes is None:
        return []
    own_system = pipes["system"].where(pipes["basis"] != "paths", "")
    return _records(pipes.assign(system=own_system)[pipes["in_service"]], StoredSegment)


def consumer_records(project: Project, found: Assessed | None) -> list[StoredConsumer]:
    """Return this year's consumers in the stored form, including those without indicators."""
    if found is None:
        return []
    table = found.consumers
    if project.consumers is not None:
        # Consumers with only hot water have no indicators, but must not be reported as removed.
        aside = project.consumers[~project.consumers["id"].isin(table["id"])]
        return _records(table, StoredConsumer) + _records(aside, StoredConsumer)
    return _records(table, StoredConsumer)


def system_records(found: Assessed | None) -> list[StoredSystem]:
    return [] if found is None else _records(found.systems, StoredSystem)


def previous_consumers(previous: StoredResults) -> list[StoredConsumer]:
    """Return last year's consumers and paths as one list, labelling namesakes by their nodes."""
    paths = [path.model_copy(update={"basis": "paths"}) for path in previous.paths]
    names = Counter(c.name for c in previous.consumers)
    # Without a stored label, only its node tells a house from its namesakes.
    houses = [
        c.model_copy(update={"label": f"{c.name} ({c.node})"})
        if names[c.name] > 1 and c.node and not c.label
        else c
        for c in previous.consumers
        if c.basis != "paths" or not paths
    ]
    return houses + paths


def equipment_records(project: Project) -> list[StoredEquipment]:
    """Return each source's capacity, head, boilers and reserves in the stored form.

    The capacity is the stated one, else the boilers' total, as in the files of every release.
    `source_capacity` takes the lesser of the two, so with it a table of boilers given in only one
    of the years would look like a change of capacity.
    """
    if (sources := project.sources) is None:
        return []
    sources = sources.assign(
        capacity_gcal_h=sources["net_capacity_gcal_h"],
        head_m=sources["head_m"].fillna(sources["supply_head_m"] - sources["return_head_m"]),
    )
    if (boilers := project.boilers) is not None:
        installed = (boilers["capacity_gcal_h"] * boilers["count"]).groupby(boilers["source"]).sum()
        sources["boilers_gcal_h"] = sources["id"].map(installed)
        sources["capacity_gcal_h"] = sources["capacity_gcal_h"].fillna(sources["boilers_gcal_h"])
        sources["repair_h"] = sources["id"].map(boilers.groupby("source")["repair_h"].max())
    return _records(sources.sort_values("id"), StoredEquipment)


def _records(frame: pd.DataFrame, model: type[_Model]) -> list[_Model]:
    names = [field.alias or name for name, field in model.model_fields.items()]
    rows: list[dict[Any, Any]] = frame[frame.columns.intersection(names)].to_dict("records")
    return [model(**{key: value for key, value in r.items() if not pd.isna(value)}) for r in rows]
