"""The conventions that one calculation runs under."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats
from reportgen.model.climate import Climate
from reportgen.model.project import Project
from reportgen.model.settings import DEFAULT_FAILURE_RATE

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
    # λ₀ of the systems that do not take `base_rate`. On paths a source stands for its system.
    system_rates: Mapping[str, float] = field(default_factory=dict)
    # The log says nothing of wider pipes, so they keep the formula's time.
    repair_up_to_mm: float | None = None

    def base_rates(self, pipes: pd.DataFrame) -> Floats:
        """λ₀ of each of these pipes."""
        if not self.system_rates:
            return np.full(len(pipes), self.base_rate)
        systems = pipes["system" if "system" in pipes else "source"]
        return systems.map(dict(self.system_rates)).astype(float).fillna(self.base_rate).to_numpy()

    def with_default_rate(self) -> "Rules":
        return replace(self, base_rate=DEFAULT_FAILURE_RATE, system_rates={}, rate_from_log=False)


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
