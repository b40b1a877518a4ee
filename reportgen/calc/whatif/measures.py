"""The user's own measures, and the variants that they form."""

import itertools

import pandas as pd

from reportgen.calc.whatif.edits import (
    add_pipes,
    add_valves,
    change_sources,
    pipes_by_id,
    relay,
    resize,
)
from reportgen.calc.whatif.prices import cost_rub
from reportgen.calc.whatif.source_edits import add_reserve, set_capacity
from reportgen.calc.work_prices import unit_price
from reportgen.common.ordering import natural_key
from reportgen.model.findings import Problem
from reportgen.model.project import Project, complete_table
from reportgen.model.tables import MEASURES, SOURCE_CHANGES
from reportgen.problems import InputError

_HYDRAULIC_COLUMNS = ["head_m", "net_capacity_gcal_h", "losses_gcal_h"]
_SIZES = ["length_m", "diameter_mm"]
_LINK_COLUMNS = ["system", "from", "to", "to_system", "length_m", "diameter_mm", "year", "reserve"]


def variant_names(project: Project) -> list[str]:
    """The variants' names in natural order, since row order means nothing; [""] when none is
    named."""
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
    """The variant's own and the common measures, by year, with sizes and costs filled in.

    `applied` is False past the horizon, and for a link or a valve where there is no network.
    `hydraulic` marks those after which the supply states must be solved again.
    """
    table = _own_rows(project, variant)
    is_link, is_relay = table["action"] == "link", table["action"] == "replace"
    old = pipes_by_id(project).reindex(table["segment"].where(is_relay)).reset_index(drop=True)
    # A later measure on a segment keeps the size that an earlier one gave it.
    table[_SIZES] = table.groupby("segment")[_SIZES].ffill().fillna(old[_SIZES])
    resized = is_relay & (table[_SIZES] != old[_SIZES]).any(axis=1)
    changes_source = (table["action"] == "source") & table[_HYDRAULIC_COLUMNS].notna().any(axis=1)
    pipes = table.assign(laying=old["laying"].fillna(""))[is_link | is_relay].dropna(subset=_SIZES)
    estimate = pd.Series(cost_rub(pipes, project.prices), pipes.index).reindex(table.index)
    is_valve = table["action"] == "valves"
    estimate = estimate.mask(is_valve, unit_price("valves", project.work_prices) or float("nan"))
    # Paths have no nodes, and a segment without a size is one that does not exist.
    void = ((is_link | is_valve) & (project.segments is None)) | (
        is_relay & table["length_m"].isna()
    )
    return table.assign(
        applied=(table["year"] <= (project.settings.horizon_year or 0)) & ~void,
        hydraulic=is_link | is_valve | resized | changes_source,
        cost_rub=table["cost_rub"].fillna(estimate),
    )


def _own_rows(project: Project, variant: str) -> pd.DataFrame:
    """The variant's measures by year, in an order that row order cannot change; every new pipe has
    an id."""
    table = project.measures
    if table is None:
        table = complete_table("measures", pd.DataFrame())
    order = ["year", *(column.name for column in MEASURES.columns if column.name != "year")]
    table = table[table["variant"].isin(["", variant])].sort_values(order, ignore_index=True)
    unnamed = (table["action"] == "link") & (table["segment"] == "")
    table.loc[unnamed, "segment"] = _unused_ids(project, unnamed.sum())
    return table


def _unused_ids(project: Project, count: int) -> list[str]:
    """Ids for new pipes that neither a segment nor a measure has."""
    taken = set(pipes_by_id(project).index) if count else set()
    taken |= set() if project.measures is None else set(project.measures["segment"])
    ids = (f"М{number}" for number in itertools.count(1))
    return list(itertools.islice((each for each in ids if each not in taken), count))


def apply_measures(project: Project, measures: pd.DataFrame) -> Project:
    """The project after these rows of `variant_measures`."""
    if measures.empty:
        return project
    links = measures[measures["action"] == "link"]
    project = add_pipes(project, links[_LINK_COLUMNS].assign(id=links["segment"]))
    relaid = measures[measures["action"] == "replace"]
    project = relay(project, relaid.groupby("segment")["year"].max().to_dict())
    for column in _SIZES if relaid["hydraulic"].any() else ():
        project = resize(project, column, relaid.groupby("segment")[column].last().to_dict())
    valves = measures[measures["action"] == "valves"]
    project = add_valves(project, zip(valves["segment"], valves["from"], strict=True))
    return apply_source_measures(project, measures)


def apply_source_measures(project: Project, measures: pd.DataFrame) -> Project:
    for change in measures[measures["action"] == "source"].to_dict("records"):
        source = change["source"]
        for column in SOURCE_CHANGES:
            if pd.isna(new := change[column]):
                continue
            if column == "net_capacity_gcal_h":
                project = set_capacity(project, source, new)
            elif column.startswith("reserve_") and new:
                project = add_reserve(project, source, column.removeprefix("reserve_"))
            else:
                project = change_sources(project, column, {source: new})
    return project
