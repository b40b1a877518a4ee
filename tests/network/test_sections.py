"""Failures by section: against EPANET, against single accidents, and by properties."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.epanet import epanet_network, for_epanet, sections, still_connected
from benchmarks.networks import generate_project
from reportgen.calc.network.failures import covered_share, solve_accident
from tests.factories import project_of
from tests.network.networks import (
    assessed,
    awkward_project,
    pipe,
    scrambled,
    supply_table,
    with_random_valves,
)
from tests.network.test_agreement import assert_same_supply
from tests.verdicts.test_properties import merged, village


@pytest.mark.parametrize(
    "build",
    [
        lambda: generate_project(150, 70, seed=1),
        lambda: generate_project(150, 90, sources=3, seed=2),
        *(lambda seed=seed: awkward_project(seed, mixed_graphs=False) for seed in range(4)),
    ],
)
def test_sections_agree_with_epanet(build):
    project = with_random_valves(build(), seed=3)
    sources = assessed(project).sources
    heads = sources["head_used_m"] + 2 * sources.index
    project = for_epanet(project, dict(zip(sources["id"], heads, strict=True)))
    expected, loops = {}, project.segments.query("`from` == to")["id"].tolist()
    with epanet_network(project, 1e-6) as epanet:
        for section in sections(project):
            supply = still_connected(project, section).astype(float)
            if section.on_ring:
                epanet.solve(set(section.closed) - set(loops), section.opened)
                supply *= epanet.supply()
            expected |= dict.fromkeys(section.pipes, supply)
    table = pd.DataFrame.from_dict(expected, orient="index", columns=project.consumers["id"])
    assert_same_supply(supply_table(assessed(project)), table, 2e-4)


def linked_villages(seed):
    rng = np.random.default_rng(seed)
    tables = merged(*(village(rng, system) for system in "123"))
    for source in tables["sources"]:
        source["head_m"] = rng.choice([None, rng.uniform(45, 90)])
    links = [
        pipe(f"N{near}", f"N{far}", id=ends, system=ends[0], to_system=ends[1], reserve=True)
        for ends, (near, far) in zip(("12", "23", "13"), rng.integers(1, 7, (3, 2)), strict=True)
    ]
    return project_of(**merged(tables, {"segments": links}))


@pytest.mark.parametrize("build", [awkward_project, linked_villages])
@pytest.mark.parametrize("seed", range(4))
def test_one_accident_leaves_the_supply_that_enters_the_indicators(build, seed):
    """Scenarios solve a failure alone, and P has them all solved side by side."""
    network = assessed(with_random_valves(build(seed), seed))
    [system], [normal], [rings] = (
        network.supply.topology.systems,
        network.supply.normal,
        network.supply.rings,
    )
    table, running = supply_table(network), np.zeros(len(system.source_node), dtype=bool)
    assert rings.bypassed.any()
    for failed in np.flatnonzero(rings.bypassed):
        state = solve_accident(system, normal, np.array([failed]), running)
        share = covered_share(system, state, system.load_gcal_h, system.capacity_gcal_h)
        supply = np.minimum(state.flow_ratio[system.consumer_node], 1) * share
        # A neighbour's own lack of capacity is no effect of this failure.
        stricken = system.zone[system.consumer_node] == system.zone[system.start[failed]]
        pair = np.minimum([table.iloc[failed], supply], 0.99)[:, stricken | (share == 1)]
        np.testing.assert_allclose(*pair, atol=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_swapping_the_ends_with_the_shutoff_changes_nothing(seed):
    project = awkward_project(seed) if seed % 2 else generate_project(150, 40, 3, 2, seed)
    project = with_random_valves(project, seed)
    first, second = assessed(project), assessed(scrambled(project, seed))
    assert not first.segments["shut_alone"].all()
    for frame in ("systems", "segments", "consumers"):
        ours, theirs = (
            getattr(n, frame).drop(columns=["from", "to", "input_row", "shutoff"], errors="ignore")
            for n in (first, second)
        )
        pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


@pytest.mark.parametrize("seed", range(2))
def test_a_blank_shutoff_means_both_ends(seed):
    project = awkward_project(seed)
    both = replace(project, segments=project.segments.assign(shutoff="both"))
    pd.testing.assert_frame_equal(
        assessed(project).consumers, assessed(both).consumers, check_exact=True
    )
