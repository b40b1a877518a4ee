"""Which system each breach and each work belongs to, and which works serve which objects."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from reportgen.calc.conclusions import Judgement
from reportgen.calc.planning.effects import disturbed_by
from reportgen.calc.planning.future import Key
from reportgen.calc.planning.positions import Position
from reportgen.calc.planning.programme import Programme
from reportgen.calc.whatif import Work


def rows_by_object(
    programme: Programme, positions: Sequence[Position]
) -> dict[tuple[str, str], set[int]]:
    """The rows of the first queue that serve each consumer, source and ring pipe."""
    rows = defaultdict(set)
    for position in (position for position in positions if not position.recommended):
        for served in _served(position, programme):
            rows[served].add(position.number)
    return rows


def _served(position: Position, programme: Programme) -> Iterator[tuple[str, str]]:
    if measure := position.measure:
        yield from _served_by_measure(measure, programme)
    for work in position.works:
        if work.cause == "emergency":
            yield from (("segment", id) for id in _failures_mended(work, programme))
        elif work.source or work.consumer:
            yield ("source", work.source) if work.source else ("consumer", work.consumer)
        else:
            keys = programme.served.get(work.key, ())
            yield from (("consumer", key.partition(":")[2]) for key in keys)


def _failures_mended(work: Work, programme: Programme) -> list[str]:
    if work.kind == "twin":
        return [work.segment]
    doubled = {twin.segment for twin in programme.of_kind("twin")}
    own = (
        r
        for r in programme.remedies
        if any(w.pipe_id == work.pipe_id and w.source == work.source for w in r.works)
    )
    return [id for remedy in own for id in remedy.failures if id not in doubled]


def _served_by_measure(measure: dict, programme: Programme) -> Iterator[tuple[str, str]]:
    """The objects that one of the user's measures serves. A pipe's measure is taken to serve those
    whom that pipe, or a pipe at its ends, disturbs."""
    if measure["action"] == "source":
        yield "source", measure["source"]
    elif programme.timeline is not None:
        base = programme.timeline.base
        pipes = base.pipe_ids == measure["segment"]
        if measure["action"] == "link":
            ends = {(measure["system"], measure["from"]), (measure["to_system"], measure["to"])}
            fed = zip(base.segments["system"], base.segments["downstream"], strict=True)
            pipes = np.array([node in ends for node in fed])
        yield from (("consumer", id) for id in base.consumers["id"][disturbed_by(base, pipes)])


class Places:
    """Today's system of each consumer, source, pipe and node."""

    def __init__(self, today: Judgement) -> None:
        survey, network = today.survey, today.network
        self._names = names = [] if survey.systems.empty else survey.systems["name"].tolist()

        def by_id(table: pd.DataFrame | None) -> dict[str, str]:
            rows = [] if table is None else table[["id", "system_row"]].to_numpy().tolist()
            return {id: names[row] for id, row in rows}

        self._consumers, self._pipes = by_id(survey.consumers), by_id(survey.pipes)
        self._sources = {id: names[row] for id, row in survey.row_of_source.items()}
        self._nodes: dict[tuple[str, str], str] = {}
        self._stations: dict[str, str] = {}
        if network is not None and names:
            named = dict(zip(survey.systems["network_index"], names, strict=True))
            nodes = network.nodes[["system", "name", "system_index"]].to_numpy().tolist()
            self._nodes = {(system, name): named[n] for system, name, n in nodes if n in named}
            stations = network.stations[["id", "system_index"]].to_numpy().tolist()
            self._stations = {id: named[n] for id, n in stations if n in named}

    def system_of(self, key: Key) -> str | None:
        criterion, id = key
        if criterion == "whole_system":
            return id if id in self._names else None
        if criterion in ("boiler_out", "source_probability"):
            return self._sources.get(id)
        return (self._pipes if criterion == "emergency_supply" else self._consumers).get(id)

    def parts_of(self, later: Judgement) -> list[list[str]]:
        """For each system of a later year, today's systems that it consists of. A link joins and
        renames systems, so they are traced by their consumers and sources."""
        survey = later.survey
        found = [{name} for name in ([] if survey.systems.empty else survey.systems["name"])]
        for id, row in survey.consumers[["id", "system_row"]].to_numpy().tolist():
            found[row].add(self._consumers.get(id))
        for id, row in survey.row_of_source.items():
            found[row].add(self._sources.get(id))
        return [[name for name in self._names if name in own] for own in found]

    def of(self, position: Position, programme: Programme) -> Iterator[str | None]:
        """Yield the systems that the works of this row serve."""
        for work in position.works:
            if len(keys := programme.served.get(work.key, ())) and not position.recommended:
                yield from (self._consumers.get(key.partition(":")[2]) for key in keys)
            else:
                yield (
                    self._sources.get(work.source)
                    or self._consumers.get(work.consumer)
                    or self._stations.get(work.station)
                    or self._pipes.get(work.segment)
                    or self._nodes.get((work.system, work.start), self._names[0])
                )
