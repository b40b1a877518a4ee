"""Quick hydraulic trials on one system: single ring failures with other diameters or heads."""

from bisect import bisect_left
from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.network.failures import AccidentState, covered_share, solve_accident
from reportgen.calc.network.hydraulics import FLOW_TOLERANCE_T_H, friction_gradient
from reportgen.calc.network.normal import NormalState, solve_normal
from reportgen.calc.network.sharing import capacity_share
from reportgen.calc.network.system import System
from reportgen.calc.norms import emergency_supply_norm, nominal_size
from reportgen.model.project import Project

# The sizes that are made: DN 175, 350, 450, 900 and 1100 are rare or obsolete.
# fmt: off
_STOCK_SIZES_MM = np.array([
    25, 32, 40, 50, 70, 80, 100, 125, 150, 200, 250, 300, 400, 500, 600, 700, 800, 1000, 1200, 1400,
], dtype=float)
# fmt: on
_STEPS_A_FAILURE = 8
# Steps of enlarging in all: as many as cover so many segments, but no fewer than the least.
_STEP_EFFORT, _LEAST_STEPS = 300_000, 40
# Trials aim this far above the norm, so that the last few steps are not tiny.
_AIM = 0.01
_TOLERANCE = 1e-5
# Flows shift as pipes grow, so one step never counts on a smaller share of the loss than this.
_DEEPEST_CUT = 0.3


class RingTrials:
    """`segments` are the system's rows of the full calculation, in the order of its pipes."""

    def __init__(self, system: System, segments: pd.DataFrame, project: Project) -> None:
        self._system, self._design_temp = system, project.climate.design_temp
        self._diameter = segments["diameter_mm"].to_numpy()
        self._roughness = segments["roughness_mm"].to_numpy()
        self._steps_left = max(_LEAST_STEPS, _STEP_EFFORT // len(segments))
        failing = np.flatnonzero(~segments["emergency_ok"]).tolist()
        self._starved = [pipe for pipe in failing if self._lacks_capacity(pipe)]

    @property
    def short_of_capacity(self) -> bool:
        return bool(self._starved)

    def enlarge(self, enlarged: dict[int, float], failures: Ints) -> dict[int, float]:
        """`enlarged` and what else these failures need, in the order in which pipes are taken."""
        enlarged = dict(enlarged)
        diameter, system, normal = self._resized(enlarged)
        for failed in failures[~np.isin(failures, self._starved)]:
            for _ in range(min(_STEPS_A_FAILURE, self._steps_left)):
                accident = _accident(system, normal, failed)
                larger = _widen(system, normal, accident, diameter, self._norm(diameter[failed]))
                if not larger:
                    break
                enlarged |= larger
                self._steps_left -= 1
                diameter, system, normal = self._resized(enlarged)
        return enlarged

    def holds(self, enlarged: dict[int, float], failures: Ints) -> bool:
        """Whether these failures meet the norm with these diameters."""
        diameter, system, normal = self._resized(enlarged)
        return all(
            np.multiply(*_delivery(system, _accident(system, normal, failed))).min()
            >= self._norm(diameter[failed])
            for failed in failures
        )

    def least_extra_head(self, head: Floats, above: int, most: int, failures: Ints) -> int | None:
        """The fewest whole metres, more than `above`, with which these failures meet the norm."""

        def passes(extra: int, failed: int) -> bool:
            system = replace(self._system, head_m=head + extra)
            flow, covered = _delivery(system, _accident(system, solve_normal(system), failed))
            return (flow * covered).min() >= self._norm(self._diameter[failed])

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
        old, larger = self._system, diameter != self._diameter
        gradient = np.where(larger, friction_gradient(diameter, self._roughness), old.gradient)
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
        own, sources = part[system.consumer_node], part[system.source_node]
        share = capacity_share(system.load_gcal_h, own, system.capacity_gcal_h, sources)
        return bool(share.min() < self._norm(self._diameter[failed]))


def _delivery(system: System, accident: AccidentState) -> tuple[Floats, Floats]:
    """The two factors of each consumer's q: its share of the flow, and of the heat in that flow."""
    flow = np.minimum(accident.flow_ratio[system.consumer_node], 1)
    return flow, covered_share(system, accident, system.load_gcal_h, system.capacity_gcal_h)


def _accident(system: System, normal: NormalState, failed: int) -> AccidentState:
    running = np.zeros(len(system.source_node), dtype=bool)
    return solve_accident(system, normal, np.array([failed]), running)


def _widen(
    system: System, normal: NormalState, accident: AccidentState, diameter: Floats, norm: float
) -> dict[int, float]:
    """Larger sizes for the ring pipes on the way to the worst-served consumer, always the steepest
    next, until that way could carry the water which the norm asks for."""
    flow, covered = _delivery(system, accident)
    worst = (flow * covered).round(9).argmin()
    if not 0 < flow[worst] * covered[worst] < norm:
        return {}
    supply, aim = flow[worst], min(1, (norm + _AIM) / covered[worst])
    root = normal.routes.forest.nearest(system.core)[system.consumer_node[worst]]
    pipes = _way_to(system, accident.pipe_flow, root)
    pipes = pipes[system.on_ring[pipes]]
    size, length_m = diameter[pipes], system.length_m[pipes]
    loss_m = system.resistance[pipes] * accident.pipe_flow[pipes] ** 2
    # Flows grow by aim/supply next to the consumer and hardly at all at the source.
    allowed_m = (loss_m.sum() - normal.head[root] * (aim**2 - supply**2)) * supply / aim
    allowed_m = max(allowed_m, _DEEPEST_CUT * loss_m.sum())
    larger: dict[int, float] = {}
    while loss_m.sum() > allowed_m and (room := nominal_size(size) < _STOCK_SIZES_MM[-1]).any():
        steepest = np.where(room, (loss_m / length_m).round(12), -1).argmax()
        new = _STOCK_SIZES_MM[
            np.searchsorted(_STOCK_SIZES_MM, nominal_size(size[steepest]), "right")
        ]
        loss_m[steepest] *= (size[steepest] / new) ** 5.25
        size[steepest] = larger[int(pipes[steepest])] = float(new)
    return larger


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
