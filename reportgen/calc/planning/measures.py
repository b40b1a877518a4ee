"""Changes to a project: relaid pipes, new pipes and the user's own measures."""

import itertools
from dataclasses import replace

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
_SIZES = ["length_m", "diameter_mm"]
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
    resized = pipes.assign(**{column: pipes["id"].map(values).astype(float).fillna(pipes[column])})
    resized["repair_h"] = pipes["repair_h"].where(resized["diameter_mm"] == pipes["diameter_mm"])
    return replace(project, **{name: resized})


def add_pipes(project: Project, pipes: pd.DataFrame) -> Project:
    if pipes.empty:
        return project
    added = complete_table("segments", pipes).assign(id_given=False, year_assumed=False, suspect="")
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
    table = _own_rows(project, variant)
    is_link, is_relay = table["action"] == "link", table["action"] == "replace"
    old = pipe_table(project)[1].drop_duplicates("id").set_index("id")
    old = old.reindex(table["segment"].where(is_relay)).reset_index(drop=True)
    # A later measure on a segment keeps the size that an earlier one gave it.
    table[_SIZES] = table.groupby("segment")[_SIZES].ffill().fillna(old[_SIZES])
    resized = is_relay & (table[_SIZES] != old[_SIZES]).any(axis=1)
    changes_source = (table["action"] == "source") & table[_HYDRAULIC_COLUMNS].notna().any(axis=1)
    pipes = table.assign(laying=old["laying"].fillna(""))[is_link | is_relay].dropna(subset=_SIZES)
    estimate = pd.Series(cost_rub(pipes, project.prices), pipes.index).reindex(table.index)
    # Paths have no nodes to link, and a segment without a size is one that does not exist.
    void = (is_link & (project.segments is None)) | (is_relay & table["length_m"].isna())
    return table.assign(
        applied=(table["year"] <= project.settings.horizon_year) & ~void,
        hydraulic=is_link | resized | changes_source,
        cost_rub=table["cost_rub"].fillna(estimate),
    )


def _own_rows(project: Project, variant: str) -> pd.DataFrame:
    """By year, in an order that row order cannot change; every new pipe has an id."""
    table = project.measures
    if table is None:
        table = complete_table("measures", pd.DataFrame())
    order = ["year", *(column.name for column in MEASURES.columns if column.name != "year")]
    table = table[table["variant"].isin(["", variant])].sort_values(order, ignore_index=True)
    unnamed = (table["action"] == "link") & (table["segment"] == "")
    table.loc[unnamed, "segment"] = unused_ids(project, "М", unnamed.sum())
    return table


def unused_ids(project: Project, prefix: str, count: int) -> list[str]:
    """Ids for new pipes that neither a segment nor a measure has."""
    taken = set(pipe_table(project)[1]["id"].tolist())
    taken |= set() if project.measures is None else set(project.measures["segment"])
    ids = (f"{prefix}{number}" for number in itertools.count(1))
    return list(itertools.islice((each for each in ids if each not in taken), count))


def apply_measures(project: Project, measures: pd.DataFrame) -> Project:
    """The project after these rows of `variant_measures`."""
    if measures.empty:
        return project
    links = measures[measures["action"] == "link"]
    project = add_pipes(project, links[_LINK_COLUMNS].assign(id=links["segment"]))
    relaid = measures[measures["action"] == "replace"]
    project = relay(project, relaid)
    for column in _SIZES:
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
