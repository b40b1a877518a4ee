"""The one door to planning."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reportgen.calc.network import NetworkReliability
from reportgen.calc.paths import PathsReliability
from reportgen.calc.planning.development import develop
from reportgen.calc.planning.emergency import emergency_remedies
from reportgen.calc.planning.equipment import source_works, with_backups
from reportgen.calc.planning.forecast import CHECKS, settled
from reportgen.calc.planning.links.candidates import DETOUR
from reportgen.calc.planning.needs import meets_norms
from reportgen.calc.planning.programme import Programme, build_programme, work_years
from reportgen.calc.planning.repairs import sufficient_repair_times
from reportgen.calc.planning.results import Advice, Plan
from reportgen.calc.planning.valves import valve_works
from reportgen.calc.planning.worn import second_queue
from reportgen.calc.proposals import Proposals, derive_proposals
from reportgen.calc.rules import Rules
from reportgen.calc.sources.assessment import SourceResult, assess_sources
from reportgen.calc.whatif import State, Timeline
from reportgen.calc.whatif.ageing import Ageing
from reportgen.calc.whatif.edits import all_pipes
from reportgen.calc.whatif.measures import (
    apply_source_measures,
    chosen_variant,
    variant_measures,
    variant_names,
)
from reportgen.calc.whatif.prices import assumed_prices, has_prices
from reportgen.calc.whatif.works import PIPE_KINDS
from reportgen.model.assumptions import Assumption
from reportgen.model.project import Project


@dataclass(frozen=True, eq=False)
class _Given:
    project: Project
    base: State | None
    source_table: pd.DataFrame | None
    sources: list[SourceResult]


def make_plan(
    project: Project,
    rules: Rules,
    network: NetworkReliability | None,
    paths: PathsReliability | None,
    source_table: pd.DataFrame | None,
    sources: list[SourceResult],
) -> Plan:
    """From the base year's calculation. `source_table` has a row for each of `sources`."""
    settings, base = project.settings, None
    if network or paths:
        assessed = project if network else replace(project, segments=None)
        base = State(assessed, rules, settings.base_year, network, paths)
    given, name = _Given(project, base, source_table, sources), chosen_variant(project)
    programme, planned_sources, proposals = _variant(given, name, chosen=True)
    development = None
    if programme.timeline is not None:
        variants = [
            (programme, planned_sources) if other == name else _variant(given, other)[:2]
            for other in variant_names(project)
        ]
        development = develop(programme, variants)
    unmended = programme.alone if development else base
    years = _relay_years(programme)
    renewed = {work.segment for work in programme.unfunded + programme.of_kind(*PIPE_KINDS)}
    queue = second_queue(
        project, rules, programme.final if development else base, renewed | years.keys()
    )
    priced = all_pipes(project).loc[lambda p: p.index.isin([*renewed, *queue["segment"]])]
    prices = assumed_prices(priced, project.prices)
    return Plan(
        programme=programme,
        priced=has_prices(project.prices),
        development=development,
        advice=_advice(base) if base and not development else None,
        repair_times=sufficient_repair_times(unmended) if unmended else [],
        second_queue=queue,
        proposals=proposals,
        planned_sources=planned_sources,
        relay_years=years,
        assumed_prices=prices,
        assumptions=tuple(_assumptions(project, programme, prices)),
    )


def _variant(
    given: _Given, name: str, chosen: bool = False
) -> tuple[Programme, list[SourceResult], Proposals]:
    project, base, table = given.project, given.base, given.source_table
    settings, network = project.settings, base.network if base else None
    programme = Programme(name, variant_measures(project, name))
    done, sources = programme.applied_measures, given.sources
    if table is not None and (done["action"] == "source").any():
        changed = apply_source_measures(replace(project, sources=table), done).sources
        sources = assess_sources(project, changed, network)
    proposals = derive_proposals(project, network, table, sources, done)
    systems = [] if table is None else table["system"].tolist()
    equipment = [
        *(valve_works(base) if base else ()),
        *source_works(sources, systems, proposals.tanks, network),
    ]
    if settings.horizon_year is None:
        programme.remedies = emergency_remedies(base) if base else []
        works = [*(work for remedy in programme.remedies for work in remedy.works), *equipment]
        programme.works = with_backups(works, base, None) if base else works
    else:
        programme.budget = settings.plan.annual_budget if has_prices(project.prices) else None
        programme.timeline = Timeline(base, programme.measures) if base else None
        years, strategy = work_years(settings), settings.plan.strategy
        build_programme(
            programme, years, equipment, strategy, "with_alternatives" if chosen else "whole"
        )
    return programme, sources, proposals


def _relay_years(programme: Programme) -> dict[str, int]:
    measures = programme.applied_measures
    relaid = measures[measures["action"] == "replace"]
    years = dict(zip(relaid["segment"], relaid["year"].astype(int).tolist(), strict=True))
    return years | {w.segment: w.year for w in programme.of_kind("relay", "enlarge") if w.year}


def _advice(base: State) -> Advice:
    failing, ageing = ~base.consumers[CHECKS[:2]].to_numpy(bool).all(axis=1), Ageing(base)
    worn = ageing.may_be_relaid_from() <= base.year + 1
    in_time = meets_norms(settled(base))
    relaid = meets_norms(base.with_flow(np.where(worn, ageing.new, ageing.kept(base.year))))
    groups = in_time, ~in_time & relaid, ~in_time & ~relaid
    return Advice(*(int((failing & group).sum()) for group in groups))


def _assumptions(
    project: Project, programme: Programme, prices: pd.DataFrame
) -> Iterator[Assumption]:
    if programme.timeline is not None:
        fixed = "Нагрузки, цены и климат" if has_prices(project.prices) else "Нагрузки и климат"
        yield Assumption("fixed_future", f"{fixed} до расчетного срока приняты неизменными.")
    if len(prices):
        yield Assumption(
            "assumed_prices",
            "Цена перекладки задана не для всех диаметров и видов прокладки; недостающие цены "
            "определены по ближайшим известным.",
            tuple(f"Ду {size:.0f}" for size in prices["diameter_mm"].unique()),
            needs="цены перекладки труб этих диаметров",
        )
    links = programme.of_kind("link")
    if links and (project.links is None or project.links["length_m"].isna().any()):
        share = f"{100 * (DETOUR - 1):.0f}"
        yield Assumption(
            "link_length",
            f"Длина перемычки, если она не задана, принята на {share} % больше расстояния по "
            "прямой; препятствия на трассе не учитывались.",
            tuple(f"{link.start} – {link.end}" for link in links),
            needs="трассы возможных перемычек",
        )
