"""What an accident scenario is and what comes of it."""

from dataclasses import dataclass
from typing import Literal

import pandas as pd

from reportgen.model.assumptions import Assumption

Kind = Literal["head_segment", "boiler", "fuel", "source", "user"]
Norm = Literal["source", "emergency", "indoor_temp"]
Missing = Literal["boilers", "reserve_fuel"]


@dataclass(frozen=True)
class SourceFailure:
    """For a boiler, its name, capacity and repair time, as far as they are known."""

    source: str
    what: Literal["source", "pumps", "fuel", "boiler"]
    boiler: str = ""
    capacity_gcal_h: float | None = None
    repair_h: float | None = None


@dataclass(frozen=True, eq=False)
class Accident:
    """What fails in one system.

    kind: the default "head_segment" (of the largest outlet), "boiler" (the largest), "fuel" (the
        main fuel, at all the system's sources), "source" (it or its network pumps), or "user".
    name: the user's, else "". A user's scenario that spans systems gives an accident in each.
    segments: the ids of the failed segments.
    duration_h: the user's, else the longest repair; None if one of them is unknown.
    """

    kind: Kind
    name: str
    system_index: int
    segments: tuple[str, ...]
    sources: tuple[SourceFailure, ...]
    outdoor_temp: float
    duration_h: float | None


@dataclass(frozen=True, eq=False)
class Aftermath:
    """The state of the accident's system. The first three frames keep the row labels of the
    `NetworkReliability` frames of the same name.

    consumers: `id`, `name`, `system`, `node`, `category`, `backup`, `load_gcal_h`, the building
        (`indoor_temp`, `floor_temp`, `beta_h`); `supply` (q, of the demand at the outdoor
        temperature), `disturbed`, `hours_to_floor` and `hours_to_zero` (infinite if never),
        `end_temp` (NaN without a duration), `required_supply`, `ok` and why not:
        `short` of the norm, `chilled` to its floor before the end, or `late` past 54 h.
    segments: `id`, `upstream`, `downstream` (as in the normal state), `flow_before_t_h`,
        `flow_after_t_h` (negative if reversed), `failed`, `opened` (a reserve link put to use).
    nodes: `system`, `name`, `head_before_m`, `head_after_m` (available head; 0 if cut off).
    profile: the rows of `nodes` along the normal route to `worst_consumer`, with `distance_m`.
    worst_consumer: the label of the one with the least supply, then the least head left.
    norm: what the second and third categories are held to. "source": the allowed reduction during a
        source's failure. "emergency": that for the largest failed pipe. Both are in `norm_supply`.
        "indoor_temp": the failed pipes have no such norm. Under any of them no building may pass
        its floor before the end. The first category needs full supply or a backup.
    capacity_limited: capacity, and not only the pipes, holds somebody's supply down.
    """

    consumers: pd.DataFrame
    segments: pd.DataFrame
    nodes: pd.DataFrame
    profile: pd.DataFrame
    worst_consumer: int
    norm: Norm
    norm_supply: float | None
    demand_gcal_h: float
    delivered_gcal_h: float
    capacity_limited: bool


@dataclass(frozen=True, eq=False)
class ScenarioResult(Accident):
    """ok: every consumer gets what it is due; None when the data cannot decide.

    missing: (what, source id) for each fact that a verdict lacks; there is then no `aftermath`.
    conditions: the assumptions without which a pass would fail.
    detailed: the chapter gives it pages of its own.
    same_as: the number of the detailed scenario that leaves everyone with the same supply.
    """

    aftermath: Aftermath | None
    ok: bool | None
    missing: tuple[tuple[Missing, str], ...] = ()
    conditions: tuple[Assumption, ...] = ()
    detailed: bool = False
    same_as: int | None = None

    @property
    def disturbs(self) -> bool:
        return bool(self.aftermath and self.aftermath.consumers["disturbed"].any())

    @property
    def notable(self) -> bool:
        """There is more to say of it than that it is harmless, or cannot be calculated."""
        return self.disturbs or self.detailed or bool(self.conditions)

    @property
    def depends_on(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(entry.kind for entry in self.conditions))

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """What it adds to the record."""
        return self.conditions
