"""Variables about heat sources."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from reportgen.calc.norms import source_supply_norm
from reportgen.calc.results import Results
from reportgen.calc.sources.assessment import (
    TABLE_REPAIR_H,
    TABLE_SUPPLY,
    SourceResult,
    source_conditions,
    temperature_table,
)
from reportgen.calc.sources.grading import UNRELIABLE
from reportgen.calc.sources.interruptions import interruptions
from reportgen.calc.verdicts import CONDITIONAL, FAIL, NO_VERDICT, PASS
from reportgen.chapter.context.plain import group
from reportgen.chapter.context.source_grades import grade_fields, is_assessed_by_paper, worst_first
from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.figures.method import source_temperature_chart

# If more sources than the first number are in trouble, only the worst few are described.
_MOST_DETAILED, _WORST_OF_MANY = 6, 3
# Up to this many sources, each has a table of all the paper's checks.
_FEW_SOURCES = 2
_MOST_FORMS = 5
_KIND_IN_NAME = re.compile(r"(?i)котельн|источник|\b(ТЭЦ|ТЭС|ГРЭС|БМК|РТС|КТС)\b")
_INPUTS = (
    *("id", "name", "capacity", "largest_boiler", "losses", "loads", "own_load", "rate_per_year"),
    *("rate_basis", "repair_h", "repair_basis", "logged_shortfall", "failures_by_cause"),
    *("first_category_interrupted", "loss_reduction_cost_rub"),
)


def names_itself(name: str) -> bool:
    """Whether a name already says that it is a source, so that «источник» need not go before it."""
    return bool(_KIND_IN_NAME.search(name))


def source_variables(results: Results) -> dict[str, Any]:
    conditions = source_conditions(results.project)
    norm = source_supply_norm(conditions.climate.design_temp)
    shown = {source.inputs.id: _source(source, norm) for source in results.sources}
    order = (FAIL, CONDITIONAL, NO_VERDICT, PASS)
    working = [source for source in results.sources if not source.standby]
    working.sort(key=lambda s: (order.index(s.verdict.code), s.verdict.boiler_out.supply or 0))
    return {
        "sources": list(shown.values()),
        "source_summary": group(
            _by_paper(results.sources, shown),
            judged=any(s.verdict.code != NO_VERDICT for s in working),
            judged_first=[shown[source.inputs.id] for source in working],
            any_log=any(source.inputs.events is not None for source in working),
            joint=[shown[s.inputs.id] for s in results.sources if s.found.helped > 0],
            official=[one for one in shown.values() if one.official_grade],
            remarks=_remarks(results.sources, shown),
            interruptions=_interruptions(results),
        ),
        "source_temperatures": group(
            hours=TABLE_REPAIR_H,
            supplies=TABLE_SUPPLY,
            table=temperature_table(conditions),
            chart=Drawing(
                source_temperature_chart, conditions.building, conditions.climate.design_temp
            ),
        ),
    }


def _source(source: SourceResult, supply_norm: float) -> Any:
    inputs, verdict = source.inputs, source.verdict
    absent = {"boilers": inputs.largest_boiler is None, "load": not inputs.loads}
    return group(
        {name: getattr(inputs, name) for name in _INPUTS} | grade_fields(source, supply_norm),
        names_itself=names_itself(inputs.name),
        verdict=verdict.code,
        boiler_out=verdict.boiler_out,
        heat=verdict.boiler_out.heat,
        supply_probability=verdict.probability.value,
        boilers=len(inputs.units),
        failures=None if inputs.events is None else len(inputs.events),
        load=round(sum(inputs.loads.values()), 9) or None,
        lacking=[what for what, is_absent in absent.items() if is_absent],
        standby=source.standby,
        official_grade=source.official_grade,
        undersupply_gcal=source.undersupply_gcal,
        logged_undersupply=source.logged_undersupply,
    )


def _remarks(sources: list[SourceResult], shown: dict[str, Any]) -> list[Any]:
    """List the remarks under the table of the sources' criteria, each with its sources."""
    about = defaultdict(list)
    for source in sources:
        for remark in _remarks_on(source):
            about[remark].append(shown[source.inputs.id])
    is_gap = {entry.kind for source in sources for entry in source.verdict.gaps}
    return [
        group(case=case, text=text, sources=own, everyone=len(own) == len(sources) > 2)
        for (case, text), own in sorted(about.items(), key=lambda item: item[0][0] in is_gap)
    ]


def _remarks_on(source: SourceResult) -> Iterator[tuple[str, str]]:
    inputs, verdict = source.inputs, source.verdict
    capacity, stops = verdict.boiler_out, verdict.probability.stops
    holds = {
        "boiler_repair": capacity.ok is False and not capacity.deficit,
        "capacity_deficit": capacity.ok is False and inputs.largest_boiler is None,
        "first_category": capacity.deficit and capacity.norm == 1 and len(inputs.loads) > 1,
        "hot_water": inputs.hot_water and capacity.heat is not None,
        "reserved": any(stop.reserved and stop.weight for stop in stops),
        "harmless": stops and not any(stop.worst_weight for stop in stops),
        "standby": source.standby,
    }
    yield from ((case, "") for case, is_true in holds.items() if is_true)
    if verdict.code != FAIL:
        yield from (("condition", doubt.condition) for doubt in verdict.conditions)
    yield from ((gap.kind, "") for gap in verdict.gaps)


def _by_paper(sources: list[SourceResult], shown: dict[str, Any]) -> dict[str, Any]:
    """Choose and rank the sources whose reference grades, by the published paper, are described."""
    assessed = sorted(filter(is_assessed_by_paper, sources), key=worst_first)
    few = len(sources) <= _FEW_SOURCES
    troubled = [s for s in assessed if few or s.measures or s.found.grade == UNRELIABLE]
    told = troubled if len(troubled) <= _MOST_DETAILED else troubled[:_WORST_OF_MANY]
    ranked = [shown[source.inputs.id] for source in assessed]
    conditions = defaultdict(list)
    for source in ranked:
        for text in source.conditions:
            conditions[text].append(source)
    return {
        "by_paper": ranked,
        "few": few,
        "detailed": [shown[source.inputs.id] for source in told],
        "undetailed": len(troubled) - len(told),
        "graded": [source for source in ranked if not source.incomplete],
        "timed": any(source.repair_h is not None for source in ranked),
        "logged": any(source.rate_basis == "log" for source in ranked),
        "by_boilers": any(source.by_boilers for source in ranked),
        "by_steam": any(source.by_steam for source in ranked),
        "conditions": [group(text=text, sources=own) for text, own in conditions.items()],
    }


def _interruptions(results: Results) -> Any:
    """Prepare form П10.6: a table for each system or, with many systems, one for their total."""
    found = interruptions(results.project)
    in_appendix = len(found.forms) > _MOST_FORMS
    tables = [(f"interruptions-{n}", form) for n, form in enumerate(found.forms, 1)]
    total = [("interruptions", found.total)]
    return group(found, in_appendix=in_appendix, tables=total if in_appendix else tables)
