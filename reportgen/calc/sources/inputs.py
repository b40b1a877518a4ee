"""What is known of one source, and the rate, repair time and shortfall that follow from it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean
from typing import Literal

import numpy as np

from reportgen.calc.arrays import known
from reportgen.calc.buildings import Building
from reportgen.calc.sources.log import SUPPLIES, Event
from reportgen.calc.sources.rates import last_boiler_rate

__all__ = ["Boiler", "Help", "SourceInputs", "known"]

Basis = Literal["log", "boilers", ""]


@dataclass(frozen=True)
class Boiler:
    name: str
    capacity: float
    rate_per_year: float | None
    repair_h: float | None


@dataclass(frozen=True)
class Help:
    """What the other sources of a network can give to this one's consumers, Gcal/h.

    capacity: theirs, net of losses and of the load beyond reserve links; infinite if unknown.
    reach: what the pipes carry from them. reach_alone: the same, if every consumer got no more
    than the worst placed; that is what counts once the source itself gives nothing.
    """

    capacity: float = 0.0
    reach: float = 0.0
    reach_alone: float = 0.0


@dataclass(frozen=True)
class SourceInputs:
    """Heat in Gcal/h; None is unknown.

    units: a boiler each, the largest and slowest to mend first.
    loads: by category, of the whole network that the source works on. own_load: its normal share.
    backed_load: the part of the first category that has a local backup.
    buildings: the kinds of the second category; the project's typical one if there are none.
    events: the log's in the heating seasons; None where the log says nothing of this source.
    repair_limit_h: the repair time that a measure secures.
    hot_water: the mean hot-water load that cannot be shut off in an accident, and so is served
        first. sheddable_hot_water: the rest of it.
    exposed: the kinds of building, of any category, that have no local backup.
    works: the year in which each reserve ("power", "fuel", "water") or "boiler" was added, where
        a measure dates it.
    """

    id: str
    name: str
    capacity: float | None
    units: tuple[Boiler, ...]
    losses: float
    loads: dict[int, float]
    own_load: float
    backed_load: float
    buildings: tuple[Building, ...]
    help: Help
    events: tuple[Event, ...] | None
    seasons: int
    season_years: float
    reserves: dict[str, bool | None]
    loss_reduction_cost_rub: float | None
    repair_limit_h: float | None = None
    hot_water: float = 0.0
    sheddable_hot_water: float = 0.0
    exposed: tuple[Building, ...] = ()
    works: dict[str, int] = field(default_factory=dict)

    @property
    def largest_boiler(self) -> float | None:
        return self.units[0].capacity if self.units else None

    @property
    def firm_capacity(self) -> float | None:
        """The capacity less the largest boiler; the whole of it if the boilers are not listed.

        Where the smaller boilers alone make up the net capacity, the larger ones are spares, so
        the largest of those smaller ones is deducted. One more boiler then never lowers it.
        """
        if self.capacity is None or not self.units:
            return self.capacity
        sizes = np.sort([unit.capacity for unit in self.units])
        without_larger = np.minimum(self.capacity, sizes.cumsum()) - sizes
        return max(float(without_larger.max()), self.capacity - float(sizes[-1]))

    @property
    def failures_by_cause(self) -> dict[str, int]:
        return dict(Counter(event.cause for event in self.events or ()))

    @cached_property
    def boiler_events(self) -> list[Event]:
        """The logged boiler failures, including those with no cause given."""
        return [event for event in self.events or () if event.cause not in SUPPLIES]

    @cached_property
    def supply_events(self) -> list[Event]:
        return [event for event in self.events or () if event.cause in SUPPLIES]

    @cached_property
    def boiler_rate(self) -> float | None:
        """(5) from the log; with no boiler failure in it, (7)–(8) as the paper does. Never 0."""
        if self.boiler_events:
            return self._per_year(self.boiler_events)
        rates = [unit.rate_per_year for unit in self.units]
        if not rates or None in rates:
            return None
        return last_boiler_rate(np.array(rates), self.season_years)

    @property
    def rate_per_year(self) -> float | None:
        """(6). Without `boiler_rate` this is only the least that the rate can be."""
        if self.boiler_rate is None and not self.supply_events:
            return None
        return (self.boiler_rate or 0) + self._per_year(self.supply_events)

    @property
    def rate_basis(self) -> Basis:
        return "log" if self.events else "" if self.boiler_rate is None else "boilers"

    @cached_property
    def logged_repair_h(self) -> float | None:
        return mean_known(event.repair_h for event in self.boiler_events)

    @property
    def repair_h(self) -> float | None:
        """(9) from the logged boiler failures, else (11): that of the boiler taken to fail."""
        stated = self.units[0].repair_h if self.units else None
        return self.repair_limit_h or self.logged_repair_h or stated

    @property
    def repair_basis(self) -> Basis:
        return "log" if self.logged_repair_h else "boilers" if self.repair_h else ""

    @cached_property
    def logged_shortfall(self) -> float | None:
        """(14), from boiler failures alone."""
        return mean_known(event.shortfall for event in self.boiler_events)

    @property
    def first_category_interrupted(self) -> bool | None:
        """Whether a logged failure reached the first category, which is the last to be cut."""
        exposed = self.loads.get(1, 0) - self.backed_load
        if not self.events or exposed <= 1e-9:
            return False
        others = sum(self.loads.values()) - self.loads[1] + self.backed_load
        unmeasured = [event for event in self.events if event.shortfall is None]
        if any((e.shortfall or 0) > others for e in self.events) or (unmeasured and not others):
            return True
        # One boiler's failure is settled by the capacity that remains; other causes can stop all.
        return None if any(event.cause != "boiler" for event in unmeasured) else False

    def _per_year(self, events: list[Event]) -> float:
        return len(events) / (self.seasons * self.season_years)


def mean_known(values: Iterable[float | None]) -> float | None:
    given = [value for value in values if value is not None]
    return fmean(given) if given else None


def gravest_first(units: Iterable[Boiler]) -> tuple[Boiler, ...]:
    """Sort boilers by capacity and then repair time, greatest first. The first is taken to fail."""
    return tuple(sorted(units, key=lambda u: (-u.capacity, -(u.repair_h or 0), u.name)))
