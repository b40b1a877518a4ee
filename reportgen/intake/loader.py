"""From the user's files to a Project, with every problem found on the way."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from reportgen.collector import rarely_collecting
from reportgen.intake.completion.complete import complete
from reportgen.intake.linking.measures import check_measures, resolve_variant
from reportgen.intake.linking.network import POSTPONED, join_network
from reportgen.intake.linking.paths import complete_paths
from reportgen.intake.linking.references import Targets, resolve_references, resolve_routes
from reportgen.intake.linking.systems import settle_systems
from reportgen.intake.settings.climate import resolve_climate
from reportgen.intake.tables.discovery import Input, read_input
from reportgen.intake.tables.table import Table
from reportgen.intake.text import Suggester
from reportgen.model.project import Project, make_project
from reportgen.model.settings import Settings
from reportgen.model.tables import TABLES
from reportgen.problems import InputError, Problem

_MAKEUP = "Состав проекта"
_SEVERITIES = ("error", "warning", "note")
# The other tables can be checked against each other without these.
_NEVER_POINTED_AT = set(TABLES) - {"paths", "segments", "consumers", "sources"}
# A table is of no use unless one of these is there too.
_DEPENDS_ON = {
    "consumers": ("segments",),
    "nodes": ("segments",),
    "failures": ("segments", "paths"),
}


@rarely_collecting()
def load_project(path: Path) -> Project:
    """Read a workbook, a project.toml, or a folder with either.

    Raises InputError with all problems at once, errors first. Otherwise the warnings and notes
    are in `Project.warnings`. No file is written.
    """
    problems: list[Problem] = []
    given = read_input(path, problems)
    tables, settings = given.tables, given.settings
    is_whole = _check_makeup(given)
    complete(tables, settings)
    climate = resolve_climate(settings.climate, tables.pop("temperatures", None), given.source)
    if is_whole:
        settings = _join_tables(given)
    elif tables:
        message = "Номера, ссылки и связность сети проверяются, когда прочитаны все нужные таблицы."
        problems.append(Problem(POSTPONED, message, severity="note"))
    problems.sort(key=lambda p: (_SEVERITIES.index(p.severity), p.file, p.sheet, p.row or 0))
    if climate is None or any(problem.severity == "error" for problem in problems):
        raise InputError(problems)
    frames = {name: _schema_columns(table) for name, table in tables.items()}
    project = make_project(settings, climate, **frames)
    return replace(project, name=given.name, folder=given.folder, warnings=tuple(problems))


def _check_makeup(given: Input) -> bool:
    """Whether the tables make a project, so that they can be checked against each other."""
    tables, problems = given.tables, given.source.problems
    if given.unread - _NEVER_POINTED_AT:
        return False
    faults = []
    if "paths" in tables and "segments" in tables:
        faults.append(("Заполнены и «Пути», и «Участки».", "Оставьте одну из этих таблиц."))
    elif not tables.keys() & {"paths", "segments", "sources"}:
        advice = "Заполните «Пути», либо «Участки», «Потребители» и «Источники», либо «Источники»."
        faults.append(("В проекте нет ни сетей, ни источников.", advice))
    else:
        needed = {"consumers", "sources"} if "segments" in tables else set()
        needed |= {"segments"} if "consumers" in tables and "paths" not in tables else set()
        needed |= {"sources"} if tables.keys() & {"boilers", "source_failures"} else set()
        faults += [
            (f"Нет таблицы «{TABLES[name].title}» или она пуста.", _add_advice(name))
            for name in sorted(needed - tables.keys())
        ]
    problems += [Problem(_MAKEUP, *fault, file=given.source.file) for fault in faults]
    for name, others in _DEPENDS_ON.items():
        if not faults and name in tables and not tables.keys() & set(others):
            message = f"Без таблицы «{TABLES[others[0]].title}» эта таблица не используется."
            tables.pop(name).warn(None, "", _MAKEUP, message)
    return not faults


def _add_advice(name: str) -> str:
    return f"Добавьте файл или лист с названием «{TABLES[name].title}» или «{name}»."


def _join_tables(given: Input) -> Settings:
    """Check the tables against each other. Returns the settings with their references resolved."""
    tables, settings, source = given.tables, given.settings, given.source
    suggest, present = Suggester(), tables.keys() | given.unread
    if "boilers" in given.unread:
        # Scenarios would only repeat that the boilers are unknown.
        tables.pop("scenarios", None)
    settle_systems(tables, settings.input.shared_systems, source)
    join_network(tables, suggest)
    if "paths" in tables:
        complete_paths(tables["paths"])
    targets = Targets(tables, suggest)
    resolve_references(targets, settings)
    if "measures" in tables:
        check_measures(tables["measures"], targets, settings, source)
    for name in ("failure_rate", "repair_time"):
        if getattr(settings.method, name) == "log" and "failures" not in present:
            source.report(name, "выбран журнал, а таблицы «Отказы» нет.", _add_advice("failures"))
    if settings.plan.annual_budget is not None and "prices" not in present:
        source.report("annual_budget", "бюджет задан, а таблицы «Цены» нет.", _add_advice("prices"))
    if "measures" not in given.unread:
        settings = resolve_variant(settings, tables.get("measures"), source)
    return resolve_routes(settings, targets, source)


def _schema_columns(table: Table) -> pd.DataFrame:
    columns = [column.name for column in TABLES[table.name].columns]
    return table.frame[columns + ["id_given"] * (table.name in ("segments", "paths", "consumers"))]
