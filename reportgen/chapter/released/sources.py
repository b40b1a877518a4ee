"""The fields of `sources` and `source_summary` that only released templates read."""

import math
from typing import Any

from reportgen.calc.doubts import LOSSES_NOT_GIVEN
from reportgen.calc.results import Results
from reportgen.calc.sources import gaps
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.sources.grading import UNRELIABLE
from reportgen.calc.sources.log import SUPPLIES
from reportgen.chapter.context.plain import group
from reportgen.chapter.context.source_grades import worst_first

_STAND_INS = {
    gaps.BOILERS_TOTAL.kind: "capacity",
    LOSSES_NOT_GIVEN.kind: "losses",
    gaps.SECOND_CATEGORY.kind: "category",
}
_GAPS = ("boilers", "load", "rate", "repair", "interruptions")


def released_source_variables(variables: dict[str, Any], results: Results) -> dict[str, Any]:
    summary = variables["source_summary"]
    planned = {source.inputs.id: source.found for source in results.plan.planned_sources}
    detailed = [source.id for source in summary.detailed]
    by_id = {
        today.id: group(
            today,
            **_fields(source),
            **_measures(source, results.project.settings.norms.source_probability),
            detailed=today.id in detailed,
            planned=later if (later := planned.get(today.id)) != source.found else None,
        )
        for source, today in zip(results.sources, variables["sources"], strict=True)
    }
    ranked = [by_id[source.inputs.id] for source in sorted(results.sources, key=worst_first)]
    undecided = [source for source in ranked if source.incomplete and not source.standby]
    lacking = {gap: [source for source in undecided if gap in source.lacking] for gap in _GAPS}
    return {
        "sources": list(by_id.values()),
        "source_summary": group(
            summary,
            ranked=ranked,
            detailed=[by_id[id] for id in detailed],
            checked=sum(bool(s.categories) and s.delivered is not None for s in ranked),
            graded=[source for source in ranked if not source.incomplete],
            unreliable=[source for source in ranked if source.unreliable],
            undecided=undecided,
            certain=[s for s in ranked if s.unreliable and s.delivered is None],
            targeted=[source for source in ranked if source.target_seasons],
            standby=[source for source in ranked if source.standby],
            rated=any(source.probability is not None for source in ranked),
            lacking={gap: own for gap, own in lacking.items() if own},
        ),
    }


def _fields(source: SourceResult) -> dict[str, Any]:
    inputs, found = source.inputs, source.found
    undecided = {k.number for c in found.categories for k in c.checks if k.passed is None}
    absent = (
        inputs.largest_boiler is None,
        not inputs.loads,
        inputs.boiler_rate is None,
        inputs.repair_h is None and (not inputs.loads or bool(undecided & {25, 29})),
        inputs.first_category_interrupted is None,
    )
    return {
        "probability_is_bound": found.probability is not None and inputs.boiler_rate is None,
        "unreliable": found.grade == UNRELIABLE,
        "depends_on": source.depends_on,
        "lacking": [gap for gap, is_absent in zip(_GAPS, absent, strict=True) if is_absent],
        "safeguards": source.safeguards,
        "target_seasons": source.target_seasons,
    }


def _measures(source: SourceResult, probability_norm: float) -> dict[str, Any]:
    """Convert a source's measures to the kinds that released templates know.

    They word any unknown kind as a local backup, so reserves are passed as "rate", which they word
    as removing the causes of the logged failures.
    """
    reserves = [measure for measure in source.measures if measure.kind in SUPPLIES]
    measures = [group(measure) for measure in source.measures if measure.kind not in SUPPLIES]
    if reserves:
        after = reserves[-1].after
        a_season = -math.log(after.probability or 1) or -math.log(probability_norm)
        measures.insert(0, group(kind="rate", amount=max(a_season, 1e-4), units=1, after=after))
    kinds = {entry.kind for entry in source.assumptions}
    return {
        "measures": measures,
        "deficit_measure": next((m for m in measures if m.kind in ("capacity", "losses")), None),
        "assumed": [name for kind, name in _STAND_INS.items() if kind in kinds],
    }
