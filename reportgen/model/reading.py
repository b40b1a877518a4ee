"""«Что прочитано»: the totals of each system as they were read, for the user to compare."""

from dataclasses import dataclass

from reportgen.model.findings import Check


@dataclass(frozen=True)
class SystemRead:
    """One system's totals as they were read. None means that the files do not give the figure.

    `length_m` is that of the heating pipes in service, along the route. `failures` are the
    network's and the sources' together, whatever their year.
    `questions` counts those still open.
    """

    name: str
    sources: tuple[str, ...] = ()
    boilers: float | None = None
    installed_gcal_h: float | None = None
    net_capacity_gcal_h: float | None = None
    segments: float | None = None
    length_m: float | None = None
    hot_water_length_m: float | None = None
    idle_length_m: float | None = None
    consumers: float | None = None
    load_gcal_h: float | None = None
    failures: float | None = None
    checks: tuple[Check, ...] = ()
    questions: int = 0


@dataclass(frozen=True)
class WhatWasRead:
    """The totals of every system. `total` also holds the checks that span several systems."""

    systems: tuple[SystemRead, ...] = ()
    total: SystemRead = SystemRead("Всего")

    @property
    def rows(self) -> tuple[SystemRead, ...]:
        return (*self.systems, self.total) if len(self.systems) > 1 else self.systems


# Each figure's title and its decimal places, wherever the table is shown.
FIGURES = {
    "boilers": ("Котлов", 0),
    "installed_gcal_h": ("Установленная мощность, Гкал/ч", 2),
    "net_capacity_gcal_h": ("Мощность нетто, Гкал/ч", 2),
    "segments": ("Участков", 0),
    "length_m": ("Длина сетей, м", 0),
    "hot_water_length_m": ("Сети ГВС, м", 0),
    "idle_length_m": ("Отключено, м", 0),
    "consumers": ("Потребителей", 0),
    "load_gcal_h": ("Нагрузка без ГВС, Гкал/ч", 3),
    "failures": ("Отказов", 0),
}


def figures_shown(read: WhatWasRead) -> dict[str, list[str]]:
    """Format the table's figures, as lists of texts by column title. Empty columns are left out,
    except for length, load and failures.
    """
    columns = {}
    for name, (title, digits) in FIGURES.items():
        values = [getattr(row, name) for row in read.rows]
        if name in ("length_m", "load_gcal_h", "failures") or any(values):
            columns[title] = ["–" if value is None else _number(value, digits) for value in values]
    return columns


def check_shown(check: Check) -> str:
    stated, read = (
        f"{_number(x, 3, trim=True)} {check.unit}".strip() for x in (check.stated, check.read)
    )
    if check.agrees:
        return f"{check.title}: {stated}, сходится"
    return f"{check.title}: указано {stated}, прочитано {read}"


def _number(value: float, digits: int, trim: bool = False) -> str:
    text = f"{value:,.{digits}f}".replace(",", " ").replace(".", ",")
    return text.rstrip("0").rstrip(",") if trim else text
