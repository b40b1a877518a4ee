"""Local backups: the only remedy for the first category, and a cheap one for remote workshops."""

import math

import numpy as np

from reportgen.calc.arrays import Flags
from reportgen.calc.planning.cover import Cover
from reportgen.calc.planning.goals import goals_of
from reportgen.calc.planning.needs import ROOM, has_backup
from reportgen.calc.planning.optimiser import cheapest
from reportgen.calc.planning.relaying import Relaying
from reportgen.calc.planning.twins import twin_places
from reportgen.calc.whatif import State, Work
from reportgen.calc.whatif.prices import has_prices, material_m2
from reportgen.calc.whatif.works import Cause, priced
from reportgen.calc.work_prices import unit_price

# Without prices, 1 Gcal/h of backup counts as this many m² of pipe (length × diameter).
BACKUP_M2_PER_GCAL_H = 1000.0


def backup_works(state: State, consumers: Flags, cause: Cause) -> list[Work]:
    """Propose a local backup for each flagged consumer's full load, rounded up to 0.01 Gcal/h."""
    rows = state.consumers[consumers][["id", "name", "system", "load_gcal_h"]]
    works = [
        Work(
            "backup",
            cause,
            consumer=id,
            name=name,
            system=system,
            amount=max(1, math.ceil(load * 100 - 1e-9)) / 100,
            served=1,
            served_gcal_h=load,
        )
        for id, name, system, load in rows.itertuples(index=False)
    ]
    return [priced(work, state.project) for work in works]


def first_category_backups(state: State) -> list[Work]:
    """Propose a backup for each first-category consumer on a network that fails its check."""
    consumers = state.consumers
    exposed = (consumers["category"] == 1) & ~consumers["category_ok"].astype(bool)
    return backup_works(state, exposed.to_numpy() & _on_network(state), "category")


def may_be_backed_up(state: State) -> Flags:
    """Which consumers may get a backup instead of pipes: the third category and industry. Housing
    is always mended through the network."""
    if state.network is None:
        return _on_network(state)
    consumers = state.consumers
    eligible = (consumers["category"] == 3) | (consumers["building"] == "industrial")
    return eligible.to_numpy(bool) & _on_network(state) & ~has_backup(state)


def compares_in_roubles(state: State) -> bool:
    project = state.project
    return has_prices(project.prices) and unit_price("backup", project.work_prices) is not None


def weight(works: list[Work], state: State) -> float:
    """The total cost of pipes and backups: in roubles, or in m² of pipe if prices are missing."""
    if compares_in_roubles(state):
        return sum(work.cost_rub or 0 for work in works)
    backed_gcal_h = sum(work.amount or 0 for work in works if work.kind == "backup")
    return sum(work.material_m2 for work in works) + BACKUP_M2_PER_GCAL_H * backed_gcal_h


def cheaper_backups(relaying: Relaying) -> list[Work]:
    """The backups that cost less than the relaying and twins which their consumers alone would
    need."""
    state, needs = relaying.state, relaying.needs
    eligible = may_be_backed_up(state)
    if not any(eligible[members].any() for members in needs.members):
        return []
    # A consumer that relaying cannot help would need twins, which cost the same as relaying.
    hopeless = (needs.sums(needs.floor) > ROOM) & needs.of_probability & ~needs.barred
    doubled = np.bincount(needs.pipe, hopeless[needs.row], len(relaying.cost)) > 0
    goals = goals_of(relaying, doubled & ~np.isnan(twin_places(state)), apart=eligible)
    groups = [n for n, members in enumerate(goals.members) if eligible[members[0]]]
    everyone = np.arange(len(eligible))
    offers = [
        backup_works(state, np.isin(everyone, goals.members[n]), "probability") for n in groups
    ]
    pipe_cost = relaying.cost if compares_in_roubles(state) else material_m2(state.segments)
    cells, rows = goals.gain.tocoo(), np.flatnonzero(np.isin(goals.group, groups))
    cover = Cover(
        row=np.append(cells.row, rows),
        pipe=np.append(cells.col, len(pipe_cost) + np.searchsorted(groups, goals.group[rows])),
        gain=np.append(cells.data, np.ones(len(rows))),
        need=np.ones(len(goals.group)),
        cost=np.maximum(np.append(pipe_cost, [weight(offer, state) for offer in offers]), 1e-6),
    )
    chosen = cheapest(cover, thorough=True).chosen[len(pipe_cost) :]
    return [work for offer, taken in zip(offers, chosen, strict=True) if taken for work in offer]


def _on_network(state: State) -> Flags:
    """Which consumers are on the network. A path is no building, so it cannot be given a backup."""
    count = 0 if state.network is None else len(state.network.consumers)
    return np.arange(len(state.consumers)) < count
