"""The conventions that one calculation runs under."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from reportgen.model.climate import Climate
from reportgen.model.project import Project

DEFAULT_FAILURE_RATE = 5.7e-6
NORMATIVE_LIFE_YEARS = 25
HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class Rules:
    climate: Climate
    method: Literal["markov", "gradations"] = "markov"
    age_cap: int | None = NORMATIVE_LIFE_YEARS
    pipes: int = 1
    base_rate: float = DEFAULT_FAILURE_RATE
    # From the operator's log: mean hours for well-recorded nominal sizes, and the ratio of
    # recorded to formula time for the others.
    recorded_repair_h: Mapping[int, float] = field(default_factory=dict)
    repair_scale: float = 1.0
    rate_from_log: bool = False
    repair_from_log: bool = False


def stated_rules(project: Project) -> Rules:
    """The settings as rules, with the defaults standing in for "log"."""
    method = project.settings.method
    return Rules(
        climate=project.climate,
        method=method.network_method,
        age_cap=None if method.age_cap_years == "none" else method.age_cap_years,
        pipes=method.pipes_per_segment,
        base_rate=DEFAULT_FAILURE_RATE if method.failure_rate == "log" else method.failure_rate,
    )
