"""Each table on its own: stand-ins folded into their columns, and what a row must have."""

import numpy as np
import pandas as pd

from reportgen.intake.dates import EXCEL_EPOCH
from reportgen.intake.table import Table, Tables
from reportgen.intake.text import name_key
from reportgen.intake.vocabulary import COLUMNS, STAND_INS
from reportgen.model.project import INDUSTRIAL_FLOOR_TEMP, RESIDENTIAL_FLOOR_TEMP
from reportgen.model.settings import Settings
from reportgen.model.tables import SOURCES

EMPTY = "Не заполнено"
CONTRADICTION = "Противоречие в данных"
_EARTH_RADIUS_M = 6_371_000


def complete(tables: Tables, settings: Settings) -> None:
    for table in tables.values():
        _require_cells(table)
    for name in ("segments", "paths"):
        if name in tables:
            _check_years(tables[name], settings)
    if "consumers" in tables:
        _complete_consumers(tables["consumers"], settings)
    if "sources" in tables:
        _complete_sources(tables["sources"], tables.get("segments"))
    if "nodes" in tables:
        _project_coordinates(tables["nodes"])
    if "failures" in tables:
        _complete_repair_times(tables["failures"])
    if prices := tables.get("prices"):
        repeated = prices.frame.duplicated(["diameter_mm", "laying"]) & prices.given("diameter_mm")
        message = "Цена для этого диаметра и способа прокладки уже есть выше."
        prices.report(repeated, "diameter_mm", "Повтор", message, "Оставьте одну строку.")


def _require_cells(table: Table) -> None:
    for column in COLUMNS[table.name].values():
        stand_in = STAND_INS.get((table.name, column.name))
        if not column.required or stand_in == "age_years":
            continue
        others = ("heating", "ventilation") if stand_in == "heating" else filter(None, [stand_in])
        empty = table.missing(column.name, *others)
        named = stand_in if column.name not in table.places and stand_in else column.name
        table.report(empty, named, EMPTY, "Обязательное значение не указано.", "Заполните ячейку.")


def _check_years(pipes: Table, settings: Settings) -> None:
    frame, base_year = pipes.frame, settings.base_year
    message = f"Год прокладки позже базового ({base_year})."
    advice = "Исправьте год; будущую замену запишите в таблицу «Мероприятия»."
    pipes.report(frame["year"] > base_year, "year", "Год позже базового", message, advice)
    unknown = pipes.missing("year", "age_years")
    assumed = settings.input.assumed_year
    if assumed is not None and unknown.any():
        message = f"Участков без года прокладки: {unknown.sum()}; для них принят {assumed} год."
        pipes.warn(None, "year", "Принятые допущения", message, "Допущение раскрывается в главе.")
    elif assumed is None:
        advice = (
            "Заполните его или задайте параметр «Год прокладки при отсутствии данных» "
            "(input.assumed_year): допущение будет раскрыто в главе."
        )
        rows = None if unknown.all() else unknown
        pipes.report(rows, "year", "Нет года прокладки", "Год прокладки не указан.", advice)


def _fall_back(table: Table, column: str, other: str) -> None:
    table.put(column, table.frame[column].where(table.given(column), table.frame[other]))
    if column not in table.places and other in table.places:
        table.places[column] = table.places[other]


def _complete_consumers(consumers: Table, settings: Settings) -> None:
    frame = consumers.frame
    _fall_back(consumers, "node", "name")
    total = frame["load_gcal_h"].fillna(frame["heating"])
    in_parts = consumers.given("ventilation") & (consumers.given("heating") | total.isna())
    frame["load_gcal_h"] = total.mask(in_parts, (total.fillna(0) + frame["ventilation"]).round(12))
    if "heating" in consumers.places:
        consumers.places.setdefault("load_gcal_h", consumers.places["heating"])
    message = "Нагрузка на отопление и вентиляцию равна нулю."
    advice = "Проверьте ее; потребителя без отопления можно удалить."
    consumers.warn(frame["load_gcal_h"] == 0, "load_gcal_h", "Необычное значение", message, advice)
    from_building = np.where(
        frame["building"] == "industrial", INDUSTRIAL_FLOOR_TEMP, RESIDENTIAL_FLOOR_TEMP
    )
    floor = frame["min_indoor_temp"].fillna(pd.Series(from_building, frame.index))
    too_cold = frame["indoor_temp"].fillna(settings.method.indoor_temp) <= floor
    message = "Расчетная температура не выше минимально допустимой: любое остывание будет отказом."
    rows = too_cold & (frame["category"] != 1)
    consumers.warn(rows, "indoor_temp", "Необычное значение", message, "Проверьте обе температуры.")


def _complete_sources(sources: Table, segments: Table | None) -> None:
    frame = sources.frame
    _fall_back(sources, "id", "name")
    ends = {*segments.frame["from"], *segments.frame["to"]} if segments else set()
    known = set(map(name_key, ends))
    nodes = []
    for _, node, own_id, name in sources.rows("node", "id", "name"):
        # In Zulu the id is a serial number, which may happen to be some node's name too.
        names = list(filter(None, (name, own_id) if sources.is_zulu else (own_id, name))) or [""]
        nodes.append(node or next((n for n in names if name_key(n) in known), names[0]))
    sources.put("node", nodes)
    if place := sources.places.get("name" if sources.is_zulu else "id"):
        sources.places.setdefault("node", place)
    supply, back = (
        frame[name].fillna(SOURCES[name].default) for name in ("supply_temp", "return_temp")
    )
    message = "Температура подачи должна быть выше температуры обратной воды."
    advice = "Укажите обе температуры; пустые принимаются равными 95 и 70 °C."
    sources.report(supply <= back, "supply_temp", CONTRADICTION, message, advice)
    message = "Потери в сетях не меньше мощности источника."
    wasted = frame["losses_gcal_h"] >= frame["net_capacity_gcal_h"]
    sources.report(
        wasted, "losses_gcal_h", CONTRADICTION, message, "Нужны Гкал/ч, а не Гкал в год."
    )


def _project_coordinates(nodes: Table) -> None:
    """Longitude and latitude to metres east and north of the town's centre."""
    frame = nodes.frame
    in_metres = nodes.given("x") & nodes.given("y")
    in_degrees = nodes.given("longitude") & nodes.given("latitude")
    if in_metres.all() or nodes.refused:
        return
    if not in_degrees.all():
        is_complete = ~nodes.missing("x", "longitude") & ~nodes.missing("y", "latitude")
        odd = ~(in_metres if in_metres.sum() >= in_degrees.sum() else in_degrees) & is_complete
        advice = "Задайте для всех узлов либо X и Y, либо долготу и широту."
        nodes.report(
            odd, "id", CONTRADICTION, "Координаты заданы иначе, чем у других узлов.", advice
        )
        return
    # Chukotka lies on both sides of the 180th meridian.
    longitude = frame["longitude"] % 360 if np.ptp(frame["longitude"]) > 180 else frame["longitude"]
    east, north = np.radians(longitude), np.radians(frame["latitude"])
    frame["x"] = _EARTH_RADIUS_M * (east - east.median()) * np.cos(north.median())
    frame["y"] = _EARTH_RADIUS_M * (north - north.median())


def _complete_repair_times(failures: Table) -> None:
    frame, day = failures.frame, pd.Timedelta(days=1)
    start = frame["start"].mask(_is_time_alone(frame["start"]), _on(frame["date"], frame["start"]))
    same_day = _on(start, frame["end"])
    end = frame["end"].mask(
        _is_time_alone(frame["end"]), same_day.mask(same_day < start, same_day + day)
    )
    undated = _is_time_alone(frame["start"]) & failures.missing("date")
    failures.report(undated, "date", EMPTY, "Указано только время.", "Укажите и дату.")
    frame["date"], frame["start"], frame["end"] = frame["date"].fillna(start), start, end
    # A log often keeps the time of the outage in its date column.
    timed = frame["date"].where(frame["date"] != frame["date"].dt.normalize())
    hours = (end - start.fillna(timed)) / pd.Timedelta(hours=1)
    message = "Ремонт окончен раньше, чем начат."
    failures.report(hours < 0, "end", CONTRADICTION, message, "Проверьте обе даты.")
    message = "Ремонт длился больше 30 суток."
    too_long = (hours > 720) & frame["repair_h"].isna()
    failures.warn(too_long, "end", "Необычное значение", message, "Проверьте обе даты.")
    frame["repair_h"] = frame["repair_h"].fillna(hours)
    message = "Время восстановления равно нулю; оно считается неизвестным."
    failures.warn(frame["repair_h"] == 0, "repair_h", "Необычное значение", message)
    frame["repair_h"] = frame["repair_h"].where(frame["repair_h"] > 0)


def _is_time_alone(moments: pd.Series) -> pd.Series:
    return moments.dt.year <= EXCEL_EPOCH.year


def _on(days: pd.Series, times: pd.Series) -> pd.Series:
    return days.dt.normalize() + (times - EXCEL_EPOCH)
