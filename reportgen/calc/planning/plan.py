"""The entry point of planning: from today's judgement to a `Plan`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.conclusions import Judgement
from reportgen.calc.planning.closure import close
from reportgen.calc.planning.development import develop
from reportgen.calc.planning.forecast import forecast
from reportgen.calc.planning.future import Future
from reportgen.calc.planning.links.candidates import DETOUR
from reportgen.calc.planning.needs import judged, meets_norms, settled
from reportgen.calc.planning.positions import number_positions
from reportgen.calc.planning.pressure import rules_out_links, unsafe_links
from reportgen.calc.planning.programme import Programme
from reportgen.calc.planning.recommended import recommend
from reportgen.calc.planning.repairs import RepairTime, sufficient_repair_times
from reportgen.calc.planning.repeated import may_be_relaid_from, with_repeated_failures
from reportgen.calc.planning.results import Advice, Plan
from reportgen.calc.planning.selection import choose_programme
from reportgen.calc.planning.worn import second_queue
from reportgen.calc.proposals import derive_proposals
from reportgen.calc.rules import Rules
from reportgen.calc.scenarios import ScenarioResult, rerun_scenarios
from reportgen.calc.whatif import State, Timeline, Work
from reportgen.calc.whatif.ageing import Ageing
from reportgen.calc.whatif.edits import pipes_by_id
from reportgen.calc.whatif.measures import chosen_variant, variant_measures, variant_names
from reportgen.calc.whatif.prices import assumed_prices, has_prices
from reportgen.calc.whatif.works import PIPE_KINDS
from reportgen.model.findings import Assumption
from reportgen.model.project import Project


def make_plan(
    project: Project, rules: Rules, today: Judgement, scenarios: Sequence[ScenarioResult] = ()
) -> Plan:
    """Chooses the works and checks their result, starting from the base year's judgement and
    accident scenarios."""
    project, name = with_repeated_failures(project), chosen_variant(project)
    network, base = today.serving_network, None
    if network or today.paths:
        assessed = project if network else replace(project, segments=None)
        base = State(assessed, rules, project.settings.base_year, network, today.paths)

    def programme_of(variant: str) -> Programme:
        measures = variant_measures(project, variant)
        timeline = Timeline(base, measures) if base else None
        future = Future(project, rules, today, measures[measures["applied"]], timeline)
        return choose_programme(variant, measures, future)

    programme = programme_of(name)
    future, final = programme.future, programme.judgement
    acts = bool(programme.works or len(future.measures))
    recommended, remedies = recommend(programme)
    positions = number_positions(future.measures, programme.works, recommended)
    planned = forecast(future, programme.works)
    without = forecast(future.with_nothing_done(), []) if acts else planned
    planned_sources, development = future.sources([]), None
    if base and project.settings.horizon_year is not None:
        others = (programme if own == name else programme_of(own) for own in variant_names(project))
        variants = [(own, own.future.sources([])) for own in others]
        development = develop(programme, variants, planned, without)
    years = _relay_years(programme)
    renewed = {w.segment for w in programme.works if w.kind in PIPE_KINDS and not w.reserve}
    queue = second_queue(project, rules, base and programme.final, renewed | years.keys())
    laid = [
        w.segment
        for w in programme.unlimited_works + programme.works + recommended
        if w.kind in PIPE_KINDS
    ]
    priced = pipes_by_id(project).loc[
        lambda pipes: pipes.index.isin([*laid, *queue.dropna(subset="cost_rub")["segment"]])
    ]
    prices = assumed_prices(priced, project.prices)
    built_scenarios = []
    if acts and scenarios and final.network is not None:
        built_scenarios = rerun_scenarios(scenarios, programme.final.project, final.network)
    return Plan(
        programme=programme,
        priced=has_prices(project.prices),
        recommended=recommended,
        remedies=programme.remedies + remedies,
        positions=positions,
        closure=close(programme, positions, planned, without),
        scenarios=built_scenarios,
        unsafe_links=unsafe_links(programme.final) if base else [],
        height_limits_links=bool(programme.of_kind("relay", "twin"))
        and rules_out_links(programme.alone),
        development=development,
        advice=_advice(programme.final) if base and not development else None,
        repair_times=_repair_times(programme) if base else [],
        second_queue=queue,
        proposals=derive_proposals(
            project, network, today.source_table, planned_sources, future.measures
        ),
        planned_sources=planned_sources,
        relay_years=years,
        assumed_prices=prices,
        assumptions=tuple(_assumptions(programme, recommended, prices)),
    )


def _repair_times(programme: Programme) -> list[RepairTime]:
    """The repair times that would suffice for the consumers who get no backup."""
    return sufficient_repair_times(programme.at_horizon(programme.of_kind("backup")))


def _relay_years(programme: Programme) -> dict[str, int]:
    measures = programme.applied_measures
    relaid = measures[measures["action"] == "replace"]
    years = dict(zip(relaid["segment"], relaid["year"].astype(int).tolist(), strict=True))
    return years | {w.segment: w.year for w in programme.of_kind("relay", "enlarge") if w.year}


def _advice(base: State) -> Advice:
    ageing, worn = Ageing(base), may_be_relaid_from(base) <= base.year + 1
    failing, in_time = (
        ~meets_norms(judged(base, ageing.actual(base.year))),
        meets_norms(settled(base)),
    )
    relaid = meets_norms(
        judged(base, np.where(worn, ageing.new, ageing.without_relaying(base.year)))
    )
    groups = in_time, ~in_time & relaid, ~in_time & ~relaid
    return Advice(*(int((failing & group).sum()) for group in groups))


def _assumptions(
    programme: Programme, recommended: list[Work], prices: pd.DataFrame
) -> Iterator[Assumption]:
    project = programme.future.project
    if programme.timeline is not None and project.settings.horizon_year is not None:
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
    links = [work for work in programme.works + recommended if work.kind == "link"]
    if links and (project.links is None or project.links["length_m"].isna().any()):
        share = f"{100 * (DETOUR - 1):.0f}"
        yield Assumption(
            "link_length",
            f"Длина перемычки, если она не задана, принята на {share} % больше расстояния по "
            "прямой; препятствия на трассе не учитывались.",
            tuple(f"{link.start} – {link.end}" for link in links),
            needs="трассы возможных перемычек",
        )
