"""The statistics of a failure log, all together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.rules import Rules
from reportgen.calc.statistics import tables
from reportgen.calc.statistics.forms import Form, form, system_forms, system_operators
from reportgen.calc.statistics.log import observe
from reportgen.calc.statistics.own_rate import OwnRate, logged_rate
from reportgen.calc.statistics.repairs import OwnRepairs, own_repairs
from reportgen.common.ordering import natural_key
from reportgen.model.project import Project


@dataclass(frozen=True, eq=False)
class Statistics:
    """Rates are failures per km of route and year; `by_year` holds one value for each of `years`.

    by_role:     role ("" unknown, "all" total), period ("all", "season", "tests"), by_year, rate
    by_system:   name, operator, length_km, failures, by_year, rate, mean_repair_h, undersupply_gcal
    by_age:      group, km_years, failures, rate
    by_diameter: size, length_km, failures, rate, repairs, mean_repair_h, longest_repair_h, norm_h,
                 formula_h, late, ok (None without a recorded repair)
    repair_by_role: role, by_year, mean_repair_h
    repair_by_system: name, by_year, mean_repair_h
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
    repair_by_system: pd.DataFrame
    covered: list[str]
    uncovered: list[str]
    # Covered systems in which nothing failed.
    faultless: list[str]
    # Failures among `failures` that have no length to be divided by.
    unrated: int
    # Failures that are not known to lie on a path; they are not among `failures`.
    off_paths: int
    # Failures in the rates that have no kind of network, no age, no diameter.
    without_role: int
    without_age: int
    without_size: int
    with_hot_water: bool
    total_form: Form
    forms: list[Form]
    own_repairs: OwnRepairs | None
    late_repairs: int
    # Nominal sizes whose mean recorded repair is over the norm.
    slow_sizes: list[float]
    # There is more to show than the form of all the systems together.
    has_details: bool


def failure_statistics(project: Project, rules: Rules) -> Statistics | None:
    observed = observe(project)
    if observed is None or project.failures is None:
        return None
    log, rated, rows, years = observed.failures, observed.rated, observed.rows, observed.years
    operators, repairs = system_operators(project), own_repairs(log)
    by_role, by_age = tables.by_role(observed), tables.by_age(observed)
    by_diameter, by_system = tables.by_diameter(observed), tables.by_system(observed, operators)
    own = logged_rate(project, rules)
    described = log["repair_h"].count() or rated["size"].count() or (own and own.events)
    with_role = by_role[(by_role["period"] == "all") & ~by_role["role"].isin(["", "all"])]
    covered = sorted(observed.covered, key=natural_key)
    their_operators = {operators.get(name, "") for name in covered}
    total = by_role[(by_role["role"] == "all") & (by_role["period"] == "all")].iloc[0]
    undersupply = log.groupby("year")["undersupply_gcal"].sum(min_count=1)
    return Statistics(
        years=years,
        failures=_count(log),
        length_km=observed.pipes["km"].sum(),
        failures_per_km_year=total["rate"],
        mean_repair_h=log["repair_h"].mean(),
        repairs=int(log["repair_h"].count()),
        sized_repairs=int(by_diameter["repairs"].sum()),
        undersupply_by_year=undersupply.reindex(years).tolist(),
        unmatched=_count(rows[~rows["matched"]]),
        without_period=_count(rated[rated["period"] == ""]),
        outside_years=len(project.failures) - len(rows),
        own_rate=own,
        repair_scale=repairs.scale if repairs else np.nan,
        by_role=by_role,
        by_system=by_system,
        by_age=by_age,
        by_diameter=by_diameter,
        repair_by_role=tables.repair_by_role(observed),
        repair_by_system=tables.repair_by_system(observed),
        covered=covered,
        uncovered=sorted(observed.uncovered, key=natural_key),
        faultless=_faultless(covered, set(log["system"])),
        unrated=_count(log) - _count(rated),
        off_paths=_count(rows[rows["off_paths"]]),
        without_role=_count(rated) - int(with_role["failures"].sum()),
        without_age=_count(rated) - int(by_age["failures"].sum()),
        without_size=_count(rated[rated["size"].isna()]),
        with_hot_water=bool((observed.pipes["role"] == "hot_water").any()),
        total_form=form(
            observed,
            covered[0] if len(covered) == 1 else "",
            their_operators.pop() if len(their_operators) == 1 else "",
        ),
        forms=system_forms(observed, operators) if len(covered) > 1 else [],
        own_repairs=repairs,
        late_repairs=int(by_diameter["late"].sum()),
        slow_sizes=by_diameter["size"][by_diameter["ok"].eq(False)].tolist(),
        has_details=bool(described or (len(rated) and len(by_system) > 1)),
    )


def _count(rows: pd.DataFrame) -> int:
    return int(rows["count"].sum())


def _faultless(covered: list[str], failed: set[str]) -> list[str]:
    """The covered systems with no failure; none if some failure names no system."""
    return [] if "" in failed else [name for name in covered if name not in failed]
