"""Design rules that an existing system misses. They bind whoever builds or rebuilds it, so a
departure draws a recommended work and changes no verdict."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from reportgen.calc.conclusions.breaches import binding_ring_pipes
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.spacing import sparse_stretches
from reportgen.calc.paths import PathsReliability
from reportgen.calc.proposals.tanks import Tanks, storage_tanks
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.sources.inputs import SourceInputs
from reportgen.calc.verdicts import Survey
from reportgen.model.findings import Assumption
from reportgen.model.project import Project

# Each rule with its code of practice and clauses, in the order in which departures are listed.
RULES = {
    "emergency_supply": ("СП 124.13330.2012", "6.31"),
    "valve_spacing": ("СП 124.13330.2012", "10.17"),
    "reserve_pumps": ("СП 124.13330.2012", "8.17"),
    "tanks": ("СП 124.13330.2012", "6.17, 6.18"),
    "two_boilers": ("СП 89.13330.2016", "4.16"),
    "reserve_fuel": ("СП 89.13330.2016", "4.9, 4.18"),
    "reserve_power": ("СП 89.13330.2016", "4.18, 16.7"),
    "reserve_water": ("СП 89.13330.2016", "4.9, 4.18"),
}
_POWER_STATION = re.compile(r"\b(?:ТЭЦ|ТЭС|ГРЭС|АЭС)\b", re.IGNORECASE)
_ASKED_FOR = {
    "reserve_pumps": "сведения о резервных насосах",
    "reserve_fuel": "сведения о резервном топливе",
    "reserve_power": "сведения о резервном электроснабжении",
    "reserve_water": "сведения о резервном водоснабжении",
    "tanks": "вместимость баков-аккумуляторов и нагрузка горячего водоснабжения",
}


@dataclass(frozen=True)
class Departure:
    """A rule that one source, station or segment (by id) misses.

    name: the object as the reader knows it. value, limit: what there is and what is due, where the
    rule has figures: a share of the load, metres, m³ or boilers.
    known: False where the fact was not given. That is a question to ask, and no departure.
    """

    rule: str
    system_row: int
    system: str
    name: str
    value: float | None = None
    limit: float | None = None
    source: str = ""
    station: str = ""
    segment: str = ""
    known: bool = True


def check_design_rules(
    project: Project,
    survey: Survey,
    network: NetworkReliability | None,
    paths: PathsReliability | None,
    source_table: pd.DataFrame | None,
    sources: Sequence[SourceResult],
) -> list[Departure]:
    """Departures and unknown facts, by system and then in the order of RULES."""
    found = [*_of_ring_pipes(project, survey), *_of_stations(project, survey, network)]
    found += _of_valves(survey, network, paths)
    rows = [] if source_table is None else source_table.to_dict("records")
    for source, tanks in zip(sources, storage_tanks(project, network, rows), strict=True):
        found += _of_source(source, tanks, survey, sources)
    order = list(RULES)
    return sorted(found, key=lambda one: (one.system_row, order.index(one.rule)))


def unknown_facts(unknown: Sequence[Departure]) -> Iterator[Assumption]:
    text = "Выполнение правил проектирования не проверено там, где нет сведений об оборудовании."
    for one in unknown:
        yield Assumption(f"{one.rule}_not_given", text, (one.name,), _ASKED_FOR[one.rule])


def _of_ring_pipes(project: Project, survey: Survey) -> Iterator[Departure]:
    if (pipes := survey.pipes) is None or "emergency_ok" not in pipes:
        return
    binding = binding_ring_pipes(survey, project.settings.norms).index
    short = pipes[pipes["emergency_ok"].eq(False) & ~pipes.index.isin(binding)]
    for pipe in short.to_dict("records"):
        row, name = pipe["system_row"], f"{pipe['upstream']} – {pipe['downstream']}"
        found = pipe["emergency_supply"], pipe["emergency_norm"]
        system = survey.systems["name"][row]
        yield Departure("emergency_supply", row, system, name, *found, segment=pipe["id"])


def _of_valves(
    survey: Survey, network: NetworkReliability | None, paths: PathsReliability | None
) -> Iterator[Departure]:
    if survey.pipes is None or not (stretches := sparse_stretches(network, paths)):
        return
    row_of = dict(zip(survey.pipes["id"], survey.pipes["system_row"], strict=True))
    for one in stretches:
        first = one.segments[0]
        name = one.title or f"участок {first}"
        place = row_of[first], survey.systems["name"][row_of[first]], name
        yield Departure("valve_spacing", *place, one.spacing_m, one.allowed_m, segment=first)


def _of_stations(
    project: Project, survey: Survey, network: NetworkReliability | None
) -> Iterator[Departure]:
    if project.stations is None or network is None:
        return
    nodes = network.nodes[["system", "name", "system_index"]].rename(columns={"name": "node"})
    row_of = {index: row for row, index in enumerate(survey.systems["network_index"])}
    pumping = project.stations[project.stations["kind"] == "pump"].merge(nodes)
    for station in pumping.to_dict("records"):
        row, stated = row_of.get(station["system_index"]), station["reserve_pumps"]
        if row is not None and not stated:
            place = row, survey.systems["name"][row], station["id"]
            yield Departure("reserve_pumps", *place, station=station["id"], known=stated is False)


def _of_source(
    source: SourceResult, tanks: Tanks, survey: Survey, sources: Sequence[SourceResult]
) -> Iterator[Departure]:
    inputs = source.inputs
    row = survey.row_of_source[inputs.id]
    at = Departure("", row, survey.systems["name"][row], inputs.name, source=inputs.id)
    reserves = ["pumps"]
    if tanks.needed and tanks.lacking != 0:
        figures: dict[str, Any] = {"value": tanks.present, "limit": tanks.required}
        known = tanks.lacking is not None or tanks.present == 0
        yield replace(at, rule="tanks", **figures, known=known)
    # СП 89 does not cover power stations.
    if not _POWER_STATION.search(f"{inputs.name} {inputs.id}"):
        first = _is_first_category(inputs, survey, sources)
        reserves += ["power", "fuel", "water"] if first else ["power"]
        if len(inputs.units) == 1 and (first or not _is_industrial(survey, row)):
            yield replace(at, rule="two_boilers", value=1, limit=2)
    for kind in reserves:
        if not (stated := inputs.reserves[kind]):
            yield replace(at, rule=f"reserve_{kind}", known=stated is not None)


def _is_first_category(
    source: SourceInputs, survey: Survey, sources: Sequence[SourceResult]
) -> bool:
    """СП 89, 4.9: the only source of a first-category consumer that has no backup."""
    row = survey.row_of_source[source.id]
    alone = sum(survey.row_of_source[other.inputs.id] == row for other in sources) == 1
    return alone and source.loads.get(1, 0) - source.backed_load > 1e-9


def _is_industrial(survey: Survey, row: int) -> bool:
    own = survey.consumers[survey.consumers["system_row"] == row]
    return len(own) > 0 and "building" in own and bool((own["building"] == "industrial").all())
