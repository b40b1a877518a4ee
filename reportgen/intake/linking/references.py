"""Tables and settings that point at segments, sources and consumers."""

from dataclasses import replace

import pandas as pd

from reportgen.intake.linking.capacities import complete_capacities
from reportgen.intake.linking.ids import Directory
from reportgen.intake.linking.targets import DANGLING, Targets
from reportgen.intake.settings.source import SettingsSource
from reportgen.intake.tables.table import CONTRADICTION, EMPTY, Table
from reportgen.model.findings import Assumption
from reportgen.model.settings import Settings

_UNLISTED_SOURCE = Assumption(
    "path_source_unknown",
    "Источники отдельных расчетных путей не найдены в перечне источников и с ним не сопоставлены.",
)


def resolve(table: Table, column: str, directory: Directory, rows: pd.Series | None = None) -> None:
    """Replace each reference in the rows by the one id that it finds."""
    ids = table.frame[column].to_dict()
    for row, text, system in table.rows(column, "system"):
        if not text or (rows is not None and not rows[row]):
            continue
        found = directory.find(text, system)
        if len(found) == 1:
            ids[row] = found[0]
        else:
            table.report(row, column, DANGLING, *directory.why_not(text, found))
            table.refused.setdefault(column, set()).add(row)
    table.put(column, ids.values())


def resolve_references(targets: Targets) -> None:
    tables = targets.tables
    if "paths" in tables and "sources" in tables:
        _resolve_path_sources(tables["paths"], targets)
    if "paths" in tables and "segments" in tables:
        _keep_paths_apart(tables["paths"], targets)
    for name in ("boilers", "source_failures"):
        if name in tables:
            resolve(tables[name], "source", targets.sources)
    if "sources" in tables:
        complete_capacities(tables)
    if "scenarios" in tables:
        _resolve_scenarios(tables["scenarios"], targets)


def _resolve_path_sources(paths: Table, targets: Targets) -> None:
    ids = {"": ""}
    for row, text in paths.rows("source"):
        if text not in ids:
            found = targets.find_source(text)
            ids[text] = found[0] if len(found) == 1 else text
            if len(found) != 1:
                paths.warn(
                    row,
                    "source",
                    DANGLING,
                    *targets.sources.why_not(text, found),
                    replace(_UNLISTED_SOURCE, subjects=(text,)),
                )
    paths.put("source", paths.frame["source"].map(ids))


def _keep_paths_apart(paths: Table, targets: Targets) -> None:
    """Report a system described by both paths and segments, and make their pipe ids distinct."""
    frame, segments = paths.frame, targets.tables["segments"].frame
    systems = frame["source"].map(lambda own: targets.sources.system_of.get(own, own))
    is_schemed = systems.isin(set(segments["system"])) & frame["source"].map(
        targets.stands_on_pipes
    )
    twice = (is_schemed | ~paths.given("source")) & ~frame["source"].duplicated()
    message = "Заполнены и «Пути», и «Участки», а у пути нет своего источника."
    advice = "Опишите каждую систему одним способом и укажите источник каждого пути."
    paths.report(twice, "source", CONTRADICTION, message, advice)
    clashes = frame["id"].isin(set(segments["id"]))
    paths.put("id", frame["id"].mask(clashes, frame["source"] + "/" + frame["id"]))


def _resolve_scenarios(scenarios: Table, targets: Targets) -> None:
    frame = scenarios.frame
    on_pipe = frame["failure"] == "segment"
    if targets.has_scheme:
        resolve(scenarios, "element", targets.pipes, on_pipe)
        pipes = targets.tables["segments"].frame
        drawn = pipes.loc[pipes["from"] != "", "id"]
        undrawn = on_pipe & frame["element"].isin(set(targets.pipes.system_of) - set(drawn))
        message = "Отказ участка можно рассчитать только по полной схеме его системы."
        scenarios.report(undrawn, "element", DANGLING, message, "Выберите участок со схемы.")
        hot = on_pipe & frame["element"].isin(pipes.loc[pipes["role"] == "hot_water", "id"])
        message = "Это участок сети ГВС: на отопление его отказ не влияет."
        scenarios.report(hot, "element", DANGLING, message, "Выберите участок сети отопления.")
    else:
        message = "Отказ участка можно рассчитать только по полной схеме сети."
        advice = "Удалите сценарий или задайте таблицы «Участки», «Потребители» и «Источники»."
        scenarios.report(on_pipe, "failure", DANGLING, message, advice)
    resolve(scenarios, "element", targets.sources, ~on_pipe & scenarios.given("failure"))
    with_boilers = targets.tables["boilers"].frame["source"] if "boilers" in targets.tables else []
    unknown = (frame["failure"] == "boiler") & ~frame["element"].isin(with_boilers)
    unknown &= frame["element"].isin(list(targets.sources.system_of))
    message = "Котлы этого источника не заданы."
    scenarios.report(unknown, "element", EMPTY, message, "Внесите их в таблицу «Котлы».")
    usual = frame.groupby("name")["outdoor_temp"].transform("first")
    differs = scenarios.given("outdoor_temp") & (frame["outdoor_temp"] != usual)
    message = "Выше в этом же сценарии указана другая температура."
    scenarios.report(differs, "outdoor_temp", CONTRADICTION, message, "Укажите одну температуру.")


def resolve_routes(settings: Settings, targets: Targets, source: SettingsSource) -> Settings:
    """The settings with `document.routes` as final ids."""
    if not settings.document.routes:
        return settings
    routes = []
    for text in settings.document.routes:
        found = targets.routes.find(text)
        routes += found
        if len(found) != 1:
            message, advice = targets.routes.why_not(text, found)
            source.report("routes", f"«{text}». {message}", advice, DANGLING)
    document = settings.document.model_copy(update={"routes": tuple(dict.fromkeys(routes))})
    return settings.model_copy(update={"document": document})
