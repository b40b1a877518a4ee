"""The one type for anything that can be built, and what building it does to a project."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from reportgen.calc.whatif import edits
from reportgen.calc.whatif.prices import cost_rub
from reportgen.model.project import Project

Kind = Literal[
    "relay", "link", "twin", "enlarge", "head", "valves",
    "boiler", "losses", "power", "fuel", "water", "pumps", "repair", "tanks", "backup",
]  # fmt: skip
# What a work answers. "source": a failed check of one; "shortage": it cannot carry its load even
# with every boiler; "reserve": a missing reserve that no check has caught yet.
Cause = Literal[
    "probability", "availability", "emergency", "spacing", "category",
    "source", "shortage", "reserve", "hot_water",
]  # fmt: skip
Node = tuple[str, str]
PIPE_KINDS: tuple[Kind, ...] = ("relay", "link", "twin", "enlarge")


@dataclass(frozen=True)
class Work:
    """year: when it enters service; None if undated. cost_rub: None where there is no price.
    payments: (year, roubles); several only where it costs more than a year's budget.

    segment: the existing pipe that it relays, doubles or enlarges; `segments`, the line that gets
    valves. start, end: nodes, from the source outward. diameter_mm: the new one.
    name: of its source or consumer. doubtful: it rests on an assumed year of laying or, for a
    link, on a source of unknown capacity.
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
    name: str = ""
    amount: float | None = None
    count: int = 1
    doubtful: bool = False
    served: int = 0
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
        """The supply after failures must be solved again."""
        return self.kind in ("link", "twin", "enlarge", "head") or self.cause == "shortage"

    @property
    def key(self) -> tuple:
        """What it builds, whenever that is."""
        return self.kind, self.pipe_id, self.source, self.diameter_mm or 0, self.length_m or 0


def pipe_works(kind: Kind, pipes: pd.DataFrame, prices: pd.DataFrame | None) -> list[Work]:
    """A work for each of these rows of `State.segments`, at its `diameter_mm`."""
    names = "id system upstream downstream to_system length_m diameter_mm year year_assumed from"
    rows = pipes.reindex(columns=names.split()).assign(cost=cost_rub(pipes, prices))
    works = []
    for row in rows.to_dict("records"):
        systems = row["system"], row["to_system"]
        system, to_system = systems[::-1] if row["from"] == row["downstream"] else systems
        works.append(
            Work(
                kind,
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


def known(value: float) -> float | None:
    return None if math.isnan(value) else float(value)


def apply_works(project: Project, works: Sequence[Work], year: int) -> Project:
    """The project with these works built; undated ones in `year`. Their order means nothing.

    Works that no indicator of the network depends on leave it as it is.
    """

    def of(*kinds: Kind) -> list[Work]:
        return sorted((work for work in works if work.kind in kinds), key=lambda work: work.key)

    links = [
        {"id": w.pipe_id, "system": w.system, "from": w.start, "to_system": w.to_system}
        | {"to": w.end, "length_m": w.length_m, "diameter_mm": w.diameter_mm, "reserve": True}
        for w in of("link")
    ]
    if links:
        project = edits.add_pipes(project, pd.DataFrame(links))
    project = edits.double(project, {work.segment: work.pipe_id for work in of("twin")})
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
    for work in of("boiler", "losses"):
        if work.hydraulic:
            project = _with_capacity(project, work)
    return edits.back_up(project, {work.consumer for work in of("backup") if work.consumer})


def _with_capacity(project: Project, work: Work) -> Project:
    assert project.sources is not None
    assert work.amount is not None
    if work.kind == "boiler":
        return edits.add_boilers(project, work.source, work.amount, work.count)
    losses = project.sources.set_index("id").at[work.source, "losses_gcal_h"]
    return edits.change_sources(project, "losses_gcal_h", {work.source: losses - work.amount})
