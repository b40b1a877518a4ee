"""Tying questions and checks to systems and objects, which are known only after linking."""

from dataclasses import replace
from hashlib import sha256

from reportgen.intake.tables.table import Table, Tables
from reportgen.model.shared_assumptions import OPEN_QUESTION
from reportgen.ordering import natural_key
from reportgen.problems import Problem

# A row's system and id, by its sheet's place and its number.
Owners = dict[tuple[str, int], tuple[str, str]]


def with_systems(problems: list[Problem], tables: Tables) -> list[Problem]:
    """The problems, with `systems` filled in for each question and each check."""
    if not any(problem.question or problem.check for problem in problems):
        return problems
    owners: Owners = {}
    for table in tables.values():
        owners |= _owners(table, tables)
    return [_tied(p, owners) if p.question or p.check else p for p in problems]


def doubted_systems(problems: list[Problem]) -> frozenset[str]:
    """The systems whose passes are conditional on an open question; "" stands for all."""
    return frozenset(s for p in problems if p.question and p.question.decisive for s in p.systems)


def systems_of_rows(table: Table, tables: Tables) -> list[str]:
    """Each row's system. On paths, and without any pipes, a source stands for its system."""
    frame, of_source = table.frame, {}
    if "sources" in tables:
        of_source = {
            own: system or own for _, own, system in tables["sources"].rows("id", "system")
        }
        of_source = of_source if "segments" in tables else {own: own for own in of_source}
    if table.name == "sources" and "segments" not in tables:
        return frame["id"].tolist()
    if table.name in ("paths", "boilers", "source_failures"):
        return [of_source.get(source, source) for source in frame["source"]]
    return frame["system"].tolist() if "system" in frame else [""] * len(frame)


def _owners(table: Table, tables: Tables) -> Owners:
    ids = table.frame.get("id", [""] * len(table.frame))
    owners = {}
    for row, system, own in zip(
        table.frame.index, systems_of_rows(table, tables), ids, strict=True
    ):
        # Boilers taken from a source's row have no place on a sheet.
        if row >= 0:
            part, number = table.origin(row)
            owners[part.grid.place, number] = system, own
    return owners


def _tied(problem: Problem, owners: Owners) -> Problem:
    """If none of its rows is in use, it concerns the rest of their sheet, or else every system."""
    found = [owners[row] for row in problem.about if row in owners]
    places = {place for place, _ in problem.about}
    near = found or [owner for (place, _), owner in owners.items() if place in places]
    systems = problem.systems or tuple(sorted({s for s, _ in near} or {""}, key=natural_key))
    if not (question := problem.question):
        return replace(problem, systems=systems)
    if len(found) == 1 and not question.object:
        question = replace(question, system=found[0][0], object=found[0][1])
    assumption = problem.assumption
    if assumption is None and question.decisive:
        assumption = replace(OPEN_QUESTION, subjects=(f"{problem.message[:-1]} ({problem.place})",))
    # Row numbers and file names change from year to year, and a confirmation should outlive them.
    said = (problem.kind, problem.message, problem.column, problem.value, question.object, *systems)
    question = replace(question, key=sha256("\n".join(said).encode()).hexdigest()[:10])
    return replace(problem, systems=systems, question=question, assumption=assumption)
