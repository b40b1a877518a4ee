"""Pipes as a register lists them: ends in one cell, kinds under sub-headings, years unknown."""

import re

import pandas as pd

from reportgen.intake.cells.answers import choice_named_in
from reportgen.intake.cells.grammar import nominative
from reportgen.intake.cells.spans import is_inflected, split_span
from reportgen.intake.files.folder import bare_name
from reportgen.intake.tables.table import Table
from reportgen.intake.tables.titles import is_one_of
from reportgen.intake.text import words
from reportgen.intake.vocabulary import mentions
from reportgen.model.findings import Assumption, Mend
from reportgen.model.settings import Settings

_ZERO_LENGTH = Assumption(
    "zero_length",
    "Участки нулевой длины только соединяют узлы: отказы трубопровода на них не учитываются.",
)
_HOT_BY_TITLE = Assumption(
    "hot_water_by_title",
    "Участки, приведенные в исходных данных под заголовком сетей горячего водоснабжения, отнесены "
    "к этим сетям.",
)


def complete_segments(segments: Table) -> None:
    frame = segments.frame
    _split_spans(segments)
    _kinds_from_headings(segments)
    frame["diameter_mm"] = frame["diameter_mm"].fillna(frame["return_diameter_mm"])
    if not segments.grid.shapes:
        message = "Участок нулевой длины только соединяет узлы."
        segments.assume(frame["length_m"] == 0, "length_m", message, _ZERO_LENGTH)
    segments.unread_rows += [row for row, text in segments.headings.items() if not _is_clear(text)]


def _is_clear(heading: str) -> bool:
    """Whether a sub-heading names a system or a kind of pipe, and does not say "out of service"."""
    is_used = (
        says_kind(heading) or mentions("boiler_house", heading) or mentions("settlement", heading)
    )
    return is_used and not mentions("out_of_service", heading)


def _split_spans(segments: Table) -> None:
    """Fill `from` and `to` from a cell that names both ends, and put them in the nominative.
    `typed_from` and `typed_to` keep them as typed.
    """
    frame = segments.frame
    ends = {end: frame[end].to_dict() for end in ("from", "to")}
    typed: dict[str, dict[int, str]] = {"from": {}, "to": {}}
    for end, prepositions in (("from", ("От",)), ("to", ("До",))):
        if end in segments.places and is_one_of(segments.places[end][1], prepositions):
            typed[end] = dict(ends[end])
    if "span" in segments.places:
        named = segments.given("span") & (segments.missing("from") | segments.missing("to"))
        for row, span in frame.loc[named, "span"].items():
            for end, name in zip(ends, split_span(span) or (), strict=False):
                if not ends[end][row]:
                    ends[end][row] = name
                    typed[end] |= {row: name} if is_inflected(span) else {}
        for end in ends:
            segments.places.setdefault(end, segments.places["span"])
    for end, names in ends.items():
        segments.put(end, (names | {row: nominative(n) for row, n in typed[end].items()}).values())
        segments.put(f"typed_{end}", (typed[end].get(row, "") for row in names))


def _is_hot(text: str) -> bool | None:
    """What a title says of the pipes under it; None if nothing."""
    hot, heating = mentions("hot_water", text), mentions("heating", text)
    return hot and not heating if hot or heating else None


def _laying_in(heading: str) -> str | None:
    if not re.search("проклад|^(надз|подз)", " ".join(words(heading))):
        return None
    return choice_named_in(heading, "laying") or ""


def says_kind(heading: str) -> bool:
    return _is_hot(heading) is not None or _laying_in(heading) is not None


def _kinds_from_headings(segments: Table) -> None:
    """Fill `role` and `laying` from titles and sub-headings such as «Сети ГВС». Each applies down
    to the next kind of pipe or the next boiler house.
    """
    frame, grid = segments.frame, segments.grid
    around = (grid.sheet, *segments.titles[:1], bare_name(grid.file))
    # «Котельная ГВС» and «Сети тепла и ГВС» do not make every pipe one of hot water.
    plain = (text for text in around if not re.search(r"\bи\b|\+", text.lower()))
    of_sheet = next((hot for hot in map(_is_hot, plain) if hot is not None), False)
    is_hot, laying = pd.Series(of_sheet, frame.index), pd.Series("", frame.index, dtype=object)
    for row, heading in segments.headings.items():
        below, hot, own = frame.index > row, _is_hot(heading), _laying_in(heading)
        if hot is not None or mentions("boiler_house", heading):
            is_hot[below] = of_sheet and not segments.titles if hot is None else hot
        if own is not None or hot is not None or mentions("boiler_house", heading):
            laying[below] = own or ""
    if "role" not in segments.places:
        is_hot &= ~segments.given("role")
        segments.put("role", frame["role"].mask(is_hot, "hot_water"))
        segments.assume(is_hot, "", "По заголовку участки отнесены к сетям ГВС.", _HOT_BY_TITLE)
    if segments.headings:
        segments.put("laying", frame["laying"].where(segments.given("laying"), laying))


def check_years(pipes: Table, settings: Settings) -> None:
    frame, base_year = pipes.frame, settings.base_year
    message = f"Год прокладки позже базового ({base_year})."
    advice = "Исправьте год; будущую замену запишите в таблицу «Мероприятия»."
    pipes.report(frame["year"] > base_year, "year", "Год позже базового", message, advice)
    unknown = pipes.missing("year", "age_years")
    assumed = settings.input.assumed_year
    if assumed is not None and unknown.any():
        # The calculation records this assumption itself, with the pipes that it concerns.
        message = f"Участков без года прокладки: {unknown.sum()}; для них принят {assumed} год."
        pipes.note(None, "year", "Принятый год", message, "Допущение раскрывается в главе.")
    elif unknown.any():
        advice = (
            "Заполните его или задайте параметр «Год прокладки при отсутствии данных» "
            "(input.assumed_year): допущение будет раскрыто в главе."
        )
        if not pipes.places.keys() & {"year", "age_years"}:
            advice += " Свой заголовок столбца укажите в параметре «Соответствие столбцов»."
        rows, mend = None if unknown.all() else unknown, Mend("input.assumed_year")
        pipes.report(
            rows, "year", "Нет года прокладки", "Год прокладки не указан.", advice, mend=mend
        )
