"""Variables about heat sources."""

import re
from typing import Any

from reportgen.calc.results import Results
from reportgen.calc.sources import gaps, grading
from reportgen.calc.sources.assessment import (
    TABLE_REPAIR_H,
    TABLE_SUPPLY,
    SourceResult,
    source_conditions,
    temperature_table,
)
from reportgen.calc.sources.interruptions import interruptions
from reportgen.chapter.context.plain import group
from reportgen.chapter.context.released_sources import released_fields
from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.figures.method import source_temperature_chart

# Of more sources in trouble than the first number, the text describes only the second.
_MOST_DETAILED, _WORST_OF_MANY = 6, 3
# Up to this many sources, each has a table of all its checks.
_FEW_SOURCES = 2
_MOST_FORMS = 5
_GAPS = ("boilers", "load", "rate", "repair", "interruptions")
_KIND_IN_NAME = re.compile(r"(?i)котельн|источник|\b(ТЭЦ|ТЭС|ГРЭС|БМК|РТС|КТС)\b")
_INPUTS = (
    *("id", "name", "capacity", "largest_boiler", "losses", "loads", "own_load", "rate_per_year"),
    *("rate_basis", "repair_h", "repair_basis", "logged_shortfall", "failures_by_cause"),
    *("first_category_interrupted", "loss_reduction_cost_rub"),
)


def names_itself(name: str) -> bool:
    """Whether a source's name says what it is, so that no «источник» goes before it."""
    return bool(_KIND_IN_NAME.search(name))


def source_variables(results: Results) -> dict[str, Any]:
    ranked = sorted(results.sources, key=_worst_first)
    checked = [s for s in ranked if s.found.categories and s.found.delivered is not None]
    few = len(ranked) <= _FEW_SOURCES
    troubled = [s for s in checked if few or s.measures or s.found.grade == grading.UNRELIABLE]
    detailed = [source.inputs.id for source in troubled[:_MOST_DETAILED]]
    told = detailed if len(troubled) <= _MOST_DETAILED else detailed[:_WORST_OF_MANY]
    planned = {source.inputs.id: source for source in results.plan.planned_sources}
    conditions = source_conditions(results.project)
    by_id = {
        s.inputs.id: _source(s, s.inputs.id in detailed, planned.get(s.inputs.id), results)
        for s in results.sources
    }
    forms = interruptions(results.project)
    return {
        "sources": list(by_id.values()),
        "source_summary": group(
            _summary([by_id[source.inputs.id] for source in ranked]),
            checked=len(checked),
            few=few,
            detailed=[by_id[source] for source in told],
            undetailed=len(troubled) - len(told),
            interruptions=group(forms, in_appendix=len(forms.forms) > _MOST_FORMS),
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


def _worst_first(source: SourceResult) -> tuple[Any, ...]:
    found = source.found
    supplies = [round(c.supply, 3) for c in found.categories if c.supply is not None]
    return (
        source.standby,
        grading.WORST_FIRST.index(found.grade),
        min(supplies, default=1),
        round(found.probability or 1, 3),
        -source.inputs.own_load,
    )


def _summary(ranked: list[Any]) -> dict[str, Any]:
    conditions: dict[str, list[Any]] = {}
    for source in ranked:
        for text in source.conditions:
            conditions.setdefault(text, []).append(source)
    undecided = [source for source in ranked if source.incomplete and not source.standby]
    lacking = {gap: [s for s in undecided if gap in s.lacking] for gap in _GAPS}
    return {
        "ranked": ranked,
        "graded": [source for source in ranked if not source.incomplete],
        "unreliable": [source for source in ranked if source.unreliable],
        "undecided": undecided,
        "certain": [s for s in ranked if s.unreliable and s.delivered is None],
        "targeted": [source for source in ranked if source.target_seasons],
        "joint": [source for source in ranked if source.helped > 0],
        "standby": [source for source in ranked if source.standby],
        "official": [source for source in ranked if source.official_grade],
        "timed": any(source.repair_h is not None for source in ranked),
        "rated": any(source.probability is not None for source in ranked),
        "logged": any(source.rate_basis == "log" for source in ranked),
        "by_boilers": any(source.by_boilers for source in ranked),
        "by_steam": any(source.by_steam for source in ranked),
        "conditions": [group(text=text, sources=own) for text, own in conditions.items()],
        "lacking": {gap: own for gap, own in lacking.items() if own},
    }


def _source(
    source: SourceResult, detailed: bool, planned: SourceResult | None, results: Results
) -> Any:
    inputs, found, norm = source.inputs, source.found, results.project.settings.norms
    last = found.categories[-1] if found.categories else None
    return group(
        {name: getattr(inputs, name) for name in _INPUTS} | vars(found),
        **released_fields(source, norm.source_probability),
        names_itself=names_itself(inputs.name),
        boilers=len(inputs.units),
        failures=None if inputs.events is None else len(inputs.events),
        load=round(sum(inputs.loads.values()), 9) or None,
        supply=last and last.supply,
        indoor_temp=last and last.indoor_temp,
        by_boilers=inputs.boiler_rate is not None and not inputs.boiler_events,
        by_steam=any(entry.kind == gaps.STEAM_RATE.kind for entry in source.assumptions),
        probability_is_bound=found.probability is not None and inputs.boiler_rate is None,
        unreliable=found.grade == grading.UNRELIABLE,
        incomplete=found.grade == grading.INCOMPLETE,
        standby=source.standby,
        official_grade=source.official_grade,
        conditions=[entry.condition for entry in source.conditions],
        depends_on=source.depends_on,
        conditional=bool(source.conditions),
        breaches=_breaches(source),
        lacking=_lacking(source),
        works=source.measures,
        safeguards=source.safeguards,
        target_seasons=source.target_seasons,
        payback=source.payback,
        undersupply_gcal=source.undersupply_gcal,
        logged_undersupply=source.logged_undersupply,
        detailed=detailed,
        planned=planned.found if planned and planned.found != found else None,
    )


def _breaches(source: SourceResult) -> list[Any]:
    """The failed checks that each say something new: too little heat for the first category is
    also an interruption and a cold room, and the second and third share one supply."""
    failed = {
        check.number: check
        for category in source.found.categories[::-1]
        for check in category.checks
        if check.passed is False
    }
    told = (26 if 26 in failed else 24, 27, 25, 29, 30)
    return [failed[number] for number in told if number in failed]


def _lacking(source: SourceResult) -> list[str]:
    inputs = source.inputs
    undecided = {k.number for c in source.found.categories for k in c.checks if k.passed is None}
    absent = (
        inputs.largest_boiler is None,
        not inputs.loads,
        inputs.boiler_rate is None,
        inputs.repair_h is None and (not inputs.loads or bool(undecided & {25, 29})),
        inputs.first_category_interrupted is None,
    )
    return [gap for gap, is_absent in zip(_GAPS, absent, strict=True) if is_absent]
