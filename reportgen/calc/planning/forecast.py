"""The indicators year by year, and who is still below a norm at the horizon."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Values
from reportgen.calc.planning.needs import meets_norms
from reportgen.calc.planning.programme import Programme
from reportgen.calc.verdicts import with_verdicts
from reportgen.calc.whatif import State, Timeline, Work
from reportgen.calc.whatif.ageing import Ageing

CHECKS = ["probability_ok", "availability_ok", "category_ok"]


def summary_row(state: State, year: int | None = None) -> dict[str, float]:
    """`below_norms` counts the consumers who fail P, K or their category's check. In a later
    `year` the same pipes are only older."""
    aged: dict[str, Values] = {}
    if year is not None and year != state.year:
        aged = state.with_flow(Ageing(state).actual(year), undersupply=True)
    consumers = {
        name: aged[name] if name in aged else state.consumers[name].to_numpy()
        for name in (*CHECKS, "probability", "availability", "undersupply_gcal")
    }
    failing = ~np.array([consumers[check] for check in CHECKS], dtype=bool)
    return {
        "year": year or state.year,
        "min_probability": pd.Series(consumers["probability"]).min(),
        "min_availability": pd.Series(consumers["availability"]).min(),
        "below_probability": int(failing[0].sum()),
        "below_availability": int(failing[1].sum()),
        "below_category": int(failing[2].sum()),
        "below_norms": int(failing.any(axis=0).sum()),
        "below_emergency": int((~state.segments["emergency_ok"].to_numpy(bool)).sum()),
        "undersupply_gcal": pd.Series(consumers["undersupply_gcal"]).sum(min_count=1),
    }


def forecast(timeline: Timeline, works: Iterable[Work], last: State) -> pd.DataFrame:
    """A `summary_row` for each year from the base year, which is always shown as it is."""
    base = timeline.base
    rows = [summary_row(base)] * (base.year < last.year)
    state, built = base, (0, 0)
    for year in range(base.year + 1, last.year):
        done = [work for work in works if (work.year or 0) <= year]
        if (now := (len(done), timeline.measures_due(year))) != built:
            state, built = timeline.state(year, done), now
        rows.append(summary_row(state, year))
    return pd.DataFrame([*rows, summary_row(last)])


def settled(state: State) -> dict[str, Values]:
    """The consumers' indicators with every new pipe past its run-in."""
    return state.with_flow(Ageing(state).kept(state.year))


def outlook(programme: Programme, without: State) -> pd.DataFrame:
    """A row for each consumer, in the base year's order, at the horizon with the programme.

    Besides its indicators, checks and `verdict`: the indicators and checks of the base year
    (`base_…`) and with nothing done (`without_…`), `best_probability` and `best_availability` (with
    every pipe new), and the `reason` for which it is below a norm:

    "run_in": only while new pipes run in. "budget": for want of the unfunded works. "too_long": K
    is out of reach. "slow_repair": its category's 54 hours. "no_remedy": none was found for P.
    "local_source": the first category on a large ring, which gets one instead of pipes.
    """
    assert programme.timeline is not None
    base, final = programme.timeline.base, programme.final
    project = final.project
    judged = replace(
        final,
        network=final.network and with_verdicts(project, final.network),
        paths=final.paths and with_verdicts(project, final.paths),
    )
    names = ["probability", "availability", *CHECKS]
    table = judged.consumers[["id", "name", "system", "system_index", "verdict", *names]]
    best = final.with_flow(np.minimum(Ageing(final).new, Ageing(final).kept(final.year)))
    table = table.assign(
        on_path=np.arange(len(table)) >= (len(final.network.consumers) if final.network else 0),
        system_name=np.array(final.system_names, dtype=object)[table["system_index"]],
        best_probability=best["probability"],
        best_availability=best["availability"],
        reason=_reasons(programme),
    )
    table = table.iloc[final.keys.get_indexer(base.keys)].reset_index(drop=True)
    return table.assign(
        **{
            f"{prefix}_{name}": state.in_order_of(base, state.consumers[name])
            for prefix, state in (("base", base), ("without", without))
            for name in names
        }
    )


def _reasons(programme: Programme) -> Values:
    final = programme.final
    passed, found = final.consumers[CHECKS].to_numpy(bool), settled(final)
    funded: Flags = meets_norms(found)
    if programme.unfunded:
        whole = programme.at_horizon(programme.works + programme.unfunded)
        found = {name: whole.in_order_of(final, own) for name, own in settled(whole).items()}
    limits = programme.phases[-1].limits
    backed_up = limits.state.in_order_of(final, limits.backed_up) & ~found["probability_ok"]
    return np.select(
        [passed.all(axis=1), passed[:, :2].all(axis=1), funded, meets_norms(found), backed_up],
        ["", "slow_repair", "run_in", "budget", "local_source"],
        np.where(found["probability_ok"], "too_long", "no_remedy"),
    )
