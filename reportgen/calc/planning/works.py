"""Lists of pipes to relay, and the usual rule of relaying by age."""

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.elements import element_table
from reportgen.calc.planning.measures import relay
from reportgen.calc.planning.prices import cost_rub, has_prices, material_m2, outlay
from reportgen.calc.planning.results import AgeRule, Works
from reportgen.calc.planning.schedule import payments
from reportgen.calc.planning.states import State
from reportgen.calc.rules import NORMATIVE_LIFE_YEARS
from reportgen.model.settings import Settings


def work_years(settings: Settings) -> Ints:
    """From the year after the base year to the horizon."""
    assert settings.horizon_year is not None
    return np.arange(min(settings.base_year + 1, settings.horizon_year), settings.horizon_year + 1)


def flow_when_laid(state: State, segments: pd.DataFrame, laid: Ints | int) -> Floats:
    """ω at the horizon, 1/h, of these segments if they are relaid in `laid`."""
    new = segments.assign(year=laid, failure_rate=np.nan)
    return element_table(new, state.reliability.rules, state.reliability.year)["flow"].to_numpy()


def risk_removed(state: State, pipes: Ints, laid: Ints | int) -> Floats:
    """The fall of Σ ω·τ at the horizon, summed over consumers."""
    segments = state.segments.iloc[pipes]
    hours = state.reliability.exposure.weigh(np.ones(len(state.consumers)))[pipes]
    return hours * (segments["flow"].to_numpy() - flow_when_laid(state, segments, laid))


def list_works(state: State, pipes: Ints, laid: Ints, budget: float = np.inf) -> Works:
    """`pipes` are positions in the state's segments and `laid` their years."""
    prices, years = state.project.prices, work_years(state.project.settings)
    removed = risk_removed(state, pipes, laid)
    order = np.lexsort((-removed / outlay(state.segments.iloc[pipes], prices), laid))
    segments, laid = state.segments.iloc[pipes[order]].reset_index(drop=True), laid[order]
    cost = cost_rub(segments, prices)
    spent, start = payments(np.nan_to_num(cost), laid - years[0], len(years), budget)
    table = pd.DataFrame(
        {"segment": segments["id"], "year": laid, "start_year": years[start]}
        | {name: segments.get(name, "") for name in ("system", "from", "to")}
        | {name: segments[name] for name in ("length_m", "diameter_mm")}
        | {"laid": segments["year"].astype(int), "material_m2": material_m2(segments)}
        | {"cost_rub": cost}
    )
    totals = table.assign(count=1).groupby("year")[["count", "length_m", "material_m2"]].sum()
    by_year = totals.reindex(years, fill_value=0).rename_axis("year").reset_index()
    by_year["cost_rub"] = spent if has_prices(prices) else np.nan
    return Works(table, by_year[(by_year["count"] > 0) | (spent > 0)].reset_index(drop=True))


def follow_age_rule(state: State) -> AgeRule:
    years = work_years(state.project.settings)
    due = np.floor(state.segments["year"].to_numpy()).astype(int) + NORMATIVE_LIFE_YEARS + 1
    pipes = np.flatnonzero(due <= years[-1])
    works = list_works(state, pipes, np.maximum(due[pipes], years[0]))
    after = state.with_pipes_of(relay(state.project, works.pipes)).consumers
    return AgeRule(works, float(after["probability"].min()), int((~after["probability_ok"]).sum()))
