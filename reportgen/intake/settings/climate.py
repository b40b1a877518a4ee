"""The climate in force: a station's values with the project's own laid over them."""

import re
from dataclasses import replace
from functools import cache
from typing import Any

import pandas as pd

from reportgen.intake.settings.source import SettingsSource
from reportgen.intake.tables.table import Table
from reportgen.intake.text import figure, loose_key, perhaps, quoted, similar
from reportgen.model.climate import Climate
from reportgen.model.findings import Assumption
from reportgen.model.settings import SETTINGS, ClimateSettings
from reportgen.resources import DATA

_DOUBT = "Сомнительный климат"
_CHECK = "Сверьте значение с СП 131.13330: от него зависят выводы главы."
# How far a value may lie from the station's: editions of the code differ by about this much.
_TOLERANCES = {"design_temp": 1.0, "mean_temp": 0.5, "min_temp": 2.0, "season_days": 5.0}
_SETTLEMENT = re.compile(r"^(г|город|пос|пгт|п|с|село)(\. ?| )", re.IGNORECASE)
_REGION_WORDS = re.compile(r"\b(обл|область|край|респ|республика|автономн\w+|округ|ао)\b", re.I)
_KINDRED_MEAN_TEMP = 1.5
_SLACK = {"season_days": 10, "design_temp": 3}
_SHALLOWEST_MINIMUM = 4


@cache
def stations() -> pd.DataFrame:
    return pd.read_csv(DATA / "stations.csv", encoding="utf-8")


def resolve_climate(
    given: ClimateSettings, temperatures: Table | None, source: SettingsSource
) -> Climate | None:
    """None where the climate cannot be known; the reason goes to `source.problems`."""
    own = given.model_dump(include=set(_TOLERANCES), exclude_none=True)
    station = _find_station(given, source) if given.station else {}
    found = {name: float(station[name]) for name in _TOLERANCES if station} | own
    absent = [name for name in _TOLERANCES if name not in found]
    if not given.station and not own and not source.refused & set(_TOLERANCES):
        advice = "Укажите метеостанцию или три температуры и продолжительность периода."
        source.report("station", "климат не задан.", advice)
    elif not given.station:
        for name in set(absent) - source.refused:
            source.report(name, "не задан.", "Укажите значение или метеостанцию.")
    if absent:
        return None
    climate = Climate(
        design_temp=found["design_temp"],
        mean_temp=found["mean_temp"],
        min_temp=found["min_temp"],
        season_days=found["season_days"],
        hours_below_design=given.hours_below_design,
        station=station.get("station", ""),
        temperature_hours=_temperature_hours(temperatures, 24 * found["season_days"]),
    )
    if _is_possible(climate, source) and own:
        by_station = _compare_with_station(own, station, source)
        reference = _compare_with_all_stations(climate, source) | by_station
        climate = replace(climate, cautious=_harsher(climate, reference))
    return climate


def _harsher(climate: Climate, reference: dict[str, float]) -> Climate | None:
    """The climate with each reference value that is colder or longer; None if none is."""
    values: dict[str, Any] = {
        name: (max if name == "season_days" else min)(value, getattr(climate, name))
        for name, value in reference.items()
    }
    harsher = replace(climate, **values)
    if harsher == climate:
        return None
    design_temp = min(harsher.design_temp, harsher.mean_temp - 1)
    return replace(
        harsher, design_temp=design_temp, min_temp=min(harsher.min_temp, design_temp - 1)
    )


def _implausible(text: str) -> Assumption:
    needs = "климатические параметры, сверенные с СП 131.13330"
    return Assumption("implausible_climate", text, needs=needs, prominent=True)


def _find_station(given: ClimateSettings, source: SettingsSource) -> dict[str, Any]:
    table = stations()
    wanted = {loose_key(given.station), loose_key(_SETTLEMENT.sub("", given.station))}
    # «Бысса (Февральск)» answers to either name.
    names = table["station"].map(lambda name: [name, *re.split(r" \(|,", name)])
    named = table[names.map(lambda forms: not wanted.isdisjoint(map(loose_key, forms)))]
    if named.empty:
        nearby = table[_in_region(table, given.region)]["station"]
        likely = similar(given.station, table["station"], 3)
        offer = perhaps(likely) or (f"В регионе есть {quoted(nearby)}. " if len(nearby) else "")
        advice = f"{offer}Выберите ближайший пункт таблицы или задайте климат числами."
        source.report("station", "такого пункта нет в таблице 5.1 СП 131.13330.2025.", advice)
        return {}
    in_region = named[_in_region(named, given.region)]
    regions = quoted(named["region"])
    if len(named) > 1 and len(in_region) != 1:
        source.report("region", "пункт с таким названием не один.", f"Выберите из: {regions}.")
        return {}
    if given.region and in_region.empty:
        message = f"пункт «{given.station}» относится к региону {regions}."
        source.report(
            "region",
            message,
            "Проверьте, тот ли это пункт.",
            _DOUBT,
            "warning",
            _implausible(
                f"Метеостанция «{given.station}» относится не к тому региону, который "
                "указан в проекте."
            ),
        )
    return (in_region if len(in_region) else named).iloc[0].to_dict()


def _in_region(table: pd.DataFrame, region: str) -> pd.Series:
    def key(name: str) -> str:
        return loose_key(_REGION_WORDS.sub("", name.replace("ХМАО", "Ханты-Мансийский")))

    wanted = key(region)
    return table["region"].map(
        lambda name: bool(wanted) and (f" {wanted}" in f" {key(name)}" or wanted == key(name))
    )


def _is_possible(climate: Climate, source: SettingsSource) -> bool:
    design = f"расчетной температуры ({figure(climate.design_temp)} °C)."
    faults = {
        "min_temp": climate.min_temp >= climate.design_temp and f"должен быть ниже {design}",
        "mean_temp": climate.mean_temp <= climate.design_temp and f"должен быть выше {design}",
        "hours_below_design": climate.hours_below_design >= climate.season_hours
        and "не может быть больше всего отопительного периода.",
    }
    for name, message in faults.items():
        if message:
            source.report(name, message, "Проверьте значения и знаки «минус».")
    return not any(faults.values())


def _compare_with_station(
    own: dict[str, float], station: dict[str, Any], source: SettingsSource
) -> dict[str, float]:
    """Warn of each value that is far from the station's, and return the station's for those."""
    reference = {}
    for name, value in own.items():
        if station and abs(value - station[name]) > _TOLERANCES[name]:
            reference[name] = float(station[name])
            message = (
                f"для пункта «{station['station']}» в таблице стоит {figure(station[name])}; "
                "в расчет принято значение проекта."
            )
            text = (
                f"Принятое значение показателя «{SETTINGS[name].title}» ({figure(value)}) "
                "отличается "
                f"от данных СП 131.13330.2025 для пункта «{station['station']}» "
                f"({figure(station[name])})."
            )
            source.report(name, message, _CHECK, _DOUBT, "warning", _implausible(text))
    return reference


def _compare_with_all_stations(climate: Climate, source: SettingsSource) -> dict[str, float]:
    """Warn of each value unlike that of any station with about the same mean temperature, and
    return the median of those stations for it."""
    table, reference = stations(), {}
    distance = (table["mean_temp"] - climate.mean_temp).abs()
    kindred = table[distance <= max(_KINDRED_MEAN_TEMP, distance.nsmallest(5).max())]
    for name, slack in _SLACK.items():
        low, high = kindred[name].min(), kindred[name].max()
        if not low - slack <= getattr(climate, name) <= high + slack:
            reference[name] = float(kindred[name].median())
            message = (
                f"не согласуется со средней температурой {figure(climate.mean_temp)} °C: у "
                f"метеостанций с такой температурой он равен от {figure(low)} до {figure(high)}."
            )
            what, _, unit = SETTINGS[name].title.rpartition(", ")
            text = (
                f"Принятая {what[0].lower()}{what[1:]} ({figure(getattr(climate, name))} {unit}) "
                "не согласуется со средней температурой отопительного периода: в пунктах с таким "
                f"климатом она составляет от {figure(low)} до {figure(high)} {unit}."
            )
            source.report(name, message, _CHECK, _DOUBT, "warning", _implausible(text))
    if climate.design_temp - climate.min_temp < _SHALLOWEST_MINIMUM:
        message = "слишком близок к расчетной температуре: у метеостанций он ниже на 5 °C и более."
        text = "Принятый минимум наружной температуры необычно близок к ее расчетному значению."
        source.report("min_temp", message, _CHECK, _DOUBT, "warning", _implausible(text))
    return reference


def _temperature_hours(table: Table | None, season_hours: float) -> tuple[tuple[float, float], ...]:
    if table is None:
        return ()
    frame = table.frame
    repeated = frame["temp"].duplicated() & frame["temp"].notna()
    table.report(repeated, "temp", "Повтор", "Градация уже есть выше.", "Оставьте одну строку.")
    total = frame["hours"].sum()
    if not table.refused and abs(total / season_hours - 1) > 0.05:
        message = (
            f"В сумме {figure(total)} ч, а отопительный период длится {figure(season_hours)} ч."
        )
        advice = "Нужны часы каждой градации за отопительный период, без нарастающего итога."
        if 0.5 < total / season_hours < 2:
            text = (
                f"Сумма часов стояния температур ({figure(total)} ч) расходится с "
                f"продолжительностью отопительного периода ({figure(season_hours)} ч)."
            )
            table.warn(None, "hours", _DOUBT, message, advice, _implausible(text))
        else:
            table.report(None, "hours", _DOUBT, message, advice)
    return tuple(sorted((temp, hours) for _, temp, hours in table.rows("temp", "hours")))
