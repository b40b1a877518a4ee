"""The failure log in figures."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import pandas as pd

from reportgen.calc.results import Results
from reportgen.calc.statistics.own_rate import OwnRate
from reportgen.writers.results.frames import Table, pick

TITLES = {
    "operator": ("ЕТО", ""),
    "events": ("Отказов сетей отопления вне испытаний", "0"),
    "value": ("Начальная интенсивность отказов, 1/(км·ч)", "0.00E+00"),
    "low": ("Нижняя граница интервала 90 %", "0.00E+00"),
    "high": ("Верхняя граница интервала 90 %", "0.00E+00"),
}
CODES: dict[str, dict[Any, str]] = {}


def json_keys(results: Results) -> dict[str, Any]:
    return {"statistics": results.statistics and asdict(results.statistics)}


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    if statistics := results.statistics:
        yield "Отказы по видам сетей", _with_years(statistics.by_role, statistics.years)
        yield "Отказы по системам", _with_years(statistics.by_system, statistics.years)
        yield "Отказы по возрасту", statistics.by_age
        yield "Отказы по диаметрам", statistics.by_diameter
        yield "Интенсивность по журналу", _own_rates(statistics.own_rate)


def _own_rates(own: OwnRate | None) -> Table:
    if own is None:
        return None
    rates = [*own.systems.items(), ("все охваченные системы", own)]
    return pick(
        pd.DataFrame({"system": name} | vars(rate) for name, rate in rates),
        "system events value low high",
    )


def _with_years(table: pd.DataFrame, years: list[int]) -> pd.DataFrame:
    return table.join(pd.DataFrame(table["by_year"].tolist(), columns=years))
