"""Substations and pump stations."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from reportgen.calc.results import Results
from reportgen.model.tables import STATION_KINDS
from reportgen.writers.results.frames import Table, pick

TITLES: dict[str, tuple[str, str]] = {
    "id": ("Наименование", ""),
    "failure_rate_per_year": ("Интенсивность отказов, 1/год", "General"),
    "reserve_power": ("Резервное электроснабжение", ""),
    "reserve_pumps": ("Резервные насосы", ""),
    "counted": ("Учтена в показателях", ""),
    "disturbed_consumers": ("Затронуто потребителей", "0"),
}
CODES: dict[str, dict[Any, str]] = {"kind": dict(STATION_KINDS)}


def json_keys(results: Results) -> dict[str, Any]:
    return {"stations": _stations(results)}


def sheets(results: Results) -> Iterator[tuple[str, Table]]:
    yield "ЦТП и насосные", _stations(results)


def _stations(results: Results) -> pd.DataFrame | None:
    if results.network is None or (stations := results.network.stations).empty:
        return None
    counted = stations["flow"] > 0
    return pick(
        stations.assign(
            counted=counted, disturbed_consumers=stations["disturbed_consumers"].where(counted)
        ),
        "id kind system node failure_rate_per_year repair_h reserve_power reserve_pumps counted "
        "disturbed_consumers",
    )
