"""Failure rates and repair times in the cautious case, where the log is worse than the method."""

from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats
from reportgen.calc.elements import element_table, pipe_repair_h, repair_time_h
from reportgen.calc.rules import HOURS_PER_YEAR, Rules
from reportgen.calc.statistics.coverage import FEWEST_EVENTS
from reportgen.calc.statistics.log import Observed
from reportgen.calc.statistics.own_rate import OwnRate, counted_failures, own_rate, poisson_interval
from reportgen.calc.statistics.repairs import season_repairs

# Fewer repairs in a system, or fewer failures of one pipe, may be chance.
FEWEST_RECORDS = 3


def logged_flows(log: Observed, elements: pd.DataFrame, rules: Rules, year: int) -> Floats:
    """ω of each pipe of an `element_table`, raised where the log shows that its system, or the
    pipe itself, fails more often than calculated beyond what chance would explain."""
    flow = elements["flow"].to_numpy()
    failures = counted_failures(log)
    if failures.empty:
        return flow
    by_formula = elements.assign(failure_rate=np.nan)

    def at(rates: dict[str, float]) -> Floats:
        with_rates = replace(rules, base_rate=0.0, system_rates=rates)
        return element_table(by_formula, with_rates, year)["flow"].to_numpy()

    lowest, cautious = _system_rates(log, failures, rules)
    flow = np.where(at(lowest) > flow * (1 + 1e-9), at(cautious), flow)
    return np.fmax(flow, _pipe_flows(log, failures, elements))


def _system_rates(
    log: Observed, failures: pd.DataFrame, rules: Rules
) -> tuple[dict[str, float], dict[str, float]]:
    """By system: the least λ₀ that the log allows, and the cautious λ₀.

    A system with few failures is also held to the λ₀ of all systems together, as far as its own
    record allows. One with none is not, unless some failures name no system.
    """
    shared, failed = own_rate(log, rules), set(failures["system"])
    lowest, cautious = {}, {}
    for system in log.covered if shared else ():
        assert shared is not None
        unplaced = not failed.issubset(log.covered)
        own = own_rate(log.of_system(system), rules) if system in failed else None
        readings = [] if own is None else [(own.low, _cautious_rate(own))]
        if unplaced or (own and not own.usable):
            most = np.inf if unplaced or own is None else own.high
            readings.append((min(shared.low, most), min(_cautious_rate(shared), most)))
        if readings:
            lowest[system], cautious[system] = np.max(readings, axis=0).tolist()
    return lowest, cautious


def _cautious_rate(rate: OwnRate) -> float:
    return rate.value if rate.usable else rate.low


def _pipe_flows(log: Observed, failures: pd.DataFrame, elements: pd.DataFrame) -> Floats:
    """ω by each pipe's own failures, or its lower end if they are few; NaN if they are too few.
    One bad main would be lost in the average of a large system."""
    counts = failures[failures["matched"]].groupby("segment")["count"].sum()
    counts = counts[counts >= FEWEST_RECORDS]
    pipes = log.pipes.drop_duplicates("id").set_index("id")
    flows = {}
    for id, count in counts.items():
        pipe = pipes.loc[str(id)]
        years = sum(year > pipe["year"] for year in log.covered[pipe["system"]])
        events = count if count >= FEWEST_EVENTS else poisson_interval(int(count))[0]
        flows[id] = events / (max(years, 1) * HOURS_PER_YEAR)
    return elements["id"].map(flows).to_numpy(dtype=float)


def logged_repair_scales(log: Observed, systems: pd.Series, rules: Rules) -> Floats:
    """For each of `systems`, how many times longer than calculated its repairs took; at least 1."""
    repairs = season_repairs(log.failures)
    if len(repairs) < FEWEST_RECORDS:
        return np.ones(len(systems))
    pipes = log.pipes.assign(calculated=pipe_repair_h(log.pipes, rules))
    sized = repairs["diameter_mm"].dropna()
    calculated = (
        repairs["segment"]
        .map(pipes.groupby("id")["calculated"].max())
        .astype(float)
        .fillna(pd.Series(repair_time_h(sized, rules), sized.index))
        # A repair of an unknown pipe is compared with the longest one that it could have been.
        .fillna(repairs["system"].map(pipes.groupby("system")["calculated"].max()))
        .fillna(pipes["calculated"].max())
    )
    scales = {}
    for system in log.covered:
        own = repairs["system"].isin([system, ""])
        if own.sum() >= FEWEST_RECORDS:
            scales[system] = repairs["repair_h"][own].sum() / calculated[own].sum()
    return np.fmax(systems.map(scales).to_numpy(dtype=float).round(9), 1)
