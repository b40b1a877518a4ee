"""What new pipes can do for a state at the horizon, and the programme that follows from it."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csc_array, csr_array, vstack

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.elements import ageing_factor, service_age
from reportgen.calc.planning.measures import relay
from reportgen.calc.planning.prices import outlay
from reportgen.calc.planning.programme import Programme
from reportgen.calc.planning.states import State, consumer_systems, downtime_hours, exposure_rows
from reportgen.calc.planning.works import flow_when_laid, risk_removed, work_years
from reportgen.calc.reliability import SINGLE_FAILURE_LIMIT

# A pipe counts for at most so many limits: uncapped ageing gives flows that no solver can scale.
WORST_RISK = 50.0
_LEAST_WEIGHT = 0.01


@dataclass(frozen=True, eq=False)
class Renewal:
    """pipes: those worth relaying. ideal: the state with all of them relaid in `best_year`.

    penalty: for each year of work, how far the ageing factor at the horizon is above the best.
    """

    state: State
    pipes: Ints
    best_year: int
    penalty: Floats
    ideal: State

    @property
    def reachable(self) -> Flags:
        return self.ideal.consumers["probability_ok"].to_numpy()


def full_renewal(state: State, settled: pd.Series) -> Renewal:
    """`settled` are the ids of pipes that other measures already lay; they are not laid twice."""
    years, reliability = work_years(state.project.settings), state.reliability
    factor = ageing_factor(service_age(reliability.year, years, reliability.rules.age_cap))
    best_year, segments = int(years[factor.argmin()]), state.segments
    improves = flow_when_laid(state, segments, best_year) < segments["flow"].to_numpy()
    pipes = np.flatnonzero(improves & ~segments["id"].isin(settled).to_numpy())
    works = pd.DataFrame({"segment": segments["id"].iloc[pipes], "year": best_year})
    ideal = state.with_pipes_of(relay(state.project, works))
    return Renewal(state, pipes, best_year, factor - factor.min(), ideal)


def programme_for(renewal: Renewal, wanted: Flags) -> tuple[Programme, Ints]:
    """The programme that brings the reachable ones of `wanted` to the norm, and its pipes."""
    state, rules = renewal.state, renewal.state.reliability.rules
    hours, weight = _constraints(renewal, wanted & renewal.reachable)
    best_flow = renewal.ideal.segments["flow"].to_numpy()
    slack = np.maximum(0, 1 - hours @ best_flow)
    pipes = renewal.pipes[hours.sum(axis=0)[renewal.pipes] > 0]
    hours, segments = csc_array(hours[:, pipes]), state.segments.iloc[pipes]
    kept = _scale_columns(hours, segments["flow"].to_numpy() - best_flow[pipes])
    kept.data = np.minimum(kept.data, WORST_RISK)
    steady_flow = rules.base_rate * rules.pipes * segments["length_m"].to_numpy() / 1000
    cost = outlay(segments, state.project.prices)
    order = np.argsort(-risk_removed(state, pipes, renewal.best_year) / cost, kind="stable")
    late = _scale_columns(hours, steady_flow)
    rank = np.argsort(order)
    return Programme(kept, late, slack, weight, cost, rank, renewal.penalty, np.inf), pipes


def in_failing_systems(state: State) -> Flags:
    """A system in which all meet the norm needs no plan, even if p₀ = 1 would ask for one."""
    all_ok = state.consumers["probability_ok"].groupby(consumer_systems(state.reliability))
    return ~all_ok.transform("all").to_numpy()


def _constraints(renewal: Renewal, wanted: Flags) -> tuple[csr_array, Floats]:
    """Rows that must stay within 1 when multiplied by ω, and their weights."""
    state, ideal = renewal.state, renewal.ideal.consumers
    limit = np.full(len(ideal), state.risk_limit)
    # Some reach the norm only thanks to p₀ < 1. No plan has a higher p₀ than the ideal one, so it
    # is safe to count on, provided that the plan keeps p₀ high enough to be applied at all.
    marginal = wanted & (ideal["risk"].to_numpy() > limit)
    limit[marginal] /= ideal["working_probability"].to_numpy()[marginal]
    at_risk = np.flatnonzero(wanted & (state.consumers["risk"].to_numpy() > limit))
    hours, weight = _distinct_rows(state, at_risk, limit)
    overlapping = np.flatnonzero(marginal & state.consumers["overlapping"].to_numpy())
    downtime = downtime_hours(state.reliability, overlapping) / (1 / SINGLE_FAILURE_LIMIT - 1)
    return vstack([hours, downtime], format="csr"), np.append(weight, np.ones(downtime.shape[0]))


def _distinct_rows(state: State, consumers: Ints, limit: Floats) -> tuple[csr_array, Floats]:
    """Neighbours often face the same failures; they become one row with their weights summed."""
    load = state.consumers["load_gcal_h"]
    weights = (load / load.mean()).fillna(1).clip(lower=_LEAST_WEIGHT).to_numpy()
    weight_of: dict[tuple[bytes, bytes], float] = defaultdict(float)
    for consumer, segments, hours in exposure_rows(state, consumers):
        weight_of[segments.tobytes(), (hours / limit[consumer]).tobytes()] += weights[consumer]
    columns = np.frombuffer(b"".join(segments for segments, _ in weight_of), np.intp)
    data = np.frombuffer(b"".join(hours for _, hours in weight_of))
    ends = np.cumsum([0, *(len(hours) // data.itemsize for _, hours in weight_of)])
    rows = csr_array((data, columns, ends), shape=(len(weight_of), len(state.segments)))
    return rows, np.array(list(weight_of.values()))


def _scale_columns(matrix: csc_array, factors: Floats) -> csc_array:
    """Keeps the pattern of the matrix, so that two results line up entry by entry."""
    data = matrix.data * np.repeat(factors, np.diff(matrix.indptr))
    return csc_array((data, matrix.indices.copy(), matrix.indptr.copy()), shape=matrix.shape)
