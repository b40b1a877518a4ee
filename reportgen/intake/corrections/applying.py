"""Laying the corrections over the sheets' tables, before those are completed and linked."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace

from reportgen.intake.cells.values import BadValue, parse_flag, shown
from reportgen.intake.corrections.objects import Objects, Row
from reportgen.intake.corrections.values import Change, understand
from reportgen.intake.finding.correction_rows import ANSWER, EMPTY_CELL, EVERY, Correction
from reportgen.intake.tables.marking import row_text
from reportgen.intake.tables.remarks import DECIDE_RINGS
from reportgen.intake.tables.table import Table
from reportgen.intake.text import name_key, quoted
from reportgen.intake.vocabulary import COLUMNS, STAND_INS
from reportgen.model.findings import Assumption, Mend, Problem, Question
from reportgen.model.tables import TABLES

APPLIED = "Исправления"
_NOT_APPLIED = "Исправление не применено"
_OUTDATED = "Исправление могло устареть"
CORRECTED = Assumption(
    "corrections", "Исходные данные исправлены и дополнены при подготовке главы."
)
_UNUSED = Assumption(
    "corrections_unused",
    "Отдельные исправления исходных данных не применены: их объекты в данных не найдены.",
    needs="актуальный перечень исправлений",
)
# The columns that would override a corrected one, or be added to it, and so are emptied.
_GIVE_WAY = {
    "age_years": ("year",),
    "heating": ("load_gcal_h",),
    "span": ("from", "to"),
    "schedule": ("supply_temp", "return_temp"),
    "load_gcal_h": STAND_INS["consumers", "load_gcal_h"],
}


def cell_text(row: Row, column: str) -> str:
    """What the file says of this field, in all the cells that it may be taken from."""
    part = row.part
    columns = {column, *STAND_INS.get((part.name, column), ())}
    columns |= {"span"} if column in ("from", "to") else set()
    meanings = part.header.meanings.items()
    cells = (part.cell(row.number, at) for at, meaning in meanings if meaning.column in columns)
    return " / ".join(filter(None, cells)) or EMPTY_CELL


def apply_corrections(
    corrections: list[Correction], objects: Callable[[str], Objects], actual: dict[Table, Table]
) -> None:
    """`objects` know the rows of a trial copy of the tables; `actual` maps those to the real ones.

    A correction of one object overrides one of every object, and a later row an earlier one.
    """
    chosen: dict[tuple[Row, str], tuple[Correction, Change]] = {}
    for correction in sorted(corrections, key=lambda one: one.object != EVERY):
        try:
            change = understand(correction)
            rows = _targets(correction, objects(change.table))
        except BadValue as error:
            _refuse(correction, error)
            continue
        if not rows:
            _report_gone(correction, change)
            continue
        systems = tuple(dict.fromkeys(map(objects(change.table).system, rows)))
        if correction.object != EVERY:
            rival = chosen.get((rows[0], change.column.name))
            _check_still_wanted(correction, change, rows, rival, systems)
        _report_applied(correction, change)
        chosen |= {(row, change.column.name): (correction, change) for row in rows}
    numbers: dict[tuple[Table, int], list[int]] = defaultdict(list)
    changes = {id(change): change for _, change in chosen.values()}
    for (row, column), (correction, change) in chosen.items():
        actual[row.part].corrected[row.number, column] = _with_unit(correction, change)
        numbers[actual[row.part], id(change)].append(row.number)
    # Those that empty other columns go first, so as not to undo the corrections of those columns.
    for part, key in sorted(numbers, key=lambda k: changes[k[1]].column.name not in _GIVE_WAY):
        _write(part, numbers[part, key], changes[key])


def _targets(correction: Correction, objects: Objects) -> list[Row]:
    """Find the rows that a correction applies to. A source may be named by its system alone."""
    if correction.object == EVERY:
        return objects.every(correction.system)
    if not (correction.object or correction.system):
        raise BadValue("Не указан объект.", f"Введите его номер или имя, а для всех – «{EVERY}».")
    system = correction.system
    rows = objects.find(system, correction.object) if correction.object else objects.every(system)
    if len(rows) > 1:
        names = [", ".join(filter(None, (objects.system(r), objects.name(r)))) for r in rows[:6]]
        advice = f"Укажите систему и объект точнее: {quoted(names, 5)}."
        raise BadValue("Исправлению подходит несколько строк.", advice)
    return [*rows, *objects.copies(rows[0])] if rows else []


def _write(part: Table, numbers: list[int], change: Change) -> None:
    name, frame = change.column.name, part.frame
    numbers = [number for number in numbers if number in frame.index]
    emptied = _GIVE_WAY.get(name, ())
    marks = {"year_assumed": False} if name in ("year", "age_years") else {}
    values = dict.fromkeys(emptied) | marks | dict(change.also) | {name: change.value}
    for column in values.keys() & set(frame):
        spec = COLUMNS[part.name].get(column)
        nothing = "" if spec and spec.kind in ("text", "choice") else None
        frame.loc[numbers, column] = nothing if values[column] is None else values[column]
    for column in (name, *emptied):
        part.forget(numbers, column)
    if "doubt" in frame and name in DECIDE_RINGS:
        settled = frame.index.isin(numbers) & (frame["doubt"] == DECIDE_RINGS[name])
        frame.loc[settled, "doubt"] = ""


def _subject(correction: Correction, change: Change) -> str:
    own = "все строки" if correction.object == EVERY else correction.object
    where = ", ".join(dict.fromkeys(filter(None, (correction.system, own))))
    return f"{_in_sentence(TABLES[change.table].title)}, {where}"


def _in_sentence(title: str) -> str:
    """Lower-case a title's first letter, unless it begins with an abbreviation such as «ГВС»."""
    return title[0].lower() + title[1:] if not title[1:2].isupper() else title


def _with_unit(correction: Correction, change: Change) -> str:
    text = shown(correction.value)
    unit = correction.field.partition(", ")[2] or change.column.unit
    return f"{text} {unit}" if change.column.unit and text[-1:].isdigit() else text


def _said(correction: Correction, change: Change) -> str:
    column, text = change.column, _with_unit(correction, change)
    if column.kind == "flag" and change.value is not None:
        text = shown(change.value)
    return f"{_in_sentence(column.title)} – {column.choices.get(change.value, text)}"


def _report_applied(correction: Correction, change: Change) -> None:
    was = f"в исходных данных «{correction.was}»" if correction.was not in ("", EMPTY_CELL) else ""
    why = "; ".join(filter(None, (was, correction.reason)))
    text = f"{_subject(correction, change)}: {_said(correction, change)}" + f" ({why})" * bool(why)
    assumption = replace(CORRECTED, subjects=(text,))
    message = f"{text[0].upper()}{text[1:]}."
    correction.report(Problem(APPLIED, message, severity="note", assumption=assumption))


def _report_gone(correction: Correction, change: Change) -> None:
    message = f"Объект не найден: {_subject(correction, change)}."
    advice = "Если он переименован, исправьте имя; если его больше нет, удалите исправление."
    assumption = replace(_UNUSED, subjects=(_subject(correction, change),))
    correction.report(Problem(_NOT_APPLIED, message, advice, "warning", assumption=assumption))


def refuse_unclear_confirmations(corrections: list[Correction]) -> None:
    for correction in (one for one in corrections if one.is_confirmation):
        try:
            parse_flag(correction.value)
        except BadValue as error:
            _refuse(correction, error)


def _refuse(correction: Correction, error: BadValue) -> None:
    """Report a correction that cannot be applied. For an operator's answer, offer to skip its row,
    since that file should not be edited.
    """
    problem = Problem(_NOT_APPLIED, error.message, error.advice, value=shown(correction.value))
    if correction.is_answer and (sheet := correction.sheet) and sheet.grid and correction.row:
        text = row_text(sheet.grid.rows[correction.row])
        problem = replace(
            problem,
            column=ANSWER,
            advice=f"{error.advice} Или пропустите эту строку и внесите значение сами.",
            mend=Mend("input.skip_rows", f"{sheet.place}!{correction.row}", (text,)),
        )
    correction.report(problem)


def _check_still_wanted(
    correction: Correction,
    change: Change,
    rows: list[Row],
    rival: tuple[Correction, Change] | None,
    systems: tuple[str, ...],
) -> None:
    """Ask if the cell has changed since it was corrected, or another row gives another value."""
    subject, said = _subject(correction, change), _said(correction, change)
    texts = [cell_text(row, change.column.name) for row in rows]
    expected = {name_key(correction.was), name_key(shown(correction.value))}
    if rival and rival[0].object != EVERY and rival[1].value != change.value:
        message = f"Есть и другое исправление ({subject}): {_said(*rival)}."
        advice = "Удалите одно из них или подтвердите принятое."
    elif correction.was and expected.isdisjoint(map(name_key, texts)):
        message = f"Ячейка изменилась ({subject}): было «{correction.was}», стало «{texts[0]}»."
        advice = "Удалите исправление, если верны новые данные, или подтвердите его."
    else:
        return
    question = Question(f"действует исправление: {said}")
    correction.report(
        Problem(_OUTDATED, message, advice, "warning", question=question, systems=systems)
    )
