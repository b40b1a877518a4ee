"""What the operator's failure log says: rates, repair times, and its own λ₀."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from reportgen.calc.arrays import Floats
from reportgen.calc.elements import ageing_factor, formula_repair_h
from reportgen.calc.norms import nominal_size, repair_norm_h
from reportgen.calc.rules import HOURS_PER_YEAR, Rules
from reportgen.model.project import Project
from reportgen.model.settings import Settings
from reportgen.model.tables import ROLES
from reportgen.ordering import natural_key
from reportgen.problems import Problem

FEWEST_EVENTS = 10
CONFIDENCE = 0.9
AGE_GROUPS = {"young": (1, 3), "middle": (4, 17), "old": (18, np.inf)}


@dataclass(frozen=True)
class OwnRate:
    """λ₀, 1/(km·h), with its Poisson interval."""

    events: int
    value: float
    low: float
    high: float
    usable: bool


@dataclass(frozen=True, eq=False)
class Statistics:
    """Rates are failures per km of route and year; `by_year` holds one value for each of `years`.

    by_role:     role ("" unknown, "all" total), period ("all", "season", "tests"), by_year, rate
    by_system:   name, length_km, failures, by_year, rate, mean_repair_h, undersupply_gcal
    by_age:      group, km_years, failures, rate
    by_diameter: size, length_km, failures, rate, repairs, mean_repair_h, longest_repair_h, norm_h,
                 formula_h, late, ok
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


def observed_years(settings: Settings) -> list[int]:
    last = settings.base_year
    return list(range(last - settings.method.statistics_years + 1, last + 1))


def all_pipes(project: Project) -> pd.DataFrame | None:
    """Every pipe once, hot-water ones included. On paths the source stands for the system."""
    if project.paths is not None:
        pipes = project.paths.drop_duplicates("id")
        return pipes.assign(system=pipes["source"])
    return project.segments


def failure_statistics(project: Project, rules: Rules) -> Statistics | None:
    pipes = all_pipes(project)
    if project.failures is None or pipes is None:
        return None
    years = observed_years(project.settings)
    pipes = pipes.assign(km=pipes["length_m"] / 1000, size=nominal_size(pipes["diameter_mm"]))
    whole_log = _with_pipes(project.failures, pipes)
    in_years = whole_log[whole_log["year"].isin(years)]
    # Paths are a part of the network: a failure elsewhere has no length to be divided by.
    log = in_years if project.paths is None else in_years[in_years["matched"]]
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
        unmatched=int((~in_years["matched"]).sum()),
        without_period=int((log["period"] == "").sum()),
        outside_years=len(whole_log) - len(in_years),
        own_rate=_own_rate(log, pipes, years, rules),
        repair_scale=sized["repair_h"].sum() / formula_total if len(sized) else np.nan,
        by_role=_by_role(log, pipes, years),
        by_system=_by_system(log, pipes, years),
        by_age=_by_age(log, pipes, years),
        by_diameter=_by_diameter(log, pipes, years),
        repair_by_role=_repair_by_role(log, years),
    )


def rules_from_log(rules: Rules, settings: Settings, statistics: Statistics | None) -> Rules:
    """The rules with the operator's own figures, where asked for and well enough recorded."""
    if statistics is None:
        return rules
    own = statistics.own_rate
    if settings.method.failure_rate == "log" and own is not None and own.usable:
        rules = replace(rules, base_rate=own.value, rate_from_log=True)
    if settings.method.repair_time == "log" and statistics.sized_repairs >= FEWEST_EVENTS:
        sizes = statistics.by_diameter[statistics.by_diameter["repairs"] >= FEWEST_EVENTS]
        recorded = dict(zip(sizes["size"].astype(int), sizes["mean_repair_h"], strict=True))
        rules = replace(
            rules,
            recorded_repair_h=recorded,
            repair_scale=statistics.repair_scale,
            repair_from_log=True,
        )
    return rules


def poisson_interval(events: int) -> tuple[float, float]:
    """Exact (Garwood) bounds on the expected number of events."""
    tail = (1 - CONFIDENCE) / 2
    low = gammaincinv(events, tail) if events else 0.0
    return float(low), float(gammaincinv(events + 1, 1 - tail))


def _with_pipes(failures: pd.DataFrame, pipes: pd.DataFrame) -> pd.DataFrame:
    pipe = pipes.set_index("id").reindex(failures["segment"]).set_axis(failures.index)
    diameter = failures["diameter_mm"].fillna(pipe["diameter_mm"])
    year = failures["date"].dt.year
    return failures.assign(
        year=year,
        matched=pipe["km"].notna(),
        system=pipe["system"].fillna(failures["system"]),
        role=pipe["role"].fillna(""),
        diameter_mm=diameter,
        size=np.where(diameter.isna(), np.nan, nominal_size(diameter.fillna(0))),
        age=year - pipe["year"],
    )


def _observed_ages(pipes: pd.DataFrame, years: list[int]) -> tuple[Floats, Floats]:
    """Age and length of each pipe in each year after the one it was laid in.

    Until then a pipe of unknown age lay there, so neither its hours nor its failures count.
    """
    age = np.subtract.outer(years, pipes["year"].to_numpy())
    km = np.broadcast_to(pipes["km"].to_numpy(), age.shape)
    return age[age > 0], km[age > 0]


def _own_rate(
    log: pd.DataFrame, pipes: pd.DataFrame, years: list[int], rules: Rules
) -> OwnRate | None:
    age, km = _observed_ages(pipes, years)
    factor = ageing_factor(np.clip(age, 1, rules.age_cap))
    km_hours = (km * factor).sum() * rules.pipes * HOURS_PER_YEAR
    if km_hours == 0:
        return None
    events = int(((log["period"] != "tests") & ~(log["age"] <= 0)).sum())
    low, high = poisson_interval(events)
    return OwnRate(
        events, events / km_hours, low / km_hours, high / km_hours, events >= FEWEST_EVENTS
    )


def _rates(log: pd.DataFrame, km: float, years: list[int]) -> dict[str, object]:
    counts = log["year"].value_counts().reindex(years, fill_value=0).to_numpy()
    rates = counts / km if km > 0 else np.full(len(years), np.nan)
    return {"length_km": km, "failures": len(log), "by_year": rates.tolist(), "rate": rates.mean()}


def _by_role(log: pd.DataFrame, pipes: pd.DataFrame, years: list[int]) -> pd.DataFrame:
    periods = ["season", "tests"] if (log["period"] != "").any() else []
    roles = [role for role in (*ROLES, "") if (pipes["role"] == role).any()]
    rows = []
    for role in [*(roles if roles != [""] else []), "all"]:
        own = log if role == "all" else log[(log["role"] == role) & log["matched"]]
        km = pipes["km"][(pipes["role"] == role) | (role == "all")].sum()
        rows.append({"role": role, "period": "all", **_rates(own, km, years)})
        split = role in ("main", "distribution") or roles == [""]
        for period in periods if split else []:
            of_period = own[own["period"] == period]
            rows.append({"role": role, "period": period, **_rates(of_period, km, years)})
    return pd.DataFrame(rows)


def _by_system(log: pd.DataFrame, pipes: pd.DataFrame, years: list[int]) -> pd.DataFrame:
    lengths = pipes.groupby("system")["km"].sum()
    rows = []
    for name in sorted({*lengths.index, *log["system"]}, key=natural_key):
        own = log[log["system"] == name]
        rows.append(
            {
                "name": name,
                **_rates(own, lengths.get(name, 0.0), years),
                "mean_repair_h": own["repair_h"].mean(),
                "undersupply_gcal": own["undersupply_gcal"].sum(min_count=1),
            }
        )
    return pd.DataFrame(rows)


def _by_age(log: pd.DataFrame, pipes: pd.DataFrame, years: list[int]) -> pd.DataFrame:
    age, km = _observed_ages(pipes, years)
    rows = []
    for group, (first, last) in AGE_GROUPS.items():
        km_years = km[(age >= first) & (age <= last)].sum()
        failures = int(log["age"].between(first, last).sum())
        rate = failures / km_years if km_years else np.nan
        rows.append({"group": group, "km_years": km_years, "failures": failures, "rate": rate})
    return pd.DataFrame(rows)


def _by_diameter(log: pd.DataFrame, pipes: pd.DataFrame, years: list[int]) -> pd.DataFrame:
    sized = log.dropna(subset="size")
    sized = sized.assign(late=sized["repair_h"] > repair_norm_h(sized["size"]))
    table = sized.groupby("size").agg(
        failures=("year", "size"),
        repairs=("repair_h", "count"),
        mean_repair_h=("repair_h", "mean"),
        longest_repair_h=("repair_h", "max"),
        late=("late", "sum"),
    )
    table = table.join(pipes.groupby("size")["km"].sum().rename("length_km"), how="outer")
    table = table.fillna({"failures": 0, "repairs": 0, "late": 0}).reset_index()
    return table.assign(
        rate=table["failures"] / table["length_km"] / len(years),
        norm_h=repair_norm_h(table["size"]),
        formula_h=formula_repair_h(table["size"]),
        ok=~(table["mean_repair_h"] > repair_norm_h(table["size"])),
    )


def _repair_by_role(log: pd.DataFrame, years: list[int]) -> pd.DataFrame:
    timed = log.dropna(subset="repair_h")
    groups = {role: timed[timed["role"] == role] for role in ROLES} | {"all": timed}
    return pd.DataFrame(
        {
            "role": role,
            "by_year": own.groupby("year")["repair_h"].mean().reindex(years).tolist(),
            "mean_repair_h": own["repair_h"].mean(),
        }
        for role, own in groups.items()
        if len(own)
    )


def refused_log(settings: Settings, rules: Rules) -> Iterator[Problem]:
    """A warning for each figure that was asked of a log too short to give it."""
    method = settings.method
    refusals = {
        "отказов вне испытаний, поэтому принята справочная интенсивность отказов": (
            method.failure_rate == "log" and not rules.rate_from_log
        ),
        "ремонтов с известными временем и диаметром, поэтому время принято по формуле": (
            method.repair_time == "log" and not rules.repair_from_log
        ),
    }
    advice = "Дополните таблицу «Отказы» или увеличьте период статистики."
    for reason, refused in refusals.items():
        if refused:
            message = f"В журнале за период статистики меньше {FEWEST_EVENTS} {reason}."
            yield Problem("Журнал отказов слишком короток", message, advice, "warning")
