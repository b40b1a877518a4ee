"""Rows of a dispatcher's journal that are not, or may not be, failures of pipes."""

import re
from collections.abc import Mapping

import pandas as pd

from reportgen.intake.linking.journal_places import Place
from reportgen.intake.tables.aside import unread_columns
from reportgen.intake.tables.table import PART_STRIDE, Table, Tables
from reportgen.intake.text import listed
from reportgen.model.findings import Assumption, Question
from reportgen.model.settings import Settings
from reportgen.model.tables import UNCLEAR_PERIOD

_UNCLEAR = "Записи журнала, которые могут не быть отказами"
# The season is taken to be centred on this day of the year, and to vary by the margin.
_COLDEST_DAY, _SEASON_MARGIN_DAYS = 18, 10
# So many real failures could show that a network is worse than calculated.
_MANY_ROWS = 3
_MOST_ASKED_APART = 10
# These words decide nothing: they only add a row to the question.
_MAY_BE_PLANNED = re.compile(r"испыт|опресс|\bпланов", re.IGNORECASE)
_LEFT_OUT = Assumption(
    "unclear_log_rows",
    "Записи журнала отказов, которые могут относиться к испытаниям или плановым отключениям, "
    "учтены в числе повреждений, но не в собственной интенсивности отказов.",
    needs="вид каждой такой записи: отказ, испытания или плановое отключение",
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
            "вне отопительного периода": own.index[is_out_of_season(own, season_days)],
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


def is_out_of_season(rows: pd.DataFrame, season_days: float) -> pd.Series:
    from_coldest = ((rows["date"].dt.day_of_year - _COLDEST_DAY + 182) % 365 - 182).abs()
    return from_coldest > season_days / 2 + _SEASON_MARGIN_DAYS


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
