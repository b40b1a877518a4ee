"""The network's own λ₀, from its failure log."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from reportgen.calc.elements import ageing_factor
from reportgen.calc.rules import HOURS_PER_YEAR, Rules
from reportgen.calc.statistics.log import Observed

FEWEST_EVENTS = 10
CONFIDENCE = 0.9


@dataclass(frozen=True)
class OwnRate:
    """λ₀, 1/(km·h), with its Poisson interval."""

    events: int
    value: float
    low: float
    high: float
    usable: bool


def own_rate(observed: Observed, rules: Rules) -> OwnRate | None:
    """None when nothing was observed, or when no failure can be placed on or off the paths."""
    log, logged = observed.failures, observed.in_years
    age, km = observed.ages()
    factor = ageing_factor(np.clip(age, 1, rules.age_cap))
    km_hours = (km * factor).sum() * rules.pipes * HOURS_PER_YEAR
    if km_hours == 0 or (log.empty and (logged["segment"] == "").any()):
        return None
    events = int(((log["period"] != "tests") & ~(log["age"] <= 0)).sum())
    low, high = poisson_interval(events)
    return OwnRate(
        events, events / km_hours, low / km_hours, high / km_hours, events >= FEWEST_EVENTS
    )


def poisson_interval(events: int) -> tuple[float, float]:
    """Exact (Garwood) bounds on the expected number of events."""
    tail = (1 - CONFIDENCE) / 2
    low = gammaincinv(events, tail) if events else 0.0
    return float(low), float(gammaincinv(events + 1, 1 - tail))
