"""Every source of a project: indicators, conditions, measures, payback and undersupply."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats
from reportgen.calc.buildings import indoor_temp_after, typical_building
from reportgen.calc.doubts import DOUBTS
from reportgen.calc.network import NetworkReliability
from reportgen.calc.reliability import season_demand_gcal
from reportgen.calc.sources import gaps, grading
from reportgen.calc.sources.gathering import Gathered, gather
from reportgen.calc.sources.indicators import Conditions, Indicators, source_indicators
from reportgen.calc.sources.inputs import SourceInputs, mean_known
from reportgen.calc.sources.measures import (
    Measure,
    Payback,
    SourceWork,
    fails,
    losses_cost_rub,
    payback,
    propose_measures,
    safeguards,
)
from reportgen.calc.sources.verdict import NOT_JUDGED, SourceVerdict, decisive_doubts, judge_source
from reportgen.model.findings import Assumption
from reportgen.model.project import Project
from reportgen.model.shared_assumptions import READING_DOUBTS

TABLE_REPAIR_H = np.arange(20.0, 100, 10)
TABLE_SUPPLY = np.linspace(0, 1, 11)


@dataclass(frozen=True)
class SourceResult:
    """`verdict` holds the criteria of the norms. The rest is the paper's assessment, which enters
    no verdict.

    measures: what the paper's failed checks require, in the order verified.
    safeguards: the other missing reserves, which move no indicator.
    target_seasons: where P stays below the norm after the measures, the source should fail no
        more than once in this many seasons. It is a target, with no work behind it.
    conditions: the assumptions without which the grade would be lower.
    standby: it feeds nobody until a reserve link is opened, so there is nothing to grade.
    logged_undersupply: `undersupply_gcal` where it comes from the log.
    """

    inputs: SourceInputs
    found: Indicators
    measures: list[Measure]
    safeguards: list[SourceWork]
    target_seasons: int | None
    payback: Payback | None
    undersupply_gcal: float | None
    logged_undersupply: float | None
    official_grade: str
    standby: bool
    conditions: tuple[Assumption, ...]
    assumptions: tuple[Assumption, ...]
    verdict: SourceVerdict

    @property
    def depends_on(self) -> tuple[str, ...]:
        return tuple(entry.kind for entry in self.conditions)


def source_conditions(project: Project) -> Conditions:
    settings = project.settings
    building = typical_building(settings.method)
    return Conditions(project.climate, building, settings.norms.source_probability)


def assess_sources(
    project: Project, sources: pd.DataFrame, network: NetworkReliability | None = None
) -> list[SourceResult]:
    """Assess every source. Without `network`, each is checked with no help from neighbours."""
    return [_assess(source, project, network) for source in gather(project, sources, network)]


def _assess(
    gathered: Gathered, project: Project, network: NetworkReliability | None
) -> SourceResult:
    source, conditions = gathered.inputs, source_conditions(project)
    found = source_indicators(source, conditions)
    measures = propose_measures(source, conditions, project)
    saved = sum(measure.amount for measure in measures if measure.kind == "losses")
    tariff, cost = project.settings.plan.tariff, losses_cost_rub(source, project)
    too_often = fails(measures[-1].after if measures else found, 30)
    decisive = []
    if found.grade in grading.GRADES:
        as_good = grading.GRADES[: grading.GRADES.index(found.grade) + 1]
        decisive = decisive_doubts(
            list(gathered.doubts),
            lambda doubts: (
                source_indicators(gathered.cautious(doubts), conditions).grade in as_good
            ),
        )
    unsure = [d for d in READING_DOUBTS if project.is_doubted(d.kind, gathered.row["system"])]
    if found.grade in grading.GRADES[:-1]:
        decisive += unsure
    standby = not source.loads and _has_consumers(gathered.row, network)
    verdict = NOT_JUDGED if standby else judge_source(gathered, conditions, unsure)
    told = {entry.kind for entry in gathered.assumptions} | {entry.kind for entry in unsure}
    deciding = [*decisive, *verdict.conditions, *verdict.gaps]
    if any(stop.reserved and stop.weight for stop in verdict.probability.stops):
        deciding.append(gaps.UNDATED_RESERVE)
    # The network's assessment names the consumers and pipes that its own doubts are about.
    recorded = [
        entry if entry.kind in DOUBTS else gaps.about(entry, source.name)
        for entry in deciding
        if entry.kind not in told
    ]
    logged = _logged_undersupply_gcal(source, conditions)
    return SourceResult(
        inputs=source,
        found=found,
        measures=measures,
        safeguards=safeguards(source, measures),
        target_seasons=seasons_between_failures(conditions.probability_norm) if too_often else None,
        payback=payback(saved, project.climate.season_hours, tariff, cost) if saved else None,
        undersupply_gcal=_expected_undersupply_gcal(source, conditions)
        if logged is None
        else logged,
        logged_undersupply=logged,
        official_grade=gathered.row["official_grade"],
        standby=standby,
        conditions=tuple(decisive),
        assumptions=(*gathered.assumptions, *unsure, *recorded),
        verdict=verdict,
    )


def seasons_between_failures(probability_norm: float) -> int:
    return math.ceil(-1 / min(math.log(probability_norm), -1e-9))


def _has_consumers(row: dict, network: NetworkReliability | None) -> bool:
    return network is not None and row.get("system_index") in set(network.consumers["system_index"])


def temperature_table(conditions: Conditions) -> Floats:
    """Table 10: indoor temperature for TABLE_REPAIR_H (rows) and TABLE_SUPPLY (columns)."""
    design_temp = conditions.climate.design_temp
    hours = TABLE_REPAIR_H[:, np.newaxis]
    return indoor_temp_after(hours, TABLE_SUPPLY, design_temp, conditions.building)


def _mean_load(source: SourceInputs, conditions: Conditions) -> float:
    demand = season_demand_gcal(
        source.own_load, conditions.building.indoor_temp, conditions.climate
    )
    return float(demand) / conditions.climate.season_hours


def _logged_undersupply_gcal(source: SourceInputs, conditions: Conditions) -> float | None:
    """A season's mean. An unmeasured failure takes the boilers' mean shortfall if it was a
    boiler's, and else the whole of the season's mean load."""
    events = source.events or ()
    if all(event.undersupply is None for event in events):
        return None
    load, total = _mean_load(source, conditions), 0.0
    hours = mean_known(event.repair_h for event in events) or 0
    for event in events:
        of_boiler = event in source.boiler_events and source.logged_shortfall is not None
        lost = (source.logged_shortfall or 0) if of_boiler else load
        total += (
            lost * (event.repair_h or hours) if event.undersupply is None else event.undersupply
        )
    return total / source.seasons


def _expected_undersupply_gcal(source: SourceInputs, conditions: Conditions) -> float | None:
    """The expected hours out of work at the season's mean load."""
    if source.boiler_rate is None or source.repair_h is None or not source.loads:
        return None
    hours = source.boiler_rate * source.season_years * source.repair_h
    hours += sum(event.repair_h or 0 for event in source.supply_events) / source.seasons
    return _mean_load(source, conditions) * min(hours, conditions.climate.season_hours)
