"""The pipes to relay on one layout of the network, and those to double where that cannot help."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reportgen.calc.arrays import Flags, Floats
from reportgen.calc.planning.cover import Cover
from reportgen.calc.planning.needs import ROOM, Limits, needs_of
from reportgen.calc.planning.optimiser import cheapest
from reportgen.calc.planning.twins import choose_twins, spare_twins, twin_places
from reportgen.calc.whatif.ageing import Ageing
from reportgen.calc.whatif.prices import outlay
from reportgen.calc.whatif.states import State

# Without a cap on age, flows span hundreds of orders of magnitude. They are clipped at this.
_WORST_FLOW = 1e6


@dataclass(frozen=True, eq=False)
class Selection:
    """The pipes chosen for relaying and for twins, as flags by pipe.

    hopeless: how many consumers' limits are still exceeded.
    cost: in roubles, or as Σ L·d without prices.
    bound: a lower bound on the cost of the relaying.
    """

    relaid: Flags
    doubled: Flags
    hopeless: float
    cost: float
    bound: float


class Relaying:
    """Chooses the pipes to relay on one layout, for the years from `first_year` to `state.year`."""

    def __init__(self, state: State, limits: Limits, first_year: int) -> None:
        self.state, self.limits = state, limits
        self.needs = needs_of(state, limits, first_year)
        self.cost = outlay(state.segments, state.project.prices)

    def select(
        self, share: Floats | None = None, twins: bool = True, thorough: bool = False
    ) -> Selection:
        """Chooses the pipes to relay and to double. `share`: the part of each pipe's effect that
        some links are expected to leave."""
        needs, nothing = self.needs, np.zeros(len(self.cost), dtype=bool)
        share = np.ones(len(self.cost)) if share is None else share
        doubled = nothing
        if twins and (needs.sums(needs.left(~nothing, share)) > ROOM).any():
            on_ring = self.state.segments["on_ring"].to_numpy(bool)
            doubled = choose_twins(needs, share, self._places, on_ring, self.cost)
        single = share * ~doubled
        hopeless = needs.sums(needs.left(~nothing, single)) > ROOM
        need = np.where(hopeless, 0, needs.sums(needs.left(nothing, single)) - ROOM)
        worth = self._true_risk_removed() if thorough else None
        gain = needs.gain * single[needs.pipe]
        choice = cheapest(Cover(needs.row, needs.pipe, gain, need, self.cost, worth), thorough)
        relaid = choice.chosen
        if doubled.any():
            doubled, relaid = spare_twins(needs, share, self._places, doubled, relaid)
        bound = choice.bound + self.cost[relaid & ~choice.chosen].sum()
        cost = float(self.cost[relaid | doubled].sum())
        return Selection(relaid, doubled, float(needs.consumers[hopeless].sum()), cost, bound)

    def carried_over(self, other: "Relaying", selection: Selection) -> Selection:
        """Apply the relaying chosen for another layout here, and count the limits that
        it misses.
        """
        relaid = self.state.pipe_ids.isin(other.state.pipe_ids[selection.relaid])
        over = self.needs.sums(self.needs.left(relaid, np.ones(len(relaid)))) > 1
        hopeless, cost = self.needs.consumers[over].sum(), self.cost[relaid].sum()
        return Selection(relaid, np.zeros_like(relaid), hopeless, cost, selection.bound)

    @cached_property
    def _places(self) -> Floats:
        return twin_places(self.state)

    def _true_risk_removed(self) -> Floats | None:
        """The risk that relaying each pipe removes at its true age. None if the cap on age hides
        nothing."""
        ageing, year = Ageing(self.state), self.state.year
        flow = ageing.uncapped(year)
        if np.array_equal(flow[self.needs.pipe], ageing.without_relaying(year)[self.needs.pipe]):
            return None
        hours = self.state.weighed_hours(np.ones(len(self.state.consumers)))
        return hours * (np.minimum(flow, _WORST_FLOW) - ageing.new)
