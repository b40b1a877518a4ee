"""What is known of one source, gathered from its row, its boilers and its log."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from reportgen.calc.rules import HOURS_PER_YEAR
from reportgen.calc.sources.rates import heat_of_flow, last_boiler_rate, steam_boiler_rate
from reportgen.calc.statistics.log import observed_years
from reportgen.model.project import Project, complete_table

Basis = Literal["log", "boilers", ""]


@dataclass(frozen=True)
class SourceInputs:
    """Heat in Gcal/h; None is unknown. `assumed` names the columns that took a stand-in."""

    id: str
    name: str
    capacity: float | None
    largest_boiler: float | None
    boilers: int
    losses: float
    loads: dict[int, float]
    rate_per_year: float | None
    rate_basis: Basis
    repair_h: float | None
    repair_basis: Basis
    logged_shortfall: float | None
    # Σ shortfall·repair over the log, per season, Gcal.
    logged_undersupply: float | None
    failures: int | None
    failures_by_cause: dict[str, int]
    first_category_interrupted: bool | None
    loss_reduction_cost_rub: float | None
    assumed: tuple[str, ...]


def gather_inputs(project: Project, sources: pd.DataFrame) -> list[SourceInputs]:
    """`sources` may carry `load_1` … `load_3`: the loads each feeds, by category."""
    boilers = project.boilers
    if boilers is None:
        boilers = complete_table("boilers", pd.DataFrame())
    log = _observed_log(project)
    return [
        _inputs(
            source,
            boilers[(boilers["source"] == source["id"]) & (boilers["count"] > 0)],
            None if log is None else log[log["source"] == source["id"]],
            project,
        )
        for source in sources.to_dict("records")
    ]


def known(value: Any) -> float | None:
    return None if pd.isna(value) else float(value)


def _observed_log(project: Project) -> pd.DataFrame | None:
    log = project.source_failures
    if log is None:
        return None
    log = log[log["date"].dt.year.isin(observed_years(project.settings))]
    from_flow = heat_of_flow(log["flow_t_h"], log["supply_temp"], log["return_temp"])
    return log.assign(shortfall=log["shortfall_gcal_h"].fillna(from_flow))


def _inputs(
    source: dict[str, Any], boilers: pd.DataFrame, log: pd.DataFrame | None, project: Project
) -> SourceInputs:
    seasons = project.settings.method.statistics_years
    loads = _loads(source)
    capacity = known(source["net_capacity_gcal_h"])
    stand_ins = {
        "capacity": capacity is None and len(boilers) > 0,
        "losses": known(source["losses_gcal_h"]) is None,
        "category": bool(loads) and pd.isna(source["category"]) and not _fed_loads(source),
    }
    if stand_ins["capacity"]:
        capacity = float((boilers["capacity_gcal_h"] * boilers["count"]).sum())
    shortfall = undersupply = None
    if log is not None and log["shortfall"].notna().any():
        shortfall = float(log["shortfall"].mean())
        undersupply = float((log["shortfall"].fillna(shortfall) * log["repair_h"]).sum() / seasons)
    rate, rate_basis = _rate(boilers, log, seasons, project.climate.season_hours / HOURS_PER_YEAR)
    repair_h, repair_basis = _repair(boilers, log)
    return SourceInputs(
        id=source["id"],
        name=source["name"],
        capacity=capacity,
        largest_boiler=known(boilers["capacity_gcal_h"].max()),
        boilers=int(boilers["count"].sum()),
        losses=known(source["losses_gcal_h"]) or 0.0,
        loads=loads,
        rate_per_year=rate,
        rate_basis=rate_basis,
        repair_h=repair_h,
        repair_basis=repair_basis,
        logged_shortfall=shortfall,
        logged_undersupply=undersupply,
        failures=None if log is None else len(log),
        failures_by_cause={} if log is None else log["cause"].value_counts().to_dict(),
        first_category_interrupted=_interrupted(log, loads),
        loss_reduction_cost_rub=known(source["loss_reduction_cost_rub"]),
        assumed=tuple(name for name, taken in stand_ins.items() if taken),
    )


def _fed_loads(source: dict[str, Any]) -> dict[int, float]:
    return {c: source[f"load_{c}"] for c in (1, 2, 3) if source.get(f"load_{c}", 0) > 0}


def _loads(source: dict[str, Any]) -> dict[int, float]:
    """The source's own load and category win; its consumers fill in what it leaves out."""
    fed = _fed_loads(source)
    total = known(source["load_gcal_h"])
    if total is None:
        total = sum(fed.values())
    if total <= 0:
        return {}
    if pd.notna(source["category"]):
        return {int(source["category"]): total}
    if not fed:
        return {2: total}
    return {category: load * total / sum(fed.values()) for category, load in fed.items()}


def _rate(
    boilers: pd.DataFrame, log: pd.DataFrame | None, seasons: int, season_years: float
) -> tuple[float | None, Basis]:
    """(5) from the log; with no failures in it, (7)–(8) from the boilers, as the paper does."""
    if log is not None and len(log):
        return len(log) / (seasons * season_years), "log"
    rates = boilers["failure_rate_per_year"].fillna(steam_boiler_rate(boilers["steam_t_h"]))
    if len(rates) and rates.notna().all():
        each_boiler = np.repeat(rates.to_numpy(), boilers["count"].to_numpy(int))
        return last_boiler_rate(each_boiler, season_years), "boilers"
    return (None, "") if log is None else (0.0, "log")


def _repair(boilers: pd.DataFrame, log: pd.DataFrame | None) -> tuple[float | None, Basis]:
    """(9) from the log, else (11): the time of the boiler taken to fail, the largest."""
    if log is not None and len(log):
        return float(log["repair_h"].mean()), "log"
    largest = boilers[boilers["capacity_gcal_h"] == boilers["capacity_gcal_h"].max()]
    hours = known(largest["repair_h"].max())
    return hours, "" if hours is None else "boilers"


def _interrupted(log: pd.DataFrame | None, loads: dict[int, float]) -> bool | None:
    """Whether a logged failure reached the first category, which is the last to be cut."""
    if log is None or log.empty or 1 not in loads:
        return False
    others = sum(loads.values()) - loads[1]
    unmeasured = log[log["shortfall"].isna()]
    if (log["shortfall"] > others).any() or (others == 0 and len(unmeasured)):
        return True
    # One boiler's failure is settled by the capacity that remains; other causes can stop all.
    return None if (unmeasured["cause"] != "boiler").any() else False
