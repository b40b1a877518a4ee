"""Small works that can spare consumers kilometres of new pipe: valves and reserves at stations.

Each is kept if it costs less than the relaying and twins that it makes needless.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reportgen.calc.arrays import Flags
from reportgen.calc.network.forest import NONE
from reportgen.calc.planning.pipes import PipePlanner
from reportgen.calc.planning.relaying import Relaying
from reportgen.calc.whatif import State, Work
from reportgen.calc.whatif.prices import outlay
from reportgen.calc.whatif.works import Cause, priced, total_rub

# Limits on the rounds of adding valves: the effort divided by the number of segments, kept within
# the bounds.
_VALVE_EFFORT, _VALVE_ROUNDS = 3_000, (3, 16)
# Stations that are tried one at a time; the rest are tried together.
_SINGLE_STATIONS = 8
# With a short budget, this many stations and rounds of valves are tried.
_SHORT_BUDGET_STEPS = 3
# A valve without a price counts as this many metres of its pipe.
_VALVE_AS_PIPE_M = 10.0


def station_reserves(station: dict, cause: Cause, state: State) -> list[Work]:
    """The reserves that a row of `NetworkReliability.stations` is not known to have."""
    at = Work("pumps", cause, system=station["system"], station=station["id"], name=station["name"])
    lacking = [
        replace(at, kind=k) for k in ("pumps", "power") if station[f"reserve_{k}"] is not True
    ]
    return [priced(work, state.project) for work in lacking]


def has_shortcuts(state: State) -> bool:
    """Whether some pipe lacks a valve at an end, or some station's stops are counted."""
    return not state.segments["shut_alone"].all() or bool(state.station_sums.any())


def cheaper_shortcuts(planner: PipePlanner) -> list[Work]:
    start = planner.start
    if start.state.network is None or not len(start.needs.row):
        return []
    offers = _station_offers(start)
    if not offers and not _next_valves(start):
        return []

    def score(works: list[Work], layout: Relaying) -> tuple[float, float]:
        selection = layout.select()
        return selection.hopeless, selection.cost + sum(_outlay(w, start.state) for w in works)

    best: list[Work] = []
    layout, least = start, score(best, start)
    for offer in offers:
        if (built := planner.build(best + offer)) and (found := score(best + offer, built)) < least:
            best, layout, least = best + offer, built, found
    # Pipes are relaid whole, so the first valves may save nothing until more are added.
    works = best
    for _ in range(np.clip(_VALVE_EFFORT // len(start.cost), *_VALVE_ROUNDS)):
        if not (more := _next_valves(layout)) or not (built := planner.build(works + more)):
            break
        works, layout = works + more, built
        if (found := score(works, built)) < least:
            best, least = works, found
    return best


def affordable_shortcuts(planner: PipePlanner, money: float) -> Iterator[list[Work]]:
    """Yield growing sets of works that `money` pays for: stations one by one, then rounds of
    valves. They may be the best use of a short budget even if the full programme has none.
    """
    layout, works = planner.start, list[Work]()
    if not has_shortcuts(layout.state) or not len(layout.needs.row):
        return
    offers = _station_offers(layout)[:_SHORT_BUDGET_STEPS]
    for step in range(len(offers) + _SHORT_BUDGET_STEPS):
        more = offers[step] if step < len(offers) else _next_valves(layout)
        if more and total_rub(works + more) <= money and (built := planner.build(works + more)):
            works, layout = works + more, built
            yield works


def _outlay(work: Work, state: State) -> float:
    prices = state.project.prices
    if work.cost_rub is not None and prices is not None and len(prices):
        return work.cost_rub
    if work.kind != "valves":
        return 0.0
    pipe = state.segments[state.pipe_ids == work.segment]
    return float(outlay(pipe.assign(length_m=_VALVE_AS_PIPE_M), prices).sum())


def _needy(relaying: Relaying) -> Flags:
    assert relaying.state.network is not None
    members = [consumer for own in relaying.needs.members for consumer in own]
    return np.isin(np.arange(len(relaying.state.network.consumers)), members)


def _station_offers(relaying: Relaying) -> list[list[Work]]:
    """The missing reserves of each station whose stops disturb consumers in need, the riskiest
    station first."""
    state, network = relaying.state, relaying.state.network
    assert network is not None
    stops = network.station_effects
    if stops.hours is None:
        return []
    risk = stops.flow * (stops.hours.weigh(_needy(relaying).astype(float)) + 1e-9)
    rows = network.stations.to_dict("records")
    order = [n for n in np.argsort(-risk, kind="stable").tolist() if risk[n] > 0]
    offers = [own for n in order if (own := station_reserves(rows[n], "probability", state))]
    rest = [work for offer in offers[_SINGLE_STATIONS:] for work in offer]
    return offers[:_SINGLE_STATIONS] + [rest] * bool(rest)


def _next_valves(relaying: Relaying) -> list[Work]:
    """In each section, the valve that shields most consumers in need from most of its pipes.

    A valve at the head of a pipe shields those who are not behind it from the section's pipes that
    are. On a ring the water can come round, so it shields those behind it from the rest as well.
    """
    state, network = relaying.state, relaying.state.network
    assert network is not None
    if network.segments["shut_alone"].all() or not len(relaying.needs.row):
        return []
    needy, works = _needy(relaying).astype(float), []
    reached = network.supply.disturbed.weigh(needy)
    risk = network.segments["flow"].to_numpy() * network.exposure.weigh(needy)
    risk = risk / np.maximum(reached, 1) + 1e-12 * (reached > 0)
    systems = zip(network.supply.topology.systems, network.supply.normal, strict=True)
    for index, (system, normal) in enumerate(systems):
        rows = np.flatnonzero(network.segments["system_index"] == index)
        own = needy[network.consumers["system_index"].to_numpy() == index]
        sections, forest, feeding = system.sections, normal.routes.forest, normal.routes.pipe
        behind = forest.below(system.at_nodes(own))
        for section in np.unique(sections.of_pipe[sections.has_nodes & (risk[rows] > 0)]):
            inside = risk[rows] * (sections.of_pipe == section)
            beyond = forest.below(normal.routes.along(inside))
            fed = np.flatnonzero((feeding != NONE) & (sections.of_pipe[feeding] == section))
            fed = fed[sections.of_node[forest.parent[fed]] == section]
            shielded = beyond[fed] * np.maximum(reached[rows][feeding[fed]] - behind[fed], 0)
            shielded += system.on_ring[feeding[fed]] * (inside.sum() - beyond[fed]) * behind[fed]
            if len(fed) and shielded.max() > 0:
                best = fed[(shielded / shielded.max()).round(9).argmax()]
                works.append(_valve(state, rows[feeding[best]]))
    return works


def _valve(state: State, row: int) -> Work:
    pipe = state.segments.iloc[row]
    reverse = pipe["from"] != pipe["upstream"]
    work = Work(
        "valves",
        "probability",
        system=pipe["to_system" if reverse else "system"],
        segment=pipe["id"],
        start=pipe["upstream"],
        end=pipe["downstream"],
        diameter_mm=float(pipe["diameter_mm"]),
        amount=1,
    )
    return priced(replace(work, to_system=work.system), state.project)
