"""Measures whose year has come. Only the registers can say that one was carried out."""

from typing import Any

import pandas as pd

from reportgen.intake.linking.pipes import heating_pipes
from reportgen.intake.linking.targets import Targets
from reportgen.intake.tables.table import Table
from reportgen.model.findings import Assumption
from reportgen.model.tables import ACTIONS, SOURCE_CHANGES
from reportgen.model.valves import states_valve

_KIND = "Срок мероприятия наступил"


def settle_overdue(measures: Table, targets: Targets, base_year: int, had_plan: bool) -> None:
    """Drop the overdue measures that the registers show as done, and move the rest to the plan's
    first year. Without an earlier plan they stay, to be reported as mistakes later.
    """
    frame, first = measures.frame, base_year + 1
    for row, one in frame[frame["year"] <= base_year].to_dict("index").items():
        assert isinstance(row, int)
        at_source = one["action"] == "source"
        if (had_plan or at_source) and _is_done(one, targets):
            message = "Мероприятие уже отражено в исходных таблицах и в план не входит."
            advice = (
                "Оставьте строку: она датирует работу." if at_source else "Строку можно удалить."
            )
            measures.note(row, "year", _KIND, message, advice)
            measures.drop([row])
            if at_source:
                _record_done_work(one, targets)
            continue
        if not had_plan:
            continue
        assumption = Assumption(
            "measure_postponed",
            "Выполнение отдельных мероприятий, срок которых наступил, исходными данными "
            f"не подтверждено. Они считаются невыполненными и перенесены на {first} год.",
            (_title(one),),
            needs="сведения о выполнении мероприятий",
        )
        message = f"В исходных таблицах мероприятие не отражено; оно перенесено на {first} год."
        advice = (
            "Если оно выполнено, внесите изменения в таблицу участков или источников. "
            "Если отменено, удалите строку."
        )
        measures.warn(row, "year", _KIND, message, advice, assumption)
        measures.frame.at[row, "year"] = first


def _record_done_work(measure: dict[Any, Any], targets: Targets) -> None:
    """Note the year in the source's `done_works`: its earlier stops may no longer be possible."""
    sources, id = targets.tables["sources"].frame, targets.find_source(measure["source"])[0]
    kinds = [kind for kind in ("power", "fuel", "water") if measure[f"reserve_{kind}"] is True]
    kinds += ["boiler"] * bool(pd.notna(measure["net_capacity_gcal_h"]))
    added = tuple((kind, int(measure["year"])) for kind in kinds)
    earlier = sources.get("done_works", [()] * len(sources))
    works = [own + added * (key == id) for key, own in zip(sources["id"], earlier, strict=True)]
    sources["done_works"] = pd.Series(works, sources.index, dtype=object)


def _is_done(measure: dict[Any, Any], targets: Targets) -> bool:
    tables = targets.tables
    if measure["action"] == "replace":
        ids = targets.pipes.find(measure["segment"], measure["system"])
        frames = [tables[name].frame for name in ("segments", "paths") if name in tables]
        years = [year for pipes in frames for year in pipes["year"][pipes["id"].isin(ids)]]
        return bool(years) and all(year >= measure["year"] for year in years)
    if measure["action"] == "link" and targets.has_scheme:
        ends = {(measure["system"], measure["from"]), (measure["to_system"], measure["to"])}
        years = tables["segments"].frame["year"]
        # An old pipe between the same nodes is the one that the new one was to double.
        return any(
            {pipe.start, pipe.end} == ends and years[pipe.row] >= measure["year"]
            for pipe in heating_pipes(tables["segments"])
        )
    if measure["action"] == "valves" and targets.has_scheme:
        return _has_valve(measure, targets)
    if measure["action"] == "source" and len(ids := targets.find_source(measure["source"])) == 1:
        sources = tables["sources"].frame
        own = sources[sources["id"] == ids[0]].iloc[0]
        wanted = [name for name in SOURCE_CHANGES if pd.notna(measure[name])]
        return bool(wanted) and all(pd.notna(own[n]) and own[n] == measure[n] for n in wanted)
    return False


def _has_valve(measure: dict[Any, Any], targets: Targets) -> bool:
    """Whether the pipe's `shutoff` or the table of valves has one at the measure's node."""
    tables, ids = targets.tables, targets.pipes.find(measure["segment"], measure["system"])
    pipes = tables["segments"].frame
    valves = tables["valves"].frame if "valves" in tables else None
    return any(
        states_valve(pipe, measure["from"], valves)
        for pipe in pipes[pipes["id"].isin(ids)].to_dict("records")
    )


def _title(measure: dict[Any, Any]) -> str:
    ends = " – ".join(filter(None, (measure["from"], measure["to"])))
    what = {"link": ends, "source": measure["source"]}.get(measure["action"], measure["segment"])
    title = measure["name"] or f"{ACTIONS.get(measure['action'], '')} {what}".strip()
    return f"{title} (срок – {measure['year']:.0f} год)"
