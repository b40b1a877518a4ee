"""Pipes built, relaid and removed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, get_args

import pandas as pd

from reportgen.calc.changes.lineage import Lineage, Stretch, length_m
from reportgen.common.ordering import natural_key
from reportgen.model.project import Project
from reportgen.model.stored import StoredSegment

# "listed" is an old pipe that the data lacked, and "corrected" one whose record alone changed:
# neither is work done.
PipeKind = Literal["built", "relaid", "removed", "listed", "corrected"]


@dataclass(frozen=True)
class PipeChange:
    """What happened to one pipe. After a split or merger, `before` is one that it replaces."""

    kind: PipeKind
    before: StoredSegment | None
    after: StoredSegment | None


@dataclass(frozen=True)
class PipeTotal:
    kind: PipeKind
    count: int
    length_m: float


def pipe_changes(lineage: Lineage, previous_year: int) -> list[PipeChange]:
    changes = (c for stretch in lineage.stretches for c in _changes(stretch, previous_year))
    return sorted(changes, key=_pipe_order)


def pipe_totals(changes: list[PipeChange]) -> list[PipeTotal]:
    groups = {kind: [_pipe(c) for c in changes if c.kind == kind] for kind in get_args(PipeKind)}
    return [PipeTotal(kind, len(own), length_m(own)) for kind, own in groups.items() if own]


def relaid_share(old: StoredSegment, stretch: Stretch, previous_year: int) -> float:
    """Return the share of an old pipe that has been relaid, from 0 to 1.

    The length relaid is the lesser of the stretch's new length and the length of the old pipe's
    year that has disappeared from it.
    """
    new = _laid_anew(stretch, previous_year)
    if not new or len(new) == len(stretch.after):
        return float(bool(new))
    was = length_m(pipe for pipe in stretch.before if pipe.year == old.year)
    left = length_m(pipe for pipe in stretch.after if pipe.year == old.year)
    return max(0, min(length_m(new), was - left) / was) if was else 0.0


def without_relaying(project: Project, changes: list[PipeChange]) -> Project:
    """Return this year's project with the relaid pipes put back to their old years and sizes."""
    was = {c.after.id: c.before for c in changes if c.kind == "relaid" and c.after and c.before}

    def restored(pipes: pd.DataFrame | None) -> pd.DataFrame | None:
        if pipes is None:
            return None
        old = {
            name: pipes["id"].map({key: getattr(pipe, name) for key, pipe in was.items()})
            for name in ("year", "diameter_mm")
        }
        return pipes.assign(**{name: values.fillna(pipes[name]) for name, values in old.items()})

    return replace(
        project,
        segments=restored(project.segments),
        totals=restored(project.totals),
        paths=restored(project.paths),
    )


def _laid_anew(stretch: Stretch, previous_year: int) -> list[StoredSegment]:
    """Return the pipes of a stretch that replaced old ones since the previous scheme."""
    years = {pipe.year for pipe in stretch.before}
    new = [p for p in stretch.after if p.year >= previous_year and p.year > min(years)]
    new = [pipe for pipe in new if pipe.year not in years]
    # In a list of lengths, new metres are a relaying only if old ones went.
    grown_m = length_m(stretch.after) - length_m(stretch.before)
    is_list = not all(pipe.start for pipe in stretch.after) and len(stretch.after) > 1
    return [] if is_list and grown_m > length_m(new) / 2 else new


def _changes(stretch: Stretch, previous_year: int) -> Iterator[PipeChange]:
    if not stretch.after:
        yield from (PipeChange("removed", pipe, None) for pipe in stretch.before)
        return
    if not stretch.before:
        for pipe in stretch.after:
            yield PipeChange("built" if pipe.year >= previous_year else "listed", None, pipe)
        return
    new, years = _laid_anew(stretch, previous_year), {pipe.year for pipe in stretch.before}
    same = {(pipe.year, pipe.length_m, pipe.diameter_mm) for pipe in stretch.before}
    longest = max(stretch.before, key=lambda pipe: (pipe.length_m, pipe.year))
    for pipe in stretch.after:
        if pipe in new:
            replaced = max(
                stretch.before,
                key=lambda old: (relaid_share(old, stretch, previous_year), old.length_m, old.year),
            )
            yield PipeChange("relaid", replaced, pipe)
        elif pipe.year >= previous_year and pipe.year > max(years):
            yield PipeChange("built", None, pipe)
        elif new and pipe.year in years:
            continue  # What is left of a pipe relaid in part has not changed.
        elif (pipe.year, pipe.length_m, pipe.diameter_mm) not in same:
            yield PipeChange("corrected", longest, pipe)


def _pipe(change: PipeChange) -> StoredSegment:
    pipe = change.after or change.before
    assert pipe is not None
    return pipe


def _pipe_order(change: PipeChange) -> tuple[int, str]:
    return get_args(PipeKind).index(change.kind), natural_key(_pipe(change).id)
