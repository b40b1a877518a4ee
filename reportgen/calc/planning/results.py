"""The results of planning. On paths a consumer is a path, and its system is ""."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from reportgen.calc.planning.closure import Closure
from reportgen.calc.planning.emergency import EmergencyRemedy
from reportgen.calc.planning.positions import Position
from reportgen.calc.planning.programme import Programme
from reportgen.calc.planning.repairs import RepairTime
from reportgen.calc.proposals import Proposals
from reportgen.calc.scenarios import ScenarioResult
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.whatif import Work
from reportgen.calc.whatif.works import total_rub
from reportgen.model.findings import Assumption


@dataclass(frozen=True, eq=False)
class Option:
    """A strategy's relaying, links and twins, with no budget, and what they give at the horizon
    with new pipes past their run-in. `curve` is None for the 25-year rule."""

    strategy: Literal["least_cost", "relay_first", "age_rule"]
    works: list[Work]
    min_probability: float
    below_probability: int
    curve: pd.DataFrame | None = None


@dataclass(frozen=True, eq=False)
class Variant:
    """One variant of the user's measures, with the programme chosen for it.

    alone: a `summary_row` at the horizon with the measures only.
    planned: the same with the programme too.
    sources: the sources' results after the measures.
    """

    programme: Programme
    alone: dict[str, float]
    planned: dict[str, float]
    sources: list[SourceResult]

    @property
    def name(self) -> str:
        return self.programme.name

    @property
    def breaches_left(self) -> int:
        return len(self.programme.judgement.breaches)

    @property
    def measures_rub(self) -> float:
        return float(self.programme.applied_measures["cost_rub"].sum())

    @property
    def total_rub(self) -> float:
        return self.measures_rub + total_rub(self.programme.works)


@dataclass(frozen=True)
class Waiting:
    """The number of `consumers` that are below P or K only until the user's measures of `year`."""

    year: int
    consumers: int


@dataclass(frozen=True, eq=False)
class Development:
    """The years to the horizon.

    without, planned: a `summary_row` a year, with nothing done and with the chosen variant's
    measures and programme. consumers: their `outlook`.
    variants: at least one; without named variants, a single one named "".
    better: one that leaves fewer breaches than the chosen one.
    options: the chosen strategy first; the other where it differs; the 25-year rule.
    """

    without: pd.DataFrame
    planned: pd.DataFrame
    consumers: pd.DataFrame
    variants: list[Variant]
    chosen: Variant
    better: Variant | None
    options: list[Option]
    waiting: list[Waiting]

    @property
    def below(self) -> pd.DataFrame:
        """The consumers still below some norm, the worst first."""
        below = self.consumers[self.consumers["reason"] != ""]
        return below.sort_values("probability", kind="stable")


@dataclass(frozen=True)
class Advice:
    """For a project without a horizon, counts of the consumers below P or K by what would help.

    run_in: nothing need be done, as new pipes are only running in.
    relaying: relaying the pipes over 25 years old.
    redundancy: a second way of supply or faster repairs, as new pipes would not be enough.
    """

    run_in: int
    relaying: int
    redundancy: int


@dataclass(frozen=True, eq=False)
class Plan:
    """Everything that planning produces.

    programme: the first queue of the chosen variant.
    priced: pipes have prices; otherwise Σ L·d is minimised.
    recommended: works that remove no breach. They are undated and outside the budget.
    remedies: the remedies for the emergency norm, from either list.
    positions: the numbered rows of the first queue and then of the recommended works.
    scenarios: today's accidents with the first queue built; empty if it builds nothing.
    unsafe_links: the existing or user-planned links that fail the pressure check.
    height_limits_links: some systems could not be linked, as their heights differ too much.
    development: None without a horizon, or with no consumer on a network or a path.
    second_queue: the result of `worn.second_queue`.
    planned_sources: the sources' results after the user's measures.
    relay_years: by pipe id, the year in which a measure or a work relays it.
    assumed_prices: the result of `prices.assumed_prices` for the pipes that were priced.
    """

    programme: Programme
    priced: bool
    recommended: list[Work]
    remedies: list[EmergencyRemedy]
    positions: list[Position]
    closure: Closure
    unsafe_links: list[str]
    height_limits_links: bool
    scenarios: list[ScenarioResult]
    development: Development | None
    advice: Advice | None
    repair_times: list[RepairTime]
    second_queue: pd.DataFrame
    proposals: Proposals
    planned_sources: list[SourceResult]
    relay_years: dict[str, int]
    assumed_prices: pd.DataFrame
    assumptions: tuple[Assumption, ...]
