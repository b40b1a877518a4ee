"""What must hold of sources and their scenarios on any project. The projects are fictional."""

from copy import deepcopy

import numpy as np
import pytest
from pytest import approx

from reportgen.calc.scenarios import run_scenarios
from reportgen.calc.sources.assessment import assess_sources
from reportgen.calc.sources.grading import GRADES, UNRELIABLE
from tests.factories import project_of
from tests.network.networks import assessed, house, pipe

RANK = {name: rank for rank, name in enumerate((*GRADES, UNRELIABLE))}
SUPPLIES = ("power", "fuel", "water")


def tables_of(seed):
    """Two systems, the second with two sources on one network or joined by a reserve link."""
    rng = np.random.default_rng(seed)
    tables = {
        name: [] for name in ("segments", "consumers", "sources", "boilers", "source_failures")
    }
    for id_, system in (("A", "1"), ("B", "2"), ("C", "2")):
        size, count = rng.choice([0.5, 1, 2]), rng.integers(1, 5)
        load = size * max(count - 1, 0.6) * rng.uniform(0.6, 1.15)
        tables["segments"].append(pipe(id_, id_ + "1", system=system, year=2020))
        tables["sources"].append(
            {"id": id_, "system": system, "net_capacity_gcal_h": size * count * 0.98}
            | {"losses_gcal_h": load * rng.uniform(0, 0.1), "reserve_fuel": rng.random() < 0.5}
        )
        tables["boilers"].append(
            {"source": id_, "capacity_gcal_h": size, "count": count}
            | {"failure_rate_per_year": rng.uniform(0.02, 0.3), "repair_h": rng.uniform(5, 70)}
        )
        for n, share in enumerate((0.3, 0.7)):
            kind = {"category": rng.choice([1, 2, 2, 2, 3]), "beta_h": rng.choice([20, 40])}
            home = house(id_ + "1", load * share, id=f"{id_}{n}", system=system, **kind)
            tables["consumers"].append(home | {"indoor_temp": rng.choice([16, 20])})
        tables["source_failures"] += [event(rng, id_) for _ in range(rng.choice([0, 0, 1, 2]))]
    tie = {"diameter_mm": rng.choice([40, 100, 200]), "reserve": rng.random() < 0.5}
    tables["segments"].append(pipe("B1", "C1", system="2", **tie))
    return tables


def event(rng, source, causes=("boiler", "", *SUPPLIES)):
    return {
        "source": source,
        "date": f"{rng.integers(2019, 2026)}-{rng.choice([1, 2, 7, 12]):02}-10",
        "cause": rng.choice(causes),
        "repair_h": rng.uniform(1, 60),
        "shortfall_gcal_h": rng.choice([np.nan, 0.02, 0.1, 3]),
    }


def sources_of(tables, network=None):
    project = project_of(**tables)
    network = network or assessed(project)
    return assess_sources(project, network.sources, network), network, project


def no_better(after, before):
    """An undetermined grade is no pass, and is not comparable with one."""
    if before.found.grade not in RANK:
        return after.found.grade not in GRADES
    if after.found.grade not in RANK:
        return before.found.grade != UNRELIABLE
    return RANK[after.found.grade] >= RANK[before.found.grade]


@pytest.mark.parametrize("seed", range(8))
def test_properties(seed):
    tables, rng = tables_of(seed), np.random.default_rng(seed)
    sources, network, project = sources_of(tables)
    a_section_and_its_scenario_agree(sources, run_scenarios(project, network))

    cuts = [event(rng, id_, SUPPLIES) for id_ in "ABC"]
    worse = sources_of(tables | {"source_failures": tables["source_failures"] + cuts}, network)[0]
    assert all(map(no_better, worse, sources))

    larger = deepcopy(tables)
    which = rng.integers(3)
    larger["boilers"][which]["count"] += 1
    larger["sources"][which]["net_capacity_gcal_h"] += larger["boilers"][which]["capacity_gcal_h"]
    for before, after in zip(sources, sources_of(larger)[0], strict=True):
        assert RANK.get(after.found.grade, 0) <= RANK.get(before.found.grade, 3)

    measures_work_and_none_is_idle(tables, sources[0], network)


def a_section_and_its_scenario_agree(sources, scenarios):
    by_id = {source.inputs.id: source for source in sources}
    boilers = [scenario for scenario in scenarios if scenario.kind == "boiler"]
    for scenario in boilers:
        source = by_id[scenario.sources[0].source]
        check, consumers = source.verdict.boiler_out, scenario.aftermath.consumers
        assert any(supply == approx(check.supply) for supply in consumers["supply"])
        assert scenario.duration_h == source.inputs.repair_h
        assert scenario.ok == check.ok
    assert len(boilers) >= 2


def measures_work_and_none_is_idle(tables, source, network):
    """Those of the lone source, written into the tables and calculated from scratch."""

    def built(measures):
        changed = deepcopy(tables)
        row, boilers, log = changed["sources"][0], changed["boilers"][0], changed["source_failures"]
        for m in measures:
            if m.kind == "capacity":
                assert m.amount == approx(m.units * boilers["capacity_gcal_h"])
                boilers["count"] += m.units
                row["net_capacity_gcal_h"] += m.amount
            elif m.kind == "losses":
                row["losses_gcal_h"] -= m.amount
            elif m.kind == "backup":
                for home in changed["consumers"][:2]:
                    home["backup"] = True
            elif m.kind == "repair":
                for entry in (boilers, *(e for e in log if e["source"] == "A")):
                    entry["repair_h"] = m.amount
            else:
                log[:] = [e for e in log if (e["source"], e["cause"]) != ("A", m.kind)]
        return sources_of(changed)[0][0].found

    if not source.measures:
        return
    done = built(source.measures)
    assert (done.grade, done.failed) == (
        source.measures[-1].after.grade,
        approx(source.measures[-1].after.failed),
    )
    assert {number for _, number in done.failed} <= {30}
    for left_out in source.measures:
        assert built([m for m in source.measures if m is not left_out]).failed != done.failed


OPTIONAL = {
    "sources": ("net_capacity_gcal_h", "losses_gcal_h", "reserve_fuel"),
    "boilers": ("failure_rate_per_year", "repair_h"),
    "source_failures": ("cause", "shortfall_gcal_h"),
}


@pytest.mark.parametrize("seed", range(2))
def test_a_blank_never_turns_a_failure_into_an_unexplained_pass(seed):
    def verdicts(tables):
        sources, network, project = sources_of(tables)
        scenarios = run_scenarios(project, network)
        passed = {s.inputs.id: s.found.grade in GRADES for s in sources}
        passed |= {
            (s.system_index, s.kind, s.sources and s.sources[0].source): s.ok for s in scenarios
        }
        named = {(a.kind, a.subjects) for r in (*sources, *scenarios) for a in r.assumptions}
        return passed, named

    tables = tables_of(100 + seed)
    passed, named = verdicts(tables)
    blanked = [tables | {name: None} for name in ("boilers", "source_failures")]
    for name, columns in OPTIONAL.items():
        blanked += [tables | {name: [row | {c: None} for row in tables[name]]} for c in columns]
    for other in blanked:
        now, now_named = verdicts(other)
        turned = [key for key, ok in now.items() if ok and passed.get(key) is False]
        assert not turned or now_named - named
