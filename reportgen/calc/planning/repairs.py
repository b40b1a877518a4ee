"""How fast repairs would have to be for consumers to reach the norm of P with no works at all."""

from dataclasses import dataclass, replace

import numpy as np

from reportgen.calc.arrays import Flags, Floats
from reportgen.calc.planning.needs import judged
from reportgen.calc.whatif import State
from reportgen.calc.whatif.ageing import Ageing


@dataclass(frozen=True)
class RepairTime:
    """The repair time that would bring a system's consumers to the norm of P without works.

    Of its `failing` consumers, `consumers` reach the norm if no repair takes longer than
    `sufficient_repair_h`. The others would fail even with repairs of one hour.
    """

    system: str
    longest_repair_h: float
    sufficient_repair_h: float
    consumers: int
    failing: int


def sufficient_repair_times(state: State) -> list[RepairTime]:
    """For each system, the longest repair in whole hours with which failing consumers reach the
    norm of P. It is found by bisection in all systems at once."""
    flow, count = Ageing(state).without_relaying(state.year), len(state.system_names)
    failing = ~judged(state, flow)["probability_ok"]
    if not failing.any():
        return []
    system = state.consumers["system_index"].to_numpy()

    def passing(longest_h: Floats) -> Flags:
        return _with_repairs_within(state, longest_h).with_flow(flow)["probability_ok"]

    longest = np.ones(count)
    np.maximum.at(longest, state.segments["system_index"], state.segments["repair"])
    enough, too_long = np.ones(count), np.ceil(longest)
    curable = failing & passing(enough)
    cured = np.bincount(system[curable], minlength=count)
    while ((too_long - enough > 1) & (cured > 0)).any():
        trial = np.maximum(enough, (enough + too_long) // 2)
        fails = np.bincount(system[curable & ~passing(trial)], minlength=count) > 0
        enough, too_long = np.where(fails, enough, trial), np.where(fails, trial, too_long)
    needy = np.bincount(system[failing], minlength=count)
    return [
        RepairTime(state.system_names[n], *(v[n].item() for v in (longest, enough, cured, needy)))
        for n in np.flatnonzero(cured)
    ]


def _with_repairs_within(state: State, longest_h: Floats) -> State:
    pipes = state.segments
    repair = np.minimum(pipes["repair"].to_numpy(), longest_h[pipes["system_index"]])
    tables = {}
    for name in ("segments", "paths"):
        if (table := getattr(state.project, name)) is not None:
            own = np.append(repair, np.nan)[state.pipe_ids.get_indexer(table["id"].tolist())]
            tables[name] = table.assign(repair_h=own)
    return state.with_pipes_of(replace(state.project, **tables))
