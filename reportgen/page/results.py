"""Step 3: the verdicts by system, and what the map draws."""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain
from typing import Any

import pandas as pd

from reportgen.calc.results import Results
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.verdicts import FAIL
from reportgen.calc.verdicts.systems import COUNTS
from reportgen.calc.whatif import State
from reportgen.chapter import russian
from reportgen.chapter.compose import compose
from reportgen.chapter.context.plain import records
from reportgen.chapter.context.programme import programme_variable
from reportgen.chapter.maps.layout import ends_of, lay_out, nodes_of
from reportgen.common.graph import Node
from reportgen.page.caveats import Caveats
from reportgen.page.fittings import fittings
from reportgen.page.wording import Wording


class Overview:
    """The results as the page shows them, built once for each revision of the project.

    Houses, pipes and nodes are identified by their positions in `view`. Houses are the survey's
    consumers, and pipes are the rows of `State.segments`.
    """

    def __init__(self, results: Results) -> None:
        project, network = results.project, results.network
        self.results = results
        paths = results.paths or results.side_paths
        self.state = State(project, results.rules, project.settings.base_year, network, paths)
        self.pipes = self.state.segments if self.state.parts else pd.DataFrame({"id": []})
        self.pipe_at = {id: at for at, id in enumerate(self.pipes["id"].tolist())}
        self.layout = None
        if network is not None:
            traces = project.geography.traces if project.geography else None
            # A boiler house known without its pipes would be a lone square on the map.
            used = {*chain(*ends_of(network.segments)), *nodes_of(network.consumers)}
            sources = network.sources[[node in used for node in nodes_of(network.sources)]]
            self.layout = lay_out(network.segments, sources, project.nodes, traces)
        self.node_at: dict[Node, int] = {
            node: at for at, node in enumerate(self.layout.positions if self.layout else ())
        }
        programme = programme_variable(results, None)
        self.wording = Wording(results, programme)
        self.caveats = Caveats(results, self.state)
        self.view: dict[str, Any] = {
            "overall": self.wording.overall(),
            "caveats": self.caveats.sentences(self.wording),
            "has_horizon": project.settings.horizon_year is not None,
            "words": self.wording.verdicts,
            "systems": self._systems(),
            "houses": self._houses(),
            "pipes": self._pipes(),
            "nodes": self._nodes(),
            "sources": self._sources(),
            **fittings(network, self.node_at),
            "schematic": bool(self.layout and self.layout.schematic),
            "works": [self._work(row) for row in programme.rows],
            "works_cost": self.wording.cost(programme),
            "recommended": [self._work(row) for row in programme.recommended.rows],
            "recommended_cost": self.wording.cost(programme.recommended),
            "breaches_left": programme.closure.remaining,
        }

    @cached_property
    def conclusions(self) -> list[str]:
        """The main conclusions, word for word as in the chapter."""
        return compose(self.results, with_figures=False).summary

    def _systems(self) -> list[dict[str, Any]]:
        return [
            {
                "name": system.name or "Система теплоснабжения",
                "verdict": system.verdict,
                "basis": self.wording.bases[system.basis],
                "counts": {code: getattr(system, name) for code, name in COUNTS.items()},
                **self.wording.system(row),
            }
            for system, row in zip(
                records(self.results.survey.systems), self.wording.conclusions.systems, strict=True
            )
        ]

    def _houses(self) -> list[dict[str, Any]]:
        consumers, network = self.results.survey.consumers, self.results.network
        places = [self.node_at[node] for node in nodes_of(network.consumers)] if network else []
        columns = "id name address basis system_row verdict probability"
        return [
            {
                "name": house_name(one),
                "address": one.address,
                "system": one.system_row,
                "verdict": one.verdict,
                "probability": one.probability,
                "node": places[at] if at < len(places) else None,
            }
            for at, one in enumerate(records(consumers, columns))
        ]

    def _pipes(self) -> list[dict[str, Any]]:
        known = self.results.survey.pipes
        homes = {} if known is None else dict(known[["id", "system_row"]].to_numpy().tolist())
        pipes = [
            {
                "id": one.id,
                "name": pipe_name(one),
                "diameter": one.diameter_mm,
                "system": homes[one.id],
            }
            for one in records(self.pipes, "id upstream downstream diameter_mm")
        ]
        if self.layout and (network := self.results.network):
            drawn = network.segments
            lines = zip(self.layout.traces(drawn), ends_of(drawn), drawn["reserve"], strict=True)
            for pipe, (trace, ends, reserve) in zip(pipes, lines, strict=False):
                ends_at = [self.node_at[node] for node in ends]
                pipe |= {"line": _flat(trace), "ends": ends_at, "reserve": bool(reserve)}
        return pipes

    def _nodes(self) -> list[dict[str, Any]]:
        if self.layout is None:
            return []
        return [{"key": node, "at": _flat([at])} for node, at in self.layout.positions.items()]

    def _sources(self) -> list[dict[str, Any]]:
        network, systems = self.results.network, self.results.survey.systems
        nodes = {}
        if network is not None:
            nodes = dict(zip(network.sources["id"], nodes_of(network.sources), strict=True))
        homes = {id: at for at, ids in enumerate(systems.get("source_ids", ())) for id in ids}
        return [
            {
                "id": one.inputs.id,
                "name": one.inputs.name,
                "verdict": "в резерве" if one.standby else self.wording.verdicts[one.verdict.code],
                "conditions": [] if one.verdict.code == FAIL else _conditions(one),
                "system": homes.get(one.inputs.id),
                "node": self.node_at.get(nodes.get(one.inputs.id, ("", ""))),
            }
            for one in self.results.sources
        ]

    def _work(self, row: Any) -> dict[str, Any]:
        network = self.results.network
        is_link = (row.action if row.kind == "measure" else row.kind) == "link"
        nodes = [(row.system, row.start), (row.to_system, row.end)] if is_link else []
        for table, id in (("sources", row.source), ("consumers", row.consumer)):
            if network is not None and id and not row.summary:
                own = getattr(network, table)
                nodes += nodes_of(own[own["id"] == id])
        return {
            "number": row.number,
            "text": self.wording.work(row),
            "year": row.year,
            "cost": "" if row.cost_rub is None else russian.money(row.cost_rub),
            "pipes": [self.pipe_at[id] for id in row.segments if id in self.pipe_at],
            "nodes": [self.node_at[n] for n in nodes if n in self.node_at and not row.summary],
        }


def _conditions(source: SourceResult) -> list[str]:
    doubts = (*source.verdict.conditions, *source.verdict.gaps)
    return list(dict.fromkeys(doubt.condition for doubt in doubts))


def house_name(house: Any) -> str:
    return house.name or f"Путь {house.id}"


def pipe_name(pipe: Any) -> str:
    return f"{pipe.upstream} – {pipe.downstream}" if pipe.upstream else f"Участок {pipe.id}"


def _flat(points: Iterable[complex]) -> list[float]:
    return [round(part, 2) for point in points for part in (point.real, point.imag)]
