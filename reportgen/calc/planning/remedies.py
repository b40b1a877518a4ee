"""Remedies for ring failures that miss the emergency norm: larger pipes, or more head.

Trials solve only the worst few failures. A remedy is then checked on every failure of its system,
and what still fails there is taken into the next round.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.normal import PLAUSIBLE_HEAD_M
from reportgen.calc.planning.measures import resize
from reportgen.calc.planning.prices import cost_rub, material_m2
from reportgen.calc.planning.results import EmergencyRemedy
from reportgen.calc.planning.states import State, only_systems, solve_anew
from reportgen.calc.planning.trials import RingTrials
from reportgen.model.project import Project
from reportgen.problems import BuildError, InputError

# Rounds, and failures tried in each: as many as cover so many segments, within these bounds.
_ROUND_EFFORT, _ROUNDS = 15_000, (3, 6)
_FAILURE_EFFORT, _FAILURES = 60_000, (12, 40)


def emergency_remedies(state: State) -> tuple[EmergencyRemedy, ...]:
    network = state.reliability
    if not isinstance(network, NetworkReliability):
        return ()
    failing = np.flatnonzero(network.systems["below_emergency"]).tolist()
    return tuple(_remedy(state, network, index) for index in failing)


def _remedy(state: State, network: NetworkReliability, index: int) -> EmergencyRemedy:
    project = only_systems(state, np.array([index]))
    segments = network.segments[network.segments["system_index"] == index].reset_index(drop=True)
    sources = network.sources[network.sources["system_index"] == index]
    trials = RingTrials(network.supply.topology.systems[index], segments, state.project)
    head = sources["head_used_m"].set_axis(sources["id"])
    enlarged, left = _enlarge(state, project, trials, segments)
    failing = segments[~segments["emergency_ok"]]
    return EmergencyRemedy(
        system=network.systems.at[index, "name"],
        failing=len(failing),
        min_supply=float(failing["min_supply"].min()),
        enlargements=_enlargement_table(segments, enlarged, project),
        failing_after_enlarging=left,
        head_m=float(head.max()),
        extra_head_m=_extra_head(state, project, trials, segments, head),
        capacity_limited=trials.short_of_capacity,
    )


def _enlarge(
    state: State, project: Project, trials: RingTrials, segments: pd.DataFrame
) -> tuple[dict[int, float], int]:
    """New diameters by position, and how many failures miss the norm with them.

    Only a verified set that leaves fewer failures is returned.
    """
    best: tuple[dict[int, float], int] = {}, int((~segments["emergency_ok"]).sum())
    enlarged: dict[int, float] = {}
    checked: pd.DataFrame | None = segments
    for _ in range(_count(segments, _ROUND_EFFORT, _ROUNDS)):
        larger = trials.enlarge(enlarged, _worst_failures(checked))
        if larger == enlarged:
            break
        enlarged = larger
        sizes = pd.Series(enlarged).rename(segments["id"])
        if (checked := _verified(state, resize(project, "diameter_mm", sizes))) is None:
            break
        left = int((~checked["emergency_ok"]).sum())
        best = min(best, (enlarged, left), key=lambda outcome: outcome[1])
        if not left:
            break
    return best


def _extra_head(
    state: State, project: Project, trials: RingTrials, segments: pd.DataFrame, head: pd.Series
) -> float | None:
    assert project.sources is not None
    most, extra = int(PLAUSIBLE_HEAD_M - head.max()), 0
    checked: pd.DataFrame | None = segments
    for _ in range(_count(segments, _ROUND_EFFORT, _ROUNDS)):
        if trials.short_of_capacity or checked is None:
            return None
        heads: Floats = head.to_numpy()
        found = trials.least_extra_head(heads, extra, most, _worst_failures(checked))
        if found is None:
            return None
        extra = found
        sources = project.sources.assign(head_m=project.sources["id"].map(head + extra))
        checked = _verified(state, replace(project, sources=sources))
        if checked is not None and checked["emergency_ok"].all():
            return float(extra)
    return None


def _verified(state: State, project: Project) -> pd.DataFrame | None:
    try:
        return solve_anew(state, project).segments
    except (InputError, BuildError):
        return None


def _count(segments: pd.DataFrame, effort: int, bounds: tuple[int, int]) -> int:
    return int(np.clip(effort // len(segments), *bounds))


def _worst_failures(segments: pd.DataFrame) -> Ints:
    """The furthest from their norms, and a sample of the rest, since neighbours fail alike."""
    missed = (segments["emergency_norm"] - segments["min_supply"])[~segments["emergency_ok"]]
    worst_first = missed.round(6).sort_values(ascending=False, kind="stable").index.to_numpy()
    count = min(len(worst_first), _count(segments, _FAILURE_EFFORT, _FAILURES))
    return worst_first[np.linspace(0, len(worst_first) - 1, count).round().astype(int)]


def _enlargement_table(
    segments: pd.DataFrame, enlarged: dict[int, float], project: Project
) -> pd.DataFrame:
    pipes = segments.iloc[list(enlarged)].reset_index(drop=True)
    new = pipes.assign(diameter_mm=np.array(list(enlarged.values()), dtype=float))
    table = pipes[["id", "from", "to", "length_m", "diameter_mm"]].rename(columns={"id": "segment"})
    return table.assign(
        new_diameter_mm=new["diameter_mm"],
        material_m2=material_m2(new),
        cost_rub=cost_rub(new, project.prices),
    )
