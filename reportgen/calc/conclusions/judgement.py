"""From the reliability of a network or paths, in any year, to the conclusion for each system."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.conclusions.breaches import Breach, find_breaches
from reportgen.calc.conclusions.departures import Departure, check_design_rules
from reportgen.calc.conclusions.overall import Conclusion, conclude
from reportgen.calc.conclusions.whole_system import WholeSystem, whole_systems
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.placement import unplaced_loads
from reportgen.calc.paths import PathsReliability
from reportgen.calc.rules import Rules
from reportgen.calc.sources.assessment import SourceResult, assess_sources
from reportgen.calc.verdicts import Survey, take_survey, with_verdicts
from reportgen.calc.verdicts.plants import distinct_ends
from reportgen.common.ordering import natural_key
from reportgen.model.project import Project


@dataclass(frozen=True, eq=False)
class Judgement:
    """`network` and `paths` come with their consumers' verdicts.

    source_table: a row for each of `sources`, with the loads that it feeds.
    conclusions: one for each row of `survey.systems`.
    unknown_facts: the design rules that could not be checked for want of a fact.
    """

    network: NetworkReliability | None
    paths: PathsReliability | None
    survey: Survey
    source_table: pd.DataFrame | None
    sources: list[SourceResult]
    whole_systems: list[WholeSystem]
    breaches: list[Breach]
    departures: list[Departure]
    unknown_facts: list[Departure]
    conclusions: list[Conclusion]

    @property
    def serving_network(self) -> NetworkReliability | None:
        return _serving(self.network)


def judge_project(
    project: Project,
    rules: Rules,
    network: NetworkReliability | None,
    paths: PathsReliability | None,
) -> Judgement:
    network = network and with_verdicts(project, network)
    paths = paths and with_verdicts(project, paths)
    survey, norms = take_survey(project, rules, network, paths), project.settings.norms
    table, sources = judge_sources(project, network, paths)
    wholes = whole_systems(survey, network, sources, norms)
    breaches = find_breaches(survey, sources, wholes, norms)
    checked = check_design_rules(project, survey, _serving(network), paths, table, sources)
    return Judgement(
        network=network,
        paths=paths,
        survey=survey,
        source_table=table,
        sources=sources,
        whole_systems=wholes,
        breaches=breaches,
        departures=[one for one in checked if one.known],
        unknown_facts=[one for one in checked if not one.known],
        conclusions=conclude(project, survey, sources, wholes, breaches),
    )


def judge_sources(
    project: Project, network: NetworkReliability | None, paths: PathsReliability | None
) -> tuple[pd.DataFrame | None, list[SourceResult]]:
    """`Judgement.source_table` and `Judgement.sources` alone."""
    table = _source_table(project, network, paths)
    return table, [] if table is None else assess_sources(project, table, _serving(network))


def _serving(network: NetworkReliability | None) -> NetworkReliability | None:
    """The network if it has consumers, else None. A scheme without them serves only for bounds."""
    return network if network and len(network.consumers) else None


def _source_table(
    project: Project, network: NetworkReliability | None, paths: PathsReliability | None
) -> pd.DataFrame | None:
    """The sources with the loads that they feed."""
    if (table := project.sources) is None:
        return None
    table = network.sources if network else table.assign(**unplaced_loads(project, table))
    if paths is not None:
        # Paths lead to only some of the consumers: their loads can refute a stated one, no more.
        ends = distinct_ends(paths.consumers)
        least = table["id"].map(ends.groupby("source")["load_gcal_h"].sum())
        refuted = (least > table["load_gcal_h"]) & (table["load_gcal_h"] > 0)
        table = table.assign(load_2=table["load_2"].mask(refuted, np.fmax(table["load_2"], least)))
    return table.sort_values("id", key=lambda ids: ids.map(natural_key))
