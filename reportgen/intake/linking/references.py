"""Tables and settings that point at segments, sources and consumers."""

from functools import cached_property

import pandas as pd

from reportgen.intake.linking.ids import Directory, directory_of, ends_label
from reportgen.intake.settings.parsing import SettingsSource
from reportgen.intake.tables.table import CONTRADICTION, EMPTY, Table, Tables
from reportgen.intake.text import Suggester
from reportgen.model.settings import Settings

DANGLING = "Неверная ссылка"


class Targets:
    """What can be pointed at. Each directory is built when it is first asked for."""

    def __init__(self, tables: Tables, suggest: Suggester) -> None:
        self.tables, self.suggest = tables, suggest
        self.on_paths = "paths" in tables
        self.pipe_table = tables.get("paths") or tables.get("segments")

    @cached_property
    def pipes(self) -> Directory:
        return directory_of("paths" if self.on_paths else "segments", self.pipe_table, self.suggest)

    @cached_property
    def sources(self) -> Directory:
        return directory_of("sources", self.tables.get("sources"), self.suggest)

    @cached_property
    def routes(self) -> Directory:
        if not self.on_paths:
            return directory_of("consumers", self.tables.get("consumers"), self.suggest)
        directory = Directory("Пути", self.suggest)
        for _, path, consumer in self.tables["paths"].rows("path", "consumer"):
            directory.add(path, "", (), (consumer,))
        return directory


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


def resolve_references(targets: Targets, settings: Settings) -> None:
    tables = targets.tables
    if targets.on_paths and "sources" in tables:
        _resolve_path_sources(tables["paths"], targets.sources)
    for name in ("boilers", "source_failures"):
        if name in tables:
            resolve(tables[name], "source", targets.sources)
    if "failures" in tables:
        _resolve_failures(tables["failures"], targets)
    for name in ("failures", "source_failures"):
        if log := tables.get(name):
            message = f"Отказ позже базового года ({settings.base_year}) в статистику не войдет."
            late = log.frame["date"].dt.year > settings.base_year
            log.warn(late, "date", "Год позже базового", message, "Проверьте дату.")
    if "scenarios" in tables:
        _resolve_scenarios(tables["scenarios"], targets)


def _resolve_path_sources(paths: Table, sources: Directory) -> None:
    ids = {"": ""}
    for row, text in paths.rows("source"):
        if text not in ids:
            found = sources.find(text)
            ids[text] = found[0] if len(found) == 1 else text
            if len(found) != 1:
                paths.warn(row, "source", DANGLING, *sources.why_not(text, found))
    paths.put("source", paths.frame["source"].map(ids))


def _resolve_failures(log: Table, targets: Targets) -> None:
    """A row that finds no segment stays in the log, with its text."""
    if targets.pipe_table is None or log.frame.empty:
        return
    pipes, known = targets.pipes, set(targets.pipes.system_of.values())
    segments, systems = [], []
    for row, text, start, end, label in log.rows("segment", "from", "to", "system"):
        texts = list(filter(None, (text, start and end and ends_label(start, end)))) or [""]
        system = _system_labelled(label, known, targets)
        found = next(filter(None, (pipes.find(one, system) for one in texts if one)), [])
        if len(found) == 1:
            if system in known - {"", pipes.system_of[found[0]]}:
                message = f"Участок «{found[0]}» относится к системе «{pipes.system_of[found[0]]}»."
                log.warn(row, "system", CONTRADICTION, message, "Отказ отнесен к системе участка.")
        else:
            _warn_unmatched(log, row, texts[0], found, system, known, pipes)
        if len(homes := {pipes.system_of[one] for one in found}) == 1:
            system = homes.pop()
        segments.append(found[0] if len(found) == 1 else texts[0])
        systems.append(system)
    log.put("segment", segments)
    log.put("system", systems)
    diameters = targets.pipe_table.frame.groupby("id")["diameter_mm"].first()
    log.frame["diameter_mm"] = log.frame["diameter_mm"].fillna(log.frame["segment"].map(diameters))


def _system_labelled(label: str, known: set[str], targets: Targets) -> str:
    """A log may name the system by its source, or not at all where there is only one."""
    if label in known - {""}:
        return label
    if len(found := targets.sources.find(label)) == 1 and label:
        return found[0] if targets.on_paths else targets.sources.system_of[found[0]]
    return min(known) if len(known) == 1 and (not label or known == {""}) else label


def _warn_unmatched(
    log: Table,
    row: int,
    text: str,
    found: list[str],
    system: str,
    known: set[str],
    pipes: Directory,
) -> None:
    kind, kept = "Отказ не привязан к участку", "Отказ учтен только в общих итогах."
    if text:
        message, advice = pipes.why_not(text, found)
        column = "from" if "segment" not in log.places and "from" in log.places else "segment"
        log.warn(row, column, kind, f"{message} {kept}", advice)
    elif system not in known:
        message = "Такой системы нет." if system else "Не указаны ни участок, ни система."
        log.warn(row, "system", kind, f"{message} {kept}", "Укажите участок или систему.")


def _resolve_scenarios(scenarios: Table, targets: Targets) -> None:
    frame = scenarios.frame
    on_pipe = frame["failure"] == "segment"
    if "segments" in targets.tables:
        resolve(scenarios, "element", targets.pipes, on_pipe)
        pipes = targets.tables["segments"].frame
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
