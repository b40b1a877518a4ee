"""The chapter's maps. Pass the rows to be shown: one system's, or the whole town's."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from reportgen.calc.norms import DISTURBED_BELOW
from reportgen.chapter.figures.canvas import BLUE, GREY, INK, RED
from reportgen.chapter.maps.basemap import ROUTE_END, BaseMap
from reportgen.chapter.maps.layout import Layout, Trace, ends_of, nodes_of
from reportgen.chapter.maps.sheet import Stroke, Symbol

# The worse the state, the darker the symbol and the higher it lies on a shared node.
_SOUND = Symbol("o", "white", INK, 4.2, layer=6)
_REDUCED = Symbol("D", "#b5b5b5", INK, 4.0, layer=7)
_FAILING = Symbol("v", RED, RED, 5.2, layer=8)
_CUT_OFF = Symbol("o", INK, INK, 4.8, layer=9)
_CROSS = Symbol("X", RED, "white", 12, layer=11)
_SOURCE_CROSS = Symbol("x", RED, RED, 15, layer=11, edge_pt=1.6)


def zone_map(
    layout: Layout,
    segments: pd.DataFrame,
    sources: pd.DataFrame,
    consumers: pd.DataFrame,
    failing: ArrayLike,
    *,
    passing_label: str = "Потребитель: норматив выполнен",
    failing_label: str = "Потребитель: норматив не выполнен",
    zone_label: str = "Зона ненормативной надежности",
) -> Figure:
    """The network with the zones below the norm; `failing` has a flag for each consumer."""
    below = np.asarray(failing, dtype=bool)
    plan = BaseMap(layout, segments, sources)
    plan.pipes_by_diameter(np.ones(len(segments), bool))
    # Where labels thin out, the sources of the troubled systems keep theirs.
    untroubled = ~sources["system"].isin(consumers["system"][below])
    plan.sources(sources.iloc[np.argsort(untroubled.to_numpy(), kind="stable")])
    points = plan.points(consumers)
    plan.consumers(points[~below], _SOUND, passing_label)
    plan.consumers(points[below], _FAILING, failing_label)
    plan.zones(points[below], points[~below], zone_label)
    return plan.finish()


def route_map(
    layout: Layout,
    segments: pd.DataFrame,
    sources: pd.DataFrame,
    route_ids: Collection[str],
    consumer: Mapping[str, Any] | pd.Series,
) -> Figure:
    """One route over the rest of the network; `consumer` gives `system`, `node` and `name`."""
    on_route = segments["id"].isin(list(route_ids)).to_numpy()
    end = pd.DataFrame([{key: consumer[key] for key in ("system", "node")}])
    passed = {node for pair in ends_of(segments[on_route]) for node in pair}.union(nodes_of(end))
    feeding = sources[[node in passed for node in nodes_of(sources)]]
    plan = BaseMap(layout, segments, feeding, focus=on_route if on_route.any() else None)
    reserve = segments["reserve"].to_numpy(bool)
    plan.pipes(on_route, Stroke(BLUE, 3.2, layer=4), "Расчетный путь", importance=10)
    plan.pipes(~on_route & ~reserve, Stroke(GREY, 0.7), "Прочие участки", importance=0.4)
    plan.pipes(~on_route & reserve, Stroke(GREY, 0.9, dashed=True), "Резервная перемычка")
    plan.sources(feeding)
    plan.named(plan.points(end), [consumer["name"]], ROUTE_END, "Потребитель")
    return plan.finish()


def accident_map(
    layout: Layout,
    segments: pd.DataFrame,
    sources: pd.DataFrame,
    consumers: pd.DataFrame,
    supply: ArrayLike,
    ok: ArrayLike,
    failed_segment_ids: Collection[str] = (),
    failed_source_ids: Collection[str] = (),
) -> Figure:
    """Who gets how much heat; `supply` (0–1) and `ok` (within the norm) are per consumer."""
    broken = segments["id"].isin(list(failed_segment_ids)).to_numpy()
    plan = BaseMap(layout, segments, sources)
    plan.pipes_by_diameter(np.ones(len(segments), bool))
    plan.sources(sources)

    middles = np.array([_middle(plan.traces[row]) for row in np.flatnonzero(broken)], complex)
    names = [f"Участок {name}" for name in segments["id"][broken]]
    plan.named(middles, names, _CROSS, "Отказавший участок")
    stopped = sources[sources["id"].isin(list(failed_source_ids))]
    plan.mark(plan.points(stopped), _SOURCE_CROSS, "Отказ на источнике")

    share, allowed = np.asarray(supply, dtype=float), np.asarray(ok, dtype=bool)
    cut_off = share <= 0
    short = ~cut_off & ~allowed
    reduced = ~cut_off & allowed & (share < DISTURBED_BELOW)
    points = plan.points(consumers)
    plan.consumers(points[~(cut_off | short | reduced)], _SOUND, "Подача не нарушена")
    plan.consumers(points[reduced], _REDUCED, "Подача снижена в пределах нормы")
    plan.consumers(points[short], _FAILING, "Подача ниже нормы")
    plan.consumers(points[cut_off], _CUT_OFF, "Подача прекращена")
    return plan.finish()


def _middle(trace: Trace) -> complex:
    return (trace[(len(trace) - 1) // 2] + trace[len(trace) // 2]) / 2
