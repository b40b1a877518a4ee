"""Whether a sheet that is known only by its columns is the project's own, or a stranger's."""

from dataclasses import replace

from reportgen.intake.linking.editions import GIVEN_TWICE
from reportgen.intake.tables.recognition import CAPACITY, surroundings
from reportgen.intake.tables.sheets import CORE, UNUSED, Basis, Sheet
from reportgen.intake.vocabulary import mentions
from reportgen.model.assumptions import Assumption
from reportgen.model.project import Project
from reportgen.model.tables import TABLES
from reportgen.problems import Mend, Problem

_NAMING = ("system", "source", "node", "from", "to", "segment")


def is_own(sheet: Sheet, without_it: Project) -> bool:
    """It speaks of the project's systems, so leaving it out could improve the results."""
    if any(problem.kind == GIVEN_TWICE for problem in sheet.problems):
        return sheet.kind != "sources"
    if not (sheet.grid and sheet.header) or sheet.kind == "nodes":
        return False
    if sheet.kind == "sources":
        names = (name for part in sheet.parts for name in part.frame["id"])
        return bool(sheet.header.columns & CAPACITY) and mentions("boiler_house", *names)
    theirs = {n for part in sheet.parts for c in _NAMING for n in part.frame.get(c, ())}
    tables = (without_it.segments, without_it.sources, without_it.paths)
    ours = {n for t in tables if t is not None for c in ("id", *_NAMING) for n in t.get(c, ())}
    if any(name and not name.isdigit() for name in theirs & ours):
        return True
    has_one_source = without_it.sources is not None and len(without_it.sources) == 1
    around = (*surroundings(sheet.grid, sheet.header), *sheet.header.titles.values())
    return has_one_source and mentions("heat", *around)


def is_all_named(sheets: list[Sheet]) -> bool:
    """Such a project says what it consists of, and no other sheet may stop its build."""
    used = [sheet for sheet in sheets if sheet.parts and sheet.kind in CORE]
    return {s.kind for s in used} == {s.kind for s in used if s.basis <= Basis.NAME}


def with_loss_stated(problems: list[Problem], lost: list[Sheet]) -> list[Problem]:
    """The main conclusions then say which of the project's data they do without."""
    kinds = {(sheet.file, sheet.name): sheet.kind for sheet in lost}

    def stated(problem: Problem) -> Problem:
        kind = kinds.get((problem.file, problem.sheet))
        if not kind or problem.kind != UNUSED or not problem.assumption:
            return problem
        title = TABLES[kind].title
        text = (
            f"Часть представленных данных таблицы «{title}» содержит ошибки и в расчете не учтена; "
            "с их учетом показатели надежности могут оказаться ниже."
        )
        needs, subjects = f"исправленная таблица «{title}»", problem.assumption.subjects
        entry = Assumption("own_table_unused", text, subjects, needs, prominent=True)
        return replace(
            problem, assumption=entry, advice="Исправьте ошибки, перечисленные для него."
        )

    return list(map(stated, problems))


def how_to_skip(sheet: Sheet) -> Problem:
    return Problem(
        "Таблицы, узнанные по столбцам",
        f"Принят за таблицу «{TABLES[sheet.kind].title}».",
        "Если он посторонний, задайте «пропустить» в параметре «Назначение файлов и листов».",
        *("note", sheet.file, sheet.name),
        mend=Mend("input.tables", sheet.place, ("пропустить",)),
    )
