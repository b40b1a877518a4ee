"""The statistics of a failure log, all together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.elements import formula_repair_h
from reportgen.calc.rules import Rules
from reportgen.calc.statistics import tables
from reportgen.calc.statistics.log import observe
from reportgen.calc.statistics.own_rate import OwnRate, own_rate
from reportgen.model.project import Project


@dataclass(frozen=True, eq=False)
class Statistics:
    """Rates are failures per km of route and year; `by_year` holds one value for each of `years`.

    by_role:     role ("" unknown, "all" total), period ("all", "season", "tests"), by_year, rate
    by_system:   name, length_km, failures, by_year, rate, mean_repair_h, undersupply_gcal
    by_age:      group, km_years, failures, rate
    by_diameter: size, length_km, failures, rate, repairs, mean_repair_h, longest_repair_h, norm_h,
                 formula_h, late, ok (None without a recorded repair)
    repair_by_role: role, by_year, mean_repair_h
    """

    years: list[int]
    failures: int
    length_km: float
    failures_per_km_year: float
    mean_repair_h: float
    repairs: int
    # Recorded repairs of a known diameter: only those can be judged or used.
    sized_repairs: int
    undersupply_by_year: list[float]
    unmatched: int
    without_period: int
    outside_years: int
    own_rate: OwnRate | None
    repair_scale: float
    by_role: pd.DataFrame
    by_system: pd.DataFrame
    by_age: pd.DataFrame
    by_diameter: pd.DataFrame
    repair_by_role: pd.DataFrame


def failure_statistics(project: Project, rules: Rules) -> Statistics | None:
    observed = observe(project)
    if observed is None or project.failures is None:
        return None
    log, pipes, years = observed.failures, observed.pipes, observed.years
    sized = log.dropna(subset=["repair_h", "diameter_mm"])
    formula_total = formula_repair_h(sized["diameter_mm"]).sum()
    undersupply = log.groupby("year")["undersupply_gcal"].sum(min_count=1)
    return Statistics(
        years=years,
        failures=len(log),
        length_km=pipes["km"].sum(),
        failures_per_km_year=len(log) / pipes["km"].sum() / len(years),
        mean_repair_h=log["repair_h"].mean(),
        repairs=int(log["repair_h"].count()),
        sized_repairs=len(sized),
        undersupply_by_year=undersupply.reindex(years).tolist(),
        unmatched=int((~observed.in_years["matched"]).sum()),
        without_period=int((log["period"] == "").sum()),
        outside_years=len(project.failures) - len(observed.in_years),
        own_rate=own_rate(observed, rules),
        repair_scale=sized["repair_h"].sum() / formula_total if len(sized) else np.nan,
        by_role=tables.by_role(observed),
        by_system=tables.by_system(observed),
        by_age=tables.by_age(observed),
        by_diameter=tables.by_diameter(observed),
        repair_by_role=tables.repair_by_role(observed),
    )
