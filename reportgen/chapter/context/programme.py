"""The variable with the works, as their tables, the map and the conclusions give them."""

from collections.abc import Iterable, Sequence
from math import inf
from typing import Any

from reportgen.calc.planning.backups import BACKUP_M2_PER_GCAL_H, compares_in_roubles
from reportgen.calc.planning.pressure import LEAST_RETURN_HEAD_M
from reportgen.calc.planning.tables import replacement_table
from reportgen.calc.results import Results
from reportgen.calc.whatif import Work
from reportgen.calc.whatif.works import PIPE_KINDS, total_rub
from reportgen.chapter.context.closure import closure_variable
from reportgen.chapter.context.maps import Maps
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.context.work_rows import number_spans, work_row
from reportgen.chapter.maps import WorkMark
from reportgen.common.ordering import natural_key

# The subsections of the prescribed proposals point to the rows that have such works.
TOPICS = {
    "supplies": lambda w: w.kind in ("power", "fuel", "water") and not w.station,
    "boilers": lambda w: w.kind in ("boiler", "losses"),
    "lines": lambda w: w.kind in ("link", "twin") and w.cause != "emergency",
    "emergency": lambda w: w.cause == "emergency",
    "repair": lambda w: w.kind == "repair" and bool(w.source),
    "pumps": lambda w: w.kind == "pumps" and not w.station,
    "stations": lambda w: bool(w.station),
    "backup": lambda w: w.kind == "backup",
    "enlarge": lambda w: w.kind == "enlarge",
    "valves": lambda w: w.kind == "valves",
    "head": lambda w: w.kind == "head",
    "tanks": lambda w: w.kind == "tanks",
}
# The groups of works that the conclusions total, in their order there.
_PARTS = {
    "relay": lambda w: w.kind == "relay",
    "link": lambda w: w.kind == "link",
    "twin": lambda w: w.kind == "twin",
    "enlarge": lambda w: w.kind == "enlarge",
    "valves": lambda w: w.kind == "valves",
    "pipe_repair": lambda w: w.kind == "repair" and not w.source,
    "stations": lambda w: bool(w.station),
    "boilers": lambda w: w.kind == "boiler",
    "losses": lambda w: w.kind == "losses",
    "reserves": lambda w: w.kind in ("power", "fuel", "water", "pumps") and bool(w.source),
    "repair": TOPICS["repair"],
    "head": TOPICS["head"],
    "tanks": TOPICS["tanks"],
    "backups": TOPICS["backup"],
}
_MARKS: dict[str, Any] = {"enlarge": "resize", "backup": "consumer", "replace": "relay"}
_MOST_MARKS, _LISTED_WORN = 40, 5
# Costs are printed in millions with two decimals, so to this many roubles.
_PRINTED_RUB = 10_000


def programme_variable(results: Results, maps: Maps | None) -> Any:
    plan = results.plan
    programme, works = plan.programme, plan.programme.works
    every = [work_row(position, results) for position in plan.positions]
    rows, later = ([row for row in every if row.recommended is own] for own in (False, True))
    measures = [row for row in rows if row.kind == "measure"]
    measures_rub = sum(row.cost_rub or 0 for row in measures)
    years = [year for work in works for year in (work.start_year, work.year) if year]
    third = any(work.kind == "backup" and work.cause == "probability" for work in works)
    return group(
        _queue(rows, works),
        recommended=group(_queue(later, plan.recommended)),
        closure=closure_variable(results),
        topics={name: _topic(name, results) for name in TOPICS},
        measures=len(measures),
        measures_rub=measures_rub,
        dated=results.project.settings.horizon_year is not None,
        first_year=min(years, default=None),
        last_year=max(years, default=None),
        priced=plan.priced,
        material_m2=sum(work.material_m2 for work in works),
        kinds={kind: volume(programme.of_kind(kind)) for kind in (*PIPE_KINDS, "valves")},
        several_systems=len(results.survey.systems) > 1,
        budget=programme.budget,
        overspent_years=programme.overspent_years,
        unfunded=volume(programme.unfunded),
        needed_budget=programme.needed_budget,
        unlimited_rub=total_rub(programme.unlimited_works) + measures_rub,
        gap=programme.gap,
        links_considered=programme.links_considered,
        search_complete=programme.search_complete,
        third_category_backups=third,
        backup_m2=BACKUP_M2_PER_GCAL_H
        if third and not compares_in_roubles(programme.final)
        else None,
        height_limits_links=plan.height_limits_links,
        unsafe_links=plan.unsafe_links,
        least_return_head_m=LEAST_RETURN_HEAD_M,
        advice=plan.advice,
        repair_times=plan.repair_times,
        relaid=_relaid(works) if "relay" in {row.kind for row in rows if row.summary} else [],
        worn=_second_queue(results),
        map=_map(rows, maps) if works else None,
    )


def _queue(rows: Sequence[Any], works: Sequence[Work]) -> dict[str, Any]:
    """Build the fields that the first queue and the recommended works share. `rows` may include the
    user's measures.
    """
    costs = [row.cost_rub for row in rows]
    unpriced = sum(work.cost_rub is None for work in works)
    parts = {name: [work for work in works if takes(work)] for name, takes in _PARTS.items()}

    def numbers(chosen: Iterable[Any]) -> list[str]:
        return number_spans(row.number for row in chosen)

    return {
        "rows": rows,
        "count": len(works),
        "positions": numbers(rows),
        "parts": [
            group(volume(own), name=name, objects=_objects(own))
            for name, own in parts.items()
            if own
        ],
        "costed": any(cost is not None for cost in costs),
        "pricing": "none" if unpriced == len(works) else "part" if None in costs else "whole",
        "cost_rub": total_rub(works),
        "total_rub": sum(cost or 0 for cost in costs),
        "unpriced": unpriced,
        "length_m": sum(row.length_m or 0 for row in rows),
        "with_consumers": any(row.served for row in rows),
        "with_loads": any(row.served_gcal_h for row in rows),
        "rounded_apart": _rounds_apart([row.length_m or 0 for row in rows], 1)
        or _rounds_apart([cost or 0 for cost in costs], _PRINTED_RUB),
        "summarised": sorted({row.kind for row in rows if row.summary}),
        "working_twins": numbers(row for row in rows if row.kind == "twin" and not row.reserve),
        "reserve_twins": numbers(row for row in rows if row.kind == "twin" and row.reserve),
        "doubtful_years": numbers(row for row in rows if row.doubtful and row.kind != "link"),
        "doubtful_links": numbers(row for row in rows if row.doubtful and row.kind == "link"),
        "boilers": numbers(row for row in rows if "boiler" in row.kinds),
        "for_small_loads": numbers(row for row in rows if _is_for_small_load(row)),
        "unchecked": numbers(row for row in rows if row.unchecked),
    }


def _relaid(works: Sequence[Work]) -> Any:
    """The relaid pipes, for the appendix that lists them where the table gives only each year's
    sum."""
    return replacement_table(sorted(works, key=lambda w: (w.year or 0, natural_key(w.segment))))


def _is_for_small_load(row: Any) -> bool:
    """Whether a local source would have been chosen instead, had the category allowed it."""
    if row.kind not in ("relay", "twin", "link") or row.summary or row.cause != "probability":
        return False
    return row.length_m * row.diameter_mm / 1000 > BACKUP_M2_PER_GCAL_H * (row.served_gcal_h or inf)


def _objects(works: Sequence[Work]) -> int:
    return len({(work.source, work.station, work.consumer) for work in works})


def _topic(name: str, results: Results) -> Any:
    """The works of one topic of the proposals. `case` says where its works are: "first",
    "recommended", "both", "unfunded" or "none"."""
    plan, takes = results.plan, TOPICS[name]
    own = [position for position in plan.positions if any(map(takes, position.works))]
    first, later = ([p.number for p in own if p.recommended is kind] for kind in (False, True))
    case = "both" if first and later else "first" if first else "recommended" if later else "none"
    if case == "none" and any(map(takes, plan.programme.unfunded)):
        case = "unfunded"
    works = [work for position in own for work in position.works if takes(work)]
    return group(
        volume(works),
        case=case,
        any=case != "none",
        numbers=number_spans(first + later),
        first=number_spans(first),
        recommended=number_spans(later),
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


def _map(rows: list[Any], maps: Maps | None) -> Any:
    """Prepare the map of works. None if no work concerns a pipe, since the other maps already show
    the sources.
    """
    if maps is None or not any(row.kind in (*PIPE_KINDS, "valves") for row in rows):
        return None
    marks = []
    placed = [row for row in rows if row.form not in ("station", "stations", "pipe_repair")]
    for row in [row for row in placed if row.segments or not row.summary][:_MOST_MARKS]:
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
        totals = {n: own[n].sum(min_count=max(1, len(own))) for n in ("length_m", "cost_rub")}
        return group(totals, count=len(own), risk_share=own["risk_share"].sum())

    return group(
        sums(0),
        riskiest=records(queue.head(listed)),
        rest=sums(listed),
        costed=bool(queue["cost_rub"].notna().all()),
        repeated=int((queue["failures"] > 0).sum()),
        by_totals=int(queue["by_totals"].sum()),
        risky=bool(queue["risk_share"].sum() > 0),
    )
