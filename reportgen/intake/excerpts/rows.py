"""Leaving out an excerpt's rows that another table has given."""

from collections.abc import Collection
from dataclasses import replace

from reportgen.intake.linking.captions import UNCLEAR
from reportgen.intake.tables.sheets import Sheet
from reportgen.intake.tables.table import SKIPPED, Table
from reportgen.model.findings import Mend, Problem, Question

DISAGREE = "Таблицы расходятся"
# Another year, or another way of counting, changes a system's length or load by less than this.
FAR_LARGER = 1.25
_TAKE_IT = "Чтобы взять ее в расчет, укажите, что это за таблица."


def drop_rows(
    sheet: Sheet,
    part: Table,
    rows: Collection[int],
    reason: str,
    keeps_sheet: bool = False,
    mend: Mend | None = None,
) -> None:
    """Drop the rows and the messages about them, and leave the sheet out if no row remains."""
    if not (gone := set(rows)):
        return
    part.drop(list(gone))
    left = {row for own in sheet.parts for row in own.frame.index}
    if not left and not keeps_sheet:
        questions = [p for p in sheet.problems if p.kind == DISAGREE]
        sheet.leave_out(f"Не используется: {reason}.", _TAKE_IT, matters=False)
        sheet.problems[0] = replace(sheet.problems[0], mend=mend or sheet.problems[0].mend)
        sheet.problems += questions
        return
    gone -= left
    sheet.problems[:] = [p for p in sheet.problems if p.row not in gone or p.kind == DISAGREE]
    part.unnamed = [(p, rest) for p, own in part.unnamed if (rest := sorted({*own} - gone))]
    sheet.problems += [
        Problem(
            *(SKIPPED, f"Строка пропущена: {reason}.", "", "note", sheet.file, sheet.name, row),
            aside="row",
        )
        for row in sorted(gone)
    ]


def ask_whose(sheet: Sheet, sources: Collection[str]) -> None:
    """Ask the user which of these sources a table belongs to, since it names none."""
    question = Problem(
        UNCLEAR,
        "Не сказано, к какой котельной относится таблица, и она не учтена.",
        "Укажите котельную или подтвердите, что таблица не нужна.",
        *("warning", sheet.file, sheet.name),
        question=Question("таблица не учтена", table=sheet.kind),
        mend=Mend("input.systems", sheet.place, tuple(sources)),
        systems=("",),
    )
    sheet.problems.append(question)
