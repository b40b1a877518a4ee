"""This year's network, consumers and verdicts against the previous scheme's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import pandas as pd

from reportgen.calc.changes.matching import CONSUMER_KEYS, SEGMENT_KEYS, match
from reportgen.calc.changes.method import SettingChange, setting_changes, under_previous_method
from reportgen.calc.reliability import Reliability
from reportgen.calc.rules import Rules
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.statistics import all_pipes
from reportgen.model.project import Project
from reportgen.model.settings import Norms
from reportgen.model.stored import StoredConsumer, StoredResults, StoredSegment
from reportgen.ordering import natural_key

# "listed" is an old pipe that the data lacked, and "corrected" one whose record alone changed:
# neither is work done.
PipeKind = Literal["built", "relaid", "removed", "listed", "corrected"]


@dataclass(frozen=True)
class PipeChange:
    kind: PipeKind
    before: StoredSegment | None
    after: StoredSegment | None


@dataclass(frozen=True)
class ConsumerChange:
    """ "improved" and "worsened" are changes of the verdict; "same" keeps it."""

    kind: Literal["added", "gone", "improved", "worsened", "same"]
    before: StoredConsumer | None
    after: StoredConsumer | None


@dataclass(frozen=True)
class SourceChange:
    """A grade is None for a year without this source."""

    name: str
    before: str | None
    after: str | None


@dataclass(frozen=True)
class PlannedWork:
    segment: str
    year: int
    length_m: float | None
    status: Literal["done", "early", "overdue", "removed"]


@dataclass(frozen=True)
class Totals:
    consumers: int
    min_probability: float
    min_availability: float
    below_probability: int
    below_availability: int
    undersupply_gcal: float | None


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
            again = assess(*under_previous_method(project, previous.method, previous.climate))
            like_for_like = _totals(_consumers(again), old_norms)
    if previous.segments and (table := all_pipes(project)) is not None:
        own = table if project.paths is None else table.drop(columns="system")
        now = [StoredSegment(**row) for row in _records(own, StoredSegment)]
        pipes = _pipe_changes(previous.segments, now, previous.base_year or base_year - 1)
        plan = _plan_outcome(previous, pipes, base_year)
    relaid = sum(change.kind == "relaid" for change in pipes or [])
    return Changes(
        year=previous.base_year,
        pipes=pipes,
        consumers=_consumer_changes(old_consumers, new_consumers, old_norms, norms),
        sources=_source_changes(previous, sources),
        settings=settings,
        plan=plan,
        unplanned=relaid - sum(work.status in ("done", "early") for work in plan or []),
        before=_totals(old_consumers, old_norms),
        after=_totals(new_consumers, norms),
        like_for_like=like_for_like,
    )


def _records(frame: pd.DataFrame, model: type[StoredSegment | StoredConsumer]) -> list[dict]:
    names = [field.alias or name for name, field in model.model_fields.items()]
    records = frame[frame.columns.intersection(names)].to_dict("records")
    return [{key: value for key, value in row.items() if value == value} for row in records]


def _consumers(reliability: Reliability) -> list[StoredConsumer]:
    return [StoredConsumer(**row) for row in _records(reliability.consumers, StoredConsumer)]


def _totals(consumers: Sequence[StoredConsumer], norms: Norms) -> Totals | None:
    if not consumers:
        return None
    undersupply = [c.undersupply_gcal for c in consumers if c.undersupply_gcal is not None]
    return Totals(
        len(consumers),
        min(c.probability for c in consumers),
        min(c.availability for c in consumers),
        sum(c.probability < norms.network_probability for c in consumers),
        sum(c.availability < norms.availability for c in consumers),
        sum(undersupply) if undersupply else None,
    )


def _pipe_changes(
    before: Sequence[StoredSegment], after: Sequence[StoredSegment], previous_year: int
) -> list[PipeChange]:
    pairs = match(before, after, SEGMENT_KEYS)
    changes = []
    for position, new in enumerate(after):
        is_recent = new.year >= previous_year
        if position not in pairs:
            changes.append(PipeChange("built" if is_recent else "listed", None, new))
            continue
        old = before[pairs[position]]
        if is_recent and new.year > old.year:
            changes.append(PipeChange("relaid", old, new))
        elif (old.year, old.length_m, old.diameter_mm) != (new.year, new.length_m, new.diameter_mm):
            changes.append(PipeChange("corrected", old, new))
    gone = set(range(len(before))) - set(pairs.values())
    changes += [PipeChange("removed", before[position], None) for position in gone]
    return sorted(changes, key=_pipe_order)


def _pipe_order(change: PipeChange) -> tuple[int, str]:
    pipe = change.after or change.before
    assert pipe is not None
    return get_args(PipeKind).index(change.kind), natural_key(pipe.id)


def _plan_outcome(
    previous: StoredResults, changes: Sequence[PipeChange], base_year: int
) -> list[PlannedWork] | None:
    """The replacements that were due by now, and later ones already made."""
    if previous.plan is None:
        return None
    fate = {change.before.id: change.kind for change in changes if change.before}
    lengths = {pipe.id: pipe.length_m for pipe in previous.segments or []}
    works = [
        w for w in previous.plan.measures + previous.plan.replacements if w.action == "replace"
    ]
    outcome: dict[str, PlannedWork] = {}
    for work in sorted(works, key=lambda work: (work.year, natural_key(work.segment))):
        due, kind = work.year <= base_year, fate.get(work.segment)
        if work.segment in outcome or not (due or kind == "relaid"):
            continue
        planned = PlannedWork(work.segment, work.year, lengths.get(work.segment), "overdue")
        if kind == "relaid":
            planned = replace(planned, status="done" if due else "early")
        elif kind == "removed":
            planned = replace(planned, status="removed")
        outcome[work.segment] = planned
    return list(outcome.values())


def _consumer_changes(
    before: Sequence[StoredConsumer],
    after: Sequence[StoredConsumer],
    old_norms: Norms,
    norms: Norms,
) -> list[ConsumerChange]:
    def complies(consumer: StoredConsumer, norm: Norms) -> bool:
        reliable = consumer.probability >= norm.network_probability
        return reliable and consumer.availability >= norm.availability

    pairs = match(before, after, CONSUMER_KEYS)
    changes = []
    for position, new in enumerate(after):
        old = before[pairs[position]] if position in pairs else None
        if old is None:
            changes.append(ConsumerChange("added", None, new))
        elif complies(old, old_norms) == (now := complies(new, norms)):
            changes.append(ConsumerChange("same", old, new))
        else:
            changes.append(ConsumerChange("improved" if now else "worsened", old, new))
    kept = set(pairs.values())
    return changes + [
        ConsumerChange("gone", c, None) for i, c in enumerate(before) if i not in kept
    ]


def _source_changes(previous: StoredResults, sources: Sequence[SourceResult]) -> list[SourceChange]:
    now = [source.inputs for source in sources]
    pairs = match(previous.sources, now, [lambda s: s.name or None, lambda s: s.id])
    grades = {new: previous.sources[old].grade for new, old in pairs.items()}
    gone = [s for i, s in enumerate(previous.sources) if i not in pairs.values()]
    return [
        SourceChange(source.inputs.name, grades.get(position), source.found.grade)
        for position, source in enumerate(sources)
    ] + [SourceChange(source.name or source.id, source.grade, None) for source in gone]
