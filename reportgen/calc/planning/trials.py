"""Quick hydraulic trials on one system: single ring failures with other diameters or heads."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.network.failures import AccidentState, capacity_share, solve_accident
from reportgen.calc.network.hydraulics import FLOW_TOLERANCE_T_H, friction_gradient
from reportgen.calc.network.normal import NormalState, solve_normal
from reportgen.calc.network.system import System
from reportgen.calc.norms import emergency_supply_norm, nominal_size
from reportgen.model.project import Project

# The sizes that are made: DN 175, 350, 450, 900 and 1100 are rare or obsolete.
# fmt: off
_STOCK_SIZES_MM = np.array([
    25, 32, 40, 50, 70, 80, 100, 125, 150, 200, 250, 300, 400, 500, 600, 700, 800, 1000, 1200, 1400,
], dtype=float)
# fmt: on
_STEPS_A_FAILURE = 12
# Trials aim this far above the norm, so that the last few steps are not tiny.
_AIM = 0.01
_TOLERANCE = 1e-5


class RingTrials:
    """`segments` are the system's rows of the full calculation, in the order of its pipes."""

    def __init__(self, system: System, segments: pd.DataFrame, project: Project) -> None:
        self._system, self._design_temp = system, project.climate.design_temp
        self._diameter = segments["diameter_mm"].to_numpy()
        self._roughness = segments["roughness_mm"].to_numpy()
        failing = np.flatnonzero(~segments["emergency_ok"])
        self._starved = [pipe for pipe in failing if self._lacks_capacity(pipe)]

    @property
    def short_of_capacity(self) -> bool:
        return bool(self._starved)

    def enlarge(self, enlarged: dict[int, float], failures: Ints) -> dict[int, float]:
        """`enlarged` and what else these failures need, in the order in which pipes are taken."""
        enlarged = dict(enlarged)
        diameter, system, normal = self._resized(enlarged)
        for failed in failures[~np.isin(failures, self._starved)]:
            for _ in range(_STEPS_A_FAILURE):
                accident = _accident(system, normal, failed)
                larger = _widen(system, normal, accident, diameter, self._norm(diameter[failed]))
                if not larger:
                    break
                enlarged |= larger
                diameter, system, normal = self._resized(enlarged)
        return enlarged

    def least_extra_head(self, head: Floats, above: int, most: int, failures: Ints) -> int | None:
        """The fewest whole metres, more than `above`, with which these failures meet the norm."""

        def passes(extra: int, failed: int) -> bool:
            system = replace(self._system, head_m=head + extra)
            supply = _accident(system, solve_normal(system), failed).flow_ratio
            return supply[system.consumer_node].min() >= self._norm(self._diameter[failed])

        extra = above + 1
        for failed in failures:
            if extra <= most and not passes(extra, failed):
                if not passes(most, failed):
                    return None
                extra = bisect_left(range(most), True, extra + 1, key=lambda e: passes(e, failed))
        return extra if extra <= most else None

    def _norm(self, diameter_mm: float) -> float:
        return float(emergency_supply_norm(diameter_mm, self._design_temp)) + _TOLERANCE

    def _resized(self, enlarged: dict[int, float]) -> tuple[Floats, System, NormalState]:
        diameter = self._diameter.copy()
        diameter[list(enlarged)] = list(enlarged.values())
        gradient, old = friction_gradient(diameter, self._roughness), self._system
        system = replace(
            old, gradient=gradient, resistance=old.resistance * gradient / old.gradient
        )
        return diameter, system, solve_normal(system)

    def _lacks_capacity(self, failed: int) -> bool:
        """Whether the sources left could not deliver the norm through any pipes."""
        system = self._system
        if not (system.capacity_gcal_h < system.load_gcal_h.sum()).any():
            return False
        is_open = ~system.standby | (system.block == system.block[failed])
        is_open[failed] = False
        part = system.parts(is_open)
        share = capacity_share(
            system.load_gcal_h,
            part[system.consumer_node],
            system.capacity_gcal_h,
            part[system.source_node],
        )
        return bool(share.min() < self._norm(self._diameter[failed]))


def _accident(system: System, normal: NormalState, failed: int) -> AccidentState:
    running = np.zeros(len(system.source_node), dtype=bool)
    return solve_accident(system, normal, np.array([failed]), running)


def _widen(
    system: System, normal: NormalState, accident: AccidentState, diameter: Floats, norm: float
) -> dict[int, float]:
    """One size up for the steepest ring pipes on the way to the worst-served consumer, until the
    head that they would save covers what it lacks."""
    node = system.consumer_node[accident.flow_ratio[system.consumer_node].round(9).argmin()]
    supply = accident.flow_ratio[node]
    if not supply < norm:
        return {}
    root = normal.routes.forest.nearest(system.core)[node]
    lacking_m = normal.head[root] * ((norm + _AIM) ** 2 - supply**2)
    pipes = _way_to(system, accident.pipe_flow, root)
    pipes = pipes[system.on_ring[pipes] & (nominal_size(diameter[pipes]) < _STOCK_SIZES_MM[-1])]
    flow = accident.pipe_flow[pipes]
    order = np.argsort(-(system.gradient[pipes] * flow**2).round(12), kind="stable")
    pipes, flow = pipes[order], flow[order]
    larger = _STOCK_SIZES_MM[
        np.searchsorted(_STOCK_SIZES_MM, nominal_size(diameter[pipes]), "right")
    ]
    saved_m = system.resistance[pipes] * flow**2 * (1 - (diameter[pipes] / larger) ** 5.25)
    # Widening gentle pipes is waste while the steep ones can still grow.
    steep = np.cumsum(saved_m) - saved_m < min(lacking_m, saved_m.sum() / 2)
    return dict(zip(pipes[steep].tolist(), larger[steep].tolist(), strict=True))


def _way_to(system: System, pipe_flow: Floats, node: int) -> Ints:
    """The pipes from a source to the node, following the largest inflow upstream."""
    upstream, downstream = np.where(
        pipe_flow > 0, [system.start, system.end], [system.end, system.start]
    )
    moving = np.flatnonzero(np.abs(pipe_flow) > FLOW_TOLERANCE_T_H)
    moving = moving[np.argsort(np.abs(pipe_flow[moving]), kind="stable")]
    inflow = dict(zip(downstream[moving].tolist(), moving.tolist(), strict=True))
    pipes = []
    while node in inflow:
        pipes.append(inflow.pop(node))
        node = upstream[pipes[-1]]
    return np.array(pipes, dtype=np.intp)
