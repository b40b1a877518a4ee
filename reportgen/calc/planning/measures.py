"""Changes to a project: relaid pipes, new pipes and the user's own measures."""

from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.planning.prices import cost_rub
from reportgen.calc.planning.states import pipe_table
from reportgen.model.project import Project, complete_table
from reportgen.model.tables import MEASURES, SOURCES
from reportgen.ordering import natural_key
from reportgen.problems import InputError, Problem

_SOURCE_COLUMNS = sorted(
    {c.name for c in MEASURES.columns} & {c.name for c in SOURCES.columns} - {"name", "system"}
)
_HYDRAULIC_COLUMNS = ["head_m", "net_capacity_gcal_h", "losses_gcal_h"]
_LINK_COLUMNS = ["system", "from", "to", "to_system", "length_m", "diameter_mm", "year", "reserve"]


def relay(project: Project, works: pd.DataFrame) -> Project:
    """Each `segment` laid anew in its `year`. A new pipe loses the old one's own failure rate."""
    if works.empty:
        return project
    name, pipes = pipe_table(project)
    year = pipes["id"].map(works.groupby("segment")["year"].max())
    laid = year.notna()
    pipes = pipes.assign(
        year=year.fillna(pipes["year"]),
        age_years=pipes["age_years"].mask(laid),
        year_assumed=pipes["year_assumed"] & ~laid,
        failure_rate=pipes["failure_rate"].mask(laid),
    )
    return replace(project, **{name: pipes})


def resize(project: Project, column: str, values: pd.Series) -> Project:
    """New lengths or diameters, by segment id. A stated repair time was for the old diameter."""
    name, pipes = pipe_table(project)
    new = pipes["id"].map(values).astype(float).fillna(pipes[column])
    pipes = pipes.assign(
        **{column: new},
        repair_h=pipes["repair_h"].mask((new != pipes[column]) & (column == "diameter_mm")),
    )
    return replace(project, **{name: pipes})


def add_pipes(project: Project, pipes: pd.DataFrame) -> Project:
    if pipes.empty:
        return project
    added = complete_table("segments", pipes).assign(id_given=False, year_assumed=False)
    return replace(project, segments=pd.concat([project.segments, added], ignore_index=True))


def variant_names(project: Project) -> list[str]:
    """In natural order, since row order means nothing; [""] when none is named."""
    named = set() if project.measures is None else set(project.measures["variant"]) - {""}
    return sorted(named, key=natural_key) or [""]


def chosen_variant(project: Project) -> str:
    names, wanted = variant_names(project), project.settings.plan.variant
    if wanted and wanted not in names:
        message = f"Принятого варианта «{wanted}» нет в таблице «Мероприятия»."
        advice = "Исправьте параметр «Принятый вариант развития» или оставьте его пустым."
        raise InputError([Problem("Неизвестный вариант", message, advice)])
    return wanted or names[0]


def variant_measures(project: Project, variant: str) -> pd.DataFrame:
    """The variant's own and the common measures, as `Variant.measures` describes them.

    `hydraulic` marks those after which the supply states must be solved again.
    """
    table = project.measures
    if table is None:
        table = complete_table("measures", pd.DataFrame())
    table = table[table["variant"].isin(["", variant])]
    table = table.sort_values(["year", *(c.name for c in MEASURES.columns if c.name != "year")])
    table = table.reset_index(drop=True)
    is_link = table["action"] == "link"
    is_relay = table["action"] == "replace"
    table["segment"] = table["segment"].mask(
        is_link & (table["segment"] == ""), unused_ids(project, "М", len(table))
    )
    old = pipe_table(project)[1].drop_duplicates("id").set_index("id")
    old = old.reindex(table["segment"].where(is_relay)).reset_index(drop=True)
    sizes = ["length_m", "diameter_mm"]
    # A later measure on a segment keeps the size that an earlier one gave it.
    table[sizes] = table.groupby("segment")[sizes].ffill().fillna(old[sizes])
    resized = is_relay & (table[sizes] != old[sizes]).any(axis=1)
    changes_source = (table["action"] == "source") & table[_HYDRAULIC_COLUMNS].notna().any(axis=1)
    estimate = pd.Series(np.nan, index=table.index)
    pipes = table.assign(laying=old["laying"].fillna(""))[is_link | is_relay].dropna(subset=sizes)
    estimate[pipes.index] = cost_rub(pipes, project.prices)
    return table.assign(
        applied=(table["year"] <= project.settings.horizon_year)
        & ~(is_link & (project.paths is not None)),
        hydraulic=is_link | resized | changes_source,
        cost_estimated=table["cost_rub"].isna() & estimate.notna(),
        cost_rub=table["cost_rub"].fillna(estimate),
    )


def unused_ids(project: Project, prefix: str, count: int) -> list[str]:
    """Ids for new pipes that neither a segment nor a measure has."""
    taken = set(pipe_table(project)[1]["id"])
    taken |= set() if project.measures is None else set(project.measures["segment"])
    while taken & set(ids := [f"{prefix}{number}" for number in range(1, count + 1)]):
        prefix += prefix[-1]
    return ids


def apply_measures(project: Project, measures: pd.DataFrame) -> Project:
    """The project after these rows of `variant_measures`."""
    if measures.empty:
        return project
    links = measures[measures["action"] == "link"]
    project = add_pipes(project, links[_LINK_COLUMNS].assign(id=links["segment"]))
    relaid = measures[measures["action"] == "replace"]
    project = relay(project, relaid)
    for column in ("length_m", "diameter_mm"):
        project = resize(project, column, relaid.groupby("segment")[column].last())
    return _change_sources(project, measures[measures["action"] == "source"])


def _change_sources(project: Project, changes: pd.DataFrame) -> Project:
    if project.sources is None or changes.empty:
        return project
    sources = project.sources.copy()
    latest = changes.groupby("source")[_SOURCE_COLUMNS].last()
    for column in _SOURCE_COLUMNS:
        new = sources["id"].map(latest[column]).astype(sources[column].dtype)
        sources[column] = sources[column].mask(new.notna(), new)
    return replace(project, sources=sources)
