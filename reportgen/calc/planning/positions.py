"""The numbered rows in which works are listed: a street's pipes, or a source's works, share one."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from reportgen.calc.whatif import Work
from reportgen.calc.whatif.works import PIPE_KINDS

# If a kind of work needs more rows than this, it gets one row for each year instead. The relaid
# pipes are then listed in an appendix.
_MOST_ROWS = {"relay": 60, "link": 20, "twin": 20, "enlarge": 20}
_MOST_OTHER_ROWS, _MOST_SOURCE_ROWS = 8, 16


@dataclass(frozen=True)
class Position:
    """One numbered row of a table of works.

    It holds either `works` or one `measure`, a row of `variant_measures`. A `summary` row stands
    for works in many places, which only the workbook lists.
    """

    works: list[Work]
    summary: bool = False
    measure: dict[str, Any] | None = None
    recommended: bool = False
    number: int = 0

    @property
    def year(self) -> int | None:
        return int(self.measure["year"]) if self.measure else self.works[0].year


def number_positions(
    measures: pd.DataFrame, works: Sequence[Work], recommended: Sequence[Work]
) -> list[Position]:
    """The first queue by year, with the user's measures, and then the recommended works."""
    first = [Position([], measure=row) for row in measures.to_dict("records")] + _positions(works)
    first.sort(key=lambda position: position.year or 0)
    later = [replace(position, recommended=True) for position in _positions(recommended, True)]
    return [replace(position, number=n) for n, position in enumerate(first + later, 1)]


def _positions(works: Sequence[Work], apart: bool = False) -> list[Position]:
    """Groups works into rows, in the order of each row's first work. With `apart`, a source's works
    do not share a row."""
    rows = []
    at_plants = [work for work in works if work.source or work.station]
    elsewhere = [work for work in works if not (work.source or work.station)]
    for (kind, _), own in _grouped(elsewhere, lambda w: (w.kind, w.kind == "backup" and w.cause)):
        lines = _lines(own) if kind in PIPE_KINDS and kind != "link" else [[work] for work in own]
        if len(own if kind == "relay" else lines) > _MOST_ROWS.get(kind, _MOST_OTHER_ROWS):
            rows += [_summary(same) for _, same in _grouped(own, lambda work: work.year)]
        else:
            rows += map(Position, lines)
    by_plant = _grouped(
        at_plants, lambda w: (w.source, w.station, w.year, w.cost_rub is None, apart and w.kind)
    )
    if len(by_plant) > _MOST_SOURCE_ROWS:
        by_kind = _grouped(at_plants, lambda w: (w.kind, not w.source, w.year, w.cost_rub is None))
        rows += [_summary(same) for _, same in by_kind]
    else:
        rows += [Position(own) for _, own in by_plant]
    place = {id(work): n for n, work in enumerate(works)}
    return sorted(rows, key=lambda row: min(place[id(work)] for work in row.works))


def _summary(works: list[Work]) -> Position:
    return Position(works, summary=len(works) > 1)


def _grouped(works: Iterable[Work], key: Callable[[Work], Hashable]) -> list[tuple]:
    groups: dict[Hashable, list[Work]] = defaultdict(list)
    for work in works:
        groups[key(work)].append(work)
    return list(groups.items())


def _lines(works: list[Work]) -> list[list[Work]]:
    def alike(work: Work) -> Hashable:
        sizes = work.diameter_mm, work.old_diameter_mm
        return work.start_year, work.year, work.system, work.cause, work.doubtful, *sizes

    return [line for _, own in _grouped(works, alike) for line in _runs(own)]


def _runs(works: list[Work]) -> Iterator[list[Work]]:
    """Group works into chains of consecutive pipes. Pipes without ends form one group."""
    if unplaced := [work for work in works if not work.start]:
        yield unplaced
    leaving: dict[str, list[Work]] = dict(
        _grouped(filter(lambda w: w.start, works), lambda w: w.start)
    )
    ends = {work.end for work in works}
    for start in sorted(leaving, key=lambda node: node in ends):
        while leaving[start]:
            run = [leaving[start].pop(0)]
            while leaving.get(run[-1].end):
                run.append(leaving[run[-1].end].pop(0))
            yield run
