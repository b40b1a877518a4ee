"""A reserve link between systems leaves nobody worse off, on either side of it."""

import numpy as np
import pytest

from reportgen.calc.network.failures import solve_accident
from tests.factories import project_of
from tests.network.networks import assessed, house, network_project, pipe, supply_table
from tests.verdicts.helpers import SEASON_H, SLOW, series_probability
from tests.verdicts.test_properties import merged, village


def two_towns(segments, loads, heads=(40, 40)):
    sources = [{"id": name, "head_m": head} for name, head in zip("AB", heads, strict=True)]
    return assessed(network_project(segments, [house(*one) for one in loads.items()], sources))


@pytest.mark.parametrize(("repair_h", "opens"), [(10, True), (40, False)])
def test_a_link_stays_shut_if_the_repair_would_outlast_a_givers_warmth(repair_h, opens):
    """With the link open the heads of 36.1 and 37.4 m fall to 31.6 m. At q = 0.919 and −47 °C
    a house tends to −0.1 °C, and passes 12 °C after 20 h."""
    mains = [pipe("A", "a", repair_h=repair_h), pipe("B", "b", length_m=300)]
    network = two_towns([*mains, pipe("a", "b", reserve=True, length_m=10)], {"a": 1.9, "b": 2})
    taker, giver = supply_table(network).loc["A-a", ["a", "b"]]
    assert (taker, giver) == (pytest.approx((0.934, 0.919), abs=0.002) if opens else (0, 1))


@pytest.mark.parametrize(("km", "linked_km"), [(3, 200), (3, 500)])
def test_a_neighbours_pipes_do_not_enter_p0(km, linked_km):
    """The link is too thin to open; with the neighbour's pipes p₀ would be 0.95 or 0.87."""
    rotten = {"failure_rate": 5.7e-6 * linked_km, "length_m": 1000}
    segments = [pipe("A", "a", length_m=1000 * km, **SLOW), pipe("B", "b", **rotten, **SLOW)]
    link = pipe("a", "b", reserve=True, diameter_mm=20, **SLOW)
    found = two_towns([*segments, link], {"a": 1, "b": 1}).consumers.set_index("id")
    assert found.at["a", "probability"] == pytest.approx(series_probability(km, 0.5), abs=1e-9)


def test_a_link_does_not_take_p0_past_the_limit():
    """Alone, p₀ = 1/1.11 lifts P from 0.894 to 0.904; with the link it would fall to 0.897."""
    rotten = {"failure_rate": 0.11 / 50 - 5.7e-6 * 3.7, "length_m": 1000}
    segments = [pipe("A", "a", length_m=3700, **SLOW), pipe("A", "x", **rotten, **SLOW)]
    link = pipe("a", "B", reserve=True, diameter_mm=20, length_m=1000, failure_rate=1e-4, **SLOW)
    sources = [{"id": "A"}, {"id": "B", "net_capacity_gcal_h": 1}]
    project = network_project([*segments, link], [house("a"), house("B")], sources)
    found = assessed(project).consumers.set_index("id").at["a", "probability"]
    assert found == pytest.approx(np.exp(-0.9 * 5.7e-6 * 3.7 * SEASON_H))


def test_a_closed_link_does_not_lift_an_assumed_head():
    """500 m of DN 200 lose 4.29 m at 80 t/h, and 5 km ten times that."""
    pipes = [pipe("A", "a"), pipe("B", "b", length_m=5000), pipe("a", "b", reserve=True)]
    network = two_towns(pipes, {"a": 2, "b": 2}, heads=(None, None))
    assert network.sources["head_used_m"].tolist() == pytest.approx([19.3, 57.9], abs=0.1)


def twin_mains(*links):
    """A holds a far higher head than B, so an open link would drain it."""
    twins = [pipe("A", "a", id=name, diameter_mm=125) for name in ("left", "right")]
    segments = [*twins, pipe("a", "far", diameter_mm=300), pipe("B", "b"), *links]
    return two_towns(segments, {"a": 2, "far": 0.2, "b": 3}, heads=(80, 20))


def test_a_link_that_would_drain_the_stricken_part_stays_shut():
    alone, linked = twin_mains(), twin_mains(pipe("a", "b", reserve=True))
    expected = supply_table(alone).loc["left"]
    assert expected["a"] < 0.99
    assert supply_table(linked).loc["left"].to_dict() == pytest.approx(expected.to_dict(), abs=1e-5)
    system, normal = linked.supply.topology.systems[0], linked.supply.normal[0]
    failed = np.flatnonzero(system.pipe_ids == "left")
    state = solve_accident(system, normal, failed, np.zeros(2, dtype=bool))
    assert not state.is_open[system.reserve].any()


def test_a_link_that_helps_opens_though_another_would_drain():
    helping = pipe("far", "B", reserve=True)
    one, both = twin_mains(helping), twin_mains(helping, pipe("a", "b", reserve=True))
    assert supply_table(one).at["a-far", "far"] > 0.4
    expected = supply_table(one).loc["a-far"].to_dict()
    assert supply_table(both).loc["a-far"].to_dict() == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_links_lower_nobodys_p(seed):
    """So nobody fails P through them, however close to the norm: here it is each one's own P."""
    rng = np.random.default_rng(seed)
    tables = merged(*(village(rng, system) for system in "123"))
    for source in tables["sources"]:
        source["head_m"] = rng.choice([None, rng.uniform(45, 90)])
    for row in tables["segments"]:
        row["diameter_mm"] -= 50 * (seed % 2)
        row["failure_rate"] = 1e-4 if seed % 3 == 0 else row["failure_rate"]
    links = [
        pipe(
            *(f"N{node}" for node in rng.integers(1, 7, 2)),
            **dict(zip(("system", "to_system"), rng.permutation([*"123"]), strict=False)),
            id=f"Перемычка {n}",
            reserve=True,
            diameter_mm=rng.choice([150, 300]),
        )
        for n in range(3)
    ]
    settings = {"method": {"network_method": "gradations" if seed % 4 == 3 else "markov"}}
    before, after = (
        assessed(project_of(settings, **own)).consumers.set_index("id")["probability"]
        for own in (tables, merged(tables, {"segments": links}))
    )
    assert (after - before).min() > -1e-6
