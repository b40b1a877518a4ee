"""The variables and fields of the programme that only released templates read."""

from collections import Counter
from typing import Any

import pandas as pd

from reportgen.calc.planning.forecast import CHECKS
from reportgen.calc.planning.results import Development, Variant
from reportgen.calc.planning.tables import (
    below_norm_table,
    enlargement_table,
    redundancy_table,
    replacement_table,
)
from reportgen.calc.proposals.neighbours import NEIGHBOUR_M
from reportgen.calc.results import Results
from reportgen.calc.sources.grading import UNRELIABLE
from reportgen.calc.sources.log import SUPPLIES
from reportgen.calc.verdicts import FAIL, PASS
from reportgen.calc.whatif import Work
from reportgen.calc.whatif.works import total_rub
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.figures.results import forecast_chart
from reportgen.common.ordering import natural_key

_MOST_COMPARED = 15
_FEW_CONSUMERS, _MOST_CONSUMERS = 8, 15
_REASONS = ("budget", "no_remedy", "too_long", "run_in")
_TITLES = {
    "station": "{name}: создать недостающий резерв",
    "stations": "Создание резерва на ЦТП и насосных станциях",
    "pipe_repair": "Ускорение ремонта труб",
}


def released_plan_variables(variables: dict[str, Any], results: Results) -> dict[str, Any]:
    programme, outlook, proposals = (variables[n] for n in ("programme", "outlook", "proposals"))
    works, development = results.plan.programme.works, results.plan.development
    emergency, rows = proposals.emergency, [_row(row) for row in programme.rows]
    joint = proposals.joint
    if development is not None:
        below = development.below
        outlook = group(
            outlook,
            reasons={r: records(who) for r in _REASONS if len(who := below[below["reason"] == r])},
            compared=_compared(development, outlook.only_paths),
        )
    return {
        "programme": group(
            programme,
            rows=rows,
            recommended=group(programme.recommended, rows=[*map(_row, programme.recommended.rows)]),
            numbers={name: topic.numbers for name, topic in programme.topics.items()},
            unpriced_measures=sum(
                r.kind == "measure" and r.cost_rub is None for r in programme.rows
            ),
            sources=len({work.source for work in works if work.source}),
            backups=len([work for work in works if work.consumer]),
            with_effects=any(r.kind in ("relay", "link", "twin") and not r.summary for r in rows),
        ),
        "outlook": outlook,
        "proposals": group(
            proposals,
            emergency=group(emergency, left=emergency.unmended + emergency.unfunded),
            reserves=_with_supply_failures(proposals.reserves, results),
            joint=group(
                joint,
                by_capacity=joint.limit != "pipes",
                by_pipes=joint.failed > 0 and joint.limit != "capacity",
            ),
            neighbour_m=NEIGHBOUR_M,
            valves=[_valves(work) for work in results.plan.recommended if work.kind == "valves"],
        ),
        "development": _development(results),
        "remedies": _remedies(results),
    }


def _row(row: Any) -> Any:
    """Adapt a row of works. Released templates can word a work at a station, or a pipe's repair,
    only as a measure.
    """
    if row.form in _TITLES:
        title = _TITLES[row.form].format(name=row.name)
        return group(row, kind="measure", title=title, grade=None)
    if row.kind == "measure":
        return row
    return group(row, cause="source" if row.cause == "stops" else row.cause, grade=None)


def _with_supply_failures(reserves: list[Any], results: Results) -> list[Any]:
    """Add each source's count of logged failures of its fuel, power and water supply."""
    counts = (source.inputs.failures_by_cause for source in results.sources)
    return [
        group(own, supply_failures=sum(by_cause.get(kind, 0) for kind in SUPPLIES))
        for own, by_cause in zip(reserves, counts, strict=True)
    ]


def _valves(work: Work) -> Any:
    spacing = {"valve_spacing_m": work.before, "spacing_m": work.after}
    return group(work, id=work.segment, extra_valves=work.amount, **spacing)


def _compared(development: Development, only_paths: bool) -> list[Any]:
    """List the consumers for the table with and without the works. These are all who would be below
    a norm or, if there are many, only those who stay below one.
    """
    consumers = development.consumers.sort_values("without_probability", kind="stable")
    fails = ~consumers[[f"without_{check}" for check in CHECKS]].all(axis=1)
    shown = consumers[fails | (consumers["reason"] != "") | only_paths]
    if len(shown) > (_MOST_CONSUMERS if only_paths else _FEW_CONSUMERS):
        shown = development.below.head(_MOST_CONSUMERS)

    def without(row: Any) -> Any:
        own = {name: getattr(row, f"without_{name}") for name in (*CHECKS, "probability")}
        passed = PASS if row.verdict == FAIL else row.verdict
        return group(own, verdict=passed if all(own[check] for check in CHECKS) else FAIL)

    return [group(row, without=without(row)) for row in records(shown)]


def _development(results: Results) -> Any:
    plan = results.plan
    if (development := plan.development) is None:
        return None
    without, planned, rule = development.without, development.planned, development.options[-1]
    consumers = development.consumers
    compared = consumers.assign(
        planned_probability=consumers["probability"],
        planned_availability=consumers["availability"],
        probability=consumers["base_probability"],
        availability=consumers["base_availability"],
    )
    if results.network:
        compared = compared.nsmallest(_MOST_COMPARED, "without_probability")
    norm = results.project.settings.norms.network_probability
    unit = "Путей" if results.paths else "Потребителей"
    return group(
        without=without,
        planned=planned,
        compared=compared,
        chart=Drawing(forecast_chart, without, planned, norm, unit),
        plan=_plan(development, plan.priced),
        age_rule=group(
            works=_works(rule.works, plan.priced),
            min_probability=rule.min_probability,
            below_probability=rule.below_probability,
        ),
        variants=[_variant(variant, plan.priced) for variant in development.variants],
        chosen=_variant(development.chosen, plan.priced),
        better=development.better and _variant(development.better, plan.priced),
        priced=plan.priced,
        assumed_prices=plan.assumed_prices,
        redundancy=_redundancy(development, results),
        low_availability=_low_availability(consumers),
    )


def _remedies(results: Results) -> list[Any]:
    """Adapt the remedies for the emergency norm. Those with a twin or a link are left out, since
    released templates would report them as having failed.
    """
    return [
        group(
            remedy,
            failing=len(remedy.failures),
            enlargements=enlargement_table(w for w in remedy.works if w.kind == "enlarge"),
            failing_after_enlarging=remedy.left,
            works=[],
        )
        for remedy in results.plan.remedies
        if not any(work.kind in ("twin", "link") for work in remedy.works)
    ]


def _by_year_and_name(work: Work) -> tuple[int, str]:
    return work.year or 0, natural_key(work.segment)


def _works(works: list[Work], priced: bool, listed: bool = False) -> Any:
    relaid = [work for work in works if work.kind == "relay"]
    spent: Counter[int] = Counter()
    for work in relaid if listed else ():
        spent.update({work.year or 0: 0} | dict(work.payments))

    def sums(own: list[Work]) -> dict[str, float]:
        length_m, material_m2 = sum(w.length_m or 0 for w in own), sum(w.material_m2 for w in own)
        return {"count": len(own), "length_m": length_m, "material_m2": material_m2}

    by_year = [
        group(
            sums([w for w in relaid if w.year == year]), year=year, cost_rub=rub if priced else None
        )
        for year, rub in sorted(spent.items())
    ]
    return group(
        sums(relaid),
        pipes=replacement_table(sorted(relaid, key=_by_year_and_name)) if listed else [],
        by_year=by_year,
        cost_rub=total_rub(relaid) if priced or not relaid else None,
    )


def _plan(development: Development, priced: bool) -> Any:
    programme = development.chosen.programme
    whole, short = programme.unlimited_works, bool(programme.unfunded)
    below = below_norm_table(development)
    return group(
        works=_works(programme.works, priced, listed=True),
        gap=programme.gap if pd.notna(programme.gap) else 1.0,
        budget=programme.budget,
        budget_binds=short,
        unlimited=group(_works(whole, priced), cost_rub=total_rub(whole)) if short else None,
        below=below.assign(reason=below["reason"].replace("run_in", "pipes")),
        shortfall_proven=total_rub(whole) > (programme.budget or 0) * len(programme.spending),
    )


def _variant(variant: Variant, priced: bool) -> Any:
    programme = variant.programme
    return group(
        name=variant.name,
        measures=programme.measures,
        cost_rub=variant.measures_rub,
        uncosted=programme.applied_measures["cost_rub"].isna().sum(),
        alone=group(variant.alone),
        planned=group(variant.planned),
        plan=group(works=_works(programme.works, priced)),
        unreliable_sources=sum(source.found.grade == UNRELIABLE for source in variant.sources),
    )


def _redundancy(development: Development, results: Results) -> Any:
    programme, consumers = development.chosen.programme, development.consumers
    assert programme.timeline is not None
    lines = programme.of_kind("link", "twin")
    served = {key for line in lines for key in programme.served.get(line.key, ())}
    own = consumers[programme.timeline.base.keys.isin(served) | consumers["reason"].eq("no_remedy")]
    if own.empty:
        return None
    own = own.assign(
        system=own["system_name"],
        probability_before=own["without_probability"],
        probability_after=own["probability"],
        obstacle=own["probability_ok"].map({True: "", False: "not_found"}),
    )
    return group(
        proposals=redundancy_table(programme),
        works=_works([], results.plan.priced),
        consumers=own,
        repair_times=results.plan.repair_times,
        links_considered=programme.links_considered,
    )


def _low_availability(consumers: pd.DataFrame) -> list[Any]:
    low = consumers[~consumers["availability_ok"]]
    if low.empty:
        return []
    low = low.assign(system=low["system_name"].mask(low["on_path"], low["id"]))
    return records(
        low.groupby("system", sort=False, as_index=False).agg(
            consumers=("id", "size"),
            min_availability=("availability", "min"),
            best_availability=("best_availability", "min"),
        )
    )
