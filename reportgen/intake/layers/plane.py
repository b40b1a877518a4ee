"""One plane, in true metres, for layers in any coordinate system."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj
import shapely
from pyproj.exceptions import ProjError

from reportgen.intake.files.gis.layer import Crs

DEGREES = pyproj.CRS.from_epsg(4326)
# A projection this true where the town lies is kept, so that lengths are those that the GIS shows.
_MOST_DISTORTION = 0.002
_WIDEST_DEGREES = 30
_WIDEST_TOWN_DEGREES = 3
_RUSSIA = shapely.box(19, 41, 191, 82)
_PROBE_M = 100.0


class UnusableSystem(Exception):
    """A layer's coordinate system cannot be used. The message is for the user."""


@dataclass(frozen=True)
class System:
    """A layer's coordinate system.

    `earth` is None for a local system. `guessed` names a unit told from the values.
    """

    earth: pyproj.CRS | None = None
    metres_per_unit: float = 1.0
    wkt: str = ""
    guessed: str = ""


def system_of(crs: Crs, geometries: np.ndarray) -> System:
    left, bottom, right, top = bounds = shapely.total_bounds(geometries)
    in_range = max(abs(left), abs(right)) <= 360 and max(abs(bottom), abs(top)) <= 90
    stated = _parsed(crs.text)
    if crs.degrees_by_default:
        if in_range and top - bottom <= _WIDEST_DEGREES:
            return System(DEGREES, wkt=DEGREES.to_wkt())
        return System(guessed="метры")
    if stated is None:
        is_town = 0 < max(right - left, top - bottom) < _WIDEST_TOWN_DEGREES
        if is_town and _RUSSIA.contains(shapely.box(*bounds).centroid):
            return System(DEGREES, wkt=DEGREES.to_wkt(), guessed="градусы")
        return System()
    if stated.is_geographic and not in_range:
        # Programs mark a layer as WGS 84 when they know nothing of its system.
        return System(guessed="метры")
    if stated.is_geographic or stated.is_projected:
        return System(stated, wkt=stated.to_wkt())
    return System(None, stated.axis_info[0].unit_conversion_factor, stated.to_wkt())


def _parsed(text: str) -> pyproj.CRS | None:
    try:
        return pyproj.CRS.from_user_input(text).to_2d() if text else None
    except ProjError:
        raise UnusableSystem("Система координат слоя не распознана.") from None


class Plane:
    """The plane that suits the main layer. `crs` is None if that is not tied to the Earth."""

    def __init__(self, system: System, geometries: np.ndarray) -> None:
        self.system = system
        left, bottom, right, top = shapely.total_bounds(geometries)
        self._around = shapely.box(left, bottom, right, top).buffer(max(right - left, top - bottom))
        self.crs = None
        if system.earth is not None:
            points = shapely.get_coordinates(geometries)
            # One of the layer's own points: a mean would miss a town on the 180th meridian.
            self.crs = _true_plane(system.earth, *points[points[:, 0].argsort()[len(points) // 2]])

    def is_beside(self, geometries: np.ndarray) -> bool:
        """Whether any of the shapes lies near the main layer, if read in that layer's system."""
        return bool(shapely.intersects(self._around, geometries).any())

    def flatten(self, geometries: np.ndarray, system: System) -> np.ndarray:
        """Transform the shapes into this plane.

        A layer that states no system is taken to share the main one's, if it lies beside it.
        """
        if (system.earth is None) != (self.crs is None) or not system.wkt:
            if self.is_beside(geometries):
                system = self.system
            elif system.earth is not None or self.crs is not None:
                raise UnusableSystem(
                    "Слои не совмещаются: у одного из них система координат местная или не указана."
                )
        if system.earth is None:
            return shapely.transform(geometries, lambda xy: xy * system.metres_per_unit)
        if system.earth == self.crs:
            return geometries
        flat = shapely.transform(geometries, mover(system.earth, self.crs), interleaved=False)
        if not np.isfinite(shapely.get_coordinates(flat)).all():
            raise UnusableSystem("Координаты не отвечают системе координат слоя.")
        return flat


def mover(source: Any, target: Any) -> Any:
    """A function from arrays of x and y in one system to those in the other."""
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True).transform
    except ProjError:
        raise UnusableSystem("Систему координат слоя не удается пересчитать в метры.") from None


def _true_plane(earth: pyproj.CRS, x: float, y: float) -> pyproj.CRS:
    steps = np.array([0, _PROBE_M, 0]), np.array([0, 0, _PROBE_M])
    geographic, ellipsoid = earth.geodetic_crs, earth.get_geod()
    if geographic is None or ellipsoid is None:
        raise UnusableSystem("Система координат слоя не распознана.")
    east, north = mover(earth, geographic)(x + steps[0], y + steps[1])
    if not np.isfinite([east[0], north[0]]).all():
        raise UnusableSystem("Координаты не отвечают системе координат слоя.")
    if earth.is_projected:
        true_m = ellipsoid.inv(east[[0, 0]], north[[0, 0]], east[1:], north[1:])[2]
        if np.abs(true_m / _PROBE_M - 1).max() <= _MOST_DISTORTION:
            return earth
    centred = pyproj.crs.coordinate_operation.TransverseMercatorConversion(north[0], east[0])
    return pyproj.crs.ProjectedCRS(centred, geodetic_crs=geographic)
