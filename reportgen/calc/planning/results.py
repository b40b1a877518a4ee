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
    """alone, planned: a `summary_row` at the horizon with its measures alone, and with its
    programme too. sources: after its measures."""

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
    """So many `consumers` are below P or K only until the user's measures of this `year`."""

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
    """Without a horizon: the consumers below P or K today, counted by what would help them.

    run_in: nothing need be done. relaying: of pipes over 25 years. redundancy: new pipes would not
    be enough, so it takes a second way of supply or faster repairs.
    """

    run_in: int
    relaying: int
    redundancy: int


@dataclass(frozen=True, eq=False)
class Plan:
    """programme: the chosen variant's. priced: pipes have prices; else Σ L·d is minimised.

    recommended: works that remove no breach; they are undated and outside the budget.
    remedies: those for the emergency norm, in either list.
    positions: the numbered rows of the first queue and then of the recommended works.
    scenarios: today's accidents with the first queue built; empty if it builds nothing.
    unsafe_links: existing or planned by the user, and failing the pressure check.
    height_limits_links: some systems could not be linked for their difference in height.
    development: None without a horizon, or with no consumer on a network or a path.
    second_queue: as `worn.second_queue` gives it. planned_sources: after the user's measures.
    relay_years: by id, when a measure or a work lays a pipe anew.
    assumed_prices: as `prices.assumed_prices` gives them, for the pipes that were priced.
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
