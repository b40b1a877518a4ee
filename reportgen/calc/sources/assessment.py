"""Every source of a project: indicators, measures, payback and undersupply."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats
from reportgen.calc.buildings import indoor_temp_after, typical_building
from reportgen.calc.reliability import season_demand_gcal
from reportgen.calc.rules import HOURS_PER_YEAR
from reportgen.calc.sources.indicators import Conditions, Indicators, source_indicators
from reportgen.calc.sources.inputs import SourceInputs, gather_inputs
from reportgen.calc.sources.measures import Measure, Payback, payback, propose_measures
from reportgen.model.project import Project

TABLE_REPAIR_H = np.arange(20.0, 100, 10)
TABLE_SUPPLY = np.linspace(0, 1, 11)


@dataclass(frozen=True)
class SourceResult:
    inputs: SourceInputs
    found: Indicators
    measures: list[Measure]
    payback: Payback | None
    undersupply_gcal: float | None


def source_conditions(project: Project) -> Conditions:
    settings = project.settings
    building = typical_building(settings.method)
    return Conditions(project.climate, building, settings.norms.source_probability)


def assess_sources(project: Project, sources: pd.DataFrame) -> list[SourceResult]:
    conditions = source_conditions(project)
    results = []
    for source in gather_inputs(project, sources):
        measures = propose_measures(source, conditions)
        saved = sum(measure.amount for measure in measures if measure.kind == "losses")
        tariff, cost = project.settings.plan.tariff, source.loss_reduction_cost_rub
        results.append(
            SourceResult(
                source,
                source_indicators(source, conditions),
                measures,
                payback(saved, project.climate.season_hours, tariff, cost) if saved else None,
                _undersupply_gcal(source, conditions),
            )
        )
    return results


def temperature_table(conditions: Conditions) -> Floats:
    """Table 10: indoor temperature for TABLE_REPAIR_H (rows) and TABLE_SUPPLY (columns)."""
    design_temp = conditions.climate.design_temp
    hours = TABLE_REPAIR_H[:, np.newaxis]
    return indoor_temp_after(hours, TABLE_SUPPLY, design_temp, conditions.building)


def _undersupply_gcal(source: SourceInputs, conditions: Conditions) -> float | None:
    """As logged; else the expected hours out of work at the season's mean load."""
    if source.logged_undersupply is not None:
        return source.logged_undersupply
    if source.rate_per_year == 0:
        return 0.0
    if source.rate_per_year is None or source.repair_h is None or not source.loads:
        return None
    load, indoor_temp = sum(source.loads.values()), conditions.building.indoor_temp
    share_out = min(1.0, source.rate_per_year * source.repair_h / HOURS_PER_YEAR)
    return float(season_demand_gcal(load, indoor_temp, conditions.climate)) * share_out
