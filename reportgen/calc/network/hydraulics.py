"""Flows and available heads in a network of quadratic resistances, many states at a time.

The return mirrors the supply, so one edge stands for both pipes and the ground for zero available
head. Flows are in t/h and heads in m.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from reportgen.calc.arrays import Flags, Floats, Ints, Values
from reportgen.calc.network.elimination import Elimination

WATER_DENSITY_T_M3 = 0.975
GRAVITY = 9.81
MAX_ITERATIONS = 200
FLOW_TOLERANCE_T_H = 1e-5
# The slope that stands in for zero where an edge has no resistance at all, m per t/h.
_RIGID_SLOPE = 1e-9
# Later, sources open and shut only once the flows have settled, which rules out flapping.
_EAGER_VALVE_ITERATIONS = 6


def friction_gradient(diameter_mm: Values, roughness_mm: Values) -> Floats:
    """Head lost per metre of one pipe at 1 t/h: Darcy-Weisbach with Shifrinson's friction."""
    diameter_m = np.asarray(diameter_mm, dtype=float) / 1000
    friction = 0.11 * (np.asarray(roughness_mm, dtype=float) / 1000 / diameter_m) ** 0.25
    velocity = 1 / (3600 * WATER_DENSITY_T_M3 * np.pi * diameter_m**2 / 4)
    return friction / diameter_m * velocity**2 / (2 * GRAVITY)


@dataclass(frozen=True, eq=False)
class States:
    """A column per state. `unsettled` is the edge furthest from balance, or −1 once converged."""

    flow: Floats
    head: Floats
    unsettled: Ints


class Circuit:
    """Edges obey head[start] − head[end] + lift = resistance·flow·|flow|.

    Node `size` is the ground. The first `sources` edges rise from it and take no reverse flow.
    """

    def __init__(self, start: Ints, end: Ints, resistance: Floats, size: int, sources: int) -> None:
        self.resistance = resistance[:, None]
        self.sources = sources
        edge = np.arange(len(start))
        cells = np.tile(edge, 2), np.append(start, end)
        signs = np.repeat([1.0, -1.0], len(edge))
        self._drop = csr_array((signs, cells), shape=(len(edge), size + 1))[:, :size]
        self._gain = csr_array(-self._drop.T)
        self._elimination = Elimination(start, end, size)

    @property
    def footprint(self) -> int:
        """The length of the longest array that one state needs."""
        return max(len(self.resistance), self._elimination.footprint)

    def solve(
        self,
        lift: Floats,
        is_open: Flags,
        guess: States | None,
        tolerance_m: float,
        demand: Floats | None = None,
    ) -> States:
        """Newton's method on flows and heads together (Todini's gradient algorithm).

        `is_open` is edges × states, `guess` one state to start from, `demand` a fixed draw at each
        node. A state leaves the batch as soon as every edge balances within `tolerance_m`.
        """
        count, valves = is_open.shape[1], slice(self.sources)
        flow = is_open * (guess.flow if guess else 0.0)
        head = np.zeros((self._drop.shape[1], count)) + (guess.head if guess else 0.0)
        result = States(np.empty_like(flow), np.empty_like(head), np.full(count, -1))
        draw = 0.0 if demand is None else demand[:, None]
        # Below the flow that loses a hundredth of the tolerance, the slope stops falling.
        least_slope = 0.2 * np.sqrt(self.resistance * tolerance_m)
        least_slope[least_slope == 0] = _RIGID_SLOPE
        pending, passing = np.arange(count), is_open.astype(float)
        for iteration in range(MAX_ITERATIONS):
            half_slope = self.resistance * np.abs(flow)
            excess = self._drop @ head
            excess += lift[:, None]
            excess -= half_slope * flow
            pushing = is_open[valves, pending] & (excess[valves] > tolerance_m)
            imbalance = np.abs(excess * passing)
            settled = imbalance.max(axis=0) < tolerance_m
            if iteration:
                switch = np.where(passing[valves], flow[valves] < -FLOW_TOLERANCE_T_H, pushing)
                switch &= settled | (iteration <= _EAGER_VALVE_ITERATIONS)
                passing[valves] = np.logical_xor(passing[valves], switch)
                flow[valves] *= passing[valves]
                settled &= ~switch.any(axis=0)
            leak = self._gain @ flow[:, settled] - draw
            settled[settled] = np.abs(leak).max(axis=0) < FLOW_TOLERANCE_T_H
            if iteration == MAX_ITERATIONS - 1:
                result.unsettled[pending[~settled]] = imbalance.argmax(axis=0)[~settled]
                settled[:] = True
            if settled.any():
                result.flow[:, pending[settled]] = flow[:, settled]
                result.head[:, pending[settled]] = head[:, settled]
                if settled.all():
                    break
                pending = pending[~settled]
                flow, head, passing, half_slope, excess = (
                    array.compress(~settled, axis=1)
                    for array in (flow, head, passing, half_slope, excess)
                )
            conductance = passing / np.maximum(2 * half_slope, least_slope)
            flow += conductance * excess
            correction = self._elimination.solve(conductance, self._gain @ flow - draw)
            head += correction
            flow += conductance * (self._drop @ correction)
        return result
