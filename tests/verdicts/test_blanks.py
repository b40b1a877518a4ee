"""No blank makes a result better unless the record of assumptions names it.

Any better number counts, since some norm could lie between the two. That asks more than a
failure turned into a pass, and does not depend on the seed putting anyone near a norm.
"""

from dataclasses import replace

import numpy as np
import pytest

from reportgen.calc.sources.grading import GRADES
from reportgen.model.tables import TABLES
from tests.assessing import unplanned
from tests.factories import CLIMATE, project_of
from tests.verdicts.test_properties import link, merged, village

# By table and column (None for the whole table), the kinds of assumption of which one must be on
# record. With none listed, the blank may make nothing better.
NAMED_BY = {
    "segments": {
        "year": "assumed_year",
        "age_years": "assumed_year",
        "laying": "",
        "role": "rings_in_use",
        "valves": "no_valves",
        "failure_rate": "rate_by_formula",
        "repair_h": "repair_by_formula",
        "roughness_mm": "default_roughness",
        "reserve": "rings_in_use",
        "pump_head_m": "rings_in_use",
        "in_service": "rings_in_use",
        "return_diameter_mm": "repair_by_formula",
        "ring_confirmed": "",
        "shutoff": "valves_at_both_ends",
    },
    "consumers": {
        "node": "unknown_node",
        "category": "default_category",
        "building": "default_building",
        "backup": "",
        "hot_water_gcal_h": "",
        **dict.fromkeys(["beta_h", "indoor_temp", "min_indoor_temp"], "default_cooling"),
    },
    "sources": {
        "head_m": "assumed_head",
        "supply_temp": "default_supply_temp",
        "return_temp": "default_return_temp",
        "net_capacity_gcal_h": "capacity_from_boilers unknown_capacity",
        "losses_gcal_h": "losses_not_given",
        "load_gcal_h": "source_by_consumers",
        "category": "source_by_consumers",
        **dict.fromkeys(["reserve_fuel", "reserve_power", "reserve_water", "no_failures"], ""),
        **dict.fromkeys(["open_system", "hot_water_shed"], "hot_water_shed"),
        "hot_water_gcal_h": "hot_water_not_given",
    },
    "boilers": {
        None: "capacity_unchecked unknown_capacity",
        "count": "",
        "steam_t_h": "",
        "failure_rate_per_year": "boiler_reference_rate",
        "repair_h": "boiler_repair_borrowed accident_duration",
    },
    "failures": {
        None: "log_too_short_for_rate",
        "segment": "failures_taken_as_heating failures_without_system",
        "system": "failures_without_system",
        "period": "failures_taken_as_heating repair_period_by_date",
        "repair_h": "failures_without_time",
        "diameter_mm": "failures_without_diameter",
        "count": "log_row_is_one_failure",
    },
    "source_failures": {
        None: "source_not_in_log",
        "cause": "source_failure_cause",
        **dict.fromkeys(
            ["shortfall_gcal_h", "flow_t_h", "supply_temp", "return_temp", "undersupply_gcal"],
            "source_failure_unmeasured",
        ),
    },
    "scenarios": dict.fromkeys(["outdoor_temp", "duration_h"], "scenario_defaults"),
    "temperatures": {None: "hours_by_formula"},
}
# With a value for each. They feed descriptions and proposals only.
INERT = {
    "segments": {"valve_spacing_m": 3000},
    "consumers": {"name": "Дом", "address": "Лесная, 1", "social": True},
    "sources": {
        **dict.fromkeys(["name", "operator", "settlement", "official_grade", "fuel"], "Текст"),
        "reserve_pumps": True,
        **dict.fromkeys(["tanks_m3", "loss_reduction_cost_rub"], 5),
        **{"supply_head_m": 90, "return_head_m": 20},
    },
    "boilers": {"name": "КВ"},
    "failures": {"undersupply_gcal": 3},
}
# Reading fills these in or stops with an error, so the calculation never sees them blank.
RESOLVED = {
    "segments": {"id", "system", "to_system", "from", "to"},
    "consumers": {"id", "system"},
    "sources": {"system", "node"},
    "failures": {"start", "end", "year"},
}


def full_district(seed):
    """Two linked villages in which every optional column is in use."""
    rng = np.random.default_rng(seed)
    tables = merged(village(rng, "1", 5), village(rng, "2", 5))
    tables["segments"].append(link(seed)["segments"][0] | {"from": "N4", "to": "N2"})
    pipes = tables["segments"]
    for row in pipes:
        row["laying"] = rng.choice(["overground", "channel"])
        row["return_diameter_mm"] = row["diameter_mm"] + 50
    pipes[2]["shutoff"] = "none"
    pipes[1] |= {"year": None, "age_years": 40}
    pipes[0] |= {"pump_head_m": 5, "suspect": "скрытая строка", "ring_confirmed": True}
    twin = pipes[8] | {"year": 1990}
    pipes += [twin | {"id": "ГВС", "role": "hot_water"}, twin | {"id": "Откл", "in_service": False}]
    for row in tables["consumers"]:
        row |= {"building": rng.choice(["industrial", "public"]), "backup": rng.random() < 0.5}
        row |= {"indoor_temp": rng.choice([18, 22]), "hot_water_gcal_h": 0.1}
    for row in tables["sources"]:
        row |= {"return_temp": 60, "reserve_fuel": rng.random() < 0.5, "category": 1 + seed % 2}
        row |= {"reserve_power": True, "reserve_water": True, "no_failures": row["id"] == "К2"}
        row |= {"open_system": True, "hot_water_shed": False, "hot_water_gcal_h": 1}
        row["load_gcal_h"] = 15 * row["losses_gcal_h"]
        row["net_capacity_gcal_h"] *= rng.choice([0.9, 1.3])
    tables["boilers"] += [row | {"count": 1, "steam_t_h": 20} for row in tables["boilers"]]
    for row in tables["boilers"]:
        row |= {"failure_rate_per_year": rng.uniform(0.1, 2), "repair_h": rng.uniform(10, 70)}
    tables["failures"] *= 2
    tables["failures"] = [
        row
        | {"system": row["segment"][0], "count": rng.choice([1, 1, 3]), "diameter_mm": 300}
        | {"period": rng.choice(["season", "season", "tests"]), "repair_h": rng.uniform(5, 70)}
        | ({"segment": None} if n % 3 == 0 else {})
        for n, row in enumerate(tables["failures"])
    ]
    water = {"flow_t_h": 40, "supply_temp": 95, "return_temp": 70}
    tables["source_failures"] = [
        {"date": f"{2021 + n}-01-20", "source": "К1", "repair_h": rng.uniform(5, 60)}
        | {"cause": "boiler" if n < 3 else "power"}
        | ({"shortfall_gcal_h": 2}, water, {"undersupply_gcal": 90})[n % 3]
        for n in range(5)
    ]
    harsh = {"outdoor_temp": -42, "duration_h": 60}
    tables["scenarios"] = [
        {"name": "Порыв", "failure": "segment", "element": "1-0"} | harsh,
        {"name": "Котел", "failure": "boiler", "element": "К2"} | harsh,
    ]
    tables["temperatures"] = [(-45, 300), (-30, 1000), (-15, 2000), (0, 2000)]
    for name, values in INERT.items():
        tables[name] = [row | values for row in tables[name]]
    return tables


def outcome(tables):
    """Everything that is judged, as numbers of which more is better, and the kinds on record."""
    tables, method = dict(tables), {"failure_rate": "log", "repair_time": "log"}
    climate = replace(CLIMATE, temperature_hours=tuple(tables.pop("temperatures") or ()))
    settings = {"input": {"assumed_year": 2010}, "method": method}
    results = unplanned(project_of(settings, climate, **tables), with_scenarios=True)
    found = {}
    for row in results.survey.consumers.to_dict("records"):
        found[row["id"], "passes"] = row["verdict"] == "pass"
        found |= {(row["id"], name): row[name] for name in ("probability", "availability")}
    for source in results.sources:
        grade = source.found.grade
        found[source.inputs.id, "grade"] = -GRADES.index(grade) if grade in GRADES else -9
        found[source.inputs.id, "good grade"] = grade in GRADES and not source.conditions
        found[source.inputs.id, "passes"] = source.verdict.code == "pass"
    for n, whole in enumerate(results.whole_systems):
        found[n, "passes"] = bool(whole.ok) and not whole.depends_on
        found[n, "P"] = np.nan if whole.source_probability is None else whole.probability
    for one in results.scenarios:
        key = one.kind, one.name, one.segments, tuple(failure.source for failure in one.sources)
        found[key, "passes"] = bool(one.ok) and not one.conditions
        if one.aftermath:
            found[key, "warmth"] = one.aftermath.consumers["end_temp"].min()
    return found, {entry.kind for entry in results.assumptions}


def blanked(tables, name, column, rng):
    """Without the table, or without the column in about half of the rows that have it."""
    if column is None:
        return tables | {name: None}
    filled = [n for n, row in enumerate(tables[name]) if row.get(column) is not None]
    chosen = set(rng.choice(filled, (len(filled) + 1) // 2, replace=False))
    assert chosen
    rows = [row | {column: None} if n in chosen else row for n, row in enumerate(tables[name])]
    return tables | {name: rows}


def test_every_optional_column_is_accounted_for():
    for name, named in NAMED_BY.items():
        optional = {column.name for column in TABLES[name].columns if not column.required}
        assert optional <= {*named, *INERT.get(name, ()), *RESOLVED.get(name, ())}, name


def test_the_inert_columns_move_nothing():
    tables = full_district(0)
    bare = {n: [row | dict.fromkeys(own) for row in tables[n]] for n, own in INERT.items()}
    assert outcome(tables | bare)[0] == pytest.approx(outcome(tables)[0], nan_ok=True)


def test_a_blank_that_makes_anything_better_is_named():
    tables, rng = full_district(1), np.random.default_rng(1)
    before, unnamed, improving = outcome(tables)[0], {}, 0
    for name, columns in NAMED_BY.items():
        for column, kinds in columns.items():
            after, record = outcome(blanked(tables, name, column, rng))
            better = [key for key, old in before.items() if after.get(key, old) > old + 1e-7]
            improving += bool(better)
            if better and not record & set(kinds.split()):
                unnamed[name, column] = better[:3]
    assert not unnamed
    assert improving > 10
