"""Small planning cases, and a calculation from scratch to check them with."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from benchmarks.networks import generate_project
from benchmarks.plan import planned
from reportgen.calc.conclusions import judge_project
from reportgen.calc.network import assess_network, solve_supply
from reportgen.calc.paths import assess_paths
from reportgen.calc.rules import stated_rules
from reportgen.model.project import make_project
from tests.factories import project_of

RATE = 5.7e-6
# λ/λ₀ at the capped age of 25 years: 2.5^(0.5·e^1.25 − 1).
WORN = 1.9794
# τ of a DN 300 pipe in the tests' climate. z = 2.9126·(1 + 19.008·0.3^1.2) = 15.967 h,
# t* = 20 − 8/(1 − e^(−z/40)) = −4.306 °C, τ = 120 + 5184·(26.694/39)^(24.5/14.5).
HOURS_300 = 2851.9
PRICES = {"diameter_mm": [100, 200, 300, 500], "rub_per_m": [20_000, 35_000, 50_000, 90_000]}


def from_scratch(project, year):
    if project.paths is not None:
        return assess_paths(project, stated_rules(project), year)
    return assess_network(project, stated_rules(project), year, solve_supply(project))


def plan_of(project):
    return planned(project)[0]


def listed(plan, *fields):
    return [tuple(getattr(work, name) for name in fields) for work in plan.programme.works]


def recommended(plan, *fields):
    return [tuple(getattr(work, name) for name in fields) for work in plan.recommended]


def with_settings(project, section, **values):
    changed = getattr(project.settings, section).model_copy(update=values)
    return replace(project, settings=project.settings.model_copy(update={section: changed}))


def binding(project):
    return with_settings(project, "norms", emergency_supply_binding=True)


def breaches_of(project, year):
    """The whole assessment from scratch, with the pipes as old as they are in `year`."""
    found = from_scratch(project, year)
    parts = (found, None) if project.paths is None else (None, found)
    return {breach.key for breach in judge_project(project, found.rules, *parts).breaches}


def built(project, works, year=None):
    """The input with these works done, edited as a user would edit it. With `year`, all were laid
    then."""
    name = "segments" if project.paths is None else "paths"
    pipes, sources = getattr(project, name).to_dict("records"), project.sources
    for number, work in enumerate(works):
        new = {"year": year or work.year, "failure_rate": np.nan, "diameter_mm": work.diameter_mm}
        old = [pipe for pipe in pipes if pipe["id"] == work.segment]
        if work.kind == "link":
            ends = {"system": work.system, "from": work.start, "to_system": work.to_system}
            new |= ends | {"to": work.end, "length_m": work.length_m, "id": f"Н{number}"}
            plain = {"valves": 0, "laying": "", "pump_head_m": 0.0, "reserve": True}
            pipes.append(pipes[0] | new | plain)
        elif work.kind == "twin" and name == "segments":
            pipes.append(old[0] | new | {"id": f"Н{number}", "reserve": work.reserve})
            old[0]["reserve"] = not work.reserve
        elif work.kind == "valves":
            end = "start" if old[0]["from"] == work.start else "end"
            old[0]["shutoff"] = end if old[0]["shutoff"] == "none" else "both"
            old[0]["valves"] += 1
        elif work.kind == "backup":
            backed = project.consumers["backup"] | (project.consumers["id"] == work.consumer)
            project = replace(project, consumers=project.consumers.assign(backup=backed))
        elif work.kind == "boiler":
            own = project.boilers[project.boilers["source"] == work.source].head(1)
            added = own.assign(capacity_gcal_h=work.amount / work.count, count=work.count)
            project = replace(
                project, boilers=pd.concat([project.boilers, added], ignore_index=True)
            )
            more = work.amount * (sources["id"] == work.source)
            sources = sources.assign(net_capacity_gcal_h=sources["net_capacity_gcal_h"] + more)
        elif work.kind in ("power", "fuel", "water"):
            column = f"reserve_{work.kind}"
            sources = sources.assign(
                **{column: sources[column].mask(sources["id"] == work.source, True)}
            )
        elif work.kind == "head":
            head = sources["head_m"].mask(sources["id"] == work.source, work.after)
            sources = sources.assign(head_m=head)
        elif work.kind in ("relay", "enlarge", "twin"):
            for pipe in old:
                pipe.update({"length_m": 0.0} if work.kind == "twin" else new)
    return replace(project, sources=sources, **{name: pd.DataFrame(pipes)})


def ring_with_a_hospital(length_m):
    """Two ways of ten new pipes each lead to a hospital, and either alone gives it too little."""
    ways = [["К", *(f"{side}{n}" for n in range(9)), "Б"] for side in "ЛП"]
    pipes = [(a, b, length_m, 150) for way in ways for a, b in pairwise(way)]
    project = network_of(pipes, {"Б": 3}, prices=PRICES)
    return replace(project, consumers=project.consumers.assign(category=1, floor_temp=20.0))


def with_table(project, name, rows):
    completed = make_project(project.settings, project.climate, **{name: rows})
    return replace(project, **{name: getattr(completed, name)})


def town(segments, ring_segments=0, stretch=1, settings=None, **options):
    """A fictional network, with every distance multiplied by `stretch`."""
    settings = {"horizon_year": 2031} | (settings or {})
    project = generate_project(segments, ring_segments, settings=settings, **options)
    pipes, nodes = project.segments, project.nodes
    return replace(
        project,
        segments=pipes.assign(length_m=pipes["length_m"] * stretch),
        nodes=nodes.assign(x=nodes["x"] * stretch, y=nodes["y"] * stretch),
    )


def network_of(pipes, loads, sources=None, settings=None, **tables):
    """`pipes` are (from, to, length, diameter), laid in 2020; the source is at node «К»."""
    segments = pd.DataFrame(pipes, columns=["from", "to", "length_m", "diameter_mm"])
    return project_of(
        {"horizon_year": 2030} | (settings or {}),
        segments=segments.assign(id=segments["from"] + segments["to"], year=2020),
        consumers={"id": list(loads), "node": list(loads), "load_gcal_h": list(loads.values())},
        sources=sources or {"id": ["К"]},
        **tables,
    )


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
