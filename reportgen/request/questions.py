"""What to ask: the data that is missing or in doubt and can change the chapter."""

import tomllib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from reportgen.calc import doubts
from reportgen.calc.conclusions import Conclusion, Need
from reportgen.calc.results import Results
from reportgen.calc.statistics.coverage import observed_years
from reportgen.common.ordering import natural_key
from reportgen.intake.excerpts.reconcile import OLD_BOILERS
from reportgen.intake.finding.correction_rows import Correction, allowed_values, answer_row
from reportgen.intake.text import figure
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.findings import Problem
from reportgen.model.tables import TABLES, Column

WORDING = tomllib.loads(Path(__file__).with_name("wording.toml").read_text("utf-8"))

_RESERVES = ("sources.reserve_power", "sources.reserve_fuel", "sources.reserve_water")
# By the kind of a doubt, gap or assumption: the fields whose values would settle it.
_FIELDS = {
    "source_not_in_log": ("sources.no_failures",),
    "losses_not_given": ("sources.losses_gcal_h",),
    "unknown_capacity": ("sources.net_capacity_gcal_h",),
    "capacity_deficit": ("sources.net_capacity_gcal_h",),
    "source_load_not_given": ("sources.load_gcal_h",),
    "boiler_repair_not_given": ("sources.boiler_repair_h",),
    "hot_water_not_given": ("sources.hot_water_gcal_h", "sources.hot_water_shed"),
    "hot_water_shed": ("sources.hot_water_shed",),
    "short_head": ("sources.head_m",),
    "high_head": ("sources.head_m",),
    "logged_long_stop": _RESERVES,
    "likely_first_category": ("consumers.category", "consumers.backup"),
    "low_floor_temp": ("consumers.min_indoor_temp",),
    "unknown_node": ("consumers.node",),
    "assumed_year": ("segments.year",),
    "suspect_ring": ("segments.ring_confirmed",),
    "valve_positions": ("segments.shutoff",),
}
# The kinds that only a whole table can settle.
_TABLES = {
    "no_pipes": ("segments", "consumers"),
    "totals_only": ("segments",),
    "no_consumers_on_scheme": ("consumers",),
    "source_boilers_not_given": ("boilers",),
    "source_not_in_log": ("source_failures",),
}
# Assumptions about a source that change its figures, though no verdict depends on them.
_LESSER = {
    "net_from_installed": "sources.net_capacity_gcal_h",
    "capacity_from_boilers": "sources.net_capacity_gcal_h",
    "hot_water_shed": "sources.hot_water_shed",
}
# Doubts that the engineer settles, or that reading already asks about cell by cell.
_NOT_FOR_OPERATORS = {*doubts.OF_DATA, *doubts.OF_LOG, doubts.CLIMATE.kind}


class Rank(IntEnum):
    """What an answer can change, the most important first."""

    VERDICT = 0
    FINDINGS = 1
    ADVICE = 2
    FIGURES = 3

    @property
    def effect(self) -> str:
        return WORDING["effects"][self.name.lower()]


@dataclass(frozen=True)
class Question:
    """One row of a request.

    `row` is the row of `corrections` that the answer fills. `column` is None for a confirmation.

    `turn` counts the questions of one kind about one system, the weightiest first.
    """

    system: str
    rank: Rank
    subject: str
    text: str
    assumed: str
    row: Correction
    column: Column | None
    allowed: tuple[str, ...] = ()
    turn: int = 0


@dataclass
class Wanted:
    """All that is to be asked about some systems.

    tables: by the table's name, the systems that need it.
    others: what fits no cell and no table, with the systems that need it.
    """

    questions: list[Question] = field(default_factory=list)
    tables: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    others: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))


def statistics_years(results: Results) -> list[int]:
    return observed_years(results.project.settings)


def years_said(years: list[int]) -> str:
    is_run = len(years) > 1 and years[-1] - years[0] == len(years) - 1
    listed = f"{years[0]}–{years[-1]}" if is_run else ", ".join(map(str, years))
    return f"{listed} {'гг.' if len(years) > 1 else 'г.'}"


def years_without_failures(results: Results, system: str) -> list[int]:
    """The years of the statistics of which the log of the system's pipes says nothing."""
    statistics = results.statistics
    known = statistics.years if statistics and system not in statistics.uncovered else []
    return [year for year in statistics_years(results) if year not in known]


def wanted_by_system(results: Results) -> dict[str, Wanted]:
    """What to ask about each system, by its name. The key "" is for no system in particular."""
    found = {
        conclusion.name: _System(results, row, conclusion).wanted()
        for row, conclusion in enumerate(results.conclusions)
    }
    overall_of = {conclusion.name: conclusion.overall for conclusion in results.conclusions}
    for problem in results.project.warnings:
        # A question that a setting answers is about reading the files, so operators are not asked.
        if problem.question and not problem.mend:
            system = next((name for name in problem.systems if name in found), "")
            question = _of_reader(problem, system, overall_of.get(system, ""))
            found.setdefault(system, Wanted()).questions.append(question)
    for wanted in found.values():
        wanted.questions = _once_each(wanted.questions, results.project.answered)
    return found


def _once_each(questions: list[Question], answered: frozenset[tuple[str, ...]]) -> list[Question]:
    best: dict[tuple[str, str, str], Question] = {}
    for question in sorted(questions, key=lambda one: one.rank):
        row = question.row
        if (row.table, row.system, row.object, row.field) not in answered:
            best.setdefault((row.table, row.object, row.field), question)
    return list(best.values())


def _of_reader(problem: Problem, system: str, overall: str) -> Question:
    asked, row = problem.question, answer_row(problem)
    assert asked is not None
    column = None if row.is_confirmation else COLUMNS[asked.table][asked.field]
    written = f"В исходных данных записано «{problem.value}». " * bool(problem.value)
    if column:
        text = f"{written}{problem.message} Каково верное значение: {_lower(column.heading)}?"
    else:
        text = f"{written}{problem.message} Если принятое верно, ответьте «да»."
    subject = asked.object.removeprefix(f"{system}/") or problem.place
    decides = asked.decisive and overall != "fail"
    rank = Rank.VERDICT if decides else Rank.FINDINGS
    allowed = allowed_values(asked.table, column.name if column else "")
    return Question(system, rank, subject, text, asked.assumed, row, column, allowed)


def _lower(text: str) -> str:
    return text[:1].lower() + text[1:]


class _System:
    """Finds what to ask about one system."""

    def __init__(self, results: Results, row: int, conclusion: Conclusion) -> None:
        self._results, self._project, self._row = results, results.project, row
        self._conclusion, self._name = conclusion, conclusion.name
        self._source_ids = list(results.survey.systems["source_ids"][row])
        self._found = Wanted()

    def wanted(self) -> Wanted:
        # A failing system fails whatever the answer, but its list of breaches may change.
        rank = Rank.FINDINGS if self._conclusion.overall == "fail" else Rank.VERDICT
        for need in self._conclusion.needs:
            self._add_need(need, rank)
        self._add_for_breaches()
        self._add_for_design_rules()
        self._add_lesser()
        return self._found

    def _add_need(self, need: Need, rank: Rank) -> None:
        kind = need.about.kind
        for path in _FIELDS.get(kind, ()):
            self._ask(path, self._objects(path, need), rank)
        for table in _TABLES.get(kind, ()):
            self._found.tables[table].append(self._name)
        if kind not in {*_FIELDS, *_TABLES, *_NOT_FOR_OPERATORS} and need.about.needs:
            self._found.others[need.about.needs].append(self._name)

    def _add_for_breaches(self) -> None:
        """Ask for the assumed values that a breach may rest on: backups and years of laying."""
        breaches = self._conclusion.breaches
        buildings = [one.consumer for one in breaches if one.criterion == "category"]
        if self._project.defaulted.get(("consumers", "backup")):
            self._ask("consumers.backup", self._rows("consumers", buildings), Rank.VERDICT)
        if any(not one.source for one in breaches):
            self._ask("segments.year", self._pipes("segments.year"), Rank.VERDICT)

    def _add_for_design_rules(self) -> None:
        for fact in (one for one in self._results.unknown_facts if one.system_row == self._row):
            table, name = ("stations", fact.station) if fact.station else ("sources", fact.source)
            fields = ("tanks_m3", "hot_water_gcal_h") if fact.rule == "tanks" else (fact.rule,)
            for column in fields:
                rows = self._rows(table, [name])
                self._ask(f"{table}.{column}", rows[rows[column].isna()], Rank.ADVICE)

    def _add_lesser(self) -> None:
        self._ask("segments.year", self._pipes("segments.year"), Rank.FIGURES)
        for kind, path in _LESSER.items():
            self._ask(path, self._rows("sources", self._assumed(kind)), Rank.FIGURES)
        if self._assumed("equal_boilers") or self._assumed(OLD_BOILERS.kind):
            self._found.tables["boilers"].append(self._name)
        has_pipes = self._results.survey.systems["basis"][self._row] != "none"
        if has_pipes and years_without_failures(self._results, self._name):
            self._found.tables["failures"].append(self._name)

    def _assumed(self, kind: str) -> list[str]:
        """The ids of the system's sources that the assumption names."""
        entries = (entry for entry in self._results.assumptions if entry.kind == kind)
        named = {name for entry in entries for name in entry.subjects}
        sources = self._rows("sources", self._source_ids)
        return sources["id"][sources["id"].isin(named) | sources["name"].isin(named)].tolist()

    def _rows(self, table: str, ids: Iterable[str]) -> pd.DataFrame:
        frame = getattr(self._project, table)
        if frame is None:
            return pd.DataFrame(columns=[column.name for column in TABLES[table].columns])
        return frame[frame["id"].isin(list(ids))]

    def _objects(self, path: str, need: Need) -> pd.DataFrame:
        """The rows to ask about, those with the most at stake first."""
        table, _, column = path.partition(".")
        if table == "segments":
            return self._pipes(path)
        if table == "consumers":
            return self._rows(table, need.consumers).sort_values("load_gcal_h", ascending=False)
        rows = self._rows(table, need.sources or self._source_ids)
        is_stated = column in rows and COLUMNS[table][column].kind == "flag"
        return rows[rows[column].isna()] if is_stated else rows

    @cached_property
    def _own_pipes(self) -> pd.DataFrame:
        pipes = self._results.survey.pipes
        ids = [] if pipes is None else pipes["id"][pipes["system_row"] == self._row]
        tables = [own for own in (self._project.segments, self._project.totals) if own is not None]
        listed = pd.concat(tables) if tables else self._rows("segments", ())
        return listed[listed["id"].isin(list(ids))]

    def _pipes(self, path: str) -> pd.DataFrame:
        pipes = self._own_pipes.sort_values("length_m", ascending=False, kind="stable")
        if pipes.empty:
            return pipes
        if path == "segments.year":
            return pipes[pipes["year_assumed"]]
        if path == "segments.ring_confirmed":
            return pipes[(pipes["suspect"] != "") & ~pipes["ring_confirmed"]]
        unknown = pipes[(pipes["shutoff"] == "") & (pipes["from"] != "")]
        return unknown.sort_values("diameter_mm", ascending=False, kind="stable")

    def _ask(self, path: str, rows: pd.DataFrame, rank: Rank) -> None:
        table, _, name = path.partition(".")
        column, (text, assumed) = COLUMNS[table][name], WORDING["fields"][path]
        allowed = self._nodes() if path == "consumers.node" else allowed_values(table, name)
        for turn, row in enumerate(rows.to_dict("records")):
            value = row.get(name)
            words = {
                "years": years_said(statistics_years(self._results)),
                "value": figure(value) if isinstance(value, float) and value >= 0 else "неизвестно",
            }
            answer = Correction(TABLES[table].title, row["system"], row["id"], column.heading)
            said = text.format(**words), assumed.format(**words)
            question = Question(self._name, rank, _subject(table, row), *said, answer, column)
            self._found.questions.append(replace(question, allowed=allowed, turn=turn))

    def _nodes(self) -> tuple[str, ...]:
        pipes = self._own_pipes
        return tuple(sorted({*pipes["from"], *pipes["to"]} - {""}, key=natural_key))


def _subject(table: str, row: dict[str, Any]) -> str:
    """The object as its operator knows it."""
    if table != "segments":
        return row.get("label") or row.get("name") or row["id"]
    size = f"{figure(row['length_m'])} м, диаметр {figure(row['diameter_mm'])} мм"
    return f"Участок {row['from']} – {row['to']} ({size})" if row["from"] else f"Трубы: {size}"


def in_order(questions: Iterable[Question], most: int) -> Iterator[Question]:
    """Choose at most `most` questions and order them by rank, with like questions together.

    One system's hundred undated pipes must not crowd out another's only question, so the first few
    of each kind are chosen before the rest.
    """
    listed = list(questions)
    chosen = sorted(listed, key=lambda one: (one.turn // 3, one.rank))[:most]
    chosen_ids = set(map(id, chosen))
    fields = list(dict.fromkeys(one.row.field for one in listed))
    ordered = sorted(
        listed, key=lambda one: (one.rank, fields.index(one.row.field), natural_key(one.system))
    )
    return (question for question in ordered if id(question) in chosen_ids)
