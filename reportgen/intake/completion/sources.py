"""Boiler houses as they are listed: by address, with an installed capacity and a boiler count."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from reportgen.intake.tables.remarks import unreadable
from reportgen.intake.tables.table import CONTRADICTION, Table
from reportgen.intake.text import DASHES, name_key
from reportgen.intake.vocabulary import SIGNS, mentions
from reportgen.model.tables import SOURCES

_SCHEDULE = re.compile(
    rf"(\d{{2,3}}) ?(?:°?[CС])? ?[/\\{DASHES.replace('-', '')}-] ?(\d\d)(?![\d/,.]).*"
)
_PROPER_NAME = re.compile(r"(?:[А-ЯЁ]\. ?)?[А-ЯЁ][\w-]+(?: [А-ЯЁ][а-яё-]+)*")
# One make and its count. A list of several makes does not say that the boilers are equal.
_COUNTED_MAKE = re.compile(r"((?:(?!шт)[^,;+]|(?<=\d),(?=\d))+?)[ ,(–—-]*[ (]([1-9]\d?) ?шт\.?\)?")
_BOILER = ("boiler_name", "boiler_count", "boiler_gcal_h", "installed_gcal_h")


def settlement_in(text: str) -> str:
    """«с. Верхний Лог» out of a name or an address."""
    for prefix in SIGNS["settlement"].finditer(text.lower()):
        if name := _PROPER_NAME.match(text, prefix.end()):
            return f"{text[prefix.start() : prefix.end()].strip()} {name[0]}"
    return ""


def complete_sources(sources: Table) -> None:
    _gather_boilers(sources)
    frame = sources.frame
    sources.put("id", frame["id"].mask(sources.missing("id"), frame["name"]))
    if "name" in sources.places:
        sources.places.setdefault("id", sources.places["name"])
    frame["is_serial"] = name_key(sources.places.get("id", (0, ""))[1]) in ("№", "n", "номер")
    _fill_from_headings(sources)
    named = sources.rows("settlement", "address", "name", "id")
    sources.put(
        "settlement",
        (own or next(filter(None, map(settlement_in, rest)), "") for _, own, *rest in named),
    )
    _split_schedules(sources)
    supply, back = (frame[n].fillna(SOURCES[n].default) for n in ("supply_temp", "return_temp"))
    message = "Температура подачи должна быть выше температуры обратной воды."
    advice = "Укажите обе температуры; пустые принимаются равными 95 и 70 °C."
    sources.report(supply <= back, "supply_temp", CONTRADICTION, message, advice)
    message, advice = (
        "Потери в сетях не меньше мощности источника.",
        "Нужны Гкал/ч, а не Гкал в год.",
    )
    wasted = frame["losses_gcal_h"] >= frame["net_capacity_gcal_h"]
    sources.report(wasted, "losses_gcal_h", CONTRADICTION, message, advice)


def _gather_boilers(sources: Table) -> None:
    """Merge the rows of a boiler house that has one for each boiler, keeping them in
    `boiler_rows`.
    """
    is_by_boiler = "boiler_gcal_h" in sources.places
    boilers: dict[int, list[tuple[object, ...]]] = {}
    first, last_name = 0, None
    for row, own, name, settlement, *boiler in sources.rows("id", "name", "settlement", *_BOILER):
        if np.isnan(boiler[1]) and (counted := _COUNTED_MAKE.fullmatch(boiler[0])):
            boiler[:2] = counted[1], float(counted[2])
        is_boiler = bool(boiler[0]) or not np.isnan(boiler[1:3]).all()
        is_same = not (own or name) or (is_by_boiler and (own, name, settlement) == last_name)
        if not (first and is_boiler and is_same):
            first, last_name = row, (own, name, settlement)
        boilers.setdefault(first, []).append(tuple(boiler))
    sources.drop([row for row in sources.frame.index if row not in boilers])
    sources.put("boiler_rows", boilers.values())


def _fill_from_headings(sources: Table) -> None:
    frame = sources.frame
    for column in ("operator", "settlement"):
        found = pd.Series("", frame.index, dtype=object)
        for row, heading in sources.headings.items():
            if mentions("operator", heading):
                found[frame.index > row] = heading if column == "operator" else ""
            elif column == "settlement":
                found[frame.index > row] = settlement_in(heading)
        sources.put(column, frame[column].where(sources.given(column), found))


def _split_schedules(sources: Table) -> None:
    frame = sources.frame
    wanted = sources.given("schedule") & frame[["supply_temp", "return_temp"]].isna().any(axis=1)
    for row, schedule in frame.loc[wanted, "schedule"].items():
        if (found := _SCHEDULE.fullmatch(schedule)) and int(found[1]) > int(found[2]):
            for column, text in zip(("supply_temp", "return_temp"), found.groups(), strict=True):
                if np.isnan(frame.at[row, column]):
                    frame.at[row, column] = float(text)
        else:
            message = "Это не график. Ячейка считается пустой."
            advice = "Введите температуры подачи и обратной воды, например 95/70."
            assumption = unreadable("sources", "schedule")
            sources.warn(row, "schedule", "Значение не распознано", message, advice, assumption)


def tell_namesakes_apart(sources: Table) -> None:
    """Make repeated ids of sources distinct by adding the settlement, the operator or the address.
    Repeated serial numbers are replaced by names.
    """
    frame = sources.frame

    def repeated() -> pd.Series:
        keys = [(system, name_key(own)) for _, system, own in sources.rows("system", "id")]
        uses = Counter(keys)
        return pd.Series([uses[key] > 1 for key in keys], frame.index) & sources.given("id")

    if (repeated() & frame["is_serial"]).any():
        sources.put(
            "id", frame["id"].mask(frame["is_serial"] & sources.given("name"), frame["name"])
        )
    frame["typed_id"] = frame["id"]
    for detail in ("settlement", "operator", "address"):
        kinds = frame[detail].groupby(frame["id"].map(name_key)).transform("nunique")
        rows = repeated() & sources.given(detail) & (kinds > 1)
        fuller = [f"{own} ({more})" for _, own, more in sources.rows("id", detail)]
        sources.put("name", frame["name"].mask(rows & (frame["name"] == frame["id"]), fuller))
        sources.put("id", frame["id"].mask(rows, fuller))
