"""Verdicts without the rest of the calculation, and P by hand."""

import math

from reportgen.calc.assessment import assess_consumers
from reportgen.calc.network import solve_supply
from reportgen.calc.rules import stated_rules
from reportgen.calc.statistics import failure_statistics, rules_from_log

SEASON_H = 221 * 24
# A repair this long chills a house in any weather of the season, so τ is the whole season.
SLOW = {"repair_h": 50}


def assessed(project):
    """The network, the paths and the survey."""
    stated = stated_rules(project)
    rules = rules_from_log(stated, project.settings, failure_statistics(project, stated))
    supply = None if project.segments is None else solve_supply(project)
    return assess_consumers(project, rules, supply)


def consumers_of(project):
    return assessed(project)[2].consumers.set_index("id")


def series_probability(km, others_km=0.0, rate=5.7e-6):
    """Of SLOW pipes aged 4-17 years in series, in a system that has `others_km` more of them."""
    return math.exp(-rate * km * SEASON_H / (1 + rate * (km + others_km) * 50))
