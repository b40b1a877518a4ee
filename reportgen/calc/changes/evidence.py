"""Whether this year's input shows a work as done. A blank cell proves nothing either way."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal

from reportgen.calc.changes.lineage import Lineage, Stretch, length_m
from reportgen.calc.changes.nodes import adjacency, ends, node, runs_from
from reportgen.calc.changes.pipes import relaid_share
from reportgen.calc.changes.records import equipment_records
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.spacing import (
    SparseStretch,
    pipes_checked_for_spacing,
    sparse_stretches,
)
from reportgen.calc.norms import nominal_size
from reportgen.calc.reliability import Reliability
from reportgen.calc.statistics import all_pipes
from reportgen.model.project import Project
from reportgen.model.stored import (
    StoredConsumer,
    StoredEquipment,
    StoredResults,
    StoredSegment,
    StoredWork,
)
from reportgen.model.valves import states_valve

Finding = Literal["done", "partial", "not_done", "removed", "unknown"]
# As built, a work may fall a little short of its design.
_ENOUGH = 0.95
_RESERVES = ("power", "fuel", "water", "pumps")
_GROWING = {"boiler": "capacity_gcal_h", "head": "head_m", "tanks": "tanks_m3"}


class Evidence:
    """Looks for last year's planned works in this year's data.

    `consumers` maps last year's ids to this year's records, and `sources` to this year's ids.
    `network` and `paths` are this year's.
    """

    def __init__(
        self,
        project: Project,
        previous: StoredResults,
        lineage: Lineage,
        consumers: Mapping[str, StoredConsumer],
        sources: Mapping[str, str],
        network: NetworkReliability | None,
        paths: Reliability | None,
    ) -> None:
        self._network, self._paths = network, paths
        self._project, self._lineage = project, lineage
        self._consumers, self._sources = consumers, sources
        self._since = previous.base_year or project.settings.base_year - 1
        self._pipes = {pipe.id: (pipe, s) for s in lineage.stretches for pipe in s.before}
        self._added = [pipe for s in lineage.stretches if not s.before for pipe in s.after]
        self._adjacent = adjacency(self._added)
        self._source_names = {source.id: source.name or source.id for source in previous.sources}
        self._houses = {c.id: c.label or c.name or c.id for c in previous.consumers}
        self._now = {one.id: one for one in equipment_records(project)}
        self._stored = {one.id: one for one in previous.equipment}
        self._then = {
            s.id: StoredEquipment(
                id=s.id, capacity_gcal_h=s.capacity_gcal_h, losses_gcal_h=s.losses_gcal_h
            )
            for s in previous.sources
        } | self._stored

    def old_pipe(self, work: StoredWork) -> StoredSegment | None:
        return self._pipes[work.segment][0] if work.segment in self._pipes else None

    def place(self, work: StoredWork) -> str:
        """Name the place of a work: its two nodes, else its pipe, consumer or source."""
        for located in (work, self.old_pipe(work)):
            if located and located.start:
                return f"{located.start} – {located.end}"
        house = self._houses.get(work.consumer, work.consumer)
        return work.segment or house or self._source_names.get(work.source, work.source)

    def finding(self, work: StoredWork) -> Finding:
        """Say whether this year's data shows the work as done."""
        if work.kind in ("relay", "enlarge", "valves"):
            return self._on_pipe(work)
        if work.kind in ("link", "twin"):
            return self._new_line(work)
        if work.kind == "backup":
            return self._backup(work)
        return self._at_source(work)

    def _on_pipe(self, work: StoredWork) -> Finding:
        if work.segment not in self._pipes:
            return "unknown"
        old, stretch = self._pipes[work.segment]
        if not stretch.after:
            return "removed"
        if work.kind == "valves":
            # A work without a length is one valve, at its `start`; any other is for a whole line.
            if work.start and not work.length_m and self._project.segments is not None:
                return self._one_valve(old, stretch, work)
            return self._line_valves(work)
        if work.kind == "relay":
            return _share(relaid_share(old, stretch, self._since), 1)
        if work.diameter_mm is None:
            return "unknown"
        sizes = [float(nominal_size(pipe.diameter_mm)) for pipe in stretch.after]
        if min(sizes) >= nominal_size(work.diameter_mm):
            return "done"
        return "partial" if max(sizes) > nominal_size(old.diameter_mm) else "not_done"

    def _one_valve(self, old: StoredSegment, stretch: Stretch, work: StoredWork) -> Finding:
        pipes, valves = all_pipes(self._project), self._project.valves
        assert pipes is not None
        own = pipes[pipes["id"].isin([pipe.id for pipe in stretch.after])]
        # The pipe's own ends give the node's system, which a user's measure may leave out.
        name = work.start.casefold()
        then = next((end for end in ends(old) if end[1] == name), node(work.system, name))
        _, name = self._lineage.renamed.get(then, then)
        stated = [
            states_valve(pipe, pipe[end], valves)
            for pipe in own.to_dict("records")
            for end in ("from", "to")
            if pipe[end].casefold() == name
        ]
        if any(stated):
            return "done"
        if stated and ((own["shutoff"] != "").all() or valves is not None):
            return "not_done"
        if counted := self._counted_valves([stretch], work):
            return counted
        return "not_done" if stated and own["valve_spacing_m"].count() else "unknown"

    def _line_valves(self, work: StoredWork) -> Finding:
        """Judge a line's valves by the check of spacing that asked for them."""
        named = [self._pipes[id_][1] for id_ in work.segments if id_ in self._pipes]
        # Several of last year's rows may share one stretch.
        line = list({id(one): one for one in (self._pipes[work.segment][1], *named)}.values())
        ids = {pipe.id for stretch in line for pipe in stretch.after}
        if lacking := sum(one.valves_needed for one in self._sparse if ids & set(one.segments)):
            return "partial" if lacking < (work.amount or 0) else "not_done"
        # An older file names only the first pipe, so any sparse stretch may be the line's rest.
        named_m = sum(length_m(stretch.before) for stretch in line)
        systems = {one.system for one in self._sparse}
        rest_in_doubt = named_m < _ENOUGH * (work.length_m or 0) and work.system in systems
        if ids <= self._checked_for_spacing and not rest_in_doubt:
            return "done"
        return self._counted_valves(line, work) or "unknown"

    def _counted_valves(self, line: Sequence[Stretch], work: StoredWork) -> Finding | None:
        """Judge by the growth of the pipes' counts of valves; None if they show none."""
        before = [pipe.valves for stretch in line for pipe in stretch.before]
        if None in before:
            return None
        now = sum(pipe.valves or 0 for stretch in line for pipe in stretch.after)
        added = now - sum(filter(None, before))
        return _share(added, work.amount) if added > 0 else None

    @cached_property
    def _sparse(self) -> list[SparseStretch]:
        return sparse_stretches(self._network, self._paths)

    @cached_property
    def _checked_for_spacing(self) -> set[str]:
        return pipes_checked_for_spacing(self._network, self._paths)

    def _new_line(self, work: StoredWork) -> Finding:
        if self._project.segments is None:
            return "unknown"
        located = work if work.start else self.old_pipe(work)
        if located is None:
            if any(pipe.id == work.segment for pipe in self._added):
                return "done"
            return "unknown" if self._added else "not_done"
        start, end = (
            self._lineage.renamed.get(one, one)
            for one in (
                node(located.system, located.start),
                node(located.to_system or located.system, located.end),
            )
        )
        if end in runs_from(start, self._adjacent, {end}):
            return "done"
        return "not_done" if {start, end} <= self._lineage.surviving else "unknown"

    def _backup(self, work: StoredWork) -> Finding:
        if (table := self._project.consumers) is None:
            return "unknown"
        if work.consumer:
            if work.consumer not in self._consumers:
                return "removed" if work.consumer in self._houses else "unknown"
            own = table[table["id"] == self._consumers[work.consumer].id]
        else:
            source = self._sources.get(work.source)
            fed = [house.id for house in self._consumers.values() if house.source == source]
            own = table[table["id"].isin(fed) & (table["category"] == 1)]
        return _share(own["backup"].sum(), len(own)) if len(own) else "unknown"

    def _at_source(self, work: StoredWork) -> Finding:
        if work.source not in self._then:
            return "unknown"
        if (now := self._now.get(self._sources.get(work.source, ""))) is None:
            return "removed"
        then = self._then[work.source]
        if work.kind in _RESERVES:
            has = getattr(now, f"reserve_{work.kind}")
            # A reserve that was there already is not the one that was asked for.
            if has is None or (has and getattr(then, f"reserve_{work.kind}")):
                return "unknown"
            return "done" if has else "not_done"
        if work.kind == "boiler" and then.boilers_gcal_h and now.boilers_gcal_h:
            return _growth(then.boilers_gcal_h, now.boilers_gcal_h, work.amount)
        if work.kind == "tanks" and work.source in self._stored:
            return _growth(then.tanks_m3 or 0, now.tanks_m3, work.amount)
        if work.kind == "head" and then.head_m is None:
            return _growth(work.before, now.head_m, work.amount)
        if name := _GROWING.get(work.kind):
            return _growth(getattr(then, name), getattr(now, name), work.amount)
        if work.kind == "losses":
            return _growth(now.losses_gcal_h, then.losses_gcal_h, work.amount)
        if work.kind == "repair" and then.repair_h and now.repair_h and work.amount:
            wanted = then.repair_h - work.amount
            return _growth(now.repair_h, then.repair_h, wanted) if wanted > 0 else "unknown"
        return "unknown"


def _growth(smaller: float | None, larger: float | None, wanted: float | None) -> Finding:
    """Judge a work by how far a figure has moved, against the `wanted` difference."""
    return "unknown" if smaller is None or larger is None else _share(larger - smaller, wanted)


def _share(achieved: float, wanted: float | None) -> Finding:
    """Judge a work as done, partial or not done by the amount `achieved`."""
    if achieved <= 1e-9:
        return "not_done"
    return "done" if achieved >= _ENOUGH * (wanted or 0) else "partial"
