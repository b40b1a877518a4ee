"""A row of a table of works. Its `form` names the phrase that words it."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from reportgen.calc.arrays import known
from reportgen.calc.planning.positions import Position
from reportgen.calc.planning.recommended import widens_new_pipe
from reportgen.calc.results import Results
from reportgen.calc.whatif import Work
from reportgen.calc.whatif.edits import pipes_by_id
from reportgen.calc.whatif.works import PIPE_KINDS, total_rub
from reportgen.chapter.context.plain import group
from reportgen.chapter.context.sources import names_itself


def number_spans(numbers: Iterable[int]) -> list[str]:
    """Rows' numbers for a reference: 1, 2, 3, 5, 6 become «1–3», «5», «6»."""
    spans = []
    for _, pairs in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        run = [str(number) for _, number in pairs]
        spans += run if len(run) < 3 else [f"{run[0]}–{run[-1]}"]
    return spans


def work_row(position: Position, results: Results) -> Any:
    if position.measure:
        return group(measure_row(position.measure, results), number=position.number)
    works, first = position.works, position.works[0]

    def lowest(name: str) -> float | None:
        return min((v for work in works if (v := getattr(work, name)) is not None), default=None)

    diameters = [work.diameter_mm for work in works if work.diameter_mm]
    widens = position.recommended and all(widens_new_pipe(w, results.project) for w in works)
    served, served_gcal_h = _served(position, results)
    return group(
        first,
        number=position.number,
        recommended=position.recommended,
        form="widen" if widens and not position.summary else _form(first, position.summary),
        place=_place(first.start, first.system, works[-1].to_system),
        grounds=list(dict.fromkeys(_ground(work) for work in works)),
        start_year=lowest("start_year"),
        kinds=[work.kind for work in works],
        items=[group(kind=w.kind, amount=w.amount, after=w.after, units=w.count) for w in works],
        summary=position.summary,
        count=len(works),
        several=len(works) > 1,
        segments=[id for work in works for id in work.segments or [work.segment] if id],
        end=works[-1].end,
        to_system=works[-1].to_system,
        diameters=[min(diameters), max(diameters)] if diameters else None,
        length_m=sum(w.length_m or 0 for w in works) if first.kind in PIPE_KINDS else None,
        amount=sum(work.amount or 0 for work in works),
        cost_rub=None if first.cost_rub is None else total_rub(works),
        served=served,
        served_gcal_h=served_gcal_h,
        before=lowest("before"),
        after=lowest("after"),
        doubtful=any(work.doubtful for work in works),
        unchecked=any(work.unchecked for work in works),
        names_itself=names_itself(first.name),
    )


def _form(work: Work, summary: bool) -> str:
    if work.source or work.station or work.kind == "backup":
        return (
            "source" if work.source else "station" if work.station else "backup"
        ) + "s" * summary
    if work.kind == "repair":
        return "pipe_repair"
    if work.kind == "valves":
        return "valves" if summary else "line_valves" if work.segments else "valve"
    return "pipes" if summary else work.kind


def _place(start: str, system: str, to_system: str) -> str:
    """How a pipe is named: by its ends, by its ends and their systems, or by its id."""
    return "ids" if not start else "across" if to_system not in ("", system) else "ends"


def _ground(work: Work) -> str:
    return f"reserve_{work.kind}" if work.cause == "design_rule" else work.cause


def _served(position: Position, results: Results) -> tuple[int | None, float | None]:
    """How many consumers and how much load a row is for. Nobody is counted twice, though several of
    the row's works may be for one consumer."""
    programme, works = results.plan.programme, position.works
    if not position.recommended and all(len(programme.served.get(w.key, ())) for w in works):
        state = programme.alone
        own = state.keys.isin([key for work in works for key in programme.served[work.key]])
        return int(own.sum()), known(state.consumers["load_gcal_h"].to_numpy(float)[own].sum())
    widest: dict[tuple[str, str, str], Work] = {}
    for work in sorted(works, key=lambda work: work.served_gcal_h or 0):
        widest[work.system, work.source * (work.kind != "head"), work.consumer] = work
    count = sum(work.served or 0 for work in widest.values())
    return count or None, sum(work.served_gcal_h or 0 for work in widest.values()) or None


def measure_row(measure: dict[str, Any], results: Results) -> Any:
    action, ends = measure["action"], measure
    on_pipe = action in ("replace", "valves")
    if on_pipe and measure["segment"] in (pipes := pipes_by_id(results.project)).index:
        ends = pipes.loc[measure["segment"]].reindex(["from", "to", "system"]).fillna("").to_dict()
    names = {source.inputs.id: source.inputs.name for source in results.sources}
    to_system = "" if on_pipe else measure["to_system"]
    return group(
        kind="measure",
        kinds=[],
        form="titled_measure" if measure["name"] else f"{action}_measure",
        place=_place(ends["from"], ends["system"], to_system),
        recommended=False,
        action=action,
        year=int(measure["year"]),
        start_year=int(measure["year"]),
        title=measure["name"],
        common=not measure["variant"],
        name=names.get(measure["source"], measure["source"]),
        segments=[measure["segment"]] if on_pipe else [],
        system=ends["system"],
        to_system=to_system,
        start=ends["from"],
        end=ends["to"],
        node=measure["from"],
        source=measure["source"],
        consumer="",
        length_m=known(measure["length_m"]),
        cost_rub=known(measure["cost_rub"]),
        served=None,
        served_gcal_h=None,
        summary=False,
        doubtful=False,
        unchecked=False,
    )
