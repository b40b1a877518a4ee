"""This year's network, consumers and verdicts against the previous scheme's."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from reportgen.calc.changes.method import SettingChange, setting_changes, under_previous_method
from reportgen.calc.changes.pipes import PipeChange, PlannedWork, pipe_changes, plan_outcome
from reportgen.calc.changes.verdicts import (
    ConsumerChange,
    SourceChange,
    Totals,
    consumer_changes,
    source_changes,
    totals,
)
from reportgen.calc.reliability import Reliability
from reportgen.calc.rules import Rules
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.statistics import all_pipes
from reportgen.model.project import Project
from reportgen.model.stored import StoredConsumer, StoredResults, StoredSegment
from reportgen.problems import InputError


@dataclass(frozen=True)
class Changes:
    """`like_for_like` is this year's network under last year's method, where that differs."""

    year: int | None
    pipes: list[PipeChange] | None
    consumers: list[ConsumerChange]
    sources: list[SourceChange]
    settings: list[SettingChange] | None
    plan: list[PlannedWork] | None
    unplanned: int
    before: Totals | None
    after: Totals | None
    like_for_like: Totals | None


def compare_years(
    project: Project,
    previous: StoredResults,
    rules: Rules,
    reliability: Reliability | None,
    sources: Sequence[SourceResult],
    assess: Callable[[Project, Rules], Reliability],
) -> Changes:
    base_year, norms = project.settings.base_year, project.settings.norms
    old_norms = norms.model_copy(update=previous.norms)
    old_consumers = previous.consumers or previous.paths
    new_consumers = [] if reliability is None else _consumers(reliability)
    settings = like_for_like = pipes = plan = None
    if previous.method and previous.climate:
        settings = setting_changes(project, rules, previous)
        if settings and reliability is not None:
            # Last year's head losses may leave this year's rings no head. That is no input error.
            with suppress(InputError):
                again = assess(*under_previous_method(project, previous.method, previous.climate))
                like_for_like = totals(_consumers(again), old_norms)
    if previous.segments and (table := all_pipes(project)) is not None:
        own = table if project.paths is None else table.drop(columns="system")
        now = [StoredSegment(**row) for row in _records(own, StoredSegment)]
        pipes = pipe_changes(previous.segments, now, previous.base_year or base_year - 1)
        plan = plan_outcome(previous, pipes, base_year)
    relaid = sum(change.kind == "relaid" for change in pipes or [])
    return Changes(
        year=previous.base_year,
        pipes=pipes,
        consumers=consumer_changes(old_consumers, new_consumers, old_norms, norms),
        sources=source_changes(previous, sources),
        settings=settings,
        plan=plan,
        unplanned=relaid - sum(work.status in ("done", "early") for work in plan or []),
        before=totals(old_consumers, old_norms),
        after=totals(new_consumers, norms),
        like_for_like=like_for_like,
    )


def _records(frame: pd.DataFrame, model: type[StoredSegment | StoredConsumer]) -> list[dict]:
    names = [field.alias or name for name, field in model.model_fields.items()]
    records = frame[frame.columns.intersection(names)].to_dict("records")
    return [{key: value for key, value in row.items() if value == value} for row in records]


def _consumers(reliability: Reliability) -> list[StoredConsumer]:
    return [StoredConsumer(**row) for row in _records(reliability.consumers, StoredConsumer)]
