"""Fictional networks for the tests: written out, or seeded and deliberately awkward."""

from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.network import assess_network, solve_supply
from reportgen.calc.rules import stated_rules
from tests.factories import project_of


def pipe(start, end, **columns):
    base = {"id": f"{start}-{end}", "length_m": 500, "diameter_mm": 200, "year": 2015}
    return base | {"from": start, "to": end} | columns


def house(node, load=1.0, **columns):
    return {"id": node, "node": node, "load_gcal_h": load} | columns


def network_project(segments, consumers, sources=({"id": "S"},), settings=None, **tables):
    return project_of(
        settings,
        segments=list(segments),
        consumers=list(consumers),
        sources=list(sources),
        **tables,
    )


def assessed(project, **rules):
    rules = replace(stated_rules(project), **rules)
    return assess_network(project, rules, project.settings.base_year, solve_supply(project))


def supply_table(network):
    """q as failed segments × consumers, by id; 1 where the failure does not disturb."""
    shortfall = network.supply.shortfall.rows(np.arange(len(network.consumers))).toarray()
    return pd.DataFrame(1 - shortfall.T, network.segments["id"], network.consumers["id"])


def awkward_project(seed, size=14, mixed_graphs=True):
    """Rings, parallel pipes, loops, reserve links, pumps, stubs under 1 m, loads from 0 to 30."""
    rng = np.random.default_rng(seed)
    tree = [(int(rng.integers(max(0, n - 4), n)), n) for n in range(1, size)]
    chords = [tuple(rng.integers(0, size * 3 // 4, 2)) for _ in range(rng.integers(1, 5))]
    segments = [
        pipe(
            f"N{a}",
            f"N{b}",
            id=f"У{n}",
            length_m=rng.choice([0.3, 20, 300, 1500]) * rng.uniform(0.8, 1.2),
            diameter_mm=rng.choice([400, 500, 700, 1000]),
            year=rng.integers(1985, 2025),
            valves=rng.integers(0, 3),
            reserve=n >= len(tree) and rng.random() < 0.4,
            pump_head_m=rng.choice([0, 0, 0, 4]) if n >= len(tree) else 0,
        )
        for n, (a, b) in enumerate(tree + chords + chords[: seed % 2])
    ]
    consumers = [
        house(
            f"N{node}",
            rng.choice([0, 0.01, 1, 8, 30]),
            id=f"П{n}",
            category=rng.choice([1, 2, 2, 3]),
            beta_h=rng.choice([30, 40, 60]),
        )
        for n, node in enumerate(rng.integers(0, size, size))
    ]
    load = sum(consumer["load_gcal_h"] for consumer in consumers)
    nodes = rng.choice(size * 3 // 4, 1 + seed % 3, replace=False)
    sources = [
        {
            "id": f"И{n}",
            "node": f"N{node}",
            "supply_temp": rng.choice([130, 150]) if mixed_graphs else 150,
            "net_capacity_gcal_h": load * rng.uniform(0.4, 1.2) if seed % 4 == 1 else None,
        }
        for n, node in enumerate(nodes)
    ]
    project = network_project(segments, consumers, sources)
    needed = assessed(project).sources["head_used_m"].max()
    heads = needed * rng.uniform(1.1, 1.4, len(sources))
    return replace(project, sources=project.sources.assign(head_m=heads))


def scrambled(project, seed):
    """The same project with its rows shuffled and half of its plain pipes written backwards."""
    segments = project.segments.sample(frac=1, random_state=seed, ignore_index=True)
    flip = (segments.index % 2 == 0) & (segments["pump_head_m"] == 0)
    for a, b in (("from", "to"), ("system", "to_system")):
        segments.loc[flip, [a, b]] = segments.loc[flip, [b, a]].to_numpy()
    swapped = segments["shutoff"].replace({"start": "end", "end": "start"})
    segments["shutoff"] = swapped.where(flip, segments["shutoff"])
    shuffled = {
        name: table.sample(frac=1, random_state=seed, ignore_index=True)
        for name in ("consumers", "sources", "boilers")
        if (table := getattr(project, name)) is not None
    }
    return replace(project, segments=segments, **shuffled)


def with_random_valves(project, seed, share=0.6):
    """Each end of each pipe has a valve with this probability."""
    start, end = np.random.default_rng(seed).random((2, len(project.segments))) < share
    shutoff = np.array(["none", "start", "end", "both"])[start + 2 * end]
    return replace(project, segments=project.segments.assign(shutoff=shutoff))
