"""Proposals for the consumers that new pipes alone cannot bring to the norm."""

from collections import defaultdict

import numpy as np
import pandas as pd

from reportgen.calc.network import NetworkReliability
from reportgen.calc.planning.duplicates import bypass, segment_places
from reportgen.calc.planning.links import END_COLUMNS, line_ends, node_points, systems_within_reach
from reportgen.calc.planning.measures import add_pipes, relay
from reportgen.calc.planning.prices import cost_rub, material_m2
from reportgen.calc.planning.reinforcement import Reinforcement
from reportgen.calc.planning.renewal import full_renewal
from reportgen.calc.planning.repairs import sufficient_repair_times
from reportgen.calc.planning.replacement import cheapest_works
from reportgen.calc.planning.results import Redundancy, Works
from reportgen.calc.planning.states import (
    State,
    exposure_rows,
    only_systems,
    positions,
    solve_anew,
)

_EMERGENCY_COLUMNS = ["min_supply", "emergency_norm", "emergency_ok"]
_PROPOSAL_COLUMNS = [
    *("kind", "system", "from", "to_system", "to", "segments", "length_m", "diameter_mm"),
    *("material_m2", "cost_rub", "probability_before", "probability_after"),
    *_EMERGENCY_COLUMNS,
]


def propose_redundancy(
    planned: State, below: pd.DataFrame, settled: pd.Series
) -> Redundancy | None:
    """`planned` is the state after the plan, and `settled` the ids of the pipes laid by then."""
    needy = below[below["reason"] == "pipes"].reset_index(drop=True)
    if needy.empty:
        return None
    before, located = _scope(planned, needy["id"])
    renewal = full_renewal(before, settled)
    found = Reinforcement(renewal.ideal, needy["id"], renewal.best_year, planned.project)
    if located:
        found.add_links()
    found.add_twins()
    works, after = _finish(before, _build(before, found), needy["id"], settled)

    reached = after.consumers.iloc[positions(after.consumers, needy["id"])].reset_index(drop=True)
    consumers = needy[["consumer", "id", "name", "system"]].assign(
        probability_before=needy["probability"],
        probability_after=reached["probability"],
        probability_ok=reached["probability_ok"],
        obstacle=np.select(
            [reached["probability_ok"], reached.get("ordered", True)], ["", "not_found"], "no_order"
        ),
    )
    proposals = _proposals(found, before, after, consumers)
    repair_times = sufficient_repair_times(before, needy["id"])
    return Redundancy(proposals, works, consumers, repair_times, located)


def _scope(planned: State, needy: pd.Series) -> tuple[State, bool]:
    """Only the systems that the proposals can touch, and whether theirs have coordinates."""
    network = planned.reliability
    if not isinstance(network, NetworkReliability):
        return planned, False
    own = np.unique(network.consumers["system_index"].iloc[positions(network.consumers, needy)])
    points = node_points(network, planned.project.nodes)
    located = bool(np.isfinite(points[network.nodes["system_index"].isin(own)]).any())
    systems = systems_within_reach(network, points, own) if located else own
    if 2 * network.systems["segments"].iloc[systems].sum() > len(network.segments):
        return planned, located
    return solve_anew(planned, only_systems(planned, systems)), located


def _build(before: State, found: Reinforcement) -> State:
    """The state with the new pipes, in which the old pipes are still old."""
    if before.supply is None:
        return before.with_pipes_of(bypass(before.project, pd.Series(found.doubled)))
    assert before.project.segments is not None
    assert found.state.project.segments is not None
    pipes = found.state.project.segments.iloc[len(before.project.segments) :]
    return found.state.with_pipes_of(add_pipes(before.project, pipes))


def _finish(
    before: State, built: State, needy: pd.Series, settled: pd.Series
) -> tuple[Works, State]:
    """Relay what the needy still need, and what a neighbour needs if a link now disturbs it."""
    now = built.consumers
    was = before.consumers.iloc[positions(before.consumers, now["id"])].reset_index(drop=True)
    worse = (now["risk"] > was["risk"] * (1 + 1e-9)) | ~now["probability_ok"]
    wanted = now["id"].isin(needy) | (was["probability_ok"] & worse)
    works = cheapest_works(full_renewal(built, settled), wanted.to_numpy())
    return works, built.with_pipes_of(relay(built.project, works.pipes))


def _proposals(
    found: Reinforcement, before: State, after: State, consumers: pd.DataFrame
) -> pd.DataFrame:
    exposed: dict[str, list[int]] = defaultdict(list)
    ids = before.segments["id"].to_numpy()
    needy = positions(before.consumers, consumers["id"])
    for row, (_, segments, _) in enumerate(exposure_rows(before, needy)):
        for segment in ids[segments]:
            exposed[segment].append(row)
    lines = [(_link_line(link.pipe, before), link.backed) for link in found.links]
    lines += [(_twin_line(run, before), tuple(run["id"])) for run in _runs(before, found, exposed)]
    final, rows = after.segments.set_index("id").filter(_EMERGENCY_COLUMNS), []
    for line, backed in lines:
        helped = consumers.iloc[sorted({row for segment in backed for row in exposed[segment]})]
        effect = {name: helped[name].min() for name in ("probability_before", "probability_after")}
        rows.append(line | effect | _emergency_outcome(final.loc[list(backed)]))
    return pd.DataFrame(rows, columns=_PROPOSAL_COLUMNS)


def _runs(before: State, found: Reinforcement, exposed: dict[str, list[int]]) -> list[pd.DataFrame]:
    """The doubled pipes as lines: one size, one after another, for the same consumers."""
    pipes = before.segments[["id", "length_m", "diameter_mm", "laying"]]
    pipes = pipes.join(segment_places(before))
    pipes = pipes[pipes["id"].isin(found.doubled)].sort_values("place", kind="stable")
    runs: list[list[int]] = []
    open_ends: dict[tuple, list[int]] = {}
    for pipe in pipes[["id", "diameter_mm", "tail", "tip"]].itertuples():
        kind = pipe.diameter_mm, tuple(exposed[pipe.id])
        if (run := open_ends.pop((kind, pipe.tail), None)) is None:
            runs.append(run := [])
        run.append(pipe.Index)
        open_ends[kind, pipe.tip] = run
    return [pipes.loc[run] for run in runs]


def _link_line(pipe: dict, before: State) -> dict:
    return pipe | {"kind": "link", "segments": ()} | _size(pd.DataFrame([pipe]), before)


def _twin_line(run: pd.DataFrame, before: State) -> dict:
    line = dict.fromkeys(END_COLUMNS, "")
    if isinstance(before.reliability, NetworkReliability):
        line = line_ends(before.reliability.nodes, run["tail"].iloc[0], run["tip"].iloc[-1])
    return line | {"kind": "duplicate", "segments": tuple(run["id"])} | _size(run, before)


def _size(pipes: pd.DataFrame, state: State) -> dict:
    return {
        "length_m": pipes["length_m"].sum(),
        "diameter_mm": pipes["diameter_mm"].iloc[0],
        "material_m2": material_m2(pipes).sum(),
        "cost_rub": cost_rub(pipes, state.project.prices).sum(),
    }


def _emergency_outcome(backed: pd.DataFrame) -> dict:
    if "min_supply" not in backed:
        return {"min_supply": 1.0, "emergency_norm": np.nan, "emergency_ok": True}
    room = (backed["min_supply"] - backed["emergency_norm"]).fillna(1 + backed["min_supply"])
    return backed.loc[room.idxmin()].to_dict()
