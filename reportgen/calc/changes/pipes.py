"""Pipes built, relaid and removed, and last year's plan against them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

from reportgen.calc.changes.matching import SEGMENT_KEYS, match
from reportgen.model.stored import StoredResults, StoredSegment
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
class PlannedWork:
    segment: str
    year: int
    length_m: float | None
    status: Literal["done", "early", "overdue", "removed"]


def pipe_changes(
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


def plan_outcome(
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
