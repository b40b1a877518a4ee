"""Variables that illustrate the method: constants, cooling, repair times and what was assumed."""

from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc import elements, norms, proposals
from reportgen.calc.buildings import cooling_time_h, critical_temp, typical_building
from reportgen.calc.climate import SEASON_START_TEMP, hours_below, temperature_bins
from reportgen.calc.conventions import Convention
from reportgen.calc.reliability import SINGLE_FAILURE_LIMIT
from reportgen.calc.results import Results
from reportgen.calc.rules import NORMATIVE_LIFE_YEARS, Rules
from reportgen.calc.sources.grading import LOWEST_PROBABILITY
from reportgen.calc.statistics import FEWEST_EVENTS
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.context.sections import sections_variable
from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.figures.method import cooling_chart
from reportgen.model.project import Project
from reportgen.model.settings import DEFAULT_FAILURE_RATE


def method_variables(results: Results) -> dict[str, Any]:
    project, climate = results.project, results.project.climate
    return {
        "rules": group(
            results.rules, rate_case=_rate_case(results.rules), repair_case=_repair_case(results)
        ),
        "climate": group(
            climate, season_hours=climate.season_hours, origins=_climate_origins(project)
        ),
        "constants": group(
            default_rate=DEFAULT_FAILURE_RATE,
            valve_rate=elements.VALVE_FAILURE_RATE,
            repair=[elements.REPAIR_A, elements.REPAIR_B, elements.REPAIR_C],
            run_in_years=elements.RUN_IN_YEARS,
            last_sound_age=elements.LAST_SOUND_AGE,
            grade_from=LOWEST_PROBABILITY,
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
        "method_given": sorted(project.settings.method.model_fields_set),
        "sections": sections_variable(results.network),
        "cooling": _cooling(results),
        "conventions": [group(one, case=_convention_case(one)) for one in results.conventions],
        "conventions_case": _sensitivity_case(results.conventions),
    }


def _climate_origins(project: Project) -> dict[str, str]:
    """Where each figure of the climate comes from: "given", "handbook" or "assumed"."""
    given = project.settings.climate.model_fields_set
    otherwise = dict.fromkeys(
        ("design_temp", "mean_temp", "min_temp", "season_days"),
        "handbook" if project.climate.station else "given",
    ) | {"hours_below_design": "assumed"}
    return {name: "given" if name in given else origin for name, origin in otherwise.items()}


def _rate_case(rules: Rules) -> str:
    """Where the initial failure rate comes from."""
    if rules.rate_from_log:
        return "log_by_system" if rules.system_rates else "log"
    return "reference" if rules.base_rate == DEFAULT_FAILURE_RATE else "stated"


def _repair_case(results: Results) -> str:
    """Where repair times come from. "log_too_short": the log was asked for but cannot be used."""
    if results.rules.repair_from_log:
        return "log"
    return "log_too_short" if results.project.settings.method.repair_time == "log" else "formula"


def _convention_case(convention: Convention) -> str:
    """The rule that this calculation uses in place of the adopted one."""
    rules = convention.rules
    return {
        "": "adopted",
        "age_cap": "age_capped" if rules.age_cap else "age_uncapped",
        "pipes": "two_pipes" if rules.pipes == 2 else "one_pipe",
        "method": rules.method,
        "rate": "log_rate" if rules.rate_from_log else "reference_rate",
    }[convention.changed]


def _sensitivity_case(conventions: list[Convention]) -> str:
    """How many of the other conventions change a verdict."""
    deciding = sum(one.changed_verdicts > 0 for one in conventions)
    if deciding == len(conventions) - 1 > 2:
        return "all"
    return "several" if deciding > 1 else "one" if deciding else "none"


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
    in_time = by_size["in_time"]
    return group(
        sizes=records(by_size),
        in_time_case="all" if in_time.all() else "some" if in_time.any() else "none",
        bins=records(bins[bins["hours"] > 0]),
        at_design_h=cooling_time_h(climate.design_temp, building),
        at_season_start_h=cooling_time_h(SEASON_START_TEMP, building),
        chart=Drawing(cooling_chart, building, climate.design_temp, sizes, repair),
    )
