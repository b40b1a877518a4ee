"""What the crew does in an accident, in order. A step's `kind` is its macro in
words-accidents.md.j2."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.categories import is_social
from reportgen.calc.network import NetworkReliability
from reportgen.calc.scenarios import Aftermath, ScenarioResult
from reportgen.chapter.context.plain import group

# How many buildings a step names, and the map labels.
NAMED = 3


def soonest_first(consumers: pd.DataFrame) -> pd.DataFrame:
    """Return the disturbed consumers, those that cool soonest first, then the largest loads."""
    return (
        consumers[consumers["disturbed"]]
        .assign(hours=lambda rows: rows["hours_to_floor"].round(1))
        .sort_values(["hours", "load_gcal_h"], ascending=[True, False], kind="stable")
    )


def served_first(disturbed: pd.DataFrame, network: NetworkReliability) -> dict[str, pd.DataFrame]:
    """Return the consumers that each kind of step names. `disturbed` is from `soonest_first`."""
    first = disturbed["category"] == 1
    cooling = disturbed[disturbed["at_risk"] & ~first]
    return {
        "start_backup": disturbed[disturbed["backup"]],
        "heat_first_category": disturbed[disturbed["at_risk"] & first],
        "heat_buildings": cooling,
        "heat_social": cooling[is_social(network.consumers.loc[cooling.index])],
    }


def steps(scenario: ScenarioResult, aftermath: Aftermath, network: NetworkReliability) -> list[Any]:
    return [*_switching(scenario, aftermath), *_saving_buildings(scenario, aftermath, network)]


def is_rationed(scenario: ScenarioResult, aftermath: Aftermath) -> bool:
    """Whether a source short of capacity keeps its first category whole by limiting the others."""
    first = aftermath.consumers[aftermath.consumers["category"] == 1]
    is_short = bool(scenario.sources) and aftermath.capacity_limited
    return is_short and len(first) > 0 and not first["disturbed"].any()


def _switching(scenario: ScenarioResult, aftermath: Aftermath) -> Iterator[Any]:
    pipes, valves = aftermath.segments, aftermath.isolation.valves
    if aftermath.sheds_hot_water:
        yield group(kind="shed_hot_water")
    if len(valves):
        yield _closing(aftermath, "close_nearest" if aftermath.with_fewest_valves else "")
    if pipes["opened"].any():
        yield group(kind="open_links", pipes=pipes.loc[pipes["opened"], ["upstream", "downstream"]])
    if scenario.stations:
        yield group(kind="restart_station")
    if is_rationed(scenario, aftermath):
        yield group(kind="ration")


def _closing(aftermath: Aftermath, kind: str = "") -> Any:
    """Build the step that shuts off the failed pipes. By default it names the valves to close."""
    pipes, valves = aftermath.segments, aftermath.isolation.valves
    failed = pipes[pipes["failed"]]
    at_both_ends = sorted(valves["segment"]) == sorted([*failed["id"], *failed["id"]])
    by_node = valves.groupby("node", sort=False, as_index=False)
    return group(
        kind=kind or ("close_ends" if at_both_ends else "close_valves"),
        pipes=failed[["upstream", "downstream"]],
        valves=by_node.agg(toward=("toward", list), assumed=("assumed", "any")),
        assumed=valves["assumed"].any(),
        shut=len(aftermath.isolation.segments),
    )


def fallback_steps(aftermath: Aftermath) -> list[Any]:
    """What to do differently if the valves that the data puts in doubt turn out not to exist."""
    cautious = aftermath.with_fewest_valves
    assert cautious is not None
    is_guessed = cautious.isolation.valves["assumed"].any()
    found = [_closing(cautious, "close_farther" if is_guessed else "")]
    pipes, usable = aftermath.segments, cautious.segments["opened"]
    for kind, links in (
        ("keep_links_shut", pipes["opened"] & ~usable),
        ("open_links", ~pipes["opened"] & usable),
    ):
        if links.any():
            found.append(group(kind=kind, pipes=pipes.loc[links, ["upstream", "downstream"]]))
    return found


def _saving_buildings(
    scenario: ScenarioResult, aftermath: Aftermath, network: NetworkReliability
) -> Iterator[Any]:
    groups = served_first(soonest_first(aftermath.consumers), network)
    if len(groups["heat_social"]) == len(groups["heat_buildings"]):
        del groups["heat_social"]
    for kind, rows in groups.items():
        if len(rows):
            yield group(
                kind="heat_many" if kind == "heat_buildings" and len(rows) > NAMED + 1 else kind,
                names=rows["name"].tolist(),
                hours=rows["hours_to_floor"].min(),
                mobile_gcal_h=rows["mobile_gcal_h"].sum(),
            )
    if aftermath.hours_to_zero < (scenario.duration_h or np.inf):
        yield group(kind="drain", hours=aftermath.hours_to_zero)
