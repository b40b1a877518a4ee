"""Small fictional networks, and the cheapest programme for one by trying every choice.

The search shares nothing with planning: it edits the tables itself, and asks the network
calculation only for τ and ω.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, product
from typing import Any

import numpy as np
import pandas as pd

import reportgen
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
    best: tuple[float, list[Link]] = np.inf, []
    for chosen in _sets(links, most):
        if sum(map(price, chosen)) < best[0]:
            costs, passing, _ = _every_relaying(project, chosen)
            if (cost := costs[passing.all(axis=1)].min(initial=np.inf)) < best[0]:
                best = cost, list(chosen)
    return best if np.isfinite(best[0]) else None


def loads_for_less(seed: int, located: bool, share: float) -> tuple[float, float]:
    """With this share of what the whole programme costs: the load that the programme brings to the
    norm, and the most that any choice of up to two links and any relaying does."""
    project, links = small_network(seed, located)
    money = share * cost_of(reportgen.assess(project).plan)
    if not money:
        return 0.0, 0.0
    plan = project.settings.plan.model_copy(update={"annual_budget": money / (HORIZON - 2025)})
    short = replace(project, settings=project.settings.model_copy(update={"plan": plan}))
    found = reportgen.assess(short).plan
    assert cost_of(found) <= money * (1 + 1e-9)
    _, passing, load = _every_relaying(project, ())
    already, most = passing[0] @ load, 0.0
    for chosen in (own for own in _sets(links, 2) if sum(map(price, own)) <= money):
        costs, passing, load = _every_relaying(project, chosen)
        most = max(most, (passing[costs <= money] @ load).max())
    left = {
        o.breach.consumer: o.breach.load_gcal_h or 0
        for o in found.closure.remaining
        if o.reason != "run_in"
    }
    return load.sum() - sum(left.values()) - already, most - already


def _sets(links: list[Link], most: int) -> Iterator[tuple[Link, ...]]:
    return (own for count in range(most + 1) for own in combinations(links, count))


def _every_relaying(project: Project, links: tuple[Link, ...]) -> tuple[Any, Any, Any]:
    """With these links, for each choice of old pipes (none first): its whole cost and who passes.
    The third array is the consumers' loads."""
    assert project.segments is not None
    pipes = project.segments.to_dict("records")
    old = [pipe for pipe in pipes if project.settings.base_year - pipe["year"] > 25]
    choices = np.array(list(product([0, 1], repeat=len(old))))
    costs = sum(map(price, links)) + choices @ [price(pipe) for pipe in old]
    new = {"year": 2026, "reserve": True}
    added = [pipes[0] | link | new | {"id": f"П{n}"} for n, link in enumerate(links)]
    linked = replace(project, segments=pd.DataFrame(pipes + added))
    network = assess_network(linked, stated_rules(project), HORIZON, solve_supply(linked))
    hours = network.exposure.rows(np.arange(len(network.consumers))).toarray()
    flow = network.segments["flow"].to_numpy()
    own = pd.Index(network.segments["id"]).get_indexer([pipe["id"] for pipe in old])
    saved = hours[:, own] * (flow[own] - [5.7e-6 * pipe["length_m"] / 1000 for pipe in old])
    passing = hours @ flow - choices @ saved.T <= -np.log(0.9)
    return costs, passing, network.consumers["load_gcal_h"].to_numpy()
