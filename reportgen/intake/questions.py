"""Tying questions and checks to systems and objects, which are known only after linking."""

from collections import defaultdict
from dataclasses import replace
from hashlib import sha256

from reportgen.common.ordering import natural_key
from reportgen.intake.assembly.corrected import Names
from reportgen.intake.cells.values import is_yes
from reportgen.intake.corrections.applying import cell_text
from reportgen.intake.corrections.objects import Row, systems_of_rows
from reportgen.intake.finding.correction_rows import Correction
from reportgen.intake.tables.table import Tables
from reportgen.intake.text import name_key
from reportgen.model.findings import Assumption, Problem
from reportgen.model.shared_assumptions import OPEN_QUESTION

SETTLED = "Подтверждено пользователем"
_CONFIRMED = Assumption(
    "confirmed_reading",
    "Расхождения и неоднозначные записи в исходных данных проверены при подготовке главы; "
    "принятое толкование подтверждено.",
)


def settle_questions(
    problems: list[Problem], tables: Tables, names: Names, corrections: list[Correction]
) -> list[Problem]:
    """The problems, with each question and check tied to its systems and its object.

    A question that the corrections confirm becomes a note.
    """
    if not any(problem.question or problem.check for problem in problems):
        return problems
    systems = _Systems(tables)
    confirmed = {one.object for one in corrections if one.is_confirmation and is_yes(one.value)} - {
        ""
    }
    settled = []
    for problem in problems:
        if problem.question or problem.check:
            problem = replace(problem, systems=systems.of(problem))
        if problem.question:
            problem = _with_key(_with_object(problem, names))
        is_confirmed = problem.question and problem.question.key in confirmed
        settled.append(_as_confirmed(problem) if is_confirmed else problem)
    return settled


def doubted_systems(problems: list[Problem]) -> frozenset[str]:
    """The systems whose passes are conditional on an open question; "" stands for all."""
    return frozenset(s for p in problems if p.question and p.question.decisive for s in p.systems)


def row_of(problem: Problem, names: Names) -> Row | None:
    """The table row that a problem points at, if it is one that a correction can change."""
    parts = [
        part
        for part in names.twins
        if (part.grid.file, part.grid.sheet) == (problem.file, problem.sheet)
        if problem.row in part.read_rows
        if not problem.question or part.name == problem.question.table
    ]
    titled = (p for p in parts if problem.column in (title for _, title in p.places.values()))
    return Row(next(titled, parts[0]), problem.row) if parts and problem.row else None


class _Systems:
    """The system of each row in use, by its sheet's place and its number."""

    def __init__(self, tables: Tables) -> None:
        self._by_place: dict[str, dict[int, set[str]]] = defaultdict(lambda: defaultdict(set))
        for table in tables.values():
            for key, system in zip(table.frame.index, systems_of_rows(table, tables), strict=True):
                if key >= 0:
                    part, number = table.origin(key)
                    self._by_place[part.grid.place][number].add(system)
        labels = {s for rows in self._by_place.values() for own in rows.values() for s in own}
        self._labels = {name_key(label): label for label in labels} | {s: s for s in labels}

    def of(self, problem: Problem) -> tuple[str, ...]:
        """The systems that a problem concerns: those that it names, else those of its rows, else
        of their sheet, else all (""). A name that no system has also stands for all.
        """
        if problem.systems:
            named = (
                self._labels.get(s) or self._labels.get(name_key(s), "") for s in problem.systems
            )
            return tuple(dict.fromkeys(named))
        sheets = self._by_place
        found = {s for place, row in problem.about for s in sheets[place].get(row, ())}
        places = set() if found else {place for place, _ in problem.about}
        found |= {s for place in places for own in sheets[place].values() for s in own}
        return tuple(sorted(found or {""}, key=natural_key))


def _with_object(problem: Problem, names: Names) -> Problem:
    question = problem.question
    if question and question.field and not question.object and (row := row_of(problem, names)):
        system, own = names.of(row)
        question = replace(question, system=system, object=own, was=cell_text(row, question.field))
    return replace(problem, question=question)


def _with_key(problem: Problem) -> Problem:
    """Give a question the key by which it is confirmed. The key ignores row numbers and file names,
    so that a confirmation survives changes to them.
    """
    question, assumption = problem.question, problem.assumption
    assert question is not None
    if question.field == "ring_confirmed":
        # Only an answer confirms a ring; dismissing the question would leave it suspect.
        return problem
    if assumption is None and question.decisive:
        assumption = replace(OPEN_QUESTION, subjects=(_subject(problem),))
    said = (problem.kind, problem.message, problem.column, problem.value, question.object)
    digest = sha256("\n".join((*said, *problem.systems)).encode(errors="replace")).hexdigest()
    # The letter keeps Excel from taking a key such as «12345e678» for a number.
    return replace(problem, question=replace(question, key=f"q{digest[:9]}"), assumption=assumption)


def _subject(problem: Problem) -> str:
    return f"{problem.message.rstrip('.')} ({problem.place})"


def _as_confirmed(problem: Problem) -> Problem:
    assert problem.question is not None
    assumption = problem.assumption
    if problem.question.decisive:
        assumption = replace(_CONFIRMED, subjects=(_subject(problem),))
    return replace(
        problem,
        kind=SETTLED,
        advice="",
        severity="note",
        question=None,
        mend=None,
        assumption=assumption,
    )
