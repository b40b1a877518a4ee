"""Each table on its own: stand-ins folded into their columns, and what a row must have."""

import re

import numpy as np
import pandas as pd

from reportgen.intake.completion.coordinates import project_coordinates
from reportgen.intake.completion.repair_times import complete_repair_times
from reportgen.intake.tables.table import CONTRADICTION, EMPTY, Table, Tables
from reportgen.intake.text import DASHES, name_key
from reportgen.intake.vocabulary import COLUMNS, STAND_INS
from reportgen.model.project import INDUSTRIAL_FLOOR_TEMP, RESIDENTIAL_FLOOR_TEMP
from reportgen.model.settings import Settings
from reportgen.model.tables import SOURCES

_SPAN = re.compile(f" [{DASHES}] ")
_FROM_TO = re.compile("от (.+) до (.+)", re.IGNORECASE)
_SCHEDULE = re.compile(rf"(\d{{2,3}}) ?[/{DASHES.replace('-', '')}-] ?(\d\d)(?![\d/,.]).*")


def complete(tables: Tables, settings: Settings) -> None:
    for table in tables.values():
        _require_cells(table)
    if "segments" in tables:
        _split_spans(tables["segments"])
    for name in ("segments", "paths"):
        if name in tables:
            _check_years(tables[name], settings)
    if "consumers" in tables:
        _complete_consumers(tables["consumers"], settings)
    if "sources" in tables:
        _complete_sources(tables["sources"], tables.get("segments"))
    if "nodes" in tables:
        project_coordinates(tables["nodes"])
    if "failures" in tables:
        complete_repair_times(tables["failures"])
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


def _split_spans(segments: Table) -> None:
    """A register often names a pipe by its ends, in one cell."""
    frame = segments.frame
    ends = {row: (start, end) for row, start, end in segments.rows("from", "to")}
    named = segments.given("span") & (segments.missing("from") | segments.missing("to"))
    for row, span in frame.loc[named, "span"].items():
        found = _FROM_TO.fullmatch(span)
        parts = found.groups() if found else _SPAN.split(span)
        if len(parts) == 2:
            ends[row] = ends[row][0] or parts[0], ends[row][1] or parts[1]
        else:
            advice = "Напишите «ТК-1 – ТК-2» с пробелами или заполните столбцы «Начало» и «Конец»."
            segments.report(row, "span", EMPTY, "Неясно, где начало и конец участка.", advice)
    for side, column in enumerate(("from", "to")):
        segments.put(column, (pair[side] for pair in ends.values()))
        if "span" in segments.places:
            segments.places.setdefault(column, segments.places["span"])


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
        if not pipes.places.keys() & {"year", "age_years"}:
            advice += " Свой заголовок столбца укажите в параметре «Соответствие столбцов»."
        rows = None if unknown.all() else unknown
        pipes.report(rows, "year", "Нет года прокладки", "Год прокладки не указан.", advice)


def _fall_back(table: Table, column: str, other: str) -> None:
    table.put(column, table.frame[column].mask(table.missing(column), table.frame[other]))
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
    _split_schedules(sources)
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


def _split_schedules(sources: Table) -> None:
    frame = sources.frame
    wanted = sources.given("schedule") & frame[["supply_temp", "return_temp"]].isna().any(axis=1)
    for row, schedule in frame.loc[wanted, "schedule"].items():
        if found := _SCHEDULE.fullmatch(schedule):
            for column, text in zip(("supply_temp", "return_temp"), found.groups(), strict=True):
                if np.isnan(frame.at[row, column]):
                    frame.at[row, column] = float(text)
        else:
            advice = "Введите температуры подачи и обратной воды, например 95/70."
            sources.report(row, "schedule", "Значение не распознано", "Это не график.", advice)
