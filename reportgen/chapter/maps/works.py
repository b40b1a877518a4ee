"""The map of the programme of works, numbered as in its table."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from reportgen.chapter.figures.canvas import BLUE, INK, RED
from reportgen.chapter.maps.basemap import BaseMap, bowed, finished, open_maps
from reportgen.chapter.maps.geometry import middle_of
from reportgen.chapter.maps.labels import Lettering
from reportgen.chapter.maps.layout import nodes_of
from reportgen.chapter.maps.panels import Scene
from reportgen.chapter.maps.sheet import VALVE, Stroke, Symbol, Tag
from reportgen.common.graph import Node
from reportgen.model.geography import Trace

Kind = Literal["relay", "link", "twin", "resize", "valves", "source", "consumer"]

_LINES = {
    "relay": (Stroke(RED, 2.8, layer=5), "Перекладка"),
    "resize": (Stroke("#7fa6d1", 4.2, layer=4), "Увеличение диаметра"),
    "link": (Stroke(INK, 2.0, dashed=True, layer=6), "Новая перемычка"),
    "twin": (Stroke(BLUE, 1.3, layer=6), "Дублирующая линия"),
}
_SYMBOLS = {
    "valves": (Symbol(VALVE, "white", INK, 8, layer=8), "Секционирующие задвижки"),
    "source": (Symbol("o", "none", RED, 14, layer=9, edge_pt=1.4), "Работы на источнике"),
    "consumer": (Symbol("^", "white", RED, 7, layer=9, edge_pt=1.2), "Работы у потребителя"),
}
_TWIN_OFFSET_MM = 1.1
_ALWAYS_NUMBERED = 80
_MOST_NUMBERED = 200
_LEAST_SHARE_IN_VIEW = 0.4


@dataclass(frozen=True)
class WorkMark:
    """A work to mark on the map: on existing `segments`, between the `ends` of a link, or at a
    source or a consumer.
    """

    number: str
    kind: Kind
    segments: tuple[str, ...] = ()
    ends: tuple[Node, Node] | None = None
    source: str = ""
    consumer: str = ""


# Each work with its lines; a work at a point has a line of no length.
Located = list[tuple[WorkMark, list[Trace]]]


def works_map(
    parts: Sequence[tuple[Scene, Sequence[WorkMark]]], consumers: pd.DataFrame, left_out: int = 0
) -> Figure:
    """Draw the map of works. Each scene comes with its works; `left_out` more did not fit."""
    located = [_located(scene, works, consumers) for scene, works in parts]
    scenes = [
        scene.closer([p for _, traces in works for t in traces for p in t], _LEAST_SHARE_IN_VIEW)
        for (scene, _), works in zip(parts, located, strict=True)
    ]
    count = max(map(len, located))
    tallest_mm = float(np.interp(count, [30, _ALWAYS_NUMBERED], [88, 130]))
    plans = open_maps(scenes, min(tallest_mm, max(s.usual_height for s in scenes) + count / 4))
    for plan, works in zip(plans, located, strict=True):
        plan.background(np.ones(len(plan.traces), bool), "Существующие сети")
        plan.sources(plan.scene.sources)
        numbers = _draw_works(plan, works)
        for place, (point, listed) in enumerate(list(numbers.items())[:_MOST_NUMBERED]):
            look = Lettering(7.5, bold=True, tagged=True, optional=place >= _ALWAYS_NUMBERED)
            plan.label(np.array([point]), [", ".join(dict.fromkeys(listed))], look, 0.4)
    meaning = "Номер в таблице работ" + " (выборочно)" * (count > _ALWAYS_NUMBERED)
    meaning += f"; не показано работ: {left_out}" * bool(left_out)
    plans[0].sheet.explain(Tag(parts[0][1][0].number.partition(",")[0]), meaning)
    return finished(plans)


def _located(scene: Scene, works: Sequence[WorkMark], consumers: pd.DataFrame) -> Located:
    trace_of = dict(zip(scene.segments["id"].tolist(), scene.traces, strict=True))
    node_of = {
        kind: dict(zip(table["id"].tolist(), nodes_of(table), strict=True))
        for kind, table in (("source", scene.sources), ("consumer", consumers))
    }
    located = []
    for work in works:
        traces = [trace_of[name] for name in work.segments if name in trace_of]
        if work.kind in node_of:
            node = node_of[work.kind][work.source if work.kind == "source" else work.consumer]
            traces = [(scene.layout.positions[node],) * 2]
        elif work.ends and not traces:
            traces = [tuple(scene.layout.positions[node] for node in work.ends)]
        located.append((work, traces))
    return located


def _draw_works(plan: BaseMap, works: Located) -> dict[complex, list[str]]:
    """Draw the works, and return the numbers to write at each point."""
    drawn: dict[str, list[Trace]] = {kind: [] for kind in (*_LINES, *_SYMBOLS)}
    numbers: dict[complex, list[str]] = {}
    for work, surveyed in works:
        traces = [tuple(map(plan.on_paper, trace)) for trace in surveyed]
        if work.kind == "twin":
            traces = [bowed(trace, _TWIN_OFFSET_MM) for trace in traces]
        drawn[work.kind] += traces
        for run in _runs(traces):
            numbers.setdefault(middle_of(run[len(run) // 2]), []).append(work.number)
    for kind, (stroke, meaning) in _LINES.items():
        plan.lines(drawn[kind], stroke, meaning, importance=40)
    for kind, (symbol, meaning) in _SYMBOLS.items():
        plan.mark(np.array([middle_of(trace) for trace in drawn[kind]], complex), symbol, meaning)
    return numbers


def _runs(traces: Sequence[Trace]) -> list[list[Trace]]:
    """Split one work's pipes into connected groups, each of which gets the work's number."""
    runs: list[list[Trace]] = []
    for trace in traces:
        ends = {trace[0], trace[-1]}
        touching = [run for run in runs if any(ends & {t[0], t[-1]} for t in run)]
        runs = [run for run in runs if run not in touching]
        runs.append([*(t for run in touching for t in run), trace])
    return runs
