"""The segment and the system of each failure in the log."""

from typing import NamedTuple

from reportgen.intake.cells.spans import split_span
from reportgen.intake.linking.editions import count_failures_once
from reportgen.intake.linking.ids import Directory, ends_label
from reportgen.intake.linking.journal_places import Place, Places
from reportgen.intake.linking.journal_rows import mark_unclear_rows, take_out_source_stops
from reportgen.intake.linking.station_stops import (
    ask_about_possible_stops,
    mark_summer_stops,
    take_out_station_stops,
)
from reportgen.intake.linking.targets import Targets
from reportgen.intake.tables.table import CONTRADICTION, PART_STRIDE, Table, Tables
from reportgen.model.findings import Assumption, Mend
from reportgen.model.settings import Settings

_UNBOUND = "Отказ не привязан к участку"
_BY_SEGMENT = Assumption(
    "failure_system_conflict",
    "Отказы, у которых указанная система не совпадает с системой участка, отнесены к "
    "системе участка.",
)
_NO_SEGMENT = Assumption(
    "failure_segment_unknown",
    "Место отдельных отказов не найдено среди участков сети; такие отказы учтены только в итогах.",
    needs="номера участков, на которых произошли отказы",
)
_NO_SYSTEM = Assumption(
    "failure_system_unknown",
    "Для отдельных отказов не установлена система теплоснабжения; они учтены только в "
    "общих итогах.",
    needs="системы теплоснабжения, в которых произошли отказы",
)
_LATE = Assumption(
    "failures_after_base_year", "Отказы, датированные позже базового года, в статистике не учтены."
)
_IN_PROSE = Assumption(
    "failure_place_in_text",
    "Место отдельных отказов определено по именам узлов, упомянутым в записи журнала.",
)


def warn_of_late_failures(tables: Tables, settings: Settings) -> None:
    for name in ("failures", "source_failures"):
        if log := tables.get(name):
            message = f"Отказ позже базового года ({settings.base_year}) в статистику не войдет."
            years = log.frame["date"].dt.year.fillna(log.frame.get("year", 0))
            late = (years > settings.base_year) & (log.frame.get("count", 1) != 0)
            log.warn(late, "date", "Год позже базового", message, "Проверьте дату.", _LATE)


def resolve_failures(targets: Targets, settings: Settings, season_days: float) -> None:
    """Give each row its segment and its system, and sort out those that are no pipe's failure."""
    log = targets.tables["failures"]
    if log.frame.empty:
        return
    places = Places(targets)
    places.adopt_columns(log)
    # «Отказов не было» with no system is an empty log; with one, it speaks of that system alone.
    log.drop(log.frame["says_none"] & ~log.given("system"))
    in_prose, stops = _place_rows(log, targets, places)
    log.assume(in_prose, "segment", "Участок найден по именам узлов в тексте.", _IN_PROSE)
    take_out_source_stops(targets.tables, stops)
    mark_summer_stops(log, stops, season_days)
    mark_unclear_rows(log, set(in_prose), season_days, settings)
    ask_about_possible_stops(log, stops, season_days, settings)
    take_out_station_stops(targets.tables, stops, season_days, settings)
    count_failures_once(log)
    log.frame["diameter_mm"] = log.frame["diameter_mm"].fillna(
        log.frame["segment"].map(targets.diameters)
    )


class _Row(NamedTuple):
    """`found` are the pipes that `text` names outright; `place` is what it says otherwise."""

    text: str
    system: str
    found: list[str]
    place: Place


def _place_rows(log: Table, targets: Targets, places: Places) -> tuple[list[int], dict[int, Place]]:
    """Returns the rows whose pipe was found in prose, and those that may be stops of a source or
    a station.

    A row that finds no segment stays in the log, with its text.
    """
    pipes, known = targets.pipes, set(targets.pipes.system_of.values())
    if "segments" in targets.tables:
        known |= set(targets.sources.system_of.values()) - {""}
    reached = _systems_reached(targets)
    without_scheme = known - {""} - set().union(*reached.values())
    rows = {}
    for row, text, start, end, label in log.rows("segment", "from", "to", "system"):
        system = _system_labelled(label, known, targets)
        text, found = _named_pipes(
            text, start, end, system if system in known else "", pipes, reached
        )
        place = Place() if found else _described(log, row, places, system, known)
        rows[row] = _Row(text, system, found, place)
    # Where no row of a sheet names a pipe, a boiler house stands for its whole network.
    with_pipes = {row // PART_STRIDE for row, own in rows.items() if own.found or own.place.pipe}
    segments, systems, stops = [], [], {}
    for row, (text, system, found, place) in rows.items():
        found = [place.pipe] if place.pipe else found
        system = system or place.system
        is_object = bool(place.source or place.station or place.near_station)
        may_be_stop = row // PART_STRIDE in with_pipes if place.source else is_object
        if may_be_stop and system not in without_scheme:
            stops[row] = place
        elif not found and text and (system in without_scheme or is_object):
            message = "Отказ отнесен к системе в целом."
            log.note(row, "segment", _UNBOUND, message)
        elif len(found) != 1:
            _warn_unmatched(log, row, text, found, system, known, pipes)
        elif system in known - {"", pipes.system_of[found[0]]}:
            message = f"Участок «{found[0]}» относится к системе «{pipes.system_of[found[0]]}»."
            advice = "Отказ отнесен к системе участка."
            log.warn(row, "system", CONTRADICTION, message, advice, _BY_SEGMENT)
        homes = {pipes.system_of[one] for one in found}
        segments.append(found[0] if len(found) == 1 else text)
        systems.append(homes.pop() if len(homes) == 1 else system)
    log.put("segment", segments)
    log.put("system", systems)
    return [row for row, own in rows.items() if own.place.pipe], stops


def _named_pipes(
    text: str, start: str, end: str, system: str, pipes: Directory, reached: dict[str, set[str]]
) -> tuple[str, list[str]]:
    """The row's place as it is to be kept, and the pipes that have that id or those ends."""
    texts = list(filter(None, (text, start and end and ends_label(start, end)))) or [""]
    found = next(filter(None, (pipes.find(one, system) for one in texts if one)), [])
    is_by_ends = (start and end and not text) or (text and split_span(text))
    if found and is_by_ends and system:
        # Every village has its «ТК-1 – ТК-2», so ends say nothing of the system.
        found = [one for one in found if system in reached.get(one, {system})]
        if not found and texts[0] in pipes.system_of:
            return f"{system}/{texts[0]}", []
    return texts[0], found


def _described(log: Table, row: int, places: Places, system: str, known: set[str]) -> Place:
    """What the row's place cell says, unless only another text of the row names a pipe."""
    if system and system not in known:
        return Place()
    text = log.frame.at[row, "segment"]
    place = places.find(text, system) if text else Place()
    part, number = log.origin(row)
    others = () if place.pipe else (part.cell(number, at) for at in part.remarks)
    described = (places.find(cell, system or place.system) for cell in others if cell)
    return next((one for one in described if one.pipe), place)


def _systems_reached(targets: Targets) -> dict[str, set[str]]:
    """For each pipe of a scheme or of a path, the systems at its ends."""
    reached: dict[str, set[str]] = {}
    if "segments" in targets.tables:
        rows = targets.tables["segments"].rows("id", "from", "system", "to_system")
        reached = {own: {near, far} for _, own, start, near, far in rows if start}
    for _, own, source in (
        targets.tables["paths"].rows("id", "source") if "paths" in targets.tables else ()
    ):
        reached.setdefault(own, set()).add(source)
    return reached


def _system_labelled(label: str, known: set[str], targets: Targets) -> str:
    """Resolve a log row's label to a system. It may name a source, or be blank if there is only one
    system.
    """
    if label in known - {""}:
        return label
    if label and len(found := targets.find_source(label)) == 1:
        is_on_paths = found[0] in known or "segments" not in targets.tables
        return found[0] if is_on_paths else targets.sources.system_of[found[0]]
    return min(known) if len(known) == 1 and (not label or known == {""}) else label


def _warn_unmatched(
    log: Table,
    row: int,
    text: str,
    found: list[str],
    system: str,
    known: set[str],
    pipes: Directory,
) -> None:
    kind, outcome = _UNBOUND, "Отказ учтен только в общих итогах."
    if text:
        message, advice = pipes.why_not(text, found)
        column = "from" if "segment" not in log.places and "from" in log.places else "segment"
        log.warn(row, column, kind, f"{message} {outcome}", advice, _NO_SEGMENT)
    elif system not in known:
        message = "Такой системы нет." if system else "Не указаны ни участок, ни система."
        log.warn(
            row,
            "system",
            kind,
            f"{message} {outcome}",
            "Укажите участок или систему.",
            _NO_SYSTEM,
            Mend("input.aliases", system) if system else None,
        )
