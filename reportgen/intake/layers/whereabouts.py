"""Whether a layer lies near the project's weather station.

Far from it, the layer's coordinate system is not the one that it states, or its axes are swapped,
and lengths measured along its lines are wrong.
"""

import pandas as pd
import pyproj

from reportgen.intake.layers.plane import DEGREES, Plane, mover
from reportgen.intake.layers.reports import COORDINATES
from reportgen.intake.tables.table import Table
from reportgen.intake.text import figure
from reportgen.resources import DATA


def check_whereabouts(
    segments: Table, plane: Plane, place: complex, regions: list[str], is_measured: bool
) -> None:
    """Ask about the coordinate system if `place`, a point of the network, lies outside all the
    `regions` that have a weather station of the project's name.
    """
    if plane.crs is None or not regions:
        return
    east, north = mover(plane.crs, DEGREES)(place.real, place.imag)
    centres = pd.read_csv(DATA / "regions.csv", encoding="utf-8", index_col="region").loc[regions]
    size = len(centres)
    gaps_km = pyproj.Geod(ellps="WGS84").inv(
        [east] * size, [north] * size, centres["longitude"].tolist(), centres["latitude"].tolist()
    )[2]
    gaps_km = [gap / 1000 for gap in gaps_km]
    if (centres["reach_km"] < gaps_km).all():
        degrees = f"широта {figure(round(north, 1))}°, долгота {figure(round(east, 1))}°"
        message = (
            f"По координатам ({degrees}) "
            f"сеть лежит в {figure(round(min(gaps_km), -2))} км от центра региона метеостанции."
        )
        advice = "Проверьте метеостанцию, систему координат слоя и порядок осей."
        assumed = "длины измерены по этим координатам" if is_measured else "длины взяты из таблицы"
        segments.ask(None, "", COORDINATES, message, advice, assumed=assumed, decisive=is_measured)
