"""How fast repairs would have to be for consumers to reach the norm without new lines."""

from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats
from reportgen.calc.planning.states import State, consumer_systems, pipe_table, positions


def sufficient_repair_times(state: State, needy: pd.Series) -> pd.DataFrame:
    """`Redundancy.repair_times`: whole hours, found by bisection in all systems at once."""
    consumers = positions(state.consumers, needy)
    system = _system_index(state.consumers)[consumers]
    longest = state.segments["repair"].groupby(_system_index(state.segments)).max()
    longest = longest.reindex(range(_system_count(state)), fill_value=1.0).to_numpy()
    enough, too_long = np.ones(len(longest)), np.ceil(longest)
    curable = _passing(state, enough)[consumers]
    cured = np.bincount(system[curable], minlength=len(longest))
    while ((too_long - enough > 1) & (cured > 0)).any():
        trial = np.maximum(enough, (enough + too_long) // 2)
        failing = system[curable & ~_passing(state, trial)[consumers]]
        fails = np.bincount(failing, minlength=len(longest)) > 0
        enough, too_long = np.where(fails, enough, trial), np.where(fails, trial, too_long)
    listed, first = np.unique(system, return_index=True)
    return pd.DataFrame(
        {
            "system": consumer_systems(state.reliability).to_numpy()[consumers[first]],
            "longest_repair_h": longest[listed],
            "sufficient_repair_h": np.where(cured > 0, enough, np.nan)[listed],
            "consumers": cured[listed],
        }
    )


def _system_index(table: pd.DataFrame) -> np.ndarray:
    return np.broadcast_to(table.get("system_index", 0), len(table))


def _system_count(state: State) -> int:
    return max(_system_index(table).max() for table in (state.segments, state.consumers)) + 1


def _passing(state: State, longest_h: Floats) -> Flags:
    """Who meets the norm when no repair takes longer than its system's `longest_h`."""
    segments = state.segments
    repair = np.minimum(segments["repair"], longest_h[_system_index(segments)])
    name, pipes = pipe_table(state.project)
    pipes = pipes.assign(repair_h=pipes["id"].map(repair.set_axis(segments["id"])))
    faster = state.with_pipes_of(replace(state.project, **{name: pipes}))
    return faster.consumers["probability_ok"].to_numpy()
