"""Nodes' coordinates, in metres whatever they were given in."""

import numpy as np
import pandas as pd

from reportgen.intake.tables.table import CONTRADICTION, Table
from reportgen.model.findings import Assumption

_EARTH_RADIUS_M = 6_371_000
_RUSSIAN_LATITUDES, _RUSSIAN_LONGITUDES = (41, 82), (19, 191)
# A town is never this many degrees across, and never as few metres.
_WIDEST_TOWN_DEGREES = 3
_DEGREES = Assumption(
    "degrees_as_xy", "Координаты узлов, записанные как X и Y, приняты за долготу и широту."
)


def _extent(values: pd.Series) -> float:
    return values.max() - values.min()


def project_coordinates(nodes: Table) -> None:
    """Longitude and latitude to metres east and north of the town's centre."""
    frame = nodes.frame
    for pair in (["x", "y"], ["longitude", "latitude"]):
        frame.loc[frame[pair].isna().any(axis=1), pair] = np.nan
    nodes.drop(nodes.missing("x", "longitude", "elevation_m"))
    frame = nodes.frame
    _recognise_degrees(nodes)
    in_metres = nodes.given("x") & nodes.given("y")
    in_degrees = nodes.given("longitude") & nodes.given("latitude")
    is_placed = in_metres | in_degrees
    if in_metres.equals(is_placed) or nodes.refused:
        return
    if not in_degrees.equals(is_placed):
        odd = ~(in_metres if in_metres.sum() >= in_degrees.sum() else in_degrees) & is_placed
        advice = "Задайте для всех узлов либо X и Y, либо долготу и широту."
        nodes.report(
            odd, "id", CONTRADICTION, "Координаты заданы иначе, чем у других узлов.", advice
        )
        return
    # Chukotka lies on both sides of the 180th meridian.
    longitude = (
        frame["longitude"] % 360 if _extent(frame["longitude"]) > 180 else frame["longitude"]
    )
    east, north = np.radians(longitude), np.radians(frame["latitude"])
    frame["x"] = _EARTH_RADIUS_M * (east - east.median()) * np.cos(north.median())
    frame["y"] = _EARTH_RADIUS_M * (north - north.median())


def _recognise_degrees(nodes: Table) -> None:
    """Move degrees typed under X and Y to longitude and latitude. Read as metres, they would make
    every new link cost nothing.
    """
    frame = nodes.frame
    extent = max(_extent(frame[axis]) for axis in "xy")
    if not 0 < extent < _WIDEST_TOWN_DEGREES:
        return
    for east, north in ("xy", "yx"):
        is_latitude = frame[north].dropna().between(*_RUSSIAN_LATITUDES).all()
        if is_latitude and frame[east].dropna().between(*_RUSSIAN_LONGITUDES).all():
            message = f"{east.upper()} принят за долготу, а {north.upper()} – за широту."
            advice = "Чтобы исключить ошибку, назовите столбцы «Долгота» и «Широта»."
            nodes.warn(None, "", "Координаты в градусах", message, advice, _DEGREES)
            frame["longitude"], frame["latitude"] = frame[east], frame[north]
            frame["x"] = frame["y"] = np.nan
            return
