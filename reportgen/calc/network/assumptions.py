"""What is assumed about valves and stations."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.network.stations import UNKNOWN_REPAIR_H
from reportgen.calc.network.supply import Supply
from reportgen.model.findings import Assumption

_VALVES_NEEDED = "места установки задвижек"
VALVES_AT_BOTH_ENDS = Assumption(
    "valves_at_both_ends",
    "Участок, для которого места задвижек не указаны, принят отключаемым с обоих концов, "
    "без соседних участков.",
    needs=_VALVES_NEEDED,
)
VALVE_POSITIONS = Assumption(
    "valve_positions",
    "По числу задвижек или их перечню видно, что они стоят не на каждом участке, но точные "
    "места не указаны. Выводы проверены и для случая, когда других задвижек нет и отказ "
    "отключает все участки между ближайшими из них.",
    needs=f"{_VALVES_NEEDED} или подтверждение, что их перечень полон",
    condition="поврежденный участок можно отключить задвижками без соседних",
)
STATION_HEAD = Assumption(
    "station_head",
    "Напор насосной станции не задан; принято, что ее остановка не снижает подачу теплоты. "
    "Выводы проверены и для случая, когда подача за станцией прекращается.",
    needs="напор насосной станции",
    condition="остановка насосной станции не прекращает подачу теплоты",
)
STATION_REPAIR = Assumption(
    "station_repair",
    "Для ЦТП или насосной станции известна частота отказов, но не время восстановления, поэтому "
    "эти отказы не вошли в показатели. Выводы проверены и для случая, когда каждый из них длится "
    f"{UNKNOWN_REPAIR_H:.0f} ч.",
    needs="время восстановления ЦТП и насосных станций",
    condition="ЦТП и насосные станции восстанавливают раньше, чем остывают здания",
)
UNRATED_STATION = Assumption(
    "unrated_station",
    "Частота отказов ЦТП или насосной станции неизвестна, поэтому эти отказы "
    "не вошли в показатели надежности потребителей.",
    needs="частота отказов и время восстановления ЦТП и насосных станций",
)


def valve_and_station_assumptions(supply: Supply) -> Iterator[Assumption]:
    systems, names = supply.topology.systems, supply.inventory.systems["name"]
    assumed = np.array([(own.valves.taken & ~own.valves.known).any() for own in systems])
    doubted = np.array([own.with_fewest_valves() is not None for own in systems])
    stations = supply.topology.stations
    stops = stations["stop_flow"] > 0
    subjects: dict[Assumption, pd.Series] = {
        VALVES_AT_BOTH_ENDS: names[assumed],
        VALVE_POSITIONS: names[doubted],
        STATION_HEAD: stations["name"][stops & ~stations["head_known"]],
        STATION_REPAIR: stations["name"][stops & ~stations["rated"]],
        UNRATED_STATION: stations["name"][stations["failure_rate_per_year"].isna()],
    }
    for entry, named in subjects.items():
        if len(named):
            yield replace(entry, subjects=tuple(filter(None, named)))
