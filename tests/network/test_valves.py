"""Where the valves are, what a failure shuts, and the cases in which that decides a verdict."""

import math
from dataclasses import replace

import numpy as np
import pytest

import reportgen
from reportgen.calc.network.shutdown import shutdown
from reportgen.calc.network.spacing import sparse_stretches
from reportgen.calc.verdicts import with_verdicts
from reportgen.calc.whatif import edits
from tests.factories import CASES
from tests.network.networks import assessed, house, network_project, pipe, supply_table


def load(case):
    return reportgen.load(CASES / "faults" / "verdicts" / case)


def judged(project):
    return with_verdicts(project, assessed(project))


def cutting(network, consumer):
    """The segments whose failure leaves this consumer nothing."""
    supply = supply_table(network)[consumer]
    return supply.index[supply == 0].tolist()


def test_a_house_near_the_source_bears_the_whole_main_that_has_no_valve():
    network = judged(load("valve-sections"))
    near, far = (row for _, row in network.consumers.iterrows())
    assert cutting(network, near["id"]) == ["1", "2", "3", "4"]
    assert (near["verdict"], far["verdict"]) == ("fail", "fail")
    assert near["probability"] == pytest.approx(far["probability"], abs=1e-12)


def test_one_valve_on_a_long_main_lets_the_house_near_the_source_pass():
    twin = judged(load("valve-sections/twin"))
    assert twin.consumers["verdict"].tolist() == ["pass", "fail"]
    added = judged(edits.add_valves(load("valve-sections"), [("3", "ТК-1")]))
    assert supply_table(added).equals(supply_table(twin))
    extra = added.segments["flow"] - twin.segments["flow"]
    # The method gives a valve 2.28·10⁻⁷ failures an hour.
    np.testing.assert_allclose(extra, [0, 0, 2.28e-7, 0, 0], atol=1e-18)


def test_a_ring_whose_counts_show_no_valves_passes_only_on_a_condition():
    network = judged(load("ring-without-valves"))
    [found] = network.consumers.to_dict("records")
    assert set(network.segments["depends_on"][:4]) == {("valve_positions",)}
    assert (found["verdict"], found["depends_on"]) == ("conditional", ("valve_positions",))
    assert found["probability_if_valve_positions"] == pytest.approx(0.851, abs=5e-4)


def test_a_ring_without_valves_fails_once_their_positions_are_given():
    project = load("ring-without-valves")
    shutoff = ["start", "none", "none", "start", "start"]
    network = judged(replace(project, segments=project.segments.assign(shutoff=shutoff)))
    [found] = network.consumers.to_dict("records")
    in_series = assessed(load("ring-without-valves/twin")).consumers["probability"].iloc[0]
    assert found["verdict"] == "fail"
    assert found["probability"] == pytest.approx(in_series, abs=1e-6)
    assert network.segments["emergency_norm"].isna().all()


def street(valves=None, complete=False, **columns):
    """S – A – B – C, with a house on A and on C. `columns` hold a value for each pipe."""
    pipes = [
        pipe(start, end, **{name: values[n] for name, values in columns.items()})
        for n, (start, end) in enumerate(["SA", "AB", "BC"])
    ]
    settings = {"input": {"valves_complete": complete}}
    return network_project(pipes, [house("A"), house("C")], settings=settings, valves=valves)


def joined_with_first(project):
    """The pipes shut with the first one, in the main case and in the cautious one."""
    system = assessed(project).supply.topology.systems[0]
    first = np.flatnonzero(system.pipe_ids == "S-A")
    cases = system, system.with_fewest_valves() or system
    return [" ".join(sorted(own.pipe_ids[shutdown(own, first).pipes])) for own in cases]


ALONE, TWO, ALL = "S-A", "A-B S-A", "A-B B-C S-A"


@pytest.mark.parametrize(
    ("project", "expected"),
    [
        (lambda: street(), [ALONE, ALONE]),
        (lambda: street(shutoff=["none", "none", "none"]), [ALL, ALL]),
        (lambda: street(shutoff=["none", "none", ""]), [TWO, TWO]),
        (lambda: street([{"node": "B"}]), [ALONE, TWO]),
        (lambda: street([{"node": "B"}], complete=True), [TWO, TWO]),
        (lambda: street([{"node": "A", "segment": "A-B"}], complete=True), [ALONE, ALONE]),
        # A pipe's own word goes before a valve that is only said to be at its node.
        (lambda: street([{"node": "A"}], shutoff=["start", "end", ""]), [TWO, TWO]),
        (lambda: counts(2, 0, 2), [ALONE, TWO]),
        (lambda: counts(2, 0, 0), [ALONE, ALL]),
        (lambda: counts(2, None, None), [ALONE, ALONE]),
        (lambda: counts(0, 0, 0), [ALONE, ALL]),
        (lambda: edits.add_valves(counts(2, 2, None), [("B-C", "B")]), [ALONE, ALONE]),
        # A list that says nothing of this system would leave it no valves once confirmed.
        (lambda: street([{"node": "A", "system": "Другая"}]), [ALONE, ALL]),
        (lambda: edits.add_valves(counts(2, 0, 0), [("A-B", "B")]), [ALONE, TWO]),
    ],
)
def test_sections_in_the_main_and_the_cautious_case(project, expected):
    assert joined_with_first(project()) == expected


def counts(*valves):
    pipes = [pipe(*ends, valves=n) for ends, n in zip(["SA", "AB", "BC"], valves, strict=True)]
    return network_project(pipes, [house("A"), house("C")])


def test_the_valves_to_close_are_those_on_the_boundary():
    pipes = [
        pipe("S", "A", shutoff="none"),
        pipe("A", "B", shutoff="end"),
        pipe("A", "C"),
        pipe("A", "B", id="link", reserve=True),
    ]
    system = assessed(network_project(pipes, [house("B"), house("C")])).supply.topology.systems[0]
    shut = shutdown(system, np.flatnonzero(system.pipe_ids == "A-B"))
    named = {(system.pipe_ids[v.pipe], system.node_names[v.node], v.assumed) for v in shut.valves}
    assert named == {("S-A", "S", False), ("A-B", "B", False), ("A-C", "A", True)}
    assert system.node_names[shut.nodes].tolist() == ["A"]


def ring():
    """S – A – B – S with a house on A and on B. Node A is in the section of S-A."""
    size = {"diameter_mm": 300, "year": 1990}
    pipes = [
        pipe("S", "A", shutoff="none", **size),
        pipe("A", "B", **size),
        pipe("B", "S", **size),
    ]
    return network_project(pipes, [house("A"), house("B")])


def test_the_emergency_supply_is_that_of_the_consumers_who_stay_connected():
    failed = assessed(ring()).segments.set_index("id").loc["S-A"]
    assert (failed["min_supply"], failed["cut_off_consumers"]) == (0, 1)
    assert (failed["emergency_supply"], failed["emergency_ok"]) == (1, True)
    assert failed["emergency_norm"] > 0


def test_a_suspect_ring_gives_no_way_round_a_section():
    project = ring()
    suspect = project.segments.assign(suspect=["", "", "hidden_row"])
    network = judged(replace(project, segments=suspect))
    pipes, far = network.segments.set_index("id"), network.consumers.iloc[1]
    hours = network.route(0).set_index("id").at["S-A", "critical_hours"]
    risk = pipes["flow"][["S-A", "A-B"]].sum() * hours
    assert far["probability"] == 1
    expected = math.exp(-far["working_probability"] * risk)
    assert far["probability_if_suspect_ring"] == pytest.approx(expected)


def stretches(project):
    found = sparse_stretches(assessed(project))
    return [(own.start, own.end, own.spacing_m, own.allowed_m, own.valves_needed) for own in found]


@pytest.mark.parametrize(
    ("diameter_mm", "laying", "expected"),
    [
        (80, "", []),
        (100, "", [("S", "C", 3300, 1000, 3)]),
        (400, "", [("S", "C", 3300, 1500, 2)]),
        (900, "", [("S", "C", 3300, 3000, 1)]),
        (900, "overground", []),
    ],
)
def test_spacing_by_the_positions_of_valves(diameter_mm, laying, expected):
    same = {"shutoff": "none", "length_m": 1100, "diameter_mm": diameter_mm, "laying": laying}
    assert stretches(street(**{name: [value] * 3 for name, value in same.items()})) == expected


def test_spacing_runs_along_a_line_and_not_over_its_branches():
    pipes = [pipe("S", "A", length_m=400, shutoff="none")]
    pipes += [pipe("A", end, length_m=400, shutoff="none") for end in "BCD"]
    assert stretches(network_project(pipes, [house(end) for end in "BCD"])) == []


def test_spacing_of_a_ring_runs_from_one_outlet_to_the_other():
    pipes = [pipe(*ends, shutoff="none") for ends in ("SA", "AB", "BS")]
    [found] = sparse_stretches(assessed(network_project(pipes, [house("A")])))
    assert (found.title, found.spacing_m, found.valves_needed) == ("S – A – S", 1500, 1)


def test_spacing_without_positions_is_the_stated_one_or_unknown():
    assert stretches(street(length_m=[2000] * 3)) == []
    assert stretches(street(length_m=[1000] * 3, valve_spacing_m=[1500] * 3)) == [
        ("S", "C", 1500, 1000, 2)
    ]
    assert stretches(street(length_m=[2000] * 3, shutoff=["both"] * 3)) != []
    counted = network_project(
        [pipe("S", "A", length_m=2000, shutoff="both", valves=6)], [house("A")]
    )
    assert stretches(counted) == []
    with_valves_along = {"shutoff": "none", "length_m": 2000, "valve_spacing_m": 800}
    assert stretches(street(**{name: [v] * 3 for name, v in with_valves_along.items()})) == []
