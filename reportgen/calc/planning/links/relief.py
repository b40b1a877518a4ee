"""How much of each pipe's risk a link would remove, guessed without solving the hydraulics."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from reportgen.calc.arrays import Flags, Floats
from reportgen.calc.buildings import exposure_hours, typical_building
from reportgen.calc.network.hydraulics import friction_gradient
from reportgen.calc.norms import DISTURBED_BELOW, emergency_supply_norm
from reportgen.calc.planning.emergency_norm import is_binding
from reportgen.calc.planning.links.routes import NetworkRoutes
from reportgen.calc.planning.relaying import Relaying
from reportgen.calc.whatif.states import State

_NEW_ROUGHNESS_MM = 0.5


class Guesses:
    """The estimated share of each pipe's risk that each link removes, as links × pipes.

    The estimates are corrected as links are calculated in full. `hope` blends the cautious
    estimates (0) with the optimistic ones (1).
    """

    def __init__(self, hoped: csr_array, sure: csr_array) -> None:
        self._hoped, self._sure = hoped, sure
        self.hope = 1.0

    @property
    def hope(self) -> float:
        return self._hope

    @hope.setter
    def hope(self, hope: float) -> None:
        self._hope = hope
        self.matrix = csr_array(hope * self._hoped + (1 - hope) * self._hoped.minimum(self._sure))

    def of(self, link: int) -> Floats:
        return _row(self.matrix, link)

    def hoped(self, link: int) -> Floats:
        return _row(self._hoped, link)

    def correct(self, found: dict[int, Floats]) -> set[int]:
        """Replaces the estimates with measured effects, and returns the links whose estimates were
        wrong."""
        wrong = {n: new for n, new in found.items() if np.abs(new - self.hoped(n)).max() > 0.01}
        if wrong:
            old = self._hoped.tocoo()
            right = ~np.isin(old.row, list(wrong))
            cells = [(old.data[right], old.row[right], old.col[right])]
            for link, new in wrong.items():
                pipes = np.flatnonzero(new)
                cells.append((new[pipes], np.full(len(pipes), link), pipes))
            data, row, column = (np.concatenate(own) for own in zip(*cells, strict=True))
            self._hoped = csr_array((data, (row, column)), shape=old.shape)
            self.hope = self._hope
        return set(wrong)


def _row(matrix: csr_array, index: int) -> Floats:
    cells, row = slice(matrix.indptr[index], matrix.indptr[index + 1]), np.zeros(matrix.shape[1])
    row[matrix.indices[cells]] = matrix.data[cells]
    return row


def guess_relief(
    routes: NetworkRoutes, links: pd.DataFrame, at_risk: Flags, relaying: Relaying
) -> tuple[csr_array, csr_array, csr_array]:
    """Estimate `hoped`, `sure` and `margin` for `Candidates`. `at_risk` is by node."""
    state, count, pipes = relaying.state, len(links), routes.network.segments
    method = state.project.settings.method
    start, end, fork = (links[name].to_numpy(np.intp) for name in ("start", "end", "fork"))
    own, other, fork = np.append(start, end), np.append(end, start), np.tile(fork, 2)
    side, node = routes.between(own, fork)
    link, pipe = side % max(count, 1), routes.pipe[node]
    resistance = 2 * (1 + method.local_loss_share) * links["length_m"].to_numpy()
    resistance = resistance * friction_gradient(links["diameter_mm"], _NEW_ROUGHNESS_MM)
    needy = relaying.limits.state.in_order_of(state, relaying.limits.needy)
    mean, last_needy, last = routes.supplies(
        *(node, own[side], other[side], fork[side], resistance[link]),
        needy[: len(routes.consumer_node)].astype(float),
    )
    on_ring = pipes["on_ring"].to_numpy()[pipe]
    design_temp = state.rules.climate.design_temp
    norm = emergency_supply_norm(pipes["diameter_mm"], design_temp, pipes["laying"])
    shape, normed = (count, len(relaying.cost)), ~np.isnan(norm[pipe]) & ~on_ring
    normed &= is_binding(pipes, state.project.settings.norms)[pipe]
    signs = np.where(last < norm[pipe], -1.0, 1.0)[normed]
    margin = csr_array((signs, (link[normed], pipe[normed])), shape=shape)

    repair_h, building = pipes["repair"].to_numpy()[pipe], typical_building(method)
    cut_off = exposure_hours(repair_h, 0, building, state.rules)

    def relief(q: Floats, in_part: Flags | bool) -> csr_array:
        fed = exposure_hours(repair_h, q, building, state.rules)
        left = np.divide(fed, cut_off, np.ones(len(q)), where=(cut_off > 0) & in_part)
        removed = np.where(q < DISTURBED_BELOW, 1 - left, 1)
        cells = at_risk[node] & (removed > 0)
        return csr_array((removed[cells], (link[cells], pipe[cells])), shape=shape)

    whole_only = on_ring | _needs_whole_supply(relaying, needy)[pipe]
    return relief(mean, True), relief(last_needy, ~whole_only), margin


def _matters_to_k(relaying: Relaying) -> Flags:
    needs = relaying.needs
    return np.bincount(needs.pipe, ~needs.of_probability[needs.row], len(relaying.cost)) > 0


def _needs_whole_supply(relaying: Relaying, needy: Flags) -> Flags:
    """The pipes for which a partial supply through a link is no help. K and the first category
    count any disturbance in full."""
    state = relaying.state
    first = needy & (state.consumers["category"].to_numpy() == 1)
    return _matters_to_k(relaying) | (state.weighed_hours(first.astype(float)) > 0)


def measured_relief(start: Relaying, linked: State) -> Floats:
    """The share of each pipe's effect on the consumers below the norm that `linked` removes.

    The effect is their exposure τ. Where K matters it is also the number of them disturbed, and the
    smaller share is taken. NaN for a pipe that had no effect.
    """
    limits, of_k = start.limits, _matters_to_k(start)

    def effects(state: State) -> Floats:
        assert state.network is not None
        needy = limits.state.in_order_of(state, limits.needy).astype(float)
        hours = state.weighed_hours(needy)
        disturbed = np.zeros(len(hours))
        on_network = state.network.supply.disturbed.weigh(needy[: len(state.network.consumers)])
        disturbed[: len(on_network)] = on_network
        return np.stack([hours, disturbed])[:, state.pipe_ids.get_indexer(start.state.pipe_ids)]

    before = effects(start.state) * [np.ones(len(of_k)), of_k]
    left = np.divide(effects(linked), before, np.full(before.shape, np.nan), where=before > 0)
    return np.clip(1 - np.fmax(*left), 0, 1)
