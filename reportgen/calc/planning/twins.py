"""Twins, for the consumers whom relaying cannot help: from the head of the network outward."""

import numpy as np

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.planning.needs import ROOM, Needs
from reportgen.calc.whatif.states import State

# Failures that expose a consumer this much less than its worst ones are doubled last.
_MINOR_EXPOSURE = 0.5


def twin_places(state: State) -> Floats:
    """Each pipe's distance from the source, or rank on a path; NaN where a twin would not work."""
    places = []
    if (network := state.network) is not None:
        first = 0
        for system, normal in zip(
            network.supply.topology.systems, network.supply.normal, strict=True
        ):
            distance = network.nodes["distance_m"].to_numpy()[first : first + system.size]
            ends, first = np.stack([system.start, system.end]), first + system.size
            # A twin makes a ring. That needs head, and passes a source's shortage on to everyone.
            works = (normal.head[ends] > 0).all(axis=0) & ~system.standby
            works &= not system.capacity_gcal_h.sum() < system.load_gcal_h.sum()
            places.append(np.where(works, distance[ends].min(axis=0), np.nan))
    if (paths := state.paths) is not None:
        # Where the order is not given, the widest pipes are taken to be the head.
        rows = paths.rows.sort_values(
            ["order", "diameter_mm"], ascending=[True, False], kind="stable"
        )
        place = rows.groupby("path_index").cumcount().groupby(rows["id"]).min()
        places.append(paths.segments["id"].map(place).to_numpy(float))
    return np.concatenate(places)


def choose_twins(needs: Needs, share: Floats, place: Floats, on_ring: Flags, cost: Floats) -> Flags:
    """Chooses the pipes to double. A twin costs what relaying does and removes all its pipe's risk,
    so a consumer who needs any gets enough of them to pass. One whom doubling everything would not
    save asks for none."""
    doubled = np.zeros(len(share), dtype=bool)
    floor, as_is = share[needs.pipe] * needs.floor, needs.left(doubled, share)
    best, fixed = needs.sums(floor), needs.sums(floor * np.isnan(place[needs.pipe]))
    rows = np.flatnonzero(needs.of_probability & (best > ROOM) & (fixed <= ROOM))
    for row in rows[np.argsort(-best[rows], kind="stable")].tolist():
        cells = needs.cells(row)
        pipes = needs.pipe[cells]
        single = ~doubled[pipes]
        if floor[cells] @ single > ROOM:
            risk, hours = as_is[cells] * single, needs.hours[cells] * share[pipes]
            head_line = ~on_ring[pipes] & (hours >= _MINOR_EXPOSURE * hours.max())
            order = np.lexsort((np.where(head_line, place[pipes], -risk / cost[pipes]), ~head_line))
            order = order[~np.isnan(place[pipes[order]]) & (risk[order] > 0)]
            too_few = (risk.sum() - np.cumsum(risk[order]) > ROOM).sum()
            doubled[pipes[order[: too_few + 1]]] = True
    return doubled


def spare_twins(
    needs: Needs, share: Floats, place: Floats, doubled: Flags, relaid: Flags
) -> tuple[Flags, Flags]:
    """Drop the twins that are not needed, then replace by relaying those that can be, the farthest
    first. Return the new `doubled` and `relaid`.
    """
    doubled, relaid = doubled.copy(), relaid.copy()
    room = ROOM - needs.sums(needs.left(relaid, share * ~doubled))
    room[room < -1e-9] = np.inf
    cells = np.flatnonzero(doubled[needs.pipe])
    cells = cells[np.lexsort((needs.pipe[cells], -place[needs.pipe[cells]]))]
    by_pipe: list[Ints] = np.split(cells, np.flatnonzero(np.diff(needs.pipe[cells])) + 1)
    for risk, relay in ((needs.floor + needs.gain, False), (needs.floor, True)):
        for own in by_pipe if len(cells) else ():
            pipe, rows = needs.pipe[own[0]], needs.row[own]
            possible = doubled[pipe] and (not relay or needs.gain[own].any())
            if possible and (share[pipe] * risk[own] <= room[rows]).all():
                doubled[pipe], relaid[pipe] = False, relay
                room[rows] -= share[pipe] * risk[own]
    return doubled, relaid
