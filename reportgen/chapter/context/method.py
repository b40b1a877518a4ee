"""Variables that illustrate the method: constants, cooling, repair times and what was assumed."""

from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc import elements, norms, proposals
from reportgen.calc.buildings import cooling_time_h, critical_temp, typical_building
from reportgen.calc.climate import SEASON_START_TEMP, hours_below, temperature_bins
from reportgen.calc.reliability import SINGLE_FAILURE_LIMIT
from reportgen.calc.results import Results
from reportgen.calc.rules import DEFAULT_FAILURE_RATE, NORMATIVE_LIFE_YEARS
from reportgen.calc.statistics import FEWEST_EVENTS
from reportgen.chapter.context.plain import group, plain, records
from reportgen.chapter.context.sections import sections_variable
from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.figures.method import ageing_chart, cooling_chart


def method_variables(results: Results) -> dict[str, Any]:
    project, climate = results.project, results.project.climate
    given = project.settings.climate
    return {
        "constants": group(
            default_rate=DEFAULT_FAILURE_RATE,
            valve_rate=elements.VALVE_FAILURE_RATE,
            repair=[elements.REPAIR_A, elements.REPAIR_B, elements.REPAIR_C],
            life_years=NORMATIVE_LIFE_YEARS,
            fewest_events=FEWEST_EVENTS,
            disturbed_below=norms.DISTURBED_BELOW,
            single_failure_limit=SINGLE_FAILURE_LIMIT,
            repair_limit_h=norms.SECOND_CATEGORY_LIMIT_H,
            design_temps=norms.DESIGN_TEMPS[::-1],
            source_supply_norms=norms.SOURCE_SUPPLY_NORM[::-1],
            source_supply_norm=norms.source_supply_norm(climate.design_temp),
            hot_water_temp=proposals.HOT_WATER_TEMP,
            cold_water_temp=proposals.COLD_WATER_TEMP,
        ),
        "climate_given": sorted(given.model_fields_set - {"station", "region"}),
        "method_given": sorted(project.settings.method.model_fields_set),
        "defaulted": {f"{table}.{name}": n for (table, name), n in project.defaulted.items()},
        "sections": sections_variable(results.network),
        "cooling": _cooling(results),
        "conventions": plain(results.conventions),
    }


def _cooling(results: Results) -> Any:
    if (segments := results.survey.pipes) is None:
        return None
    rules, climate = results.rules, results.rules.climate
    building = typical_building(results.project.settings.method)
    sizes = np.unique(norms.nominal_size(segments["diameter_mm"]))
    repair = elements.repair_time_h(sizes, rules)
    critical = critical_temp(repair, 0, climate.design_temp, building)
    by_size = pd.DataFrame(
        {
            "size": sizes,
            "spacing_m": norms.valve_spacing_norm_m(sizes),
            "repair_h": repair,
            "norm_h": norms.repair_norm_h(sizes),
            "critical_temp": critical,
            "critical_hours": hours_below(critical, climate),
            "in_time": critical <= climate.design_temp,
        }
    )
    centres, hours = temperature_bins(climate)
    bins = pd.DataFrame(
        {"temp": centres, "hours": hours, "cooling_h": cooling_time_h(centres, building)}
    )
    return group(
        sizes=records(by_size),
        bins=records(bins[bins["hours"] > 0]),
        at_design_h=cooling_time_h(climate.design_temp, building),
        at_season_start_h=cooling_time_h(SEASON_START_TEMP, building),
        chart=Drawing(cooling_chart, building, climate.design_temp, sizes, repair),
        ageing_chart=Drawing(ageing_chart, rules, segments["age"].max()),
    )
