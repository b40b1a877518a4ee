"""Small planning cases and a calculation from scratch to check them with."""

import numpy as np

from reportgen.calc.paths import assess_paths
from reportgen.calc.planning import plan_development
from reportgen.calc.rules import stated_rules
from tests.factories import project_of

PRICES = {"diameter_mm": [100, 200, 300, 500], "rub_per_m": [20_000, 35_000, 50_000, 90_000]}


def from_scratch(project, year):
    return assess_paths(project, stated_rules(project), year)


def develop(project):
    return plan_development(project, from_scratch(project, project.settings.base_year), None)


def one_path(lengths, diameter=300, year=1985, horizon=2035, settings=None, pipes=None, **tables):
    rows = {
        "path": "1",
        "id": [f"У{n + 1}" for n in range(len(lengths))],
        "length_m": lengths,
        "diameter_mm": diameter,
        "year": year,
    }
    settings = {"horizon_year": horizon} | (settings or {})
    return project_of(settings, paths=rows | (pipes or {}), **tables)


def random_paths(seed, pipes, horizon=2035, length_m=4500, settings=None, **tables):
    """Paths to the leaves of a random tree, so that they share their head pipes."""
    rng = np.random.default_rng(seed)
    parent = [-1] + [int(rng.integers(max(0, n - 3), n)) for n in range(1, pipes)]
    routes = []
    for leaf in sorted(set(range(pipes)) - set(parent)):
        routes.append([leaf])
        while parent[routes[-1][0]] >= 0:
            routes[-1].insert(0, parent[routes[-1][0]])
    length = rng.uniform(0.2, 1.8, pipes) * length_m / max(map(len, routes))
    diameter = rng.choice([200, 300, 400, 500], pipes)
    year = rng.integers(1992, 2018, pipes)
    rows = [
        {"path": str(number), "id": f"У{pipe}", "order": order, "length_m": round(length[pipe], 1)}
        | {"diameter_mm": diameter[pipe], "year": year[pipe]}
        for number, route in enumerate(routes)
        for order, pipe in enumerate(route)
    ]
    return project_of({"horizon_year": horizon} | (settings or {}), paths=rows, **tables)
