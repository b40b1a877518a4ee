"""What planning hands to the chapter. On paths a consumer is a path and `system` is ""."""

from dataclasses import dataclass

import pandas as pd

from reportgen.calc.arrays import Floats


@dataclass(frozen=True, eq=False)
class Forecast:
    """Arrays are years × consumers, in the order of the base year's consumers.

    summary: a row per year, base to horizon: `year`, `min_probability`, `min_availability`,
    `below_probability`, `below_availability` (numbers of consumers) and `undersupply_gcal` (NaN
    when no load is known).
    """

    probability: Floats
    availability: Floats
    summary: pd.DataFrame


@dataclass(frozen=True, eq=False)
class Works:
    """Pipes to relay at their present diameter.

    pipes: a row per pipe, by year and then most useful first: `segment` (id), `year` (enters
    service), `start_year` (earlier only for a pipe dearer than a year's budget), `system`, `from`,
    `to` ("" on paths), `length_m`, `diameter_mm`, `laid`, `material_m2` (L·d), `cost_rub` (NaN
    without prices).
    by_year: a row per year with work: `year`, `count`, `length_m`, `material_m2` (of the pipes that
    enter service) and `cost_rub` (spent in that year).
    """

    pipes: pd.DataFrame
    by_year: pd.DataFrame

    @property
    def count(self) -> int:
        return len(self.pipes)

    @property
    def length_m(self) -> float:
        return float(self.pipes["length_m"].sum())

    @property
    def material_m2(self) -> float:
        return float(self.pipes["material_m2"].sum())

    @property
    def cost_rub(self) -> float:
        """NaN without prices; 0 when there is nothing to do."""
        return float(self.pipes["cost_rub"].sum(skipna=False))


@dataclass(frozen=True, eq=False)
class Plan:
    """The least-cost replacement, after the user's own measures.

    gap: proven share by which the plan may miss the optimum: of its cost, or, when the budget is
    insufficient, of the excess risk that the money could remove.
    budget: roubles a year; None when not given, or given without prices.
    budget_binds: the cheapest plan did not fit the budget, so this one is dearer or falls short.
    unlimited: the plan with no budget; set only when the budget is insufficient.
    below: a row per consumer under the norm of P at the horizon, worst first: `consumer`
    (position), `id`, `name`, `system`, `probability`, `best_probability` (with every pipe new) and
    `reason`: "budget", or "pipes" when new pipes alone cannot reach the norm.
    shortfall_proven: the budget is insufficient and no schedule at all would fit it. If it is
    insufficient without this proof, it is on the very edge and the search found no such schedule.
    """

    works: Works
    gap: float
    budget: float | None
    budget_binds: bool
    unlimited: Works | None
    below: pd.DataFrame
    shortfall_proven: bool

    @property
    def budget_sufficient(self) -> bool:
        return self.unlimited is None


@dataclass(frozen=True, eq=False)
class AgeRule:
    """The usual rule, after the user's measures and with no budget.

    Every pipe older than 25 years at the horizon is relaid in the year it passes that age, or in
    the first year of the plan if it already has. The indicators are those at the horizon.
    """

    works: Works
    min_probability: float
    below_probability: int


@dataclass(frozen=True, eq=False)
class Variant:
    """A development variant at the horizon.

    measures: its rows of the measures table, the common ones included, by year, with `applied`
    (False past the horizon or for a link on paths), `length_m` and `diameter_mm` filled in,
    and `cost_rub` (stated, else by the prices, else NaN).
    cost_rub: of the applied measures whose cost is known; `uncosted` counts the others.
    alone, planned: a row of `Forecast.summary` with the measures alone and with `plan` as well.
    """

    name: str
    measures: pd.DataFrame
    cost_rub: float
    uncosted: int
    alone: pd.Series
    plan: Plan
    planned: pd.Series


@dataclass(frozen=True, eq=False)
class Redundancy:
    """For the consumers that new pipes alone cannot bring to the norm; on top of the plan.

    proposals: a row per normally closed line, links first, then from the head outward: `kind`
    ("duplicate" or "link"), `system`, `from`, `to_system`, `to`, `segments` (ids of the pipes it
    doubles), `length_m`, `diameter_mm`, `material_m2`, `cost_rub`, `probability_before` and
    `probability_after` (the lowest among the consumers it serves: with the plan, and with
    everything proposed here), `min_supply` and `emergency_norm` (NaN where there is none) of the
    failure closest to its norm among the pipes it backs up, and `emergency_ok`.
    works: old pipes that these consumers need relaid as well. Not in the plan or its budget.
    consumers: a row for each of them: `consumer` (position), `id`, `name`, `system`,
    `probability_before`, `probability_after`, `probability_ok` and `obstacle`: "" when it reaches
    the norm, "no_order" (a path whose order is not given) or "not_found".
    repair_times: a row per system of theirs: `system`, `longest_repair_h` (now),
    `sufficient_repair_h` and `consumers`: with the plan alone and no repair longer than this, so
    many of them reach the norm. For the others even an hour is too long; NaN if that is all.
    links_considered: coordinates were there to look for links.
    """

    proposals: pd.DataFrame
    works: Works
    consumers: pd.DataFrame
    repair_times: pd.DataFrame
    links_considered: bool


@dataclass(frozen=True, eq=False)
class EmergencyRemedy:
    """Two alternatives for a system whose ring failures miss the emergency norm.

    failing: how many do, after the user's measures; min_supply: the lowest supply among them.
    enlargements: steepest first: `segment`, `from`, `to`, `length_m`, `diameter_mm`,
    `new_diameter_mm`, `material_m2`, `cost_rub`. Empty when larger pipes do not help.
    failing_after_enlarging: 0 when the enlargements are a full remedy.
    head_m: the highest head among the sources now; extra_head_m: what every source must add, None
    when no head up to 120 m is enough.
    capacity_limited: the sources left after some failure are too small, which neither cures.
    """

    system: str
    failing: int
    min_supply: float
    enlargements: pd.DataFrame
    failing_after_enlarging: int
    head_m: float
    extra_head_m: float | None
    capacity_limited: bool


@dataclass(frozen=True, eq=False)
class Development:
    """The years to the horizon.

    without: no measures at all. planned: the chosen variant's measures and the plan.
    variants: at least one; without named variants, a single one named "". chosen: one of them.
    priced: costs are roubles; otherwise the plan minimises Σ L·d.
    assumed_prices: sizes in use that have no price: `diameter_mm` (nominal), `laying`, `rub_per_m`
    and `basis`: "other_laying", "interpolated" or "extrapolated".
    redundancy: None when nobody needs it.
    low_availability: a row per system (on paths, per path) where K fails at the horizon: `system`,
    `consumers` (how many), `min_availability`, `best_availability` (the same with every pipe new:
    under the norm, the network is too long for its source).
    """

    without: Forecast
    planned: Forecast
    variants: tuple[Variant, ...]
    chosen: Variant
    age_rule: AgeRule
    priced: bool
    assumed_prices: pd.DataFrame
    redundancy: Redundancy | None
    low_availability: pd.DataFrame
    remedies: tuple[EmergencyRemedy, ...]

    @property
    def plan(self) -> Plan:
        return self.chosen.plan

    @property
    def replacements(self) -> pd.DataFrame:
        return self.plan.works.pipes
