"""The variable with the first queue of works, as the table, the map and the conclusions give it."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from reportgen.calc.planning.programme import Programme
from reportgen.calc.planning.results import total_rub
from reportgen.calc.results import Results
from reportgen.calc.sources.grading import GRADES
from reportgen.calc.whatif import Work
from reportgen.calc.whatif.edits import all_pipes
from reportgen.calc.whatif.works import PIPE_KINDS, known
from reportgen.chapter.context.maps import Maps
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.context.sources import names_itself
from reportgen.chapter.context.work_rows import Row, work_rows
from reportgen.chapter.maps import WorkMark

# The subsections of the prescribed proposals point to the rows of these kinds.
TOPICS = {
    "supplies": ("power", "fuel", "water"),
    "boilers": ("boiler", "losses"),
    "lines": ("link", "twin"),
    **{
        kind: (kind,)
        for kind in ("repair", "backup", "enlarge", "valves", "pumps", "head", "tanks")
    },
}
_MARKS: dict[str, Any] = {"enlarge": "resize", "backup": "consumer", "replace": "relay"}
_MOST_MARKS, _LISTED_WORN = 40, 5
# The last digit of a cost in millions.
_PRINTED_RUB = 10_000


def programme_variable(results: Results, maps: Maps | None) -> Any:
    plan = results.plan
    programme, works = plan.programme, plan.programme.works
    measures = list(measure_rows(programme, results))
    rows = sorted(measures + [_row(row, results) for row in work_rows(works)], key=_year)
    for number, row in enumerate(rows, 1):
        row.number = number
    measures_rub = sum(row.cost_rub or 0 for row in measures)
    years = [year for work in works for year in (work.start_year, work.year) if year]
    costs_rub = total_rub(works) + total_rub(programme.unfunded) + measures_rub
    return group(
        rows=rows,
        count=len(works),
        measures=len(measures),
        dated=results.project.settings.horizon_year is not None,
        first_year=min(years, default=None),
        last_year=max(years, default=None),
        priced=plan.priced,
        costed=any(row.cost_rub is not None for row in rows),
        cost_rub=total_rub(works),
        measures_rub=measures_rub,
        total_rub=total_rub(works) + measures_rub,
        unpriced=sum(work.cost_rub is None for work in works),
        unpriced_measures=sum(row.cost_rub is None for row in measures),
        length_m=sum(row.length_m or 0 for row in rows),
        rounded_apart=_rounds_apart([row.length_m or 0 for row in rows], 1)
        or _rounds_apart([row.cost_rub or 0 for row in rows], _PRINTED_RUB),
        material_m2=sum(work.material_m2 for work in works),
        kinds={kind: volume(programme.of_kind(kind)) for kind in (*PIPE_KINDS, "valves")},
        sources=len({work.source for work in works if work.source}),
        backups=len([work for work in works if work.consumer]),
        numbers={
            topic: _spans(row.number for row in rows if set(row.kinds) & set(kinds))
            for topic, kinds in TOPICS.items()
        },
        with_effects=any(row.kind in ("relay", "link", "twin") and not row.summary for row in rows),
        summarised=sorted({row.kind for row in rows if row.summary}),
        doubtful_years=_spans(row.number for row in rows if row.doubtful and row.kind != "link"),
        doubtful_links=_spans(row.number for row in rows if row.doubtful and row.kind == "link"),
        several_systems=len(results.survey.systems) > 1,
        budget=programme.budget,
        unfunded=volume(programme.unfunded),
        needed_budget=costs_rub / len(programme.spending) if programme.unfunded else None,
        gap=programme.gap,
        links_considered=programme.links_considered,
        search_complete=programme.search_complete,
        advice=plan.advice,
        repair_times=plan.repair_times,
        worn=_second_queue(results),
        map=_map(rows, maps) if works else None,
    )


def volume(works: Iterable[Work]) -> Any:
    works = list(works)
    return group(
        count=len(works),
        length_m=sum(work.length_m or 0 for work in works),
        material_m2=sum(work.material_m2 for work in works),
        cost_rub=total_rub(works),
    )


def _rounds_apart(values: list[float], step: float) -> bool:
    """Whether the printed rows do not add up to the printed total."""
    return sum(round(value / step) for value in values) != round(sum(values) / step)


def _spans(numbers: Iterable[int]) -> list[str]:
    """Rows' numbers for a reference: 1, 2, 3, 5, 6 become «1–3», «5», «6»."""
    spans = []
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        spans += run if len(run) < 3 else [f"{run[0]}–{run[-1]}"]
    return spans


def _year(row: Any) -> int:
    return row.year or 0


def _row(row: Row, results: Results) -> Any:
    works, first = row.works, row.works[0]

    def lowest(name: str) -> float | None:
        return min((v for work in works if (v := getattr(work, name)) is not None), default=None)

    diameters = [work.diameter_mm for work in works if work.diameter_mm]
    return group(
        first,
        start_year=lowest("start_year"),
        kinds=[work.kind for work in works],
        items=[group(kind=w.kind, amount=w.amount, after=w.after, units=w.count) for w in works],
        summary=row.summary,
        count=len(works),
        segments=[id for work in works for id in work.segments or [work.segment] if id],
        end=works[-1].end,
        to_system=works[-1].to_system,
        diameters=[min(diameters), max(diameters)] if diameters else None,
        length_m=sum(w.length_m or 0 for w in works) if first.kind in PIPE_KINDS else None,
        amount=sum(work.amount or 0 for work in works),
        cost_rub=None if first.cost_rub is None else total_rub(works),
        before=lowest("before"),
        after=lowest("after"),
        doubtful=any(work.doubtful for work in works),
        names_itself=names_itself(first.name),
        grade=None if row.summary else _grade_after(works, results),
    )


def _grade_after(works: list[Work], results: Results) -> str | None:
    """Where the works of this row complete what raises their source's grade."""
    if not any(work.cause in ("source", "shortage") for work in works):
        return None
    source = next(s for s in results.plan.planned_sources if s.inputs.id == works[0].source)
    last = source.measures[-1]
    completes = any(work.kind == last.kind.replace("capacity", "boiler") for work in works)
    raised = last.after.grade in GRADES and last.after.grade != source.found.grade
    return last.after.grade if completes and raised else None


def measure_rows(programme: Programme, results: Results) -> Iterator[Any]:
    measures = programme.applied_measures
    if measures.empty:
        return
    pipes = all_pipes(results.project).reindex(columns=["from", "to", "system"]).fillna("")
    names = {source.inputs.id: source.inputs.name for source in results.sources}
    for own in measures.to_dict("records"):
        relaid = own["action"] == "replace"
        ends = pipes.loc[own["segment"]] if relaid and own["segment"] in pipes.index else own
        yield group(
            kind="measure",
            kinds=[],
            action=own["action"],
            year=int(own["year"]),
            start_year=int(own["year"]),
            title=own["name"],
            common=not own["variant"],
            name=names.get(own["source"], own["source"]),
            segments=[own["segment"]] if relaid else [],
            system=ends["system"],
            to_system=own["to_system"],
            start=ends["from"],
            end=ends["to"],
            source=own["source"],
            consumer="",
            length_m=known(own["length_m"]),
            cost_rub=known(own["cost_rub"]),
            summary=False,
            doubtful=False,
        )


def _map(rows: list[Any], maps: Maps | None) -> Any:
    """There is none where nothing is done to a pipe: sources are on every other map."""
    if maps is None or not any(row.kind in (*PIPE_KINDS, "valves") for row in rows):
        return None
    marks = []
    for row in [row for row in rows if row.segments or not row.summary][:_MOST_MARKS]:
        kind: Any = row.action if row.kind == "measure" else row.kind
        ends = ((row.system, row.start), (row.to_system, row.end)) if kind == "link" else None
        kind = "source" if row.source else _MARKS.get(kind, kind)
        marks.append(
            WorkMark(str(row.number), kind, tuple(row.segments), ends, row.source, row.consumer)
        )
    return maps.works(marks)


def _second_queue(results: Results) -> Any:
    queue = results.plan.second_queue
    listed = len(queue) if len(queue) <= _LISTED_WORN + 1 else _LISTED_WORN

    def sums(first: int) -> Any:
        own = queue.iloc[first:]
        totals = {name: own[name].sum(min_count=1) for name in ("length_m", "cost_rub")}
        return group(totals, count=len(own), risk_share=own["risk_share"].sum())

    return group(
        sums(0),
        riskiest=records(queue.head(listed)),
        rest=sums(listed),
        by_totals=int(queue["by_totals"].sum()),
        risky=bool(queue["risk_share"].sum() > 0),
    )
