"""The map of an accident: what fails, what to shut and open, and who gets how much heat."""

from collections.abc import Collection, Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from reportgen.calc.norms import DISTURBED_BELOW
from reportgen.chapter.figures.canvas import INK, RED
from reportgen.chapter.maps.basemap import BaseMap, finished, open_maps
from reportgen.chapter.maps.geometry import length_of, middle_of, point_on
from reportgen.chapter.maps.labels import Lettering
from reportgen.chapter.maps.panels import Scene
from reportgen.chapter.maps.sheet import VALVE, Stroke, Symbol
from reportgen.chapter.maps.zones import DOUBTFUL, FAILING, SOUND, name_consumers

_CUT_OFF = Symbol("o", INK, INK, 4.8, layer=9)
_CROSS = Symbol("X", RED, "white", 11, layer=11)
_SOURCE_CROSS = Symbol("x", RED, RED, 15, layer=11, edge_pt=1.6)
_SHUT = Symbol(VALVE, INK, INK, 7.5, layer=12, edge_pt=0.5)
_OPEN = Symbol(VALVE, "white", INK, 9, layer=12)
_SECTION = Stroke("#e3b5b0", 5, layer=1)
_ACTION = Lettering(8, bold=True)
_VALVE_FROM_NODE_MM = 2.8
# However small the accident, this much of the system stays in view around it.
_LEAST_SHARE_IN_VIEW = 0.3
_TALLEST_MM = 85.0


@dataclass(frozen=True)
class Switching:
    """What fails in an accident and what the crew switches, by id.

    `shut` lists valves as (segment id, node name). `section` lists the sound pipes that those
    valves also shut off.
    """

    segments: Collection[str] = ()
    sources: Collection[str] = ()
    shut: Sequence[tuple[str, str]] = ()
    opened: Collection[str] = ()
    stations: Collection[str] = ()
    section: Collection[str] = ()


def accident_map(
    scene: Scene, consumers: pd.DataFrame, switching: Switching, named: Collection[Hashable] = ()
) -> Figure:
    """Draw the map of an accident, labelling the consumers whose row labels are in `named`.

    `consumers` needs the columns `supply` (0–1) and `at_risk` (the building cools too far).
    """
    share, allowed = consumers["supply"].to_numpy(float), ~consumers["at_risk"].to_numpy(bool)
    cut_off = share <= 0
    short = ~cut_off & ~allowed
    reduced = ~cut_off & allowed & (share < DISTURBED_BELOW)
    disturbed, is_named = cut_off | short | reduced, consumers.index.isin(list(named))
    stopped = scene.sources[scene.sources["id"].isin(list(switching.sources))]
    stations = stopped.iloc[:0] if scene.stations is None else scene.stations
    idle = stations[stations["id"].isin(list(switching.stations))]
    affected = _places(scene, switching, consumers[disturbed | is_named], stopped, idle)
    names = consumers["name"][is_named].tolist()
    scene = replace(scene.closer(affected, _LEAST_SHARE_IN_VIEW), names=names)
    [plan] = open_maps([scene], min(scene.usual_height + 5, _TALLEST_MM))

    plan.pipes_by_diameter()
    _draw_switching(plan, switching)
    plan.sources(scene.sources)
    plan.mark(plan.points(stopped), _SOURCE_CROSS, "Отказ на источнике")
    plan.mark(plan.points(idle), _SOURCE_CROSS, "Остановка станции")
    points = plan.points(consumers)
    plan.consumers(points[~disturbed], SOUND, "Подача не нарушена")
    plan.consumers(points[reduced], DOUBTFUL, "Подача снижена, обогрев не нужен")
    plan.consumers(points[short], FAILING, "Подача снижена, нужен обогрев")
    plan.consumers(points[cut_off], _CUT_OFF, "Подача прекращена")
    name_consumers(plan, consumers[is_named])
    return finished([plan])


def _places(scene: Scene, switching: Switching, *affected: pd.DataFrame) -> list[complex]:
    ids = [*switching.segments, *switching.opened, *(name for name, _ in switching.shut)]
    rows = np.flatnonzero(scene.segments["id"].isin(ids))
    points = [point for row in rows for point in scene.traces[row]]
    return points + [point for table in affected for point in scene.layout.points(table).tolist()]


def _draw_switching(plan: BaseMap, switching: Switching) -> None:
    segments = plan.scene.segments
    plan.pipes(
        segments["id"].isin(list(switching.section)).to_numpy(), _SECTION, "Отключенные участки"
    )
    row_of = {name: row for row, name in enumerate(segments["id"].tolist())}
    for name in filter(row_of.__contains__, switching.segments):
        middle = np.array([middle_of(plan.traces[row_of[name]])])
        plan.mark(middle, _CROSS, "Отказавший участок")
        is_known_by_id = segments["id_given"].iloc[row_of[name]]
        plan.label(middle, [f"Отказ: {name}" if is_known_by_id else "Отказ"], _ACTION, 2)
    for name, node in switching.shut:
        if name in row_of:
            trace = plan.traces[row_of[name]]
            trace = trace if segments["from"].iloc[row_of[name]] == node else trace[::-1]
            # On a short pipe the valve moves back onto its node, clear of the cross.
            distance = np.clip(length_of(trace) / 2 - 3.2, 0, _VALVE_FROM_NODE_MM)
            is_outlet = node in plan.scene.sources["node"].tolist()
            _draw_valve(
                plan, trace, distance, _SHUT, "Закрыть", "выход источника" if is_outlet else node
            )
    for name in filter(row_of.__contains__, switching.opened):
        pipe, trace = segments.iloc[row_of[name]], plan.traces[row_of[name]]
        ends = f"{pipe['from']} – {pipe['to']}"
        _draw_valve(plan, trace, length_of(trace) / 2, _OPEN, "Открыть", ends)


def _draw_valve(
    plan: BaseMap, trace: Sequence[complex], distance: float, symbol: Symbol, verb: str, name: str
) -> None:
    point = np.array([point_on(trace, distance)])
    turn = float(np.angle(point_on(trace, distance + 0.5) - point[0], deg=True))
    plan.mark(point, replace(symbol, turn_deg=turn), f"{verb} задвижки")
    plan.label(point, [f"{verb}: {name}"], _ACTION, 1.6)
