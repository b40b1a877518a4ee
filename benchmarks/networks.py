"""Seeded fictional heat networks for tests and benchmarks.

Mains follow a grid of streets, dead-end branches grow into the blocks between them, and every
pipe is sized for the load it carries. Pipes of one district are of about one age.
"""

import json
import math
from dataclasses import asdict, dataclass, field
from itertools import pairwise, product
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

from reportgen.model.climate import Climate
from reportgen.model.project import Project, make_project
from reportgen.model.settings import Settings
from reportgen.model.tables import TABLES

CLIMATE = Climate(design_temp=-31, mean_temp=-6.5, min_temp=-47, season_days=221)
SIZES_MM = np.array(
    [32, 40, 50, 70, 80, 100, 125, 150, 200, 250, 300, 400, 500, 600, 700, 800, 1000, 1200, 1400]
)
CELL_M = 40
DISTRICT_M = 600
SEGMENTS_PER_STREET = 8
SMALLEST_RING = 8
LARGEST_SOURCE_GCAL_H = 500
STEPS = ((1, 0), (0, 1), (-1, 0), (0, -1))


@dataclass
class Town:
    """One system. Nodes are indices into `points`, which are in lattice cells."""

    points: list[tuple[float, float]] = field(default_factory=list)
    pipes: list[tuple[int, int]] = field(default_factory=list)
    streets: list[range] = field(default_factory=list)
    sources: list[int] = field(default_factory=list)
    taken: set[tuple[int, int]] = field(default_factory=set)

    def add_node(self, x: float, y: float) -> int:
        self.points.append((x, y))
        self.taken.add((round(x), round(y)))
        return len(self.points) - 1


def generate_project(
    segments: int,
    ring_segments: int = 0,
    systems: int = 1,
    sources: int = 1,
    seed: int = 0,
    settings: dict | None = None,
) -> Project:
    """`segments` and `ring_segments` are totals, shared evenly; `sources` is per system.

    A ringed system has at least eight ring segments, and so has one with several sources.
    """
    rng = np.random.default_rng(seed)
    given = {"municipality": "Вымышленный город", "base_year": 2025} | (settings or {})
    given["document"] = {"fictional": True} | given.get("document", {})
    given.setdefault(
        "climate", {k: v for k, v in asdict(CLIMATE).items() if isinstance(v, int | float)}
    )
    parsed = Settings(**given)
    ringed = min(systems, math.ceil(ring_segments / SMALLEST_RING))
    ring_sizes = _split(ring_segments, ringed) + [0] * (systems - ringed)
    parts = []
    for number, size in enumerate(_split(segments, systems), 1):
        town = _lay_mains(ring_sizes[number - 1], sources, rng)
        _grow_branches(town, size, rng)
        label = str(number) if systems > 1 else ""
        parts.append(_tables(town, label, (number - 1) * sources, parsed.base_year, rng))
    tables = {name: pd.concat([p[name] for p in parts], ignore_index=True) for name in parts[0]}
    for name, prefix in (("segments", "У"), ("consumers", "П")):
        tables[name]["id"] = [f"{prefix}{n}" for n in range(1, len(tables[name]) + 1)]
    _place_side_by_side(tables["nodes"], systems)
    climate = asdict(CLIMATE) | parsed.climate.model_dump(exclude_none=True, exclude={"region"})
    return make_project(parsed, Climate(**climate), **tables)


def write_project(project: Project, folder: Path) -> None:
    """Save as project.toml and a CSV file for each table."""
    folder.mkdir(parents=True, exist_ok=True)
    settings = project.settings.model_dump(exclude_defaults=True)
    sections = {name: value for name, value in settings.items() if isinstance(value, dict)}
    lines = _toml_lines({"format": 1} | {k: v for k, v in settings.items() if k not in sections})
    for name, section in sections.items():
        lines += ["", f"[{name}]", *_toml_lines(section)] if section else []
    (folder / "project.toml").write_text("\n".join(lines) + "\n", encoding="utf-8")
    for name, spec in TABLES.items():
        if (table := getattr(project, name, None)) is None:
            continue
        given = [c for c in spec.columns if project.defaulted.get((name, c.name), 0) < len(table)]
        flags = {
            c.name: table[c.name].map({True: "yes", False: "no"}) for c in given if c.kind == "flag"
        }
        table = table[[c.name for c in given or spec.columns]].assign(**flags)
        table.to_csv(folder / f"{name}.csv", index=False, float_format="%.12g", encoding="utf-8")


def _toml_lines(values: dict) -> list[str]:
    return [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in values.items()]


def _split(total: int, parts: int) -> list[int]:
    return [total // parts + (part < total % parts) for part in range(parts)]


def _lay_mains(ring_segments: int, sources: int, rng: np.random.Generator) -> Town:
    town = Town()
    if not ring_segments and sources == 1:
        town.sources = [town.add_node(0, 0)]
        return town
    ring_segments = max(ring_segments, SMALLEST_RING, 2 * sources)
    # A grid of n × n crossings has 2·n·(n − 1) streets.
    side = max(2, round(0.5 + math.sqrt(0.25 + ring_segments / SEGMENTS_PER_STREET / 2)))
    grid = nx.grid_2d_graph(side, side)
    cells = 2 * math.ceil(ring_segments / len(grid.edges))
    crossing = {(i, j): town.add_node(i * cells, j * cells) for i, j in grid}
    for (a, b), count in zip(grid.edges, _split(ring_segments, len(grid.edges)), strict=True):
        town.taken |= set(product(*(range(a[k] * cells, b[k] * cells + 1) for k in (0, 1))))
        chambers = np.linspace(a, b, count + 1)[1:-1] * cells
        nodes = [crossing[a], *(town.add_node(*point) for point in chambers), crossing[b]]
        town.streets.append(range(len(town.pipes), len(town.pipes) + count))
        town.pipes += pairwise(nodes)
    town.sources = (
        [crossing[side // 2, side // 2]] if sources == 1 else _far_apart(town, sources, rng)
    )
    return town


def _far_apart(town: Town, count: int, rng: np.random.Generator) -> list[int]:
    points = np.array(town.points)
    chosen = [int(rng.integers(len(points)))]
    while len(chosen) < count:
        gaps = np.linalg.norm(points[:, None] - points[chosen], axis=2).min(axis=1)
        chosen.append(int(gaps.argmax()))
    return chosen


def _grow_branches(town: Town, segments: int, rng: np.random.Generator) -> None:
    """Branches take free lattice cells, so no two pipes cross."""
    buds = [(node, step) for node in range(len(town.points)) for step in STEPS]
    while len(town.pipes) < segments:
        pick = rng.integers(len(buds))
        buds[pick], buds[-1] = buds[-1], buds[pick]
        node, (dx, dy) = buds.pop()
        for _ in range(min(rng.choice([1, 1, 1, 1, 2, 5]), segments - len(town.pipes))):
            x, y = town.points[node]
            if (cell := (round(x) + dx, round(y) + dy)) in town.taken:
                break
            town.pipes.append((node, node := town.add_node(*cell)))
            buds += [(node, step) for step in STEPS]


def _tables(
    town: Town, system: str, sources_before: int, year: int, rng: np.random.Generator
) -> dict[str, pd.DataFrame]:
    xy = (np.array(town.points) + rng.uniform(-0.25, 0.25, (len(town.points), 2))) * CELL_M
    ends = np.array(town.pipes)
    length_m = np.linalg.norm(xy[ends[:, 0]] - xy[ends[:, 1]], axis=1) * 1.15
    houses = (
        np.flatnonzero(np.bincount(ends.ravel()) == 1)
        if len(ends) > _mains(town)
        else range(len(xy))
    )
    houses = np.setdiff1d(houses, town.sources)
    load = rng.lognormal(math.log(0.2), 0.7, len(houses))
    load *= min(1, LARGEST_SOURCE_GCAL_H * len(town.sources) / load.sum())
    load = np.maximum(load.round(3), 0.005)
    supply_temp = 95 if load.sum() < 20 else 130 if load.sum() < 200 else 150
    draw_t_h = np.bincount(houses, 1000 * load / (supply_temp - 70), len(xy))

    names = np.array([f"ТК-{node + 1}" for node in range(len(xy))], dtype=object)
    names[houses] = [f"ул. {n // 40 + 1}-я Линия, {n % 40 + 1}" for n in range(len(houses))]
    names[town.sources] = [f"Котельная {sources_before + n + 1}" for n in range(len(town.sources))]
    diameter_mm, reserve = _size_pipes(town, length_m, draw_t_h, rng)
    main = np.arange(len(ends)) < _mains(town)
    segments = {
        "from": names[ends[:, 0]],
        "to": names[ends[:, 1]],
        "length_m": length_m.round(1),
        "diameter_mm": diameter_mm,
        "year": year - _ages(xy[ends[:, 0]], rng),
        "laying": rng.choice(
            ["channel", "channelless", "overground"], len(ends), p=[0.6, 0.25, 0.15]
        ),
        "role": np.where(main | (diameter_mm >= 300), "main", "distribution"),
        "valves": 2 * (reserve | (rng.random(len(ends)) < 0.15)),
        "reserve": reserve,
    }
    tables = {
        "segments": pd.DataFrame(segments),
        "consumers": _consumers(names[houses], load, rng),
        "nodes": pd.DataFrame({"id": names, "x": xy[:, 0].round(1), "y": xy[:, 1].round(1)}),
    }
    plants = _plants(names[town.sources], load.sum(), supply_temp, rng)
    tables["sources"] = plants.pop("sources")
    return {name: table.assign(system=system) for name, table in tables.items()} | plants


def _mains(town: Town) -> int:
    return sum(map(len, town.streets))


def _size_pipes(
    town: Town, length_m: np.ndarray, draw_t_h: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Diameters for the flows along the shortest routes; some idle ring pipes become reserve."""
    graph = nx.Graph()
    graph.add_edges_from(
        (a, b, {"weight": length_m[n], "pipe": n}) for n, (a, b) in enumerate(town.pipes)
    )
    graph.add_edges_from(((-1, source) for source in town.sources), weight=0)
    upstream, distance = nx.dijkstra_predecessor_and_distance(graph, -1)
    through, flow = draw_t_h.copy(), np.full(len(town.pipes), np.nan)
    for node in sorted(set(distance) - {-1, *town.sources}, key=distance.get, reverse=True):
        parent = upstream[node][0]
        flow[graph[parent][node]["pipe"]] = through[node]
        through[parent] += through[node]
    reserve = np.isnan(flow) & (rng.random(len(flow)) < 0.3)
    flow = np.nan_to_num(flow)
    for street in town.streets:
        # A main keeps one size along its street and has room for its neighbours' water.
        flow[street] = 1.2 * flow[street].max() + 0.3 * draw_t_h.sum() / len(town.streets)
    gradient = min(0.008, 25 / max(distance.values()))
    needed_mm = 1000 * (1.4e-10 * flow**2 / gradient) ** (1 / 5.25)
    return SIZES_MM[np.searchsorted(SIZES_MM[:-1], needed_mm)], reserve


def _ages(xy: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    districts, district = np.unique(xy // DISTRICT_M, axis=0, return_inverse=True)
    built = rng.integers(8, 42, len(districts))[district] + rng.integers(-3, 4, len(xy))
    return np.where(rng.random(len(xy)) < 0.2, rng.integers(1, built), built)


def _consumers(nodes: np.ndarray, load: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    category = rng.choice([1, 2, 3], len(nodes), p=[0.015, 0.885, 0.1])
    return pd.DataFrame(
        {
            "node": nodes,
            "load_gcal_h": load,
            "hot_water_gcal_h": (0.15 * load).round(3),
            "category": category,
            "building": np.array(["public", "residential", "industrial"])[category - 1],
            "backup": (category == 1) & (rng.random(len(nodes)) < 0.5),
            "beta_h": rng.choice([40, 60], len(nodes), p=[0.75, 0.25]),
        }
    )


def _plants(
    names: np.ndarray, load_gcal_h: float, supply_temp: float, rng: np.random.Generator
) -> dict[str, pd.DataFrame]:
    count = rng.integers(3, 6, len(names))
    boiler_gcal_h = (load_gcal_h / len(names) * rng.uniform(1.2, 1.6, len(names)) / count).round(3)
    sources = {
        "id": names,
        "supply_temp": supply_temp,
        "return_temp": 70,
        "net_capacity_gcal_h": (count * boiler_gcal_h).round(3),
        "losses_gcal_h": round(0.06 * load_gcal_h / len(names), 3),
    } | {
        f"reserve_{what}": rng.random(len(names)) < 0.7
        for what in ("fuel", "power", "water", "pumps")
    }
    boilers = {
        "source": names,
        "capacity_gcal_h": boiler_gcal_h,
        "count": count,
        "failure_rate_per_year": 0.2,
        "repair_h": 24,
    }
    return {"sources": pd.DataFrame(sources), "boilers": pd.DataFrame(boilers)}


def _place_side_by_side(nodes: pd.DataFrame, systems: int) -> None:
    number, _ = pd.factorize(nodes["system"])
    pitch = round(1.2 * np.ptp(nodes[["x", "y"]].to_numpy()))
    row, column = np.divmod(number, math.ceil(math.sqrt(systems)))
    nodes["x"] += pitch * column
    nodes["y"] += pitch * row
