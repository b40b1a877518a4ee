"""Whole calculations against the reference case, a brute-force solver and EPANET."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.epanet import epanet_network, for_epanet, links_to_open
from benchmarks.networks import generate_project
from reportgen.calc.network.rings import ring_failures
from tests.factories import CASES, clean_case
from tests.network.brute_force import brute_force_indicators, brute_force_supply
from tests.network.networks import assessed, awkward_project, scrambled, supply_table

RINGS = CASES / "rings"


def assert_same_supply(found, expected, tolerance):
    """Supply that disturbs nobody is not kept, so compare below the threshold."""
    found = found.loc[expected.index, expected.columns]
    np.testing.assert_allclose(found.clip(upper=0.99), expected.clip(upper=0.99), atol=tolerance)


@pytest.fixture(scope="module")
def rings():
    return assessed(clean_case(RINGS))


def test_reference_indicators(rings):
    expected = pd.read_csv(RINGS / "expected" / "consumers.csv", index_col="id")
    found = rings.consumers.set_index("id").loc[expected.index, expected.columns]
    np.testing.assert_allclose(found, expected, atol=1e-6, rtol=0)


def test_reference_supply(rings):
    expected = pd.read_csv(RINGS / "expected" / "supply.csv", index_col="failed")
    assert_same_supply(supply_table(rings), expected, 1e-4)


def test_reference_supply_above_the_threshold(rings):
    expected = pd.read_csv(RINGS / "expected" / "supply.csv", index_col="failed")
    system, normal = rings.supply.topology.systems[0], rings.supply.normal[0]
    column = normal.reduced.position[normal.reduced.root[system.consumer_node]]
    _, *batches = zip(*ring_failures(system, normal), strict=True)
    failed, supply = map(np.concatenate, batches)
    assert len(failed) == 28
    wanted = expected.loc[system.pipe_ids[failed], rings.consumers["id"]]
    np.testing.assert_allclose(supply[:, column], wanted, atol=1e-4)


@pytest.mark.parametrize("seed", range(24))
def test_agrees_with_brute_force(seed):
    project = awkward_project(seed)
    network = assessed(project)
    consumers = network.consumers.set_index("id")
    supply = brute_force_supply(project, consumers["source"])
    assert_same_supply(supply_table(network), supply, 2e-5)
    expected = brute_force_indicators(project, network.rules, supply)
    found = consumers.loc[expected.index, expected.columns]
    np.testing.assert_allclose(found.iloc[:, :2], expected.iloc[:, :2], atol=1e-6, rtol=0)
    np.testing.assert_allclose(found.iloc[:, 2], expected.iloc[:, 2], atol=1e-5, rtol=1e-3)


@pytest.mark.parametrize(
    "build",
    [
        lambda: generate_project(300, 90, seed=1),
        lambda: generate_project(300, 120, sources=3, seed=2),
        *(lambda seed=seed: awkward_project(seed, mixed_graphs=False) for seed in range(6)),
    ],
)
def test_agrees_with_epanet(build):
    project = build()
    sources = assessed(project).sources
    heads = sources["head_used_m"] + 2 * sources.index
    project = for_epanet(project, dict(zip(sources["id"], heads, strict=True)))
    expected = {}
    with epanet_network(project, 1e-6) as epanet:
        for failed, links in links_to_open(project).items():
            epanet.solve([failed], links)
            expected[failed] = epanet.supply()
    table = pd.DataFrame.from_dict(expected, orient="index", columns=project.consumers["id"])
    assert_same_supply(supply_table(assessed(project)), table, 2e-4)


@pytest.mark.parametrize("seed", range(6))
def test_row_order_and_direction_change_nothing(seed):
    project = awkward_project(seed) if seed % 2 else generate_project(150, 40, 3, 2, seed)
    first, second = assessed(project), assessed(scrambled(project, seed))
    as_written = ["from", "to", "input_row"]
    for frame in ("systems", "nodes", "segments", "consumers", "sources"):
        ours, theirs = (
            getattr(n, frame).drop(columns=as_written, errors="ignore") for n in (first, second)
        )
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
    assert first.route(5)["id"].tolist() == second.route(5)["id"].tolist()
