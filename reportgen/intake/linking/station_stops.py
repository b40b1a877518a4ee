"""The stops of stations in a dispatcher's journal, and the rates that follow from them."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from reportgen.intake.linking.journal_places import Place
from reportgen.intake.linking.journal_rows import is_out_of_season
from reportgen.intake.tables.aside import is_all_set_aside
from reportgen.intake.tables.table import DISAGREEMENT, Table, Tables
from reportgen.intake.text import figure
from reportgen.model.findings import Assumption
from reportgen.model.settings import Settings

# A journal contradicts a station's stated rate if chance would give so many stops less often than
# this, and its stated repair time if the mean stop is so many times longer.
_UNLIKELY, _CLEARLY_LONGER = 0.05, 1.25
_STATION_LOG = Assumption(
    "station_rate_from_log",
    "Частота и продолжительность остановок ЦТП и насосных станций определены по журналу отказов.",
)
_ONLY_STOPS = Assumption(
    "log_only_of_stations",
    "В журнале отказов записаны только остановки; сведений об отказах тепловых сетей в нем нет.",
    needs="журнал отказов тепловых сетей или справка о том, что отказов не было",
)


def _is_summer(rows: pd.DataFrame, season_days: float) -> pd.Series:
    """A stated period is believed, and one date says nothing of several events."""
    return (rows["period"] == "") & ~(rows["count"] > 1) & is_out_of_season(rows, season_days)


def mark_summer_stops(log: Table, stops: Mapping[int, Place], season_days: float) -> None:
    """A station's stop well outside the heating season chills nobody, whatever caused it."""
    if rows := [row for row, place in stops.items() if place.station]:
        is_stop = log.frame.index.isin(rows)
        log.frame.loc[_is_summer(log.frame, season_days) & is_stop, "period"] = "summer"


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


def take_out_station_stops(
    tables: Tables, stops: Mapping[int, Place], season_days: float, settings: Settings
) -> None:
    """Remove the rows at a station from the log of the pipes, and make them the station's rate."""
    if named := {row: place.station for row, place in stops.items() if place.station}:
        log = tables["failures"]
        _fill_station_rates(tables["stations"], log, pd.Series(named), season_days, settings)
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


def _fill_station_rates(
    stations: Table, log: Table, named: pd.Series, season_days: float, settings: Settings
) -> None:
    """Fill what is not stated: the rate of stops since the first record, and their mean length.

    Only the heating seasons are observed, so the rate is per year of their total length.
    """
    first = max(_years(log).min(), settings.base_year - settings.method.statistics_years + 1)
    rows = log.frame[_would_count(log, settings) & log.frame.index.isin(named.index)]
    stops, frame = rows["count"].fillna(1), stations.frame
    timed = stops.where(rows["repair_h"].notna(), 0)
    sums = pd.DataFrame({"stops": stops, "timed": timed, "hours": rows["repair_h"] * stops})
    sums = sums.groupby(named).sum()
    years = (settings.base_year - first + 1) * season_days / 365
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
            f"а по журналу, в пересчете с отопительных периодов, – {figure(round(logged.rate, 2))}"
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
