"""The network's own λ₀, from its failure log."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from reportgen.calc.elements import failure_flow, failure_rate
from reportgen.calc.rules import HOURS_PER_YEAR, Rules
from reportgen.calc.statistics.coverage import FEWEST_EVENTS
from reportgen.calc.statistics.log import Observed, observe
from reportgen.common.ordering import natural_key
from reportgen.model.project import Project
from reportgen.model.settings import DEFAULT_FAILURE_RATE
from reportgen.model.tables import UNCLEAR_PERIOD

CONFIDENCE = 0.9


@dataclass(frozen=True)
class OwnRate:
    """λ₀, 1/(km·h), with its Poisson interval.

    systems: those with enough events for a λ₀ of their own, where several are covered.
    unobserved: the systems whose heating pipes the log does not cover.
    """

    events: int
    value: float
    low: float
    high: float
    usable: bool
    systems: dict[str, "OwnRate"] = field(default_factory=dict)
    unobserved: list[str] = field(default_factory=list)


def logged_rate(project: Project, rules: Rules) -> OwnRate | None:
    """Fit λ₀ to the heating pipes' failures, for all covered systems and for each with enough
    events.
    """
    heating = observe(project, heating_only=True)
    if heating is None or (shared := own_rate(heating, rules)) is None:
        return None
    events = counted_failures(heating).groupby("system")["count"].sum()
    names = [name for name in heating.covered if events.get(name, 0) >= FEWEST_EVENTS]
    names.sort(key=natural_key)
    fitted = {name: own_rate(heating.of_system(name), rules) for name in names}
    own = {name: rate for name, rate in fitted.items() if rate and len(heating.covered) > 1}
    return replace(shared, systems=own, unobserved=heating.uncovered)


def with_own_rate(rules: Rules, own: OwnRate | None) -> Rules | None:
    """The rules with the log's λ₀; None where the log is too short to give one."""
    if own is None or not own.usable:
        return None
    # A neighbour's good record says nothing for a system that nobody watched.
    unobserved = own.unobserved if own.value < DEFAULT_FAILURE_RATE else []
    rates = dict.fromkeys(unobserved, DEFAULT_FAILURE_RATE)
    rates |= {name: rate.value for name, rate in own.systems.items()}
    return replace(rules, base_rate=own.value, system_rates=rates, rate_from_log=True)


def fitted_rules(project: Project, rules: Rules) -> Rules | None:
    """The rules with λ₀ fitted to the log under their own age cap and count of pipes."""
    return with_own_rate(rules, logged_rate(project, rules))


def counted_failures(observed: Observed) -> pd.DataFrame:
    """The rows that enter λ₀: outside tests, and not of a pipe that has since been relaid."""
    log = observed.rated
    return log[~log["period"].isin(("tests", UNCLEAR_PERIOD)) & ~(log["age"] <= 0)]


def _failures_at_unit_rate(observed: Observed, rules: Rules) -> float:
    """How many failures the observed pipes would have had at λ₀ = 1, without their valves.

    A pipe counts from the year after it was laid, as its failures do.
    """
    age = np.subtract.outer(observed.years, observed.pipes["year"].to_numpy())
    unit = replace(rules, base_rate=1.0, system_rates={}).base_rates(observed.pipes)
    rate = failure_rate(unit, np.clip(age, 1, rules.age_cap))
    flow = failure_flow(rate, 1000 * observed.km, 0, rules)
    return float(flow[age > 0].sum()) * HOURS_PER_YEAR


def own_rate(observed: Observed, rules: Rules) -> OwnRate | None:
    """Fit λ₀ with its confidence interval. None if nothing was observed, or if no failure can be
    placed on or off the paths.
    """
    km_hours = _failures_at_unit_rate(observed, rules)
    rows = observed.rows
    may_be_on_paths = rows["off_paths"] & (rows["segment"] == "") & (rows["count"] > 0)
    if km_hours == 0 or (observed.rated.empty and may_be_on_paths.any()):
        return None
    events = int(counted_failures(observed)["count"].sum())
    low, high = poisson_interval(events)
    return OwnRate(
        events, events / km_hours, low / km_hours, high / km_hours, events >= FEWEST_EVENTS
    )


def poisson_interval(events: int) -> tuple[float, float]:
    """Exact (Garwood) bounds on the expected number of events."""
    tail = (1 - CONFIDENCE) / 2
    low = gammaincinv(events, tail) if events else 0.0
    return float(low), float(gammaincinv(events + 1, 1 - tail))
