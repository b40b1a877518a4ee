"""Whether a sheet that is recognised only by its columns belongs to the project."""

from dataclasses import replace

from reportgen.intake.linking.editions import GIVEN_TWICE
from reportgen.intake.tables.impact import by_impact
from reportgen.intake.tables.recognition import CAPACITY, surroundings
from reportgen.intake.tables.sheets import CORE, UNUSED, Basis, Sheet
from reportgen.intake.vocabulary import mentions
from reportgen.model.findings import Mend, Problem, Question
from reportgen.model.project import Project
from reportgen.model.shared_assumptions import OWN_TABLE_UNUSED
from reportgen.model.tables import TABLES

_MEND_ERRORS = "Исправьте ошибки, перечисленные для него: до тех пор выводы условны."
_NAMING = ("system", "source", "node", "from", "to", "segment")


def is_own(sheet: Sheet, without_it: Project) -> bool:
    """Whether a sheet describes this project's systems, so that leaving it out could improve the
    results.
    """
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
    """Whether each main table in use has a sheet that was identified by name or by a setting. If
    so, no guessed sheet may stop the build.
    """
    used = [sheet for sheet in sheets if sheet.parts and sheet.kind in CORE]
    return {s.kind for s in used} == {s.kind for s in used if s.basis <= Basis.NAME}


def with_loss_stated(
    problems: list[Problem], lost: list[Sheet], advice: str = _MEND_ERRORS
) -> list[Problem]:
    """Turn the notes on the `lost` sheets into questions that reach the main conclusions."""
    places = {(sheet.file, sheet.name) for sheet in lost}

    def stated(problem: Problem) -> Problem:
        is_lost = (problem.file, problem.sheet) in places
        if not is_lost or problem.kind != UNUSED or not problem.assumption:
            return problem
        entry = replace(OWN_TABLE_UNUSED, subjects=problem.assumption.subjects)
        return replace(problem, assumption=entry, advice=advice, question=Question("лист не учтен"))

    return by_impact(list(map(stated, problems)))


def systems_of(lost: list[Sheet], without_them: Project) -> frozenset[str]:
    """The systems that the `lost` sheets describe. "" stands for all, if a row names no
    known one.
    """
    sources = without_them.sources
    known = {} if sources is None else dict(zip(sources["id"], sources["system"], strict=True))
    known |= {system: system for system in known.values()}
    named = {""} if without_them.paths is not None or not all(s.parts for s in lost) else set()
    for part in (part for sheet in lost for part in sheet.parts):
        named.update(part.frame.get("source", part.frame.get("system", [""])))
    return frozenset(known.get(name, "") for name in named)


def how_to_skip(sheet: Sheet) -> Problem:
    return Problem(
        "Таблицы, узнанные по столбцам",
        f"Принят за таблицу «{TABLES[sheet.kind].title}».",
        "Если он посторонний, задайте «пропустить» в параметре «Назначение файлов и листов».",
        *("note", sheet.file, sheet.name),
        mend=Mend("input.tables", sheet.place, ("пропустить",)),
    )
