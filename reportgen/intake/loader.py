"""From the user's files to a Project, with every problem found on the way."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from reportgen.common.collector import rarely_collecting
from reportgen.intake.account import account_for
from reportgen.intake.assembly.corrected import Names, join_corrected
from reportgen.intake.assembly.join import Joined
from reportgen.intake.finding.correction_rows import Correction, take_corrections
from reportgen.intake.finding.discovery import Input, read_input
from reportgen.intake.guessed_sheets import (
    how_to_skip,
    is_all_named,
    is_own,
    systems_of,
    with_loss_stated,
)
from reportgen.intake.left_out import MEND_COLUMNS, lacking_columns
from reportgen.intake.linking.captions import under_unclear_headings
from reportgen.intake.questions import doubted_systems, settle_questions
from reportgen.intake.settings.climate import resolve_climate
from reportgen.intake.subjects import with_subjects
from reportgen.intake.summary import stated_boilers, what_was_read
from reportgen.intake.tables.impact import by_impact
from reportgen.intake.tables.sheets import Basis
from reportgen.intake.tables.table import Table, Tables
from reportgen.model.findings import Problem
from reportgen.model.project import Project, make_project
from reportgen.model.reading import WhatWasRead
from reportgen.model.shared_assumptions import OPEN_QUESTION, OWN_TABLE_UNUSED, UNCLEAR_HEADING
from reportgen.model.tables import TABLES
from reportgen.problems import InputError

_PASSED_ON = ("id_given", "year_assumed", "suspect", "done_works")


@dataclass(frozen=True)
class Attempt:
    """All that one reading of the files found. There is no project where there is an error."""

    given: Input
    joined: Joined
    problems: list[Problem]
    project: Project | None
    names: Names
    corrections: list[Correction]
    read: WhatWasRead


def load_project(path: Path) -> Project:
    """Read a workbook, a project.toml, or a folder with either.

    Raises InputError with all problems at once, errors first. Otherwise the warnings and notes
    are in `Project.warnings`. No file is written.
    """
    attempt = examine(path)
    if attempt.project is None:
        raise InputError(attempt.problems, attempt.read)
    return attempt.project


@rarely_collecting()
def examine(path: Path) -> Attempt:
    """If a sheet recognised only by its columns causes errors, read the project again without it.

    That result is kept if no system loses a table by it. Where the sheet names the project's
    systems, their passes become conditional.
    """
    first = _attempt(path, ())
    if first.project:
        return first
    guessed = [
        sheet for sheet in first.given.sheets if sheet.guessed and (sheet.parts or sheet.failed)
    ]
    at_fault = [sheet for sheet in guessed if any(p.severity == "error" for p in sheet.problems)]
    for sheets in (at_fault, guessed if len(guessed) > len(at_fault) else []):
        found = {sheet.kind for sheet in sheets if sheet.basis == Basis.COLUMNS}
        if not sheets or {"segments", "consumers"} <= found:
            continue
        again = _attempt(path, {(sheet.place, sheet.kind) for sheet in sheets})
        before, after = first.joined.tables, again.joined.tables
        if again.project and _gaps(after) <= _gaps(before) and _served(before) <= _served(after):
            lost = [sheet for sheet in sheets if is_own(sheet, again.project)]
            if lost and not is_all_named(again.given.sheets):
                continue
            errors = (p for p in first.problems if p.severity == "error")
            kind = "Ошибки при чтении неиспользованных листов"
            problems = with_loss_stated(again.problems, lost)
            problems += [replace(p, kind=kind, severity="note") for p in errors]
            doubted = dict(again.project.doubted)
            if lost:
                lacking = doubted.get(OWN_TABLE_UNUSED.kind, frozenset())
                doubted[OWN_TABLE_UNUSED.kind] = lacking | systems_of(lost, again.project)
            project = replace(again.project, warnings=tuple(problems), doubted=doubted)
            return replace(again, problems=problems, project=project)
    return replace(first, problems=first.problems + list(map(how_to_skip, at_fault)))


def _served(tables: Tables) -> set[str]:
    """The named systems that have both a source and pipes."""
    if not tables.keys() >= {"segments", "sources"}:
        return set()
    return set(tables["segments"].frame["system"]) & set(tables["sources"].frame["system"]) - {""}


def _gaps(tables: Tables) -> set[str]:
    """The systems that have pipes and no consumers, or consumers and no pipes."""
    pipes, consumers = (
        set(tables[name].frame["system"]) if name in tables else set()
        for name in ("segments", "consumers")
    )
    return pipes ^ consumers if pipes else set()


def _attempt(path: Path, without: Collection[tuple[str, str]]) -> Attempt:
    problems: list[Problem] = []
    given = read_input(path, problems, without)
    corrections = take_corrections(given.sheets)
    joined, names = join_corrected(given, corrections)
    tables, settings = joined.tables, joined.settings
    climate = resolve_climate(settings.climate, tables.pop("temperatures", None), given.source)
    account_for(given.sheets, tables)
    problems += [problem for sheet in given.sheets for problem in sheet.problems]
    problems = settle_questions(with_subjects(problems, tables), tables, names, corrections)
    problems = by_impact(list(dict.fromkeys(problems)))
    if climate is None or any(problem.severity == "error" for problem in problems):
        read = what_was_read(tables, problems)
        return Attempt(given, joined, problems, None, names, corrections, read)
    frames = {name: _schema_columns(table) for name, table in tables.items()}
    geography = None
    if joined.sites and "segments" in tables:
        frames["nodes"] = joined.sites.nodes(tables["segments"])
        geography = joined.sites.geography(tables["segments"])
    project = replace(make_project(settings, climate, **frames), geography=geography)
    project = replace(
        project,
        stated_rates=tuple(form for sheet in given.holding("failures") for form in sheet.rates),
        answered=frozenset((c.table, c.system, c.object, c.field) for c in corrections),
    )
    lost = lacking_columns(given, tables)
    problems = with_loss_stated(problems, list(lost), MEND_COLUMNS)
    read = what_was_read(tables, problems)
    doubted = {
        OPEN_QUESTION.kind: doubted_systems(problems),
        UNCLEAR_HEADING.kind: under_unclear_headings(tables),
        OWN_TABLE_UNUSED.kind: frozenset[str]().union(*lost.values()),
    }
    project = replace(
        project, name=given.name, folder=given.folder, warnings=tuple(problems), read=read
    )
    project = replace(project, doubted={kind: found for kind, found in doubted.items() if found})
    return Attempt(given, joined, problems, project, names, corrections, read)


def _schema_columns(table: Table) -> pd.DataFrame | None:
    if table.name == "nodes" and table.frame.empty:
        return None
    columns = [column.name for column in TABLES[table.name].columns]
    frame = table.frame[[name for name in (*columns, *_PASSED_ON) if name in table.frame]]
    if table.name == "sources":
        return frame.assign(boiler_count=stated_boilers(table.frame))
    return frame.astype({"suspect": str}) if "suspect" in frame else frame
