"""Variables about the consumers and their systems. In a project of paths, a path is a consumer."""

from itertools import compress
from typing import Any

import pandas as pd

from reportgen.calc.network import NetworkReliability
from reportgen.calc.results import Results
from reportgen.calc.verdicts.judging import CHECKS, FAIL, PASS
from reportgen.chapter.context.maps import Maps
from reportgen.chapter.context.plain import group, records

_WORST, _WORST_IF_SOUND = 10, 5
_MOST_SYSTEM_MAPS = 3
COLUMNS = (
    "id id_given name system source category load_gcal_h length_m segments ordered distance_m "
    "probability probability_ok availability availability_ok undersupply_gcal "
    "simple_undersupply_gcal working_probability overlapping min_supply longest_repair_h "
    "category_ok backup verdict depends_on bound basis system_name address verdict_case missed"
)


def consumer_variables(results: Results, maps: Maps | None) -> dict[str, Any]:
    variables: dict[str, Any] = {
        "systems": [],
        "zone_map": None,
        "mapped_systems": maps.overview_systems if maps else [],
    }
    if results.reliability is None:
        return variables | {"verdict": None, "consumers": []}
    consumers = detailed_consumers(results)
    weakest, one_a_system = _weakest(consumers)
    if results.network and maps:
        zone_map = maps.zones(also=weakest.index)
        variables |= {"systems": _systems(results.network, maps), "zone_map": zone_map}
    verdict = group(
        _verdict(consumers),
        weakest=records(weakest, COLUMNS),
        one_a_system=one_a_system,
        zones_case=_zones_case(results, variables["systems"]),
        undersupply_case=_undersupply_case(consumers, results.paths is not None),
        tables_case=_tables_case(results),
        first_category_case=_category_case(results, consumers, 1),
        second_category_case=_category_case(results, consumers, 2),
    )
    return variables | {"verdict": verdict, "consumers": records(consumers, COLUMNS)}


def _weakest(consumers: pd.DataFrame) -> tuple[pd.DataFrame, bool]:
    """Choose the least reliable consumers to list, and say whether it is one from each system.

    If all meet the norm, one is taken from each system, since the worst overall would be neighbours
    with nearly the same probability.
    """
    ranked = without_backup(consumers).sort_values("probability", kind="stable")
    if not ranked["probability_ok"].all():
        return ranked.head(_WORST), False
    of_systems = ranked.drop_duplicates("system_name")
    several = len(of_systems) > 1
    return (of_systems if several else ranked).head(_WORST_IF_SOUND), several


def without_backup(consumers: pd.DataFrame) -> pd.DataFrame:
    """Leave out the consumers that have a local backup, unless all of them do."""
    return consumers if consumers["backup"].all() else consumers[~consumers["backup"]]


def detailed_consumers(results: Results) -> pd.DataFrame:
    """Return the consumers calculated on a scheme or paths, with the columns that templates
    need."""
    assert results.reliability is not None
    own = results.reliability.consumers
    added = results.survey.consumers[["bound", "basis", "system_name"]].head(len(own))
    return with_verdict_cases(own.assign(**added))


def with_verdict_cases(consumers: pd.DataFrame) -> pd.DataFrame:
    """Add `missed`, the checks that each consumer fails, and `verdict_case`, which is its verdict
    or "pass_by_backup" for a pass with a local backup."""
    fails = zip(*(consumers[f"{check}_ok"].eq(False).tolist() for check in CHECKS), strict=True)
    by_backup = (consumers["verdict"] == PASS) & consumers["backup"].eq(True)
    return consumers.assign(
        missed=pd.Series([list(compress(CHECKS, row)) for row in fails], consumers.index, object),
        verdict_case=consumers["verdict"].mask(by_backup, "pass_by_backup"),
    )


def _verdict(consumers: pd.DataFrame) -> Any:
    exposed = without_backup(consumers)

    def first(column: str, ascending: bool = True) -> list[Any]:
        ranked = (exposed if ascending else consumers).sort_values(
            column, ascending=ascending, kind="stable"
        )
        return records(ranked.head(_WORST), COLUMNS)

    failing = consumers[~consumers["probability_ok"]]
    breaches = consumers[~consumers["category_ok"]]
    return group(
        total=len(consumers),
        below_probability=len(failing),
        below_availability=(~consumers["availability_ok"]).sum(),
        **{f"conditional_{check}": consumers[f"{check}_conditional"].sum() for check in CHECKS},
        probability=_compliance(consumers, "probability"),
        availability=_compliance(consumers, "availability"),
        failed=(consumers["verdict"] == FAIL).sum(),
        failing_load_gcal_h=failing["load_gcal_h"].sum(),
        load_gcal_h=consumers["load_gcal_h"].sum(min_count=1),
        undersupply_gcal=consumers["undersupply_gcal"].sum(min_count=1),
        simple_undersupply_gcal=consumers["simple_undersupply_gcal"].sum(min_count=1),
        backed=records(consumers[consumers["backup"]], COLUMNS),
        overlapping=consumers["overlapping"].any(),
        by_category={category: (consumers["category"] == category).sum() for category in (1, 2, 3)},
        by_probability=first("probability"),
        by_availability=first("availability"),
        by_undersupply=first("undersupply_gcal", ascending=False),
        unprotected=records(breaches[breaches["category"] == 1], COLUMNS),
        slow_repair=records(breaches[breaches["category"] == 2], COLUMNS),
    )


def _compliance(consumers: pd.DataFrame, check: str) -> Any:
    """Count the consumers that miss one norm and those that meet it only on a condition."""
    below, conditional = (~consumers[f"{check}_ok"]).sum(), consumers[f"{check}_conditional"].sum()
    if below == len(consumers):
        case = "all_below"
    elif below:
        case = "some_below_some_conditional" if conditional else "some_below"
    elif conditional:
        case = "all_conditional" if conditional == len(consumers) else "some_conditional"
    else:
        case = "all_meet"
    return group(case=case, below=below, conditional=conditional)


def _category_case(results: Results, consumers: pd.DataFrame, category: int) -> str:
    met = consumers["category_ok"][consumers["category"] == category]
    if met.empty:
        return "absent_on_scheme" if len(consumers) < len(results.survey.consumers) else "absent"
    return "met" if met.all() else "breached"


def _tables_case(results: Results) -> str:
    if results.network is None:
        return "paths"
    return "systems" if len(results.network.systems) > 1 else "one_system"


def _zones_case(results: Results, systems: list[Any]) -> str:
    """Choose the sentence on the map of zones. "none_found": no breach, but some verdicts are
    open."""
    survey = results.survey
    if results.network and (results.network.consumers["verdict"] == FAIL).any():
        return "zones_closer" if any(system.map for system in systems) else "zones"
    proven = (survey.consumers["verdict"] == PASS).all() and all(survey.systems["basis"] != "none")
    return "none" if proven else "none_found"


def _undersupply_case(consumers: pd.DataFrame, on_paths: bool) -> str:
    """For how many consumers the load, and so the undersupply, is known."""
    if consumers["undersupply_gcal"].isna().all():
        return "paths_without_loads" if on_paths else "no_loads"
    return "some_loads" if consumers["load_gcal_h"].isna().any() else "all_loads"


def _systems(network: NetworkReliability, maps: Maps) -> list[Any]:
    """Describe the systems. If the common map is crowded, the worst few get maps of their own."""
    systems = network.systems
    failing = network.consumers["verdict"].eq(FAIL).groupby(network.consumers["system_index"]).sum()
    mapped = (
        failing[failing > 0]
        .nlargest(_MOST_SYSTEM_MAPS if len(systems) > 1 and maps.needs_closer_look else 0)
        .index
    )
    return [
        group(row, map=maps.zones(index) if index in mapped else None)
        for index, row in enumerate(systems.to_dict("records"))
    ]
