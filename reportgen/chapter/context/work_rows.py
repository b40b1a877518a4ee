"""The works as the rows of one table: a street's pipes, or a source's works, share a row."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from reportgen.calc.whatif import Work
from reportgen.calc.whatif.works import PIPE_KINDS

# Past so many rows of a kind, each year gets one. Relaying is then listed in an appendix.
_MOST_ROWS = {"relay": 60, "link": 20, "twin": 20, "enlarge": 20, "valves": 5, "backup": 5}
_MOST_SOURCE_ROWS = 16


@dataclass(frozen=True)
class Row:
    """summary: it stands for many places, which only the workbook lists."""

    works: list[Work]
    summary: bool = False


def work_rows(works: Sequence[Work]) -> list[Row]:
    """In the order of each row's first work."""
    rows = []
    at_sources = [work for work in works if work.source]
    for (kind, _), own in _grouped((w for w in works if not w.source), lambda w: (w.kind, 0)):
        lines = _lines(own) if kind in PIPE_KINDS and kind != "link" else [[work] for work in own]
        if len(own if kind == "relay" else lines) > _MOST_ROWS[kind]:
            rows += [_summary(same) for _, same in _grouped(own, lambda work: work.year)]
        else:
            rows += map(Row, lines)
    by_source = _grouped(at_sources, lambda w: (w.source, w.year, w.cost_rub is None))
    if len(by_source) > _MOST_SOURCE_ROWS:
        by_kind = _grouped(at_sources, lambda w: (w.kind, w.year, w.cost_rub is None))
        rows += [_summary(same) for _, same in by_kind]
    else:
        rows += [Row(own) for _, own in by_source]
    place = {id(work): n for n, work in enumerate(works)}
    return sorted(rows, key=lambda row: min(place[id(work)] for work in row.works))


def _summary(works: list[Work]) -> Row:
    return Row(works, summary=len(works) > 1)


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
    """Pipes that follow one another. Those of paths have no ends, and are simply listed."""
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
