"""Rows of a dispatcher's journal that are not, or may not be, failures of pipes."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from reportgen.intake.linking.journal_places import Place
from reportgen.intake.tables.aside import is_all_set_aside, unread_columns
from reportgen.intake.tables.table import DISAGREEMENT, PART_STRIDE, Table, Tables
from reportgen.intake.text import figure, listed
from reportgen.model.findings import Assumption, Question
from reportgen.model.settings import Settings
from reportgen.model.tables import UNCLEAR_PERIOD

_UNCLEAR = "Записи журнала, которые могут не быть отказами"
# The season is taken to be centred on this day of the year, and to vary by the margin.
_COLDEST_DAY, _SEASON_MARGIN_DAYS = 18, 10
# So many real failures could show that a network is worse than calculated.
_MANY_ROWS = 3
_MOST_ASKED_APART = 10
# A journal contradicts a station's stated rate if chance would give so many stops less often than
# this, and its stated repair time if the mean stop is so many times longer.
_UNLIKELY, _CLEARLY_LONGER = 0.05, 1.25
# These words decide nothing: they only add a row to the question.
_MAY_BE_PLANNED = re.compile(r"испыт|опресс|\bпланов", re.IGNORECASE)
_LEFT_OUT = Assumption(
    "unclear_log_rows",
    "Записи журнала отказов, которые могут относиться к испытаниям или плановым отключениям, "
    "учтены в числе повреждений, но не в собственной интенсивности отказов.",
    needs="вид каждой такой записи: отказ, испытания или плановое отключение",
)
_STATION_LOG = Assumption(
    "station_rate_from_log",
    "Частота и продолжительность остановок ЦТП и насосных станций определены по журналу отказов.",
)
_ONLY_STOPS = Assumption(
    "log_only_of_stations",
    "В журнале отказов записаны только остановки; сведений об отказах тепловых сетей в нем нет.",
    needs="журнал отказов тепловых сетей или справка о том, что отказов не было",
)


def mark_unclear_rows(
    log: Table, in_prose: set[int], season_days: float, settings: Settings
) -> None:
    """Mark and ask about rows that may be tests or planned work, in a journal with unread text.

    `in_prose` are the rows whose place was picked out of a longer text.
    """
    frame = log.frame
    for number, part in enumerate(log.parts or [log]):
        positions = unread_columns(part)
        own = frame[frame.index // PART_STRIDE == number]
        if not in_prose.isdisjoint(own.index) and "segment" in part.places:
            positions.append(part.places["segment"][0])
        if not positions:
            continue
        own = own[(own["period"] == "") & own["date"].notna() & own["count"].isna()]
        times = own.assign(start=own["start"].fillna(own["date"]))[["start", "end"]].dropna()
        said = {r: " ".join(part.cell(r % PART_STRIDE, at) for at in positions) for r in own.index}
        reasons = {
            "вне отопительного периода": own.index[_is_out_of_season(own, season_days)],
            "с одинаковым временем отключения и включения": times.index[
                times.duplicated(keep=False)
            ],
            "с упоминанием испытаний или плановых работ": [
                row for row, text in said.items() if _MAY_BE_PLANNED.search(text)
            ],
        }
        for reason, found in reasons.items():
            if rows := [row for row in found if frame.at[row, "period"] == ""]:
                frame.loc[rows, "period"] = UNCLEAR_PERIOD
                decisive = settings.method.failure_rate == "log" or len(rows) >= _MANY_ROWS
                _ask_about(log, rows, reason, decisive)


def _is_out_of_season(rows: pd.DataFrame, season_days: float) -> pd.Series:
    from_coldest = ((rows["date"].dt.day_of_year - _COLDEST_DAY + 182) % 365 - 182).abs()
    return from_coldest > season_days / 2 + _SEASON_MARGIN_DAYS


def _is_summer(rows: pd.DataFrame, season_days: float) -> pd.Series:
    """A stated period is believed, and one date says nothing of several events."""
    return (rows["period"] == "") & ~(rows["count"] > 1) & _is_out_of_season(rows, season_days)


def mark_summer_stops(log: Table, stops: Mapping[int, Place], season_days: float) -> None:
    """A station's stop well outside the heating season chills nobody, whatever caused it."""
    if rows := [row for row, place in stops.items() if place.station]:
        is_stop = log.frame.index.isin(rows)
        log.frame.loc[_is_summer(log.frame, season_days) & is_stop, "period"] = "summer"


def _ask_about(log: Table, rows: list[int], reason: str, decisive: bool) -> None:
    """A few rows are asked about one by one, so that each can be given its period."""
    advice = "Для отказа укажите «Период», а запись без повреждения пропустите; иначе подтвердите."
    if len(rows) <= _MOST_ASKED_APART:
        message = f"Запись {reason}: это могут быть испытания или плановое отключение."
        assumed = "в собственную интенсивность отказов не входит"
        log.ask(
            rows,
            "period",
            _UNCLEAR,
            message,
            advice,
            assumed=assumed,
            decisive=decisive,
            assumption=_LEFT_OUT,
        )
        return
    numbers = listed([row % PART_STRIDE for row in rows], 20)
    message = (
        f"Записи {reason} (строки {numbers}): это могут быть испытания или плановые отключения. "
        "В собственную интенсивность отказов они не вошли."
    )
    log.ask_once(rows, _UNCLEAR, message, advice, decisive, _LEFT_OUT)


def take_out_source_stops(tables: Tables, stops: Mapping[int, Place]) -> None:
    """Remove the rows at a source from the log of the pipes, and ask about each."""
    rows = [row for row, place in stops.items() if place.source]
    for row in rows:
        _ask_about_source(tables, row, stops[row])
    tables["failures"].set_aside(rows, "Это остановка источника, а не отказ сети.", "segment")


def ask_about_possible_stops(
    log: Table, stops: Mapping[int, Place], season_days: float, settings: Settings
) -> None:
    """A row that says more than a station's name stays a failure of the network, in question."""
    if not (rows := [row for row, place in stops.items() if place.near_station]):
        return
    counted = _would_count(log, settings) & ~_is_summer(log.frame, season_days)
    log.ask(
        [row for row in rows if counted[row]],
        "segment",
        "Отказ сети или остановка станции",
        "В записи упомянуты ЦТП или насосная; она принята за отказ сети, а не за их остановку.",
        "Для остановки укажите местом только имя станции, для отказа сети – участок; "
        "если он неизвестен, подтвердите.",
        assumed="отказ сети",
    )


def _years(log: Table) -> pd.Series:
    return log.frame["date"].dt.year.fillna(log.frame["year"])


def _would_count(log: Table, settings: Settings) -> pd.Series:
    """The rows that would enter a station's rate if they were its stops."""
    first = settings.base_year - settings.method.statistics_years + 1
    is_current = _years(log).between(first, settings.base_year)
    return is_current & log.frame["period"].isin(("", "season"))


def take_out_station_stops(tables: Tables, stops: Mapping[int, Place], settings: Settings) -> None:
    """Remove the rows at a station from the log of the pipes, and make them the station's rate."""
    if named := {row: place.station for row, place in stops.items() if place.station}:
        log = tables["failures"]
        _fill_station_rates(tables["stations"], log, pd.Series(named), settings)
        summer = [row for row in named if log.frame.at[row, "period"] == "summer"]
        log.set_aside(summer, "Остановка станции вне отопительного периода не учтена.", "segment")
        others = [row for row in named if row not in summer]
        log.set_aside(others, "Это остановка станции, а не отказ сети.", "segment")
        _drop_if_only_of_stations(tables)


def _drop_if_only_of_stations(tables: Tables) -> None:
    """A journal of nothing but stops has been read, yet does not say that no pipe failed."""
    log = tables["failures"]
    parts = log.parts or [log]
    if len(log.frame) or any(part.says_none or is_all_set_aside(part) for part in parts):
        return
    log.ask(
        None,
        "",
        "В журнале нет отказов сетей",
        "В журнале записаны только остановки; сведений об отказах сетей в нем нет.",
        "Внесите отказы сетей, а если их не было, добавьте строку «Отказов не было».",
        assumed="сведений об отказах сетей нет",
        decisive=False,
        assumption=_ONLY_STOPS,
    )
    del tables["failures"]


def _ask_about_source(tables: Tables, row: int, place: Place) -> None:
    """Ask about a row that names a source, unless the sources' own log has that day too.

    A few stops in a journal of pipes are no full record of any source, so none is made.
    """
    log, stops = tables["failures"], tables.get("source_failures")
    day = log.frame["date"].dt.normalize()[row]
    if (
        stops
        and (day == stops.frame["date"].dt.normalize())[stops.frame["source"] == place.source].any()
    ):
        return
    part, number = log.origin(row)
    position, title = part.places["segment"]
    sources = tables["sources"].frame.set_index("id")
    name = sources.at[place.source, "name"] or place.source
    problem = part.grid.problem(
        _UNCLEAR,
        f"Местом отказа назван источник «{name}»; в отказы сетей запись не вошла.",
        "Остановку источника внесите в «Отказы источников»; для отказа сети укажите участок.",
        severity="warning",
        row=number,
        column=title,
        value=part.cell(number, position),
        question=Question("запись не учтена", True, "failures", "segment"),
        systems=(place.system,),
        about=((part.grid.place, number),),
    )
    part.problems.append(problem)


class _Logged(NamedTuple):
    """A station's stops in so many years, those of them that are timed, and their hours."""

    years: float
    stops: float
    timed: float
    hours: float

    @property
    def rate(self) -> float:
        return self.stops / self.years

    @property
    def mean_h(self) -> float:
        return self.hours / self.timed


def _fill_station_rates(stations: Table, log: Table, named: pd.Series, settings: Settings) -> None:
    """Fill what is not stated: stops a year since the first record, and their mean length."""
    first = max(_years(log).min(), settings.base_year - settings.method.statistics_years + 1)
    rows = log.frame[_would_count(log, settings) & log.frame.index.isin(named.index)]
    stops, frame = rows["count"].fillna(1), stations.frame
    timed = stops.where(rows["repair_h"].notna(), 0)
    sums = pd.DataFrame({"stops": stops, "timed": timed, "hours": rows["repair_h"] * stops})
    sums = sums.groupby(named).sum()
    years = settings.base_year - first + 1
    filled = []
    for row, station, rate, repair_h in stations.rows("id", "failure_rate_per_year", "repair_h"):
        if station not in sums.index:
            continue
        logged = _Logged(years, *sums.loc[station])
        _ask_if_worse(stations, row, logged, rate, repair_h)
        if pd.isna(rate):
            frame.at[row, "failure_rate_per_year"] = logged.rate
            filled.append(station)
        if pd.isna(repair_h) and logged.timed:
            frame.at[row, "repair_h"] = logged.mean_h
            _ask_if_few_are_timed(stations, row, logged)
    used = rows.index[named[rows.index].isin(filled)].tolist()
    log.assume(
        used, "segment", "По этой записи определена частота остановок станции.", _STATION_LOG
    )


def _ask_if_worse(stations: Table, row: int, logged: _Logged, rate: float, repair_h: float) -> None:
    """Ask about the stated figures that the journal clearly exceeds. A blank one is NaN."""
    # Imported here, since reading has no other use for this slow import.
    from scipy.special import pdtrc

    worse = {}
    if logged.stops and pdtrc(logged.stops - 1, rate * logged.years) < _UNLIKELY:
        worse["failure_rate_per_year"] = (
            f"число остановок в год указано {figure(rate)}, "
            f"а по журналу – {figure(round(logged.rate, 2))}"
        )
    if logged.timed and logged.mean_h > _CLEARLY_LONGER * repair_h:
        worse["repair_h"] = (
            f"время восстановления указано {figure(repair_h)} ч, "
            f"а по журналу – в среднем {figure(round(logged.mean_h, 1))} ч"
        )
    if worse:
        stations.ask(
            row,
            next(iter(worse)),
            DISAGREEMENT,
            f"Станция «{stations.frame.at[row, 'id']}»: {'; '.join(worse.values())}.",
            "Исправьте значение, очистите его, чтобы взять из журнала, или подтвердите.",
            assumed="принято указанное",
        )


def _ask_if_few_are_timed(stations: Table, row: int, logged: _Logged) -> None:
    if 2 * logged.timed > logged.stops:
        return
    mean_h = figure(round(logged.mean_h, 1))
    stations.ask(
        row,
        "repair_h",
        "Продолжительность остановок неизвестна",
        f"Станция «{stations.frame.at[row, 'id']}»: продолжительность известна лишь для "
        f"{figure(logged.timed)} из {figure(logged.stops)} остановок; по ним принято {mean_h} ч.",
        "Укажите время восстановления станции или каждой остановки; иначе подтвердите.",
        assumed=f"принято {mean_h} ч",
    )
