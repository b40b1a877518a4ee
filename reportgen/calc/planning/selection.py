"""Choosing the first queue: equipment, then pipes, and all of it anew if the money is short."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from reportgen.calc.elements import LAST_SOUND_AGE, SETTLED_AGE
from reportgen.calc.planning.backups import cheaper_backups, may_be_backed_up, weight
from reportgen.calc.planning.effects import with_effects
from reportgen.calc.planning.emergency import emergency_remedies
from reportgen.calc.planning.equipment import required_equipment, together, without_idle_equipment
from reportgen.calc.planning.future import Future
from reportgen.calc.planning.needs import judged, meets_norms, settled
from reportgen.calc.planning.pipes import Phase, PipePlanner
from reportgen.calc.planning.programme import Programme, work_years
from reportgen.calc.planning.schedule import Ledger, schedule
from reportgen.calc.planning.short_budget import Bundle, choose_anew, choose_bundles, is_shortcut
from reportgen.calc.planning.shortcuts import cheaper_shortcuts, has_shortcuts
from reportgen.calc.planning.timing import Progress, Timed
from reportgen.calc.whatif import Timeline, Work
from reportgen.calc.whatif.ageing import Ageing
from reportgen.calc.whatif.prices import has_prices
from reportgen.calc.whatif.works import PIPE_KINDS, total_rub

Strategy = Literal["least_cost", "relay_first"]
# On networks of up to this many segments, backups for the third category are compared with links
# too.
_SMALL_NETWORK = 1_500


def choose_programme(name: str, measures: pd.DataFrame, future: Future) -> Programme:
    settings, equipment = future.project.settings, required_equipment(future)
    if settings.horizon_year is None:
        return _undated(Programme(name, measures, future), equipment)
    has_any_price = any(
        t is not None and len(t) for t in (future.project.prices, future.project.work_prices)
    )
    costed = has_any_price or any(work.cost_rub for work in equipment)
    programme = Programme(name, measures, future, settings.plan.annual_budget if costed else None)
    years = work_years(settings)
    if future.timeline is not None:
        equipment += _instead_of_pipes(future.timeline, equipment, years)
    _fill(programme, equipment, settings.plan.strategy, emergency=True)
    if programme.unfunded:
        programme = _within_budget(programme, years)
    programme.works = with_effects(programme, programme.works)
    return programme


def pipes_alone(programme: Programme, strategy: Strategy) -> Programme:
    """Another strategy's works for P and K, on top of the same equipment and with no budget."""
    other = Programme(programme.name, programme.measures, programme.future)
    equipment = [w for w in programme.unlimited_works if w.kind not in (*PIPE_KINDS, "head")]
    _fill(other, equipment, strategy, emergency=False)
    return other


def _undated(programme: Programme, equipment: list[Work]) -> Programme:
    """Fills the programme of a project that has no horizon. Without a horizon no pipe is relaid,
    and there is no budget to keep."""
    programme.works = equipment
    if programme.timeline is not None:
        programme.remedies = emergency_remedies(programme.at_horizon(equipment), binding_only=True)
        works = [work for remedy in programme.remedies for work in remedy.works] + equipment
        programme.works = with_effects(programme, works)
    return programme


def _instead_of_pipes(timeline: Timeline, done: list[Work], years: range) -> list[Work]:
    """The valves, stations' reserves and local backups that cost less than the pipes they spare."""
    state = timeline.state(years[-1], done)
    failing = ~meets_norms(settled(state))
    if not (failing & may_be_backed_up(state)).any() and not (
        failing.any() and has_shortcuts(state)
    ):
        return []
    planner = PipePlanner(timeline, done, years)
    if shortcuts := cheaper_shortcuts(planner):
        planner = PipePlanner(timeline, done + shortcuts, years)
    backups = cheaper_backups(planner.start)
    may_link = state.project.nodes is not None or state.project.links is not None
    if backups and may_link and len(state.segments) <= _SMALL_NETWORK:
        backed = PipePlanner(timeline, done + shortcuts + backups, years).least_cost(False).works
        if weight(pipes := planner.least_cost(False).works, state) < weight(
            backed + backups, state
        ):
            piped = timeline.state(years[-1], done + shortcuts + pipes)
            unhelped = set(piped.consumers["id"][~meets_norms(settled(piped))])
            backups = [work for work in backups if work.consumer in unhelped]
    return shortcuts + backups


def _ledger(programme: Programme, years: range) -> Ledger:
    ledger = Ledger(years, programme.budget)
    for year, cost in programme.applied_measures[["year", "cost_rub"]].dropna().to_numpy():
        ledger.commit(int(year), cost)
    return ledger


def _fill(programme: Programme, equipment: list[Work], strategy: Strategy, emergency: bool) -> None:
    """Gives an empty programme every work that the norms require, as far as the budget reaches.

    A pipe laid in the first year starts to age before a far horizon, so such a programme is made in
    stages, each on the network that the one before leaves.
    """
    future = programme.future
    years = work_years(future.project.settings)
    ledger, stages = _ledger(programme, years), _stages(years)
    for own in stages:
        done = programme.works + programme.unfunded + equipment
        phases = _phases(future.timeline, done, own, strategy, emergency)
        pipes = [work for phase in phases for work in phase.works]
        if emergency and len(stages) == 1:
            needed = without_idle_equipment(future, equipment + pipes)
            equipment = [work for work in equipment if work in needed]
        _add(programme, phases, equipment, own, ledger)
        equipment = []


def _add(
    programme: Programme,
    phases: list[Phase],
    equipment: Sequence[Work],
    years: range,
    ledger: Ledger,
    tight: bool = False,
) -> None:
    """Dates these works and adds them. Equipment is quick to build and cheap, so it goes first;
    what the emergency norm requires goes last."""
    timed = [each for phase in phases if phase.works for each in Progress(phase).timed(years)]
    queue = [
        *(_timed(work, programme, years) for work in equipment),
        *(each for each in timed if each.work.cause != "emergency"),
        *(replace(each, due=years[0]) for each in timed if each.work.cause == "emergency"),
    ]
    dated = schedule(queue, years, ledger, tight)
    programme.works = sorted([*programme.works, *filter(None, dated)], key=lambda w: w.year or 0)
    programme.unfunded += [t.work for t, work in zip(queue, dated, strict=True) if work is None]
    programme.served |= {each.work.key: each.served for each in timed}
    programme.phases += phases
    programme.remedies = programme.remedies or [r for phase in phases for r in phase.remedies]
    programme.spending = ledger.spent


def _timed(work: Work, programme: Programme, years: range) -> Timed:
    """Gives equipment its due year: the first, unless it is a backup against a breach that only
    ageing will bring."""
    due = years[0]
    if work.kind == "backup" and work.cause == "probability":
        state = programme.alone
        row, ageing = state.consumers["id"].tolist().index(work.consumer), Ageing(state)
        passing = [meets_norms(judged(state, ageing.without_relaying(year)))[row] for year in years]
        due = years[passing.index(False)] if False in passing else years[-1]
    return Timed(replace(work, year=years[0]), due, due, pd.Index([]))


def _stages(years: range) -> list[range]:
    """Split the years into stages so short that no pipe laid in a stage ages within it.

    Stages overlap, so that a pipe needed in a stage's first year can be past its run-in by then.
    """
    longest = LAST_SOUND_AGE + 1
    count = 1 if len(years) <= longest else math.ceil(len(years) / (longest - SETTLED_AGE))
    return [
        range(max(years[0], stage[0] - SETTLED_AGE), stage[-1] + 1)
        for stage in np.array_split(years, count)
    ]


def _phases(
    timeline: Timeline | None, done: list[Work], years: range, strategy: Strategy, emergency: bool
) -> list[Phase]:
    if timeline is None:
        return []
    phases = []
    if strategy == "relay_first":
        phases.append(PipePlanner(timeline, done, years).relaying_alone())
        done = done + phases[0].works
    last = PipePlanner(timeline, done, years).least_cost(emergency)
    enlarged = {work.segment for work in last.works if work.kind == "enlarge"}
    return [
        *(replace(p, works=[w for w in p.works if w.segment not in enlarged]) for p in phases),
        last,
    ]


def _within_budget(whole: Programme, years: range) -> Programme:
    """The works that bring most load to the norms for the money that the measures leave."""
    future, budget = whole.future, whole.budget
    programme = Programme(whole.name, whole.measures, future, budget, unlimited=whole)
    ledger = _ledger(programme, years)
    every = [replace(w, year=None, payments=()) for w in with_effects(whole, whole.unlimited_works)]
    apart = [w for w in every if w.kind not in (*PIPE_KINDS, "head") and not is_shortcut(w)]
    bundles = [Bundle(own, max(w.served_gcal_h or 1e-3 for w in own)) for own in together(apart)]
    # A hospital's small load must not lose to a block of flats, so the first category goes first.
    vital = [b for b in bundles if (b.works[0].kind, b.works[0].cause) == ("backup", "category")]
    bundles = [bundle for bundle in bundles if bundle not in vital]
    backups = choose_bundles(vital, ledger.left)
    money = ledger.left - total_rub(backups)
    pipes_cost = future.timeline is not None and has_prices(future.project.prices)
    if future.timeline is not None and pipes_cost:
        done = [work for bundle in vital for work in bundle.works]
        best = choose_anew(future.timeline, years, every, done, bundles, money)
        phases, equipment = [best.phase], backups + best.equipment
    else:
        # Pipes without prices take nothing from the budget, so they stay as they were chosen,
        # together with the valves and reserves that they count on.
        shortcuts = [work for work in every if is_shortcut(work)]
        money = max(0.0, money - total_rub(shortcuts))
        phases, equipment = whole.phases, backups + shortcuts + choose_bundles(bundles, money)
    pipes = [work for own in phases for work in own.works]
    needed = without_idle_equipment(future, equipment + pipes)
    equipment = [work for work in equipment if work in needed]
    _add(programme, phases, equipment, years, ledger, tight=True)
    if pipes_cost:
        _add_emergency(programme, years, ledger)
    funded = {work.key for work in programme.works}
    programme.unfunded = [work for work in every if work.key not in funded]
    return programme


def _add_emergency(programme: Programme, years: range, ledger: Ledger) -> None:
    """Adds the works for a binding emergency norm with the money that is left. Each twin removes a
    breach of its own, the cheapest first; any other remedy is built whole or not at all."""
    programme.remedies = emergency_remedies(
        programme.at_horizon(programme.works), binding_only=True
    )
    built = {work.pipe_id for work in programme.works if work.kind in PIPE_KINDS}
    for remedy in programme.remedies:
        works = remedy.works
        if total_rub(works) > ledger.left or any(w.pipe_id in built for w in works if w.pipe_id):
            works = [work for work in works if work.kind == "twin" and work.pipe_id not in built]
        for work in sorted(works, key=lambda work: work.cost_rub or 0):
            if paid := ledger.pay(work, years, early=True, split=True):
                programme.works.append(paid)
    programme.works.sort(key=lambda work: work.year or 0)
