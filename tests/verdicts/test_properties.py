"""Seeded districts with logs, boilers and several systems."""

import numpy as np
import pytest

from tests.factories import project_of
from tests.network.networks import house, pipe
from tests.verdicts.helpers import consumers_of

SEEDS = range(3)


def village(rng, system, size=7):
    """A tree with one ring, long enough for P to lie on both sides of the norm."""
    ends = [(f"N{rng.integers(max(0, n - 2), n)}", f"N{n}") for n in range(1, size)]
    segments = [
        pipe(
            *pair,
            id=f"{system}-{n}",
            system=system,
            length_m=rng.uniform(400, 2200),
            diameter_mm=rng.choice([300, 400]),
            year=rng.integers(1980, 2020),
            valves=rng.integers(0, 9),
            roughness_mm=rng.choice([0.5, 3]),
            repair_h=rng.choice([None, None, None, 60]),
            failure_rate=rng.choice([None, None, None, 3e-5]),
            reserve=n == size - 1 and rng.random() < 0.5,
        )
        for n, pair in enumerate([*ends, ("N0", "N3")])
    ]
    consumers = [
        house(
            f"N{n}",
            rng.uniform(0.5, 2),
            id=f"{system}-П{n}",
            system=system,
            category=rng.choice([1, 2, 2, 2, 3]),
            beta_h=rng.choice([20, 40]),
            min_indoor_temp=rng.choice([None, 16]),
        )
        for n in range(1, size)
    ]
    load = sum(consumer["load_gcal_h"] for consumer in consumers)
    capacity = load * rng.uniform(0.9, 2.5)
    source = {"id": f"К{system}", "system": system, "node": "N0", "supply_temp": 115}
    source |= {"net_capacity_gcal_h": capacity, "losses_gcal_h": 0.08 * load, "head_m": 70}
    return {
        "segments": segments,
        "consumers": consumers,
        "sources": [source],
        "boilers": [{"source": source["id"], "capacity_gcal_h": capacity / 2.9, "count": 3}],
        "failures": [
            {"date": f"{2021 + n % 5}-01-15", "segment": rng.choice(segments)["id"], "repair_h": 9}
            for n in range(rng.integers(4, 14))
        ],
    }


def merged(*parts):
    names = {name for part in parts for name in part}
    return {name: [row for part in parts for row in part.get(name, [])] for name in names}


def district(seed):
    rng = np.random.default_rng(seed)
    return merged(*(village(rng, system) for system in "12"))


def link(seed):
    rng = np.random.default_rng(seed)
    ends = (f"N{n}" for n in rng.integers(1, 7, 2))
    own = {"system": "1", "to_system": "2", "reserve": True, "diameter_mm": 300}
    return {"segments": [pipe(*ends, id="Перемычка", **own)]}


def project(tables, **method):
    return project_of({"input": {"assumed_year": 2010}, "method": method}, **tables)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_unrelated_system_and_hot_water_pipes_change_no_verdict(seed):
    tables, rate = district(seed), "log" if seed % 2 == 0 else 5.7e-6
    tables["segments"][1]["year"] = None
    stranger = village(np.random.default_rng(seed + 50), "9") | {"failures": []}
    taps = [
        row | {"id": f"ГВС{row['id']}", "role": "hot_water", "year": 1960}
        for row in tables["segments"]
    ]
    before = consumers_of(project(tables, failure_rate=rate))
    after = consumers_of(project(merged(tables, stranger, {"segments": taps}), failure_rate=rate))
    after = after.loc[before.index]
    assert after[["verdict", "depends_on"]].equals(before[["verdict", "depends_on"]])
    assert after["probability"].tolist() == pytest.approx(before["probability"].tolist(), rel=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_splitting_every_pipe_changes_no_p(seed):
    tables = merged(district(seed), link(seed))
    halves = []
    for row in tables["segments"]:
        joint, part = f"стык {row['id']}", 0.3 * row["length_m"]
        halves.append(row | {"to": joint, "to_system": row["system"], "length_m": part})
        rest = {"id": f"{row['id']}б", "from": joint, "length_m": row["length_m"] - part}
        halves.append(row | rest | {"valves": 0})
    before, after = (consumers_of(project(t)) for t in (tables, tables | {"segments": halves}))
    assert after["probability"].tolist() == pytest.approx(before["probability"].tolist(), abs=1e-6)
