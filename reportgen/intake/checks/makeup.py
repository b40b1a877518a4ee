"""Whether the tables make a project, so that they can be checked against each other."""

from reportgen.intake.finding.discovery import Input
from reportgen.intake.tables.sheets import CORE
from reportgen.intake.tables.table import Tables
from reportgen.model.findings import Mend, Problem
from reportgen.model.tables import TABLES

MAKEUP = "Состав проекта"
# A table is of no use unless one of these is there too.
_DEPENDS_ON = {
    "consumers": ("segments",),
    "nodes": ("segments",),
    "links": ("segments",),
    "valves": ("segments",),
    "stations": ("segments",),
    "failures": ("segments", "paths"),
}


def check_makeup(tables: Tables, given: Input) -> bool:
    if given.unread & CORE:
        return False
    faults = []
    if not tables.keys() & {"paths", "segments", "sources"}:
        advice = "Заполните «Пути», либо «Участки», «Потребители» и «Источники», либо «Источники»."
        faults.append(("В проекте нет ни сетей, ни источников.", advice))
    else:
        needed = (
            {"sources"} if tables.keys() & {"segments", "boilers", "source_failures"} else set()
        )
        if "segments" in tables and tables["segments"].given("from").any():
            needed.add("consumers")
        if "consumers" in tables and "paths" not in tables:
            needed.add("segments")
        faults += [
            (f"Нет таблицы «{TABLES[name].title}» или она пуста.", add_advice(name))
            for name in sorted(needed - tables.keys())
        ]
    file, mend = given.source.file, Mend("input.tables")
    given.source.problems += [Problem(MAKEUP, *fault, file=file, mend=mend) for fault in faults]
    for name, others in _DEPENDS_ON.items():
        if not faults and name in tables and not tables.keys() & set(others):
            del tables[name]
            message = f"Без таблицы «{TABLES[others[0]].title}» эта таблица не используется."
            for sheet in given.holding(name):
                sheet.leave_out(message, "", matters=name in ("consumers", "failures"))
    return not faults


def add_advice(name: str) -> str:
    return (
        f"Добавьте файл или лист с названием «{TABLES[name].title}» или укажите свой в параметре "
        "«Назначение файлов и листов»."
    )
