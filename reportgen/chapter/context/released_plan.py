"""`development` and `remedies` as the first release's templates know them, for firms' copies."""

from collections import Counter
from typing import Any

import pandas as pd

from reportgen.calc.planning.results import Development, Variant, total_rub
from reportgen.calc.planning.tables import (
    below_norm_table,
    enlargement_table,
    redundancy_table,
    replacement_table,
)
from reportgen.calc.results import Results
from reportgen.calc.sources.grading import UNRELIABLE
from reportgen.calc.whatif import Work
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.figures.results import forecast_chart
from reportgen.ordering import natural_key

_MOST_COMPARED = 15


def development_variable(results: Results) -> Any:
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


def remedies_variable(results: Results) -> list[Any]:
    return [
        group(remedy, enlargements=enlargement_table(remedy.enlargements), works=[])
        for remedy in results.plan.programme.remedies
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
    whole, short = programme.works + programme.unfunded, bool(programme.unfunded)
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
    own = consumers[
        programme.timeline.base.keys.isin(served)
        | consumers["reason"].isin(["no_remedy", "local_source"])
    ]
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
