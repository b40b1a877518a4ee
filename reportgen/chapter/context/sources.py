"""Variables about heat sources."""

import math
from typing import Any

from reportgen.calc.results import Results
from reportgen.calc.sources import grading
from reportgen.calc.sources.assessment import (
    TABLE_REPAIR_H,
    TABLE_SUPPLY,
    SourceResult,
    source_conditions,
    temperature_table,
)
from reportgen.chapter.context.plain import group
from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.figures.method import source_temperature_chart

_MOST_DETAILED = 6
_WORST_FIRST = (grading.UNRELIABLE, grading.GRADES[2], grading.INCOMPLETE, *grading.GRADES[1::-1])


def source_variables(results: Results) -> dict[str, Any]:
    checkable = [s for s in results.sources if s.found.categories and s.found.delivered is not None]
    checkable.sort(key=lambda s: (_WORST_FIRST.index(s.found.grade), -sum(s.inputs.loads.values())))
    detailed = {source.inputs.id for source in checkable[:_MOST_DETAILED]}
    development = results.development
    chosen = development.chosen.name if development else next(iter(results.planned_sources), "")
    planned = {s.inputs.id: s for s in results.planned_sources.get(chosen, [])}
    conditions = source_conditions(results.project)
    return {
        "sources": [
            _source(source, source.inputs.id in detailed, planned.get(source.inputs.id))
            for source in results.sources
        ],
        "source_temperatures": group(
            hours=TABLE_REPAIR_H,
            supplies=TABLE_SUPPLY,
            table=temperature_table(conditions),
            chart=Drawing(
                source_temperature_chart, conditions.building, conditions.climate.design_temp
            ),
        ),
    }


def _source(source: SourceResult, detailed: bool, planned: SourceResult | None) -> Any:
    inputs, found = source.inputs, source.found
    last = found.categories[-1] if found.categories else None
    measures = [group(m, units=_units(m.amount, inputs.largest_boiler)) for m in source.measures]
    return group(
        vars(inputs) | vars(found),
        load=sum(inputs.loads.values()) or None,
        supply=last and last.supply,
        indoor_temp=last and last.indoor_temp,
        unreliable=found.grade == grading.UNRELIABLE,
        incomplete=found.grade == grading.INCOMPLETE,
        lacking=_lacking(source),
        measures=measures,
        deficit_measure=next((m for m in measures if m.kind in ("capacity", "losses")), None),
        payback=source.payback,
        undersupply_gcal=source.undersupply_gcal,
        detailed=detailed,
        planned=planned.found if planned and planned.inputs != inputs else None,
    )


def _units(capacity: float, largest_boiler: float | None) -> int:
    """A new boiler larger than the rest would itself be the one taken to fail."""
    return math.ceil(capacity / largest_boiler) if largest_boiler else 1


def _lacking(source: SourceResult) -> list[str]:
    inputs = source.inputs
    absent = {
        "boilers": inputs.largest_boiler is None,
        "load": not inputs.loads,
        "rate": inputs.rate_per_year is None,
        "repair": inputs.repair_h is None,
        "interruptions": inputs.first_category_interrupted is None,
    }
    return [name for name, is_absent in absent.items() if is_absent]
