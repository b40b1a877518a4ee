"""The one type for anything that can be built, and what building it does to a project."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any, Literal

import pandas as pd

from reportgen.calc.arrays import known
from reportgen.calc.whatif import edits, source_edits
from reportgen.calc.whatif.prices import cost_rub, has_prices
from reportgen.calc.work_prices import work_cost_rub
from reportgen.common.graph import Node
from reportgen.model.project import Project

Kind = Literal[
    "relay", "link", "twin", "enlarge", "head", "valves",
    "boiler", "losses", "power", "fuel", "water", "pumps", "repair", "tanks", "backup",
]  # fmt: skip
# What a work answers. Breaches: "probability", "availability", "category", "emergency" where that
# norm is binding, "source" (too little is left without the largest boiler), "shortage" (too little
# even with it) and "stops" (the source's P). The rest are grounds for recommended works only.
Cause = Literal[
    "probability", "availability", "category", "emergency", "source", "shortage", "stops",
    "spacing", "design_rule", "reserve", "hot_water", "single_boiler", "grade", "repeated_failures",
]  # fmt: skip
PIPE_KINDS: tuple[Kind, ...] = ("relay", "link", "twin", "enlarge")


@dataclass(frozen=True)
class Work:
    """year: when it enters service; None if undated. cost_rub: None where there is no price.
    payments: (year, roubles); several only where it costs more than a year's budget.

    segment: the existing pipe that it relays, doubles or enlarges; `segments`, the line that gets
    valves or the pipes whose repair is sped up. A single valve has `segment` alone, and stands at
    `start`. start, end: nodes, from the source outward. diameter_mm: the new one.
    name: of its source, station or consumer. doubtful: it rests on an assumed year of laying or,
    for a link, on a source of unknown capacity. unchecked: its pressures could not be checked.
    reserve: a twin that stays closed until a pipe fails; any other becomes the working line.
    served, served_gcal_h: how many consumers and how much load it is for; None where unknown.
    amount: Gcal/h added in all (boiler, backup) or saved (losses), m of head added, m³ of tanks,
    sectioning points, or the hours secured (repair). count: of boilers.
    before, after: the lowest value of the indicator that `cause` names, among those it serves,
    without the programme and with it; for "spacing", metres between valves and their norm.
    """

    kind: Kind
    cause: Cause = "probability"
    year: int | None = None
    cost_rub: float | None = None
    payments: tuple[tuple[int, float], ...] = ()
    system: str = ""
    segment: str = ""
    segments: tuple[str, ...] = ()
    start: str = ""
    end: str = ""
    to_system: str = ""
    length_m: float | None = None
    diameter_mm: float | None = None
    old_diameter_mm: float | None = None
    laid: int | None = None
    source: str = ""
    consumer: str = ""
    station: str = ""
    name: str = ""
    amount: float | None = None
    count: int = 1
    doubtful: bool = False
    unchecked: bool = False
    reserve: bool = False
    served: int | None = None
    served_gcal_h: float | None = None
    before: float | None = None
    after: float | None = None

    @property
    def start_year(self) -> int | None:
        return min((year for year, _ in self.payments), default=self.year)

    @property
    def material_m2(self) -> float:
        """L·d of the pipe that it lays."""
        if self.kind not in PIPE_KINDS:
            return 0.0
        return (self.length_m or 0) * (self.diameter_mm or 0) / 1000

    @property
    def pipe_id(self) -> str:
        """The id that the pipe it lays has in the changed project."""
        if self.kind == "link":
            return f"Перемычка {self.start} ({self.system}) – {self.end} ({self.to_system})"
        return f"Дублер {self.segment}" if self.kind == "twin" else self.segment

    @property
    def hydraulic(self) -> bool:
        """Whether the supply after failures must be solved again once it is built."""
        if self.kind == "valves":
            return bool(self.segment and not self.segments)
        kinds = "link", "twin", "enlarge", "head", "boiler", "losses", "repair"
        return self.kind in kinds or bool(self.station)

    @property
    def key(self) -> tuple:
        """What it builds, whenever that is."""
        place = self.pipe_id, self.source, self.consumer, self.station, self.start
        return self.kind, *place, self.diameter_mm or 0, self.length_m or 0, self.amount or 0


def pipe_works(
    kind: Kind, pipes: pd.DataFrame, prices: pd.DataFrame | None, years: Sequence[int] = ()
) -> list[Work]:
    """A work for each of these rows of `State.segments`, at its `diameter_mm`; undated without
    `years`."""
    names = "id system upstream downstream to_system length_m diameter_mm year year_assumed from"
    rows = pipes.reindex(columns=names.split()).assign(cost=cost_rub(pipes, prices))
    works = []
    for row, year in zip_longest(rows.to_dict("records"), years):
        systems = row["system"], row["to_system"]
        system, to_system = systems[::-1] if row["from"] == row["downstream"] else systems
        works.append(
            Work(
                kind,
                year=year,
                cost_rub=known(row["cost"]),
                system=system,
                segment=row["id"],
                start=row["upstream"],
                end=row["downstream"],
                to_system=to_system,
                length_m=row["length_m"],
                diameter_mm=row["diameter_mm"],
                laid=int(row["year"]),
                doubtful=bool(row["year_assumed"]),
            )
        )
    return works


def link_work(
    start: Node, end: Node, length_m: float, diameter_mm: float, prices: pd.DataFrame | None
) -> Work:
    """A normally closed link between two nodes, each given as (system, name)."""
    pipe = pd.DataFrame({"length_m": [length_m], "diameter_mm": diameter_mm, "laying": ""})
    return Work(
        "link",
        cost_rub=known(cost_rub(pipe, prices)[0]),
        system=start[0],
        start=start[1],
        to_system=end[0],
        end=end[1],
        length_m=float(length_m),
        diameter_mm=float(diameter_mm),
    )


def priced(work: Work, project: Project) -> Work:
    """A work that lays no pipe, with the cost that the project's prices give unless it has one."""
    if work.cost_rub is not None:
        return work
    return replace(work, cost_rub=work_cost_rub(work.kind, work.amount, project.work_prices))


def total_rub(works: Iterable[Work]) -> float:
    """The total cost of those works that have a price."""
    return float(sum(work.cost_rub or 0 for work in works))


def outlay_of(works: Iterable[Work], prices: pd.DataFrame | None) -> float:
    """What a plan minimises: roubles where pipes have prices, else the material characteristic."""
    in_roubles = has_prices(prices)
    return sum((work.cost_rub or 0) if in_roubles else work.material_m2 for work in works)


def apply_works(project: Project, works: Sequence[Work], year: int) -> Project:
    """The project with these works built; undated ones in `year`. Their order means nothing."""

    def of(*kinds: Kind) -> list[Work]:
        return sorted((work for work in works if work.kind in kinds), key=lambda work: work.key)

    links = [
        {"id": w.pipe_id, "system": w.system, "from": w.start, "to_system": w.to_system}
        | {"to": w.end, "length_m": w.length_m, "diameter_mm": w.diameter_mm, "reserve": True}
        for w in of("link")
    ]
    if links:
        project = edits.add_pipes(project, pd.DataFrame(links))
    working = [work for work in of("twin") if not work.reserve]
    project = edits.double(project, {work.segment: work.pipe_id for work in working})
    project = _with_reserve_twins(project, [work for work in of("twin") if work.reserve])
    laid = sorted(of(*PIPE_KINDS), key=lambda work: work.year or year)
    project = edits.relay(project, {work.pipe_id: work.year or year for work in laid})
    sizes = {
        work.pipe_id: work.diameter_mm
        for work in sorted(laid, key=lambda work: work.diameter_mm or 0)
        if work.old_diameter_mm and work.diameter_mm
    }
    project = edits.resize(project, "diameter_mm", sizes)
    # A head's `before` is the head that the source holds now, stated or assumed.
    heads = {work.source: (work.before or 0) + (work.amount or 0) for work in of("head")}
    project = edits.change_sources(project, "head_m", heads)
    for work in of("boiler", "losses", "power", "fuel", "water", "pumps", "repair", "tanks"):
        project = _with_equipment(project, work)
    places = [(work.segment, work.start) for work in of("valves") if work.hydraulic]
    project = edits.add_valves(project, places)
    return edits.back_up(project, {work.consumer for work in of("backup") if work.consumer})


def _with_reserve_twins(project: Project, twins: Sequence[Work]) -> Project:
    if not twins or (pipes := project.segments) is None:
        return project
    added = pipes.set_index("id").loc[[work.segment for work in twins]].reset_index()
    added = added.assign(
        id=[work.pipe_id for work in twins],
        diameter_mm=[work.diameter_mm for work in twins],
        **dict.fromkeys(("return_diameter_mm", "repair_h", "valve_spacing_m"), math.nan),
        id_given=False,
        suspect="",
        reserve=True,
        shutoff="both",
    )
    return replace(project, segments=pd.concat([pipes, added], ignore_index=True))


def _with_faster_repairs(project: Project, ids: Sequence[str], hours: float) -> Project:
    tables: dict[str, Any] = {
        name: pipes.assign(repair_h=pipes["repair_h"].mask(pipes["id"].isin(ids), hours))
        for name in edits.PIPE_TABLES
        if (pipes := getattr(project, name)) is not None
    }
    return replace(project, **tables)


def _with_station_reserve(project: Project, work: Work) -> Project:
    """Gives a station one reserve. A station stops no more once it has both a reserve pump and a
    reserve power supply."""
    if (stations := project.stations) is None:
        return project
    own, column = stations["id"] == work.station, f"reserve_{work.kind}"
    stations = stations.assign(**{column: stations[column].mask(own, True)})
    complete = own & stations["reserve_pumps"].eq(True) & stations["reserve_power"].eq(True)
    project = replace(project, stations=stations)
    return edits.reserve_stations(project, set(stations["id"][complete]))


def _with_equipment(project: Project, work: Work) -> Project:
    amount = work.amount or 0
    if work.segments:
        return _with_faster_repairs(project, work.segments, amount)
    if work.station:
        return _with_station_reserve(project, work)
    if work.kind == "boiler":
        return source_edits.add_boilers(project, work.source, amount, work.count)
    if work.kind == "losses":
        return source_edits.add_to(project, work.source, "losses_gcal_h", -amount)
    if work.kind == "tanks":
        return source_edits.add_to(project, work.source, "tanks_m3", amount)
    if work.kind == "repair":
        return source_edits.limit_repairs(project, work.source, amount)
    return source_edits.add_reserve(project, work.source, work.kind)
