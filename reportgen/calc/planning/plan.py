"""The one door to planning."""

from dataclasses import dataclass, replace

import pandas as pd

from reportgen.calc.network import NetworkReliability
from reportgen.calc.paths import PathsReliability
from reportgen.calc.planning.development import plan_development
from reportgen.calc.planning.measures import apply_measures, chosen_variant, variant_measures
from reportgen.calc.planning.remedies import emergency_remedies
from reportgen.calc.planning.results import Development, EmergencyRemedy
from reportgen.calc.planning.states import State
from reportgen.calc.proposals import Proposals, derive_proposals
from reportgen.calc.rules import Rules
from reportgen.calc.sources.assessment import SourceResult, assess_sources
from reportgen.model.assumptions import Assumption
from reportgen.model.project import Project


@dataclass(frozen=True, eq=False)
class Plan:
    """planned_sources: after the user's measures. relay_years: by segment id."""

    development: Development | None
    remedies: tuple[EmergencyRemedy, ...]
    proposals: Proposals
    planned_sources: list[SourceResult]
    relay_years: dict[str, int]
    assumptions: tuple[Assumption, ...] = ()


def make_plan(
    project: Project,
    rules: Rules,
    network: NetworkReliability | None,
    paths: PathsReliability | None,
    source_table: pd.DataFrame | None,
    sources: list[SourceResult],
) -> Plan:
    base, supply = network or paths, network.supply if network else None
    development = plan_development(project, base, supply) if base else None
    remedies = development.remedies if development else ()
    if base and not development:
        remedies = emergency_remedies(State(project, supply, base))
    measures, planned, years = None, sources, {}
    if project.measures is not None and project.settings.horizon_year is not None:
        measures = variant_measures(project, chosen_variant(project))
        done = measures[measures["applied"]]
        relaid, changes = (done[done["action"] == action] for action in ("replace", "source"))
        years = dict(zip(relaid["segment"], relaid["year"].astype(int), strict=True))
        if source_table is not None and len(changes):
            changed = apply_measures(replace(project, sources=source_table), changes)
            planned = assess_sources(project, changed.sources)
    if development:
        years |= development.replacements.set_index("segment")["year"].to_dict()
    proposals = derive_proposals(project, base, source_table, sources, measures)
    return Plan(development, remedies, proposals, planned, years)
