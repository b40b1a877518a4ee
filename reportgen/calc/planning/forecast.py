"""The indicators year by year, and who is still below a norm at the horizon."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Values
from reportgen.calc.planning.emergency_norm import breaching_pipes
from reportgen.calc.planning.future import Future, Key, source_breaches
from reportgen.calc.planning.needs import has_backup, judged, meets_norms, settled
from reportgen.calc.planning.programme import Programme
from reportgen.calc.whatif import State, Work
from reportgen.calc.whatif.ageing import Ageing

CHECKS = ["probability_ok", "availability_ok", "category_ok"]


@dataclass(frozen=True, eq=False)
class Forecast:
    """rows: a `summary_row` for each year from the base year; empty without consumers.
    last_failing: for each breach that occurs in any of the years, the last of them.
    """

    rows: pd.DataFrame
    last_failing: dict[Key, int]


def _indicators(state: State, year: int) -> dict[str, Values]:
    """The consumers' indicators and checks in `year`. In a later `year` than the state's, the same
    pipes are only older."""
    names = *CHECKS, "probability", "availability", "undersupply_gcal"
    found = {name: state.consumers[name].to_numpy() for name in names}
    if year != state.year:
        found |= judged(state, Ageing(state).actual(year), undersupply=True)
    return found | {check: found[check].astype(bool) | has_backup(state) for check in CHECKS}


def summary_row(state: State) -> dict[str, float]:
    return _summary(state, state.year, _indicators(state, state.year))


def _summary(state: State, year: int, consumers: dict[str, Values]) -> dict[str, float]:
    """One year's row of the forecast. `below_norms` counts the consumers who fail P, K or their
    category's check. The lowest P and K are of those who have no local backup, if there are any."""
    failing, backed = ~np.array([consumers[check] for check in CHECKS]), has_backup(state)
    counted = ~backed | backed.all()
    return {
        "year": year,
        "min_probability": pd.Series(consumers["probability"][counted]).min(),
        "min_availability": pd.Series(consumers["availability"][counted]).min(),
        "below_probability": int(failing[0].sum()),
        "below_availability": int(failing[1].sum()),
        "below_category": int(failing[2].sum()),
        "below_norms": int(failing.any(axis=0).sum()),
        "below_emergency": int((~state.segments["emergency_ok"].to_numpy(bool)).sum()),
        "undersupply_gcal": pd.Series(consumers["undersupply_gcal"]).sum(min_count=1),
    }


def forecast(future: Future, works: Sequence[Work]) -> Forecast:
    """Assesses every year to the horizon. The base year is always shown as it is, and each later
    one with what is built by then."""
    rows, last_failing = [], dict[Key, int]()
    base_year, built = future.project.settings.base_year, (0, 0)
    state = future.timeline.base if future.timeline else None
    at_sources = source_breaches(future.today.sources)
    for year in range(min(base_year, future.last_year), future.last_year + 1):
        done = [work for work in works if (work.year or 0) <= year]
        now = len(done), int((future.measures["year"] <= year).sum())
        if year == future.last_year or (year > base_year and now != built):
            state = future.timeline.state(year, done) if future.timeline else None
            # Our works never make a sound source fail, but one of the user's measures may.
            if now != built and (at_sources or now[1] != built[1]):
                at_sources = source_breaches(future.sources(done, year))
            built = now
        failing = set(at_sources)
        if state is not None:
            consumers, ids = _indicators(state, year), state.consumers["id"].to_numpy(object)
            rows.append(_summary(state, year, consumers))
            failing |= {("emergency_supply", id) for id in breaching_pipes(state)}
            for check in CHECKS:
                failing |= {(check.removesuffix("_ok"), id) for id in ids[~consumers[check]]}
        last_failing |= dict.fromkeys(failing, year)
    return Forecast(pd.DataFrame(rows), last_failing)


def outlook(programme: Programme, without: State) -> pd.DataFrame:
    """A row for each consumer, in the base year's order, at the horizon with the programme.

    Besides its indicators, checks and `verdict`: the indicators and checks of the base year
    (`base_…`) and with nothing done (`without_…`), `best_probability` and `best_availability` (with
    every pipe new), and the `reason` for which it is below a norm:

    "run_in": only while new pipes run in. "budget": the whole programme would bring it to the
    norms. "too_long": K is out of reach. "no_remedy": none was found.
    """
    assert programme.timeline is not None
    base, final = programme.timeline.base, programme.final
    verdicts = programme.judgement
    with_verdicts = State(final.project, final.rules, final.year, verdicts.network, verdicts.paths)
    names = ["probability", "availability", *CHECKS]
    table = with_verdicts.consumers[["id", "name", "system", "system_index", "verdict", *names]]
    best = final.with_flow(
        np.minimum(Ageing(final).new, Ageing(final).without_relaying(final.year))
    )
    table = table.assign(
        on_path=np.arange(len(table)) >= (len(final.network.consumers) if final.network else 0),
        system_name=np.array(final.system_names, dtype=object)[table["system_index"]],
        best_probability=best["probability"],
        best_availability=best["availability"],
        reason=consumer_reasons(programme),
    )
    table = table.iloc[final.keys.get_indexer(base.keys)].reset_index(drop=True)
    return table.assign(
        **{
            f"{prefix}_{name}": state.in_order_of(base, _indicators(state, state.year)[name])
            for prefix, state in (("base", base), ("without", without))
            for name in names
        }
    )


def consumer_reasons(programme: Programme) -> Values:
    final = programme.final

    def passes(state: State, found: dict[str, Values]) -> Flags:
        category_ok = _indicators(state, state.year)["category_ok"]
        return state.in_order_of(final, meets_norms(found) & category_ok)

    whole = programme.at_horizon(programme.unlimited_works)
    best = settled(whole)
    too_long = whole.in_order_of(final, best["probability_ok"] & ~best["availability_ok"])
    now = passes(final, _indicators(final, final.year))
    return np.select(
        [now, passes(final, settled(final)), passes(whole, best), too_long],
        ["", "run_in", "budget", "too_long"],
        "no_remedy",
    )
