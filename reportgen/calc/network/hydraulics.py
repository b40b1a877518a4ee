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
# At one flow, `friction_gradient` is inversely proportional to the diameter to this power.
DIAMETER_EXPONENT = 5.25
FLOW_TOLERANCE_T_H = 1e-5
# The slope that stands in for zero where an edge has no resistance at all, m per t/h.
_RIGID_SLOPE = 1e-9
_ROUNDING = 1e-14
# An edge with no flow has no slope to go by. Its first step assumes that it will lose this much.
_FIRST_LOSS_M = 0.1
# Later, sources open and shut only once the flows have settled, which rules out flapping.
_EAGER_VALVE_ITERATIONS = 6


def friction_gradient(diameter_mm: Values, roughness_mm: Values) -> Floats:
    """Head lost per metre of one pipe at 1 t/h: Darcy-Weisbach with Shifrinson's friction."""
    diameter_m = np.asarray(diameter_mm, dtype=float) / 1000
    friction = 0.11 * (np.asarray(roughness_mm, dtype=float) / 1000 / diameter_m) ** 0.25
    velocity = 1 / (3600 * WATER_DENSITY_T_M3 * np.pi * diameter_m**2 / 4)
    return friction / diameter_m * velocity**2 / (2 * GRAVITY)


def _lengths(columns: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->j", columns, columns))


class Circuit:
    """The shape of a network. Node `size` is the ground.

    The first `sources` edges rise from the ground and take no reverse flow.
    """

    def __init__(self, start: Ints, end: Ints, size: int, sources: int) -> None:
        self.start, self.end, self.sources = start, end, sources
        edge = np.arange(len(start))
        cells = np.tile(edge, 2), np.append(start, end)
        signs = np.repeat([1.0, -1.0], len(edge))
        self.drop = csr_array((signs, cells), shape=(len(edge), size + 1))[:, :size]
        self.outflow = self.drop.T.tocsr()
        self.elimination = Elimination(start, end, size)


@dataclass(frozen=True, eq=False)
class Edges:
    """An open edge obeys head[start] − head[end] + lift = resistance·flow·|flow|.

    A closed one keeps the flow that it starts with, which is how a fixed demand is given.
    """

    resistance: Floats
    lift: Floats
    is_open: Flags


class Lanes:
    """Newton's method on flows and heads together (Todini's gradient algorithm).

    Each lane, a column of `flow` and `head`, works on a state of its own. Once it has settled it
    can be switched to another state, and starts on that from the flows it has.
    """

    def __init__(
        self,
        circuit: Circuit,
        edges: Edges,
        flow: Floats,
        head: Floats,
        count: int,
        tolerance_m: float,
    ) -> None:
        def in_every_lane(values: Values) -> Floats:
            return np.repeat(np.asarray(values, dtype=float)[:, None], count, axis=1)

        self._circuit, self._tolerance_m = circuit, tolerance_m
        self._work = np.empty((circuit.elimination.rows, count))
        self._conductance, self.flow = np.split(self._work[: 2 * len(flow)], 2)
        self.flow[:], self._first_flow = flow[:, None], flow
        self.head = in_every_lane(head)
        self.iterations = np.zeros(count, dtype=np.intp)
        self._working_sources = edges.is_open[: circuit.sources, None]
        self._passing = in_every_lane(edges.is_open)
        self._resistance = in_every_lane(edges.resistance)
        self._lifted = np.flatnonzero(edges.lift)
        self._lift = edges.lift[self._lifted, None]
        # Below the flow that loses a hundredth of the tolerance, the slope stops falling.
        least_slope = 0.2 * np.sqrt(edges.resistance * tolerance_m)
        self._least_slope = in_every_lane(np.where(least_slope > 0, least_slope, _RIGID_SLOPE))
        self._first_slope = np.sqrt(edges.resistance * _FIRST_LOSS_M)
        self._slope, self._imbalance = np.empty((2, *self.flow.shape))
        self._measure()
        self._slope[flow == 0] = self._first_slope[flow == 0, None]

    def switch(self, edge: Ints, lane: Ints, is_open: bool) -> None:
        self._passing[edge, lane] = is_open
        self.flow[edge, lane] = 0
        self._slope[edge, lane] = self._first_slope[edge]
        self.iterations[lane] = 0

    def resume(self, edge: Ints, lane: Ints) -> None:
        """Reset reopened edges to the flows that the lanes started with.

        When a whole district is reconnected, these converge far faster than zero flows.
        """
        flow = self.flow[edge, lane] = self._first_flow[edge]
        half_slope = self._resistance[edge, lane] * np.abs(flow)
        self._excess[edge, lane] -= half_slope * flow
        self._slope[edge, lane] = np.maximum(2 * half_slope, self._first_slope[edge])

    def advance(self) -> Flags:
        """Take one Newton step in every lane, and return which lanes have converged."""
        conductance, spare = self._conductance, self._imbalance
        np.maximum(self._slope, self._least_slope, out=spare)
        np.divide(self._passing, spare, out=conductance)
        self.flow += np.multiply(conductance, self._excess, out=spare)
        correction = self._circuit.elimination.solve(self._work)
        self.head += correction
        self.flow += np.multiply(conductance, self._circuit.drop @ correction, out=spare)
        self.iterations += 1

        self._measure()
        continuous = _lengths(self._circuit.outflow @ self.flow) < FLOW_TOLERANCE_T_H
        # Absurd input gives heads of kilometres; it must still settle, to be explained.
        tolerance_m = np.maximum(self._tolerance_m, _ROUNDING * _lengths(self.head))
        settled = continuous & (_lengths(self._imbalance) < tolerance_m)
        # Switch sources only once the flows balance; before that, all of them might get shut.
        ready = settled | (continuous & (self.iterations <= _EAGER_VALVE_ITERATIONS))
        return settled & ~self._switch_sources(ready)

    def worst_edge(self, lane: int) -> int:
        return int(np.abs(self._imbalance[:, lane]).argmax())

    def _measure(self) -> None:
        """Update each edge's loss derivative, and the residual of its head equation."""
        slope = np.abs(self.flow, out=self._slope)
        slope *= self._resistance
        self._excess = self._circuit.drop @ self.head
        self._excess[self._lifted] += self._lift
        self._excess -= np.multiply(slope, self.flow, out=self._imbalance)
        slope *= 2
        np.multiply(self._excess, self._passing, out=self._imbalance)

    def _switch_sources(self, ready: Flags) -> Flags:
        """Shut sources with reverse flow, reopen those that can feed, and mark changed lanes."""
        sources = slice(self._circuit.sources)
        passing, flow = self._passing[sources], self.flow[sources]
        pushing = self._working_sources & (self._excess[sources] > self._tolerance_m)
        switch = ready & np.where(passing, flow < -FLOW_TOLERANCE_T_H, pushing)
        passing[switch] = 1 - passing[switch]
        flow[switch] = 0
        return np.logical_or.reduce(switch)
