"""What an accident scenario is and what comes of it."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from reportgen.calc.arrays import Floats, Ints
from reportgen.model.findings import Assumption

Kind = Literal["head_segment", "boiler", "fuel", "source", "station", "user"]
Norm = Literal["source", "emergency", "indoor_temp"]
Missing = Literal["boilers", "reserve_fuel", "station_head"]
Outcome = Literal["no_effect", "tolerable", "urgent"]
# From the mildest to the gravest.
OUTCOMES: tuple[Outcome, ...] = ("no_effect", "tolerable", "urgent")


@dataclass(frozen=True)
class SourceFailure:
    """What fails at one source. A boiler also has its name, capacity and repair time, if known."""

    source: str
    what: Literal["source", "pumps", "fuel", "boiler"]
    boiler: str = ""
    capacity_gcal_h: float | None = None
    repair_h: float | None = None


@dataclass(frozen=True, eq=False)
class Accident:
    """What fails in one system.

    kind: "user" for the user's own scenario. The default ones are "head_segment" (the first pipe
        of the largest outlet), "boiler" (the largest), "fuel" (the main fuel, at all the system's
        sources), "source" (one source or its network pumps) and "station" (a substation or a
        pump station).
    name: the user's name for it, else "". A scenario that spans systems gives an accident in each.
    segments: the ids of the failed segments.
    stations: the ids of the stopped stations.
    duration_h: the user's figure, else the longest repair; None if a repair time is unknown.
    """

    kind: Kind
    name: str
    system_index: int
    segments: tuple[str, ...]
    sources: tuple[SourceFailure, ...]
    outdoor_temp: float
    duration_h: float | None
    stations: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Isolation:
    """How the failed pipes are shut off.

    valves: a row for each valve to close: its `segment` (an id), the `node` that it is at, the
        node that it faces (`toward`), and whether its position is `assumed`.
    segments: the ids of all the pipes that these valves shut, the failed ones included.
    """

    valves: pd.DataFrame
    segments: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Aftermath:
    """The state of a system during an accident. The first three frames keep the row labels of the
    `NetworkReliability` frames of the same name.

    consumers: see `survival_table`.
    segments: `id`, `upstream`, `downstream` (as in the normal state), `flow_before_t_h`,
        `flow_after_t_h` (negative if reversed), `failed`, `shut` (in a failed pipe's section),
        `opened` (a reserve link put to use).
    nodes: `system`, `name`, `head_before_m`, `head_after_m` (available head; 0 if cut off).
    route, route_distance_m: the positions in `nodes` along the normal route to `worst_consumer`,
        and their distances from the source.
    worst_consumer: the row label of the consumer with the least supply, then the least head.
    norm, norm_supply: see `applicable_norm`.
    capacity_limited: somebody gets less than the pipes could carry, for lack of capacity.
    hot_water_gcal_h: the hot-water load that cannot be shed and is served before any heating.
    with_fewest_valves: the same accident if the valves that the data puts in doubt are not there.
        None if `isolation` has no such valve.
    sheds_hot_water: somebody would get less heat if the hot water were left on.
    """

    consumers: pd.DataFrame
    segments: pd.DataFrame
    nodes: pd.DataFrame
    route: Ints
    route_distance_m: Floats
    worst_consumer: int
    norm: Norm
    norm_supply: float | None
    demand_gcal_h: float
    delivered_gcal_h: float
    capacity_limited: bool
    sheds_hot_water: bool
    hot_water_gcal_h: float
    isolation: Isolation
    with_fewest_valves: "Aftermath | None"

    @property
    def profile(self) -> pd.DataFrame:
        """The rows of `nodes` along `route`, with `distance_m`."""
        return self.nodes.iloc[self.route].assign(distance_m=self.route_distance_m)

    @property
    def hours_available(self) -> float:
        """Hours until the first building without a backup reaches its floor; infinite if never."""
        return self._soonest("hours_to_floor")

    @property
    def hours_to_zero(self) -> float:
        """Hours until the first building without a backup reaches 0 °C; infinite if never."""
        return self._soonest("hours_to_zero")

    @property
    def mobile_gcal_h(self) -> float:
        """The capacity of mobile sources that would keep every building at its floor or above."""
        return float(self.consumers["mobile_gcal_h"].sum())

    def _soonest(self, column: str) -> float:
        hours = self.consumers[column].to_numpy()[~self.consumers["backup"].to_numpy()]
        return float(hours.min(initial=float("inf")))


@dataclass(frozen=True, eq=False)
class ScenarioResult(Accident):
    """An accident with its consequences.

    missing: (what, whose id) for each fact without which the accident cannot be calculated.
        `aftermath`, `outcome` and `ok` are then None.
    caveats: the assumptions whose cautious case makes the outcome graver or puts the first
        category at risk. An outcome short of urgent also has the open doubts from reading.
    operators: the organisations that run what fails; "" stands for one that is not named.
    frequency: how many such accidents to expect in a heating season; None if unknown.
    ok: whether every consumer gets the supply of the norms; `conditions` are the assumptions
        without which it would be False. Both are kept for results.json and released templates,
        and enter no verdict.
    detailed: the chapter gives it pages of its own.
    same_as: the number of the detailed scenario that leaves everyone with the same supply.
    """

    aftermath: Aftermath | None = None
    outcome: Outcome | None = None
    missing: tuple[tuple[Missing, str], ...] = ()
    caveats: tuple[Assumption, ...] = ()
    operators: tuple[str, ...] = ()
    frequency: float | None = None
    ok: bool | None = None
    conditions: tuple[Assumption, ...] = ()
    detailed: bool = False
    same_as: int | None = None

    @property
    def disturbs(self) -> bool:
        return self.outcome in ("tolerable", "urgent")

    @property
    def notable(self) -> bool:
        """Whether it needs a row in the chapter's table, rather than a mention in a sentence."""
        sheds = self.aftermath is not None and self.aftermath.sheds_hot_water
        return self.disturbs or self.detailed or sheds or bool(self.caveats)

    @property
    def depends_on(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(entry.kind for entry in self.conditions))

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """What it adds to the project's record of assumptions."""
        return tuple(dict.fromkeys((*self.caveats, *self.conditions)))
