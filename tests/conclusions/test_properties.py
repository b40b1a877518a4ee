"""Seeded pairs of villages whose pipes, boilers and logs lie on both sides of the norms."""

from functools import cache

import numpy as np
import pytest

from tests.conclusions.helpers import judged
from tests.factories import project_of
from tests.network.networks import house, pipe

SEEDS = range(6)
RANK = {"fail": 0, "none": 1, "conditional": 1, "pass": 2}


def village(rng, system):
    source, loads = f"К{system}", rng.uniform(0.3, 1, 3)
    segments = [
        pipe(f"N{rng.integers(0, n)}", f"N{n}", id=f"{system}-{n}", system=system)
        | {"length_m": rng.uniform(200, 2600), "diameter_mm": 300, "year": rng.integers(1990, 2020)}
        for n in (1, 2, 3)
    ]
    consumers = [
        house(f"N{n}", load, id=f"{system}-П{n}", system=system)
        | {"category": rng.choice([1, 2, 3], p=[0.06, 0.8, 0.14]), "hot_water_gcal_h": 0.1 * load}
        for n, load in enumerate(loads, 1)
    ]
    row = {"id": source, "system": system, "node": "N0", "head_m": 40, "losses_gcal_h": 0.05}
    row |= {"open_system": rng.random() < 0.3, "no_failures": rng.random() < 0.8 or None}
    boiler = {
        "source": source,
        "capacity_gcal_h": loads.sum() * rng.uniform(0.44, 0.75),
        "count": 3,
    }
    stops = [
        {"date": f"{2021 + n}-01-15", "source": source, "repair_h": rng.uniform(1, 16)}
        | {"cause": rng.choice(["power", "fuel", "boiler"])}
        for n in range(rng.choice([0, 0, 1, 2]))
    ]
    return segments, consumers, [row], [boiler | {"repair_h": 24}], stops


@cache
def district(seed):
    rng = np.random.default_rng(seed)
    names = ("segments", "consumers", "sources", "boilers", "source_failures")
    parts = zip(names, village(rng, "1"), village(rng, "2"), strict=True)
    tables = {name: [*first, *second] for name, first, second in parts}
    return tables | {"source_failures": tables["source_failures"] or None}


def by_source(tables):
    """The conclusion of each source's system."""
    found = judged(project_of(**tables))
    for system in found.conclusions:
        assert (system.overall == "fail") == bool(system.breaches)
        assert all(b.consumer or b.source for b in system.breaches if b.criterion != "whole_system")
        assert {b.criterion for b in system.breaches} != {"whole_system"}
        assert system.overall != "conditional" or all(need.about.needs for need in system.needs)
    return {id: found.conclusions[row].overall for id, row in found.survey.row_of_source.items()}


@cache
def before(seed):
    return by_source(district(seed))


def changed(tables, name, change, row=0):
    rows = [own | change if at == row else own for at, own in enumerate(tables[name])]
    return tables | {name: rows}


def test_the_seeds_reach_every_conclusion():
    assert {c for seed in SEEDS for c in before(seed).values()} == {"pass", "conditional", "fail"}


@pytest.mark.parametrize("seed", SEEDS)
def test_more_equipment_never_worsens_a_conclusion(seed):
    tables, rng = district(seed), np.random.default_rng(seed)
    link = pipe("N0", f"N{rng.integers(1, 4)}", id="П", system="1", reserve=True, length_m=900)
    boiler = tables["boilers"][0] | {"count": 1}
    boiler["capacity_gcal_h"] *= rng.choice([0.3, 1, 2])
    for more in (
        tables | {"segments": [*tables["segments"], link | {"diameter_mm": rng.choice([32, 300])}]},
        tables | {"boilers": [*tables["boilers"], boiler]},
        changed(tables, "sources", {rng.choice(["reserve_power", "reserve_fuel"]): True}),
        changed(tables, "consumers", {"backup": True}, rng.integers(3)),
    ):
        after = by_source(more)
        assert all(RANK[after[id]] >= RANK[old] for id, old in before(seed).items())


@pytest.mark.parametrize("seed", SEEDS)
def test_a_link_makes_one_system_no_worse_than_the_worse_of_the_two(seed):
    tables, rng = district(seed), np.random.default_rng(seed)
    link = pipe("N1", "N2", id="П", system="1", to_system="2", reserve=True)
    link["diameter_mm"] = rng.choice([50, 300])
    after = by_source(tables | {"segments": [*tables["segments"], link]})
    assert min(map(RANK.get, after.values())) >= min(map(RANK.get, before(seed).values()))


@pytest.mark.parametrize("seed", SEEDS)
def test_leaving_out_boilers_load_or_log_never_gives_a_plain_pass(seed):
    tables = district(seed)
    unlogged = changed(tables, "sources", {"no_failures": None}) | {"source_failures": None}
    unloaded = tables | {"consumers": tables["consumers"][3:]}
    rated = changed(tables, "sources", {"net_capacity_gcal_h": 99}) | {"boilers": None}
    for less in (tables | {"boilers": None}, rated, unloaded, unlogged):
        assert by_source(less)["К1"] != "pass"
