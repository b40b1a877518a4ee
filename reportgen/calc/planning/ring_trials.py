"""Quick hydraulic trials on one system: single ring failures with other diameters or heads."""

from bisect import bisect_left

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.network.failures import AccidentState, covered_share, solve_accident
from reportgen.calc.network.hydraulics import (
    DIAMETER_EXPONENT,
    FLOW_TOLERANCE_T_H,
    friction_gradient,
)
from reportgen.calc.network.normal import NormalState, solve_normal
from reportgen.calc.network.sharing import capacity_share
from reportgen.calc.network.system import System
from reportgen.calc.norms import emergency_supply_norm, nominal_size
from reportgen.calc.whatif.prices import outlay
from reportgen.model.project import Project

# The sizes that are made: DN 175, 350, 450, 900 and 1100 are rare or obsolete.
# fmt: off
STOCK_SIZES_MM = np.array([
    25, 32, 40, 50, 70, 80, 100, 125, 150, 200, 250, 300, 400, 500, 600, 700, 800, 1000, 1200, 1400,
], dtype=float)
# fmt: on
_STEPS_A_FAILURE = 8
# The total number of enlarging steps is this effort divided by the number of segments, but no less
# than the minimum.
_STEP_EFFORT, _LEAST_STEPS = 60_000, 8
# Trials aim this far above the norm, so that the last few steps are not tiny.
_AIM = 0.01
_TOLERANCE = 1e-5
# Flows shift as pipes are widened, so one step may cut the head loss to no less than this share.
_DEEPEST_CUT = 0.3
# A cheaper set is sought on this many failures, those nearest their norms, and then checked on all.
_TIGHTEST = 3

# New diameters by the pipes' positions.
Sizes = dict[int, float]


class RingTrials:
    """Tries other diameters or heads on one system, solving only the given failures. `segments` are
    the system's rows of the full calculation, in the order of its pipes.
    """

    def __init__(self, normal: NormalState, segments: pd.DataFrame, project: Project) -> None:
        system, self._normal = normal.reduced.system, normal
        self._system, self._design_temp = system, project.climate.design_temp
        self._diameter = segments["diameter_mm"].to_numpy()
        self._roughness = segments["roughness_mm"].to_numpy()
        self._nominal = nominal_size(self._diameter)
        self._last: tuple[Sizes, tuple[Floats, System, NormalState]]
        self._last = {}, (self._diameter, system, normal)
        self._laying, layings = pd.factorize(segments["laying"], use_na_sentinel=False)
        metres = pd.MultiIndex.from_product(
            [layings, STOCK_SIZES_MM, [1.0]], names=["laying", "diameter_mm", "length_m"]
        ).to_frame(index=False)
        self._per_metre = outlay(metres, project.prices).reshape(len(layings), -1)
        self._steps_left = max(_LEAST_STEPS, _STEP_EFFORT // len(segments))
        failing = np.flatnonzero(~segments["emergency_ok"]).tolist()
        self._starved = [pipe for pipe in failing if self._lacks_capacity(pipe)]

    @property
    def short_of_capacity(self) -> bool:
        return bool(self._starved)

    def enlarge(self, enlarged: Sizes, failures: Ints) -> Sizes:
        """Return `enlarged` with the further enlargements that these failures need."""
        failures = failures[~np.isin(failures, self._starved)]
        larger, steps = self._enlarged(enlarged, failures, self._steps_left, {})
        self._steps_left -= steps
        return larger

    def cost_for(self, failed: int) -> float:
        """The cost of the larger pipes that this failure alone needs; infinite if none are
        found."""
        if failed in self._starved:
            return np.inf
        sizes = self._enlarged({}, np.array([failed]), _STEPS_A_FAILURE, {})[0]
        return self.cost(sizes) if self.holds(sizes, np.array([failed])) else np.inf

    def cheapen(self, enlarged: Sizes, failures: Ints, pipes: int) -> Sizes:
        """Looks for a cheaper set of sizes. Each of the dearest `pipes` in turn is left alone or
        made a size smaller, and the others make up for it. Those of the failures that meet the norm
        still do."""
        margin = self._margins(enlarged, failures)
        held = failures[np.argsort(margin, kind="stable")][(margin < 0).sum() :]
        dearest = sorted(enlarged, key=lambda pipe: -self.cost({pipe: enlarged[pipe]}))
        for pipe in dearest[:pipes] if len(held) else ():
            if pipe not in enlarged:
                continue
            rest = {other: size for other, size in enlarged.items() if other != pipe}
            smaller = float(STOCK_SIZES_MM[np.searchsorted(STOCK_SIZES_MM, enlarged[pipe]) - 1])
            starts = [rest] + [rest | {pipe: smaller}] * int(smaller > self._nominal[pipe])
            for start in starts:
                most = {pipe: start.get(pipe, 0.0)}
                trial = self._enlarged(start, held[:_TIGHTEST], _STEPS_A_FAILURE, most)[0]
                if self.cost(trial) < self.cost(enlarged) and self.holds(trial, held):
                    enlarged = trial
                    break
        return enlarged

    def holds(self, enlarged: Sizes, failures: Ints) -> bool:
        """Whether these failures meet the norm with these diameters."""
        return all(self._margins(enlarged, failures[[n]])[0] >= 0 for n in range(len(failures)))

    def least_extra_head(self, head: Floats, above: int, most: int, failures: Ints) -> int | None:
        """The fewest whole metres, more than `above`, with which these failures meet the norm."""

        def passes(extra: int, failed: int) -> bool:
            system = self._system.with_hydraulics(head_m=head + extra)
            normal = solve_normal(system, self._normal)
            flow, covered = _delivery(system, _accident(system, normal, failed))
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

    def _margins(self, enlarged: Sizes, failures: Ints) -> Floats:
        diameter, system, normal = self._resized(enlarged)
        supplies = (_delivery(system, _accident(system, normal, failed)) for failed in failures)
        lowest = [np.multiply(*factors).min() for factors in supplies]
        return np.array(lowest) - [self._norm(diameter[failed]) for failed in failures]

    def _enlarged(
        self, enlarged: Sizes, failures: Ints, steps: int, most: Sizes
    ) -> tuple[Sizes, int]:
        """Larger sizes for these failures, and the number of steps taken, at most `steps`. No pipe
        grows past its size in `most`."""
        enlarged, taken = dict(enlarged), 0
        for failed in failures:
            for _ in range(min(_STEPS_A_FAILURE, steps - taken)):
                diameter, system, normal = self._resized(enlarged)
                accident = _accident(system, normal, failed)
                found = _excess_loss(system, normal, accident, self._norm(diameter[failed]))
                larger = found and self._widen(diameter, *found, most)
                if not larger:
                    break
                enlarged |= larger
                taken += 1
        return enlarged, taken

    def _widen(
        self, diameter: Floats, pipes: Ints, loss_m: Floats, excess_m: float, most: Sizes
    ) -> Sizes:
        """Larger sizes that take `excess_m` off these pipes' loss, always the most head per rouble
        next. A pipe that is relaid anyway costs only the difference in price."""
        size, prices = diameter[pipes], self._prices(pipes)
        widest = np.array([most.get(pipe, np.inf) for pipe in pipes.tolist()])
        current = np.searchsorted(STOCK_SIZES_MM, size).clip(max=len(STOCK_SIZES_MM) - 1)
        paid = prices[np.arange(len(pipes)), current] * (size != self._diameter[pipes])
        larger: Sizes = {}
        while excess_m > 0:
            saved = loss_m[:, None] * (1 - (size[:, None] / STOCK_SIZES_MM) ** DIAMETER_EXPONENT)
            worth = np.minimum(saved, excess_m) / np.maximum(prices - paid[:, None], 1e-6)
            worth *= (nominal_size(size)[:, None] < STOCK_SIZES_MM) & (
                widest[:, None] >= STOCK_SIZES_MM
            )
            if not (best := worth.max(initial=0)) > 0:
                break
            pipe, new = np.unravel_index((worth / best).round(9).argmax(), worth.shape)
            excess_m, loss_m[pipe] = excess_m - saved[pipe, new], loss_m[pipe] - saved[pipe, new]
            paid[pipe] = prices[pipe, new]
            size[pipe] = larger[int(pipes[pipe])] = float(STOCK_SIZES_MM[new])
        return larger

    def _prices(self, pipes: Ints) -> Floats:
        """What each of these pipes would cost in each stock size."""
        return self._per_metre[self._laying[pipes]] * self._system.length_m[pipes, None]

    def cost(self, enlarged: Sizes) -> float:
        prices = self._prices(np.array(list(enlarged), dtype=np.intp))
        sizes = np.searchsorted(STOCK_SIZES_MM, list(enlarged.values()))
        return float(prices[np.arange(len(sizes)), sizes].sum())

    def _resized(self, enlarged: Sizes) -> tuple[Floats, System, NormalState]:
        if enlarged != self._last[0]:
            diameter = self._diameter.copy()
            diameter[list(enlarged)] = list(enlarged.values())
            old, larger = self._system, diameter != self._diameter
            gradient = np.where(larger, friction_gradient(diameter, self._roughness), old.gradient)
            resistance = old.resistance * gradient / old.gradient
            system = old.with_hydraulics(gradient=gradient, resistance=resistance)
            self._last = dict(enlarged), (diameter, system, solve_normal(system, self._normal))
        return self._last[1]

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
    node = system.consumer_node
    flow = np.minimum(accident.flow_ratio[node], 1)
    covered = covered_share(system, accident, system.load_gcal_h, system.capacity_gcal_h)
    # The norm is not for those whom the closed valves cut off.
    fed = np.isin(accident.part[node], accident.part[system.source_node])
    return np.where(fed, flow, 1), np.where(fed, covered, 1)


def _accident(system: System, normal: NormalState, failed: int) -> AccidentState:
    running = np.zeros(len(system.source_node), dtype=bool)
    return solve_accident(system, normal, np.array([failed]), running)


def _excess_loss(
    system: System, normal: NormalState, accident: AccidentState, norm: float
) -> tuple[Ints, Floats, float] | None:
    """Find the head loss to remove so that the worst-served consumer gets the norm. Return the ring
    pipes that feed it, their losses and the excess, or None if it meets the norm or gets nothing.
    """
    flow, covered = _delivery(system, accident)
    worst = (flow * covered).round(9).argmin()
    if not 0 < flow[worst] * covered[worst] < norm:
        return None
    supply, aim = flow[worst], min(1, (norm + _AIM) / covered[worst])
    root = normal.routes.forest.nearest(system.core)[system.consumer_node[worst]]
    pipes = _way_to(system, accident.pipe_flow, root)
    pipes = pipes[system.on_ring[pipes]]
    loss_m = system.resistance[pipes] * accident.pipe_flow[pipes] ** 2
    # Flows grow by aim/supply next to the consumer and hardly at all at the source.
    allowed_m = (loss_m.sum() - normal.head[root] * (aim**2 - supply**2)) * supply / aim
    return pipes, loss_m, loss_m.sum() - max(allowed_m, _DEEPEST_CUT * loss_m.sum())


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
