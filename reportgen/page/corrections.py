"""The corrections that are made on the page, in a table of their own beside the user's files."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from reportgen.common.ordering import natural_key
from reportgen.intake.cells.units import unit_names
from reportgen.intake.cells.values import BadValue
from reportgen.intake.corrections.applying import cell_text
from reportgen.intake.corrections.objects import Row
from reportgen.intake.corrections.values import understand
from reportgen.intake.finding.correction_rows import (
    CONFIRMED,
    EMPTY_CELL,
    EVERY,
    QUESTIONS,
    Correction,
)
from reportgen.intake.loader import Attempt
from reportgen.intake.settings.overlay import corrections_file
from reportgen.intake.tables.table import Table
from reportgen.intake.text import name_key, tidy
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.findings import Problem
from reportgen.model.tables import CORRECTIONS, TABLES
from reportgen.page import own_table
from reportgen.page.messages import Refusal
from reportgen.page.session import Session

_TITLES = {column.name: column.title for column in CORRECTIONS.columns}
_IDENTITY = ("table", "system", "object", "field")
_MOST_OFFERED = 2000


def saved_corrections(session: Session) -> list[dict[str, str]]:
    """The rows of the page's table, by the columns' names."""
    return [
        {name: tidy(row.get(title, "")) for name, title in _TITLES.items()}
        for row in _read(session)
    ]


def objects_of(attempt: Attempt, table: str) -> list[tuple[str, str]]:
    """The system and the name of each object that a fact can be entered for."""
    objects = attempt.names.objects(table)
    named = ((objects.system(row), objects.name(row)) for row in objects.every("")[:_MOST_OFFERED])
    return sorted(named, key=lambda pair: tuple(map(natural_key, pair)))


def row_card(attempt: Attempt, row: Row) -> dict[str, Any]:
    """What a row is called, and what the file and the corrections say of each of its fields."""
    system, name = attempt.names.of(row)
    return {
        "table": row.part.name,
        "system": system,
        "object": name,
        "cells": {column: cell_text(row, column) for column in COLUMNS[row.part.name]},
        "units": _units(row.part),
        "is_halved": any(meaning.single_pipe for meaning in row.part.header.meanings.values()),
        "corrected": {c: text for (n, c), text in row.part.corrected.items() if n == row.number},
    }


def _units(part: Table) -> dict[str, str]:
    """The sheet's own unit of each column, since the user will type a value as the sheet has it."""
    units = {}
    for name, (position, _) in part.places.items():
        meaning = part.header.meanings.get(position)
        if meaning and meaning.column == name and meaning.size:
            units[name] = unit_names(name, COLUMNS[part.name][name].unit).get(meaning.size, "")
    return units


def correct(session: Session, attempt: Attempt, target: Correction) -> None:
    """Validate and save one correction. `target.table` and `target.field` are names from the
    schema, and the field may be followed by a comma and a unit.
    """
    table, system, name = target.table, target.system, target.object
    column, _, unit = target.field.partition(", ")
    if table == CORRECTIONS.name or column not in COLUMNS.get(table, ()):
        raise Refusal("Такого столбца нет.")
    rows = [] if name == EVERY else attempt.names.objects(table).find(system, name)
    if name != EVERY and len(rows) != 1:
        raise Refusal(f"Объект «{name}» не найден или он не один. Выберите его из списка.")
    was = cell_text(rows[0], column) if rows else ""
    spec = COLUMNS[table][column]
    field = f"{spec.title}, {unit}" if unit else spec.heading
    value, reason = tidy(target.value) or EMPTY_CELL, tidy(target.reason)
    correction = Correction(TABLES[table].title, system, name, field, was, value, reason)
    try:
        understand(correction)
    except BadValue as error:
        raise Refusal(f"{error.message} {error.advice}") from error
    _save(session, [correction])


def confirm(session: Session, questions: Iterable[Problem]) -> None:
    """Save a confirmation of each question, with its text as the reason for later reference."""
    _save(
        session,
        [
            Correction(QUESTIONS, "", p.question.key, CONFIRMED, value="да", reason=p.message)
            for p in questions
            if p.question and p.question.key
        ],
    )


def take_back(session: Session, at: int) -> None:
    rows = _read(session)
    if not 0 <= at < len(rows):
        raise Refusal("Такого исправления уже нет.")
    own_table.write_rows(_file(session), rows[:at] + rows[at + 1 :])


def _save(session: Session, corrections: list[Correction]) -> None:
    """Save these corrections, replacing any earlier one of the same object and field."""

    def identity(row: own_table.Row) -> tuple[str, ...]:
        return tuple(name_key(tidy(row.get(_TITLES[name], ""))) for name in _IDENTITY)

    new = [{title: getattr(one, name) for name, title in _TITLES.items()} for one in corrections]
    rows = {identity(row): row for row in (*_read(session), *new)}
    own_table.write_rows(_file(session), list(rows.values()))


def _read(session: Session) -> list[own_table.Row]:
    return own_table.read_rows(_file(session), _TITLES["table"])


def _file(session: Session) -> Path:
    return corrections_file(session.folder, session.settings_file())
