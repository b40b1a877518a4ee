"""The map of consumers by their verdict, with the zones below the norm."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from reportgen.chapter.figures.canvas import GREY, INK, RED
from reportgen.chapter.maps.basemap import MINOR, BaseMap, finished, open_maps
from reportgen.chapter.maps.panels import Scene
from reportgen.chapter.maps.sheet import Symbol

# A worse verdict has a darker symbol, which is drawn on top where consumers share a node.
SOUND = Symbol("o", "white", INK, 4.2, layer=6)
DOUBTFUL = Symbol("D", "#b5b5b5", INK, 4.0, layer=7)
FAILING = Symbol("v", RED, RED, 5.2, layer=8)
_VERDICTS = {
    "pass": (SOUND, "Нормативы выполнены"),
    "conditional": (DOUBTFUL, "Нормативы выполнены при условии"),
    "none": (Symbol("P", GREY, "white", 6, layer=7), "Данных для вывода недостаточно"),
    "fail": (FAILING, "Нормативы не выполнены"),
}


def zone_map(
    parts: Sequence[tuple[Scene, pd.DataFrame]], named: Collection[Hashable] = ()
) -> Figure:
    """Draw consumers by their verdict, and hatch the zones below the norm.

    Each scene comes with its consumers. Those whose row labels are in `named` are labelled.
    """
    listed = [consumers[consumers.index.isin(list(named))] for _, consumers in parts]
    plans = open_maps(
        [
            replace(s, names=rows["name"].tolist())
            for (s, _), rows in zip(parts, listed, strict=True)
        ]
    )
    for plan in plans:
        plan.pipes_by_diameter()
    for plan, (scene, consumers), rows in zip(plans, parts, listed, strict=True):
        verdicts, points = consumers["verdict"].to_numpy(), plan.points(consumers)
        below = verdicts == "fail"
        # Label the sources of systems with breaches first, in case room runs out.
        untroubled = ~scene.sources["system"].isin(consumers["system"][below])
        plan.sources(scene.sources.iloc[np.argsort(untroubled.to_numpy(), kind="stable")])
        for verdict, (symbol, meaning) in _VERDICTS.items():
            plan.consumers(points[verdicts == verdict], symbol, meaning)
        plan.zones(points[below], points[~below], "Зона ненормативной надежности")
        name_consumers(plan, rows)
    return finished(plans)


def name_consumers(plan: BaseMap, consumers: pd.DataFrame) -> None:
    """Label consumers. Those on one node share a label, without the name of the map's
    settlement."""
    places = set(plan.scene.sources["settlement"])
    own = f", {places.pop()}," if len(places) == 1 else None
    names: dict[complex, list[str]] = {}
    for point, name in zip(plan.points(consumers).tolist(), consumers["name"], strict=True):
        names.setdefault(point, []).append(name.replace(own, ",") if own else name)
    plan.label(np.array(list(names), complex), ["; ".join(n) for n in names.values()], MINOR)
