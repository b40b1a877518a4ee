"""The indicators of consumers, in the form that paths and networks share."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from reportgen.calc.arrays import Flags, Floats, Ints, Values
from reportgen.calc.rules import Rules
from reportgen.model.climate import Climate
from reportgen.model.settings import Norms

SINGLE_FAILURE_LIMIT = 0.9


class Exposure(Protocol):
    """τ_jf as a consumers × segments matrix that need not be held whole. Ageing leaves it as is."""

    def risk(self, flow: Floats) -> Floats:
        """Σ_f ω_f·τ_jf for every consumer."""

    def weigh(self, weights: Floats) -> Floats:
        """Σ_j w_j·τ_jf for every segment."""

    def rows(self, consumers: Ints) -> csr_array:
        """The rows of these consumers."""


@dataclass(frozen=True, eq=False)
class Reliability:
    """One state of the network in one year. On paths, a consumer is a path.

    segments:  `element_table` of each heating pipe, once, with `risk_share` (sums to 1).
    consumers: `id`, `name`, `load_gcal_h`, `category` and the columns of `indicators`.
    """

    year: int
    rules: Rules
    segments: pd.DataFrame
    consumers: pd.DataFrame
    exposure: Exposure


def working_probability(downtime: Values) -> Floats:
    """p₀, the probability that nothing is under repair, from Σ ω·z."""
    return 1 / (1 + downtime)


def risk_weight(working: Floats, overlapping: Flags, rules: Rules) -> Floats:
    """The factor of Σ ω·τ in P: p₀ by order No. 212, and 1 by gradations or if repairs overlap."""
    return np.where(~overlapping & (rules.method == "markov"), working, 1)


def probability_of(risk: Values, weight: Values) -> Floats:
    """P from Σ ω·τ and its `risk_weight`."""
    return np.exp(-weight * risk)


def availability_of(own_downtime: Values, working: Values) -> Floats:
    """K from p₀ and from Σ ω·z over the failures that disturb the consumer."""
    return np.clip(1 - working * own_downtime, 0, 1)


def indicators(
    risk: Floats,
    system_downtime: Floats,
    own_downtime: Floats,
    lost_downtime: Floats,
    season_demand_gcal: Floats,
    rules: Rules,
    norms: Norms,
) -> dict[str, Values]:
    """P, K, undersupply and verdicts of consumers, from four sums over failures.

    risk: Σ ω·τ. system_downtime: Σ ω·z over the consumer's whole system. own_downtime: the same
    over the failures that disturb it. lost_downtime: Σ ω·z·(1 − q) over those.
    """
    working = working_probability(system_downtime)
    # Past this, "one failure at a time" would let a rotten pipe elsewhere raise a consumer's P.
    overlapping = working < SINGLE_FAILURE_LIMIT
    probability = probability_of(risk, risk_weight(working, overlapping, rules))
    own_working = np.where(overlapping, working_probability(own_downtime), working)
    availability = availability_of(own_downtime, own_working)
    return {
        "risk": risk,
        "working_probability": working,
        "overlapping": overlapping,
        "probability": probability,
        "availability": availability,
        "undersupply_gcal": season_demand_gcal * own_working * lost_downtime,
        "simple_undersupply_gcal": season_demand_gcal * (1 - probability),
        "probability_ok": probability >= norms.network_probability,
        "availability_ok": availability >= norms.availability,
    }


def season_demand_gcal(load_gcal_h: Values, indoor_temp: Values, climate: Climate) -> Floats:
    """The heat a consumer needs over a season."""
    mean_load_share = (indoor_temp - climate.mean_temp) / (indoor_temp - climate.design_temp)
    return np.asarray(load_gcal_h * mean_load_share * climate.season_hours, dtype=float)


def shares(values: Floats) -> Floats:
    """Each value's share of the sum; zeros when the sum is zero."""
    total = values.sum()
    return values / total if total > 0 else np.zeros_like(values)
