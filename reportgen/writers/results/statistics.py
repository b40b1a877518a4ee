"""The failure log in figures."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import pandas as pd

from reportgen.calc.results import Results
from reportgen.writers.results.frames import Table

TITLES: dict[str, tuple[str, str]] = {}
CODES: dict[str, dict[Any, str]] = {}


def json_keys(results: Results) -> dict[str, Any]:
    return {"statistics": results.statistics and asdict(results.statistics)}


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    if statistics := results.statistics:
        yield "Отказы по видам сетей", _with_years(statistics.by_role, statistics.years)
        yield "Отказы по системам", _with_years(statistics.by_system, statistics.years)
        yield "Отказы по возрасту", statistics.by_age
        yield "Отказы по диаметрам", statistics.by_diameter


def _with_years(table: pd.DataFrame, years: list[int]) -> pd.DataFrame:
    return table.join(pd.DataFrame(table["by_year"].tolist(), columns=years))
