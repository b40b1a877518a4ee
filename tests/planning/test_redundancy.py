"""Reserve lines, faster repairs and the remedies for ring failures."""

from dataclasses import replace

import numpy as np
import pytest

from tests.planning.helpers import PRICES, develop, from_scratch, network_of, one_path, town

# 9 km of DN 300, of which new pipes can carry 6.48 km.
LINE = [("К", "А", 1500, 300), ("А", "Б", 1500, 300), ("Б", "В", 6000, 300)]
WEAK_RING = [("К", "А", 200, 400), ("К", "Б", 900, 250), ("Б", "А", 900, 150)]


def test_head_pipes_are_doubled():
    redundancy = develop(network_of(LINE, {"В": 5}, prices=PRICES)).redundancy
    (line,) = redundancy.proposals.to_dict("records")
    assert (line["kind"], line["from"], line["to"]) == ("duplicate", "К", "Б")
    assert line["segments"] == ("КА", "АБ")
    assert (line["length_m"], line["diameter_mm"], line["cost_rub"]) == (3000, 300, 150e6)
    # exp(−km·5.7e-6·2851.9·p₀) for 9 km and for 6 km, with p₀ over 9 km and over 12 km.
    assert line["probability_before"] == pytest.approx(0.86400, abs=2e-5)
    assert line["probability_after"] == pytest.approx(0.90717, abs=2e-5)
    assert (line["min_supply"], line["emergency_norm"]) == (1, pytest.approx(0.599))
    assert not redundancy.links_considered
    # 9 km bear τ = 2055 h. 14 h give t* = −7.09 °C and τ = 2388; 13 h, −8.83 °C and 2116;
    # 12 h, −10.87 °C and 1816.
    assert redundancy.repair_times[["sufficient_repair_h", "consumers"]].values.tolist() == [
        [12, 1]
    ]


@pytest.mark.parametrize(("donor_mm", "kind"), [(300, "link"), (100, "duplicate")])
def test_a_link_to_a_neighbour_that_can_feed_it(donor_mm, kind):
    nodes = {"id": ["Б", "Г"], "x": [0, 80], "y": 0}
    pipes = [*LINE, ("Л", "Г", 500, donor_mm)]
    project = network_of(pipes, {"В": 3, "Г": 0.2}, {"id": ["К", "Л"]}, nodes=nodes)
    redundancy = develop(project).redundancy
    assert redundancy.proposals["kind"].tolist() == [kind]
    assert redundancy.consumers["probability_ok"].all()
    assert redundancy.proposals["emergency_ok"].all()
    if kind == "link":
        assert redundancy.proposals.loc[0, ["from", "to", "length_m"]].tolist() == ["Б", "Г", 100]


def test_a_link_that_misses_the_emergency_norm_is_refused():
    nodes = {"id": ["Б", "Г"], "x": [0, 80], "y": 0}
    sources = {"id": ["К", "Л"], "net_capacity_gcal_h": [5, 1.5]}
    project = network_of([*LINE, ("Л", "Г", 500, 300)], {"В": 3, "Г": 0.2}, sources, nodes=nodes)
    assert develop(project).redundancy.proposals["kind"].tolist() == ["duplicate"]


def test_paths_need_their_order():
    lengths = [6000, 1500, 1500]
    ordered = develop(one_path(lengths, horizon=2030, pipes={"order": [3, 1, 2]})).redundancy
    assert ordered.proposals["segments"].tolist() == [("У2", "У3")]
    assert ordered.works.pipes["segment"].tolist() == ["У1"]
    assert ordered.consumers["probability_ok"].all()
    unordered = develop(one_path(lengths, horizon=2030)).redundancy
    assert unordered.proposals.empty
    assert unordered.consumers["obstacle"].tolist() == ["no_order"]


def test_a_network_too_long_for_its_source():
    # K = 1/(1 + 5.7e-6·400 km·15.967 h) with new pipes.
    low = develop(one_path([400_000], horizon=2030)).low_availability
    assert low["system"].tolist() == ["1"]
    assert low["best_availability"].item() == pytest.approx(0.96487, abs=1e-5)


def failures_under_the_norm(project):
    return (~from_scratch(project, 2030).segments["emergency_ok"]).sum()


def enlarged(project, remedy):
    new = project.segments["id"].map(remedy.enlargements.set_index("segment")["new_diameter_mm"])
    sizes = new.fillna(project.segments["diameter_mm"])
    return replace(project, segments=project.segments.assign(diameter_mm=sizes))


def with_head(project, head_m):
    return replace(project, sources=project.sources.assign(head_m=head_m))


def test_larger_pipes_where_no_head_is_enough():
    project = network_of(WEAK_RING, {"А": 5}, {"id": ["К"], "head_m": 30})
    (remedy,) = develop(project).remedies
    assert (remedy.failing, remedy.failing_after_enlarging) == (1, 0)
    assert remedy.enlargements[["segment", "new_diameter_mm"]].values.tolist() == [["БА", 250]]
    one_size_less = project.segments.assign(diameter_mm=[400, 250, 200])
    assert failures_under_the_norm(replace(project, segments=one_size_less)) == 1
    assert failures_under_the_norm(enlarged(project, remedy)) == 0
    assert remedy.extra_head_m is None
    assert failures_under_the_norm(with_head(project, 120)) == 1


def test_the_least_head_that_is_enough():
    pipes = [*WEAK_RING[:2], ("Б", "А", 900, 200)]
    project = network_of(pipes, {"А": 5}, {"id": ["К"], "head_m": 30})
    (remedy,) = develop(project).remedies
    assert failures_under_the_norm(with_head(project, 30 + remedy.extra_head_m)) == 0
    assert failures_under_the_norm(with_head(project, 29 + remedy.extra_head_m)) == 1


def test_no_pipe_makes_up_for_a_small_source():
    sources = {"id": ["К", "Л"], "net_capacity_gcal_h": [10, 1]}
    pipes = [("К", "А", 200, 400), ("Л", "А", 200, 400)]
    (remedy,) = develop(network_of(pipes, {"А": 5}, sources)).remedies
    assert remedy.capacity_limited
    assert remedy.min_supply == pytest.approx(0.2)
    assert remedy.enlargements.empty
    assert (remedy.failing_after_enlarging, remedy.extra_head_m) == (1, None)


def test_remedies_hold_in_a_town():
    project = town(300, 60, stretch=3, sources=2, seed=1, settings={"horizon_year": 2026})
    (remedy,) = develop(project).remedies
    assert remedy.failing == failures_under_the_norm(project) > 0
    assert failures_under_the_norm(enlarged(project, remedy)) == 0
    assert np.all(remedy.enlargements["new_diameter_mm"] > remedy.enlargements["diameter_mm"])


def test_twins_that_cure_nobody_and_harm_a_neighbour_are_not_proposed():
    # The source covers 1 % of the load. On a ring that shortage would reach А on the failure
    # of all 9 km, where now it depends on 1.5 km.
    source = {"id": ["К"], "net_capacity_gcal_h": [0.02]}
    redundancy = develop(network_of(LINE, {"А": 1, "В": 1}, source)).redundancy
    assert redundancy.proposals.empty
    assert redundancy.consumers["obstacle"].tolist() == ["not_found"]
