"""One route over the rest of the network, labelled so that its table can be followed."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from reportgen.chapter.figures.canvas import BLUE, INK
from reportgen.chapter.maps.basemap import MAJOR, MINOR, ROUTE_END, BaseMap, finished, open_maps
from reportgen.chapter.maps.geometry import middle_of
from reportgen.chapter.maps.labels import Lettering
from reportgen.chapter.maps.layout import ends_of, nodes_of
from reportgen.chapter.maps.panels import Scene
from reportgen.chapter.maps.sheet import Stroke, Symbol, Tag

_JOINT = Symbol("o", "white", INK, 3.2, layer=9)
_PIPE = Lettering(7, tagged=True)
_LONGEST_ID = 8
_MOST_LABELLED = 40
_SAMPLED = 20


def route_map(scene: Scene, rows: pd.DataFrame, consumer: Mapping[str, Any] | pd.Series) -> Figure:
    """Draw one consumer's route over the rest of the network.

    `rows` run from the source and need `id` and `downstream`; `risk_share` is optional. `consumer`
    needs `system`, `node` and `name`.
    """
    segments = scene.segments
    order = pd.Index(segments["id"]).get_indexer(rows["id"])
    on_route = np.isin(np.arange(len(segments)), order)
    end = pd.DataFrame([{key: consumer[key] for key in ("system", "node")}])
    passed = {node for pair in ends_of(segments[on_route]) for node in pair}.union(nodes_of(end))
    feeding = scene.sources[[node in passed for node in nodes_of(scene.sources)]]
    focus = [point for trace in scene.layout.traces(segments[on_route]) for point in trace]
    tallest_mm = float(np.interp(len(rows), [4, 15, _MOST_LABELLED], [45, 70, 105]))
    scene = replace(scene, sources=feeding, focus=focus, names=[consumer["name"]])
    [plan] = open_maps([scene], tallest_mm)

    plan.pipes(on_route, Stroke(BLUE, 2.6, layer=4), "Расчетный путь", importance=60)
    plan.background(~on_route, "Прочие участки")
    plan.sources(feeding)
    plan.mark(plan.points(end), ROUTE_END, "Потребитель")
    plan.label(plan.points(end), [consumer["name"]], MAJOR, 1.6)
    if len(rows):
        _label_steps(plan, rows, order)
    return finished([plan])


def _label_steps(plan: BaseMap, rows: pd.DataFrame, order: np.ndarray) -> None:
    pipes = plan.scene.segments.iloc[order]
    traces = [plan.traces[row] for row in order]
    forward = (pipes["to"].to_numpy() == rows["downstream"].to_numpy()).tolist()
    joints = np.array([t[-1 if ahead else 0] for t, ahead in zip(traces, forward, strict=True)])
    plan.mark(joints[:-1], _JOINT, "Узел")

    has_ids = pipes["id_given"].all() and pipes["id"].str.len().max() <= _LONGEST_ID
    marks = pipes["id"].tolist() if has_ids else [str(n) for n in range(1, len(rows) + 1)]
    shown = _labelled_steps(rows)
    meaning = "Участок" if has_ids else "Номер участка от источника"
    plan.sheet.explain(Tag(marks[0]), meaning + " (выборочно)" * (len(shown) < len(rows)))
    for step in shown:
        plan.label(np.array([middle_of(traces[step])]), [marks[step]], _PIPE, 0.2)
        if step < len(rows) - 1:
            plan.label(joints[step : step + 1], [rows["downstream"].iloc[step]], MINOR, 0.8)


def _labelled_steps(rows: pd.DataFrame) -> list[int]:
    """Choose the steps to label: all, or on a very long route an even sample and the riskiest."""
    stride = 1 if len(rows) <= _MOST_LABELLED else math.ceil(len(rows) / _SAMPLED)
    steps = set(range(0, len(rows), stride))
    if "risk_share" in rows:
        riskiest = int(rows["risk_share"].to_numpy().argmax())
        steps |= {riskiest, max(riskiest - 1, 0)}
    return sorted(steps)
