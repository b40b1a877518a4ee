"""One request for each operator."""

import re
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from reportgen.calc.results import Results
from reportgen.intake.text import figure, loose_key
from reportgen.request.questions import (
    Question,
    Wanted,
    in_order,
    statistics_years,
    wanted_by_system,
    years_said,
    years_without_failures,
)

# About four printed pages.
MOST_QUESTIONS = 40
_NOT_IN_FILE_NAMES = re.compile(r'[\\/:*?"<>|«»\x00-\x1f]')
_LONGEST_NAME = 80


class ConclusionSummary(NamedTuple):
    """A system's conclusion, with the number of its breaches and of the caveats on it."""

    overall: str
    breaches: int
    caveats: int


def conclusion_summaries(results: Results) -> dict[str, ConclusionSummary]:
    return {
        c.name: ConclusionSummary(c.overall, len(c.breaches), len(c.needs))
        for c in results.conclusions
    }


@dataclass(frozen=True)
class Letter:
    """The contents of one operator's request.

    `operator` is "" where none is named. `postponed` counts the questions that did not fit.

    conclusions: each of the operator's systems, with its conclusion at the time of asking.
    tables, others: as in `Wanted`.
    years: by table, the years that its sheet is to cover.
    boilers: what the calculation has for the systems that are asked about their boilers.
    """

    file: str
    operator: str
    municipality: str
    years: dict[str, str]
    boilers: list[str]
    conclusions: dict[str, ConclusionSummary]
    questions: list[Question]
    postponed: int
    tables: dict[str, list[str]]
    others: dict[str, list[str]]


def letters(results: Results) -> list[Letter]:
    """The request for each operator that has anything to be asked."""
    wanted, operators = wanted_by_system(results), _operators(results)
    only = next(iter(operators.values())) if len(set(operators.values())) == 1 else ""
    systems: dict[str, list[str]] = defaultdict(list)
    for system in wanted:
        systems[operators.get(system, only)].append(system)
    found: list[Letter] = []
    for operator, own in sorted(systems.items()):
        file = _file_name(operator, {letter.file.casefold() for letter in found})
        letter = _letter(results, file, operator, {system: wanted[system] for system in own})
        found += [letter] * bool(letter.questions or letter.tables or letter.others)
    return found


def _operators(results: Results) -> dict[str, str]:
    """Each system's operator, in one spelling for all its systems."""
    sources = results.project.sources
    named = {} if sources is None else dict(zip(sources["id"], sources["operator"], strict=True))
    spellings: dict[str, str] = {}
    found = {}
    for system, ids in results.survey.systems[["name", "source_ids"]].to_numpy().tolist():
        operator = next(filter(None, map(named.get, ids)), "")
        found[system] = spellings.setdefault(loose_key(operator), operator)
    return found


def _file_name(operator: str, taken: set[str]) -> str:
    safe = " ".join(_NOT_IN_FILE_NAMES.sub(" ", operator).split())[:_LONGEST_NAME].strip(" .")
    stem = " - ".join(filter(None, ("Запрос данных", safe)))
    names = (f"{stem} ({n}).xlsx" if n > 1 else f"{stem}.xlsx" for n in range(1, len(taken) + 2))
    return next(name for name in names if name.casefold() not in taken)


def _letter(results: Results, file: str, operator: str, wanted: dict[str, Wanted]) -> Letter:
    asked = [question for own in wanted.values() for question in own.questions]
    questions = list(in_order(asked, MOST_QUESTIONS))
    tables = _merged([own.tables for own in wanted.values()])
    return Letter(
        file,
        operator,
        results.project.settings.municipality,
        {name: _years(results, name, systems) for name, systems in tables.items()},
        _boilers(results, tables.get("boilers", [])),
        {
            name: summary
            for name, summary in conclusion_summaries(results).items()
            if name in wanted
        },
        questions,
        len(asked) - len(questions),
        tables,
        _merged([own.others for own in wanted.values()]),
    )


def _years(results: Results, table: str, systems: list[str]) -> str:
    lacking = {year for system in systems for year in years_without_failures(results, system)}
    return years_said(sorted(lacking) if table == "failures" else statistics_years(results))


def _boilers(results: Results, systems: list[str]) -> list[str]:
    survey = results.survey
    return [
        f"{source.inputs.name} – {' + '.join(figure(round(u.capacity, 3)) for u in units)} Гкал/ч"
        for source in results.sources
        if (units := source.inputs.units)
        if survey.systems["name"][survey.row_of_source[source.inputs.id]] in systems
    ]


def _merged(lists: list[dict[str, list[str]]]) -> dict[str, list[str]]:
    merged: dict[str, dict[str, None]] = defaultdict(dict)
    for own in lists:
        for key, systems in own.items():
            merged[key] |= dict.fromkeys(systems)
    return {key: list(systems) for key, systems in merged.items() if systems}
