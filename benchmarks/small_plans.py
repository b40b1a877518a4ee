"""Small fictional networks, and the cheapest programme for one by trying every choice.

The search shares nothing with planning: it edits the tables itself, and asks the network
calculation only for τ, ω and the emergency norm.
"""

from dataclasses import replace
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.networks import CLIMATE
from reportgen.calc.network import assess_network, solve_supply
from reportgen.calc.planning import Plan
from reportgen.calc.rules import stated_rules
from reportgen.model.project import Project, make_project
from reportgen.model.settings import Settings

RUB_PER_M = {200: 43_000, 250: 54_000, 300: 65_000, 400: 90_000}
HORIZON = 2035
Link = dict[str, Any]


def small_network(seed: int, located: bool) -> tuple[Project, list[Link]]:
    """Two or three mains that fan out from one source, and the links that could join them: by
    coordinates if `located`, else as the user's list of the four shortest."""
    rng = np.random.default_rng(seed)
    points, pipes, mains = {"К": np.zeros(2)}, [], []
    count, bearing = int(rng.integers(2, 4)), 0.0
    for letter in "АБВ"[:count]:
        sizes = np.sort(rng.choice([200, 250, 300, 400], 3, p=[0.1, 0.3, 0.35, 0.25]))[::-1]
        nodes, bearing = [f"{letter}{n}" for n in (1, 2, 3)], bearing + rng.uniform(0.1, 0.5)
        for start, end, size in zip(["К", *nodes], nodes, sizes, strict=False):
            length, turn = round(rng.uniform(900, 1900)), bearing + rng.normal(0, 0.15)
            points[end] = points[start] + length / 1.25 * np.array([np.cos(turn), np.sin(turn)])
            year = int(rng.integers(1970, 1999)) if rng.random() < 0.85 else 2020
            pipes.append({"id": end, "from": start, "to": end, "length_m": length, "year": year})
            pipes[-1]["diameter_mm"] = size
        mains.append(nodes)
    size_at = {pipe["to"]: pipe["diameter_mm"] for pipe in pipes}
    links = [
        {"from": a, "to": b, "diameter_mm": max(size_at[a], size_at[b])}
        | {"length_m": np.ceil(1.25 * np.linalg.norm(points[a] - points[b]))}
        for one, other in combinations(mains, 2)
        for a, b in product(one, other)
    ]
    links = sorted(links, key=lambda link: link["length_m"])[: None if located else 4]
    houses = [node for nodes in mains for node in nodes[1:]]
    # Odd seeds load the mains heavily, so that a link carries only part of what is needed.
    load = rng.uniform(0.3, 1.6, len(houses)) * (1 + 3 * (seed % 2))
    x, y = np.array(list(points.values())).T
    project = make_project(
        Settings(municipality="Вымышленный город", base_year=2025, horizon_year=HORIZON),
        CLIMATE,
        segments=pipes,
        consumers={"id": houses, "node": houses, "load_gcal_h": load},
        sources={"id": ["К"]},
        prices={"diameter_mm": list(RUB_PER_M), "rub_per_m": list(RUB_PER_M.values())},
        nodes={"id": list(points), "x": x, "y": y} if located else None,
        links=None if located else links,
    )
    return project, links


def cost_of(plan: Plan) -> float:
    works = plan.programme.of_kind("relay", "link", "twin", "enlarge")
    return sum(work.cost_rub or 0 for work in works)


def price(pipe: Link) -> float:
    return pipe["length_m"] * RUB_PER_M[pipe["diameter_mm"]]


def exhaustive(project: Project, links: list[Link], most: int) -> tuple[float, list[Link]] | None:
    """The least cost of up to `most` links with any relaying, and those links. None if no choice
    brings everybody to the norm of P with p₀ = 1."""
    assert project.segments is not None
    pipes = project.segments.to_dict("records")
    old = [pipe for pipe in pipes if project.settings.base_year - pipe["year"] > 25]
    choices = np.array(list(product([0, 1], repeat=len(old))))
    costs, best = choices @ [price(pipe) for pipe in old], (np.inf, [])
    for chosen in (own for n in range(most + 1) for own in combinations(links, n)):
        if (paid := sum(map(price, chosen))) >= best[0]:
            continue
        added = [
            pipes[0] | link | {"id": f"П{n}", "year": 2026, "reserve": True}
            for n, link in enumerate(chosen)
        ]
        linked = replace(project, segments=pd.DataFrame(pipes + added))
        network = assess_network(linked, stated_rules(project), HORIZON, solve_supply(linked))
        if not network.segments["emergency_ok"].all():
            continue
        hours = network.exposure.rows(np.arange(len(network.consumers))).toarray()
        flow = network.segments["flow"].to_numpy()
        own = pd.Index(network.segments["id"]).get_indexer([pipe["id"] for pipe in old])
        saved = hours[:, own] * (flow[own] - [5.7e-6 * pipe["length_m"] / 1000 for pipe in old])
        enough = (hours @ flow - choices @ saved.T <= -np.log(0.9)).all(axis=1)
        if enough.any() and paid + costs[enough].min() < best[0]:
            best = paid + costs[enough].min(), list(chosen)
    return best if np.isfinite(best[0]) else None
