"""A layer as any of the readers gives it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from reportgen.intake.files.grid import (
    MAX_ROWS,
    MAX_SHEET_CELLS,
    Cells,
    past_limit,
    too_many_rows,
    unreadable,
)
from reportgen.problems import InputError

MAX_VERTICES = 5_000_000
EXPORT_AGAIN = "Выгрузите слой заново, лучше всего в GeoPackage."
# PROJ opens the files and addresses that these name. Web Mercator's «@null» grid is no file.
_NAMES_A_FILE = re.compile(
    r"PARAMETERFILE|GEOIDMODEL|PROJ4_GRIDS|PROJ-based|\b(init|file|model|\w*grids)\s*=(?!@null\b)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Crs:
    """The coordinate system that a layer states.

    `text` is WKT or an authority's code, or "" where the layer states no system.
    """

    text: str = ""
    degrees_by_default: bool = False


@dataclass(frozen=True, slots=True)
class Shape:
    """A shapely geometry with the system it is in."""

    geometry: Any
    crs: Crs


@dataclass(frozen=True)
class Layer:
    """A layer's fields, rows and shapes.

    `geometries` is empty for a bare table. `clipped` are the fields whose name may be cut.
    """

    fields: list[str]
    rows: list[Cells]
    geometries: Sequence[Any] = ()
    crs: Crs = field(default_factory=Crs)
    clipped: frozenset[int] = frozenset()


def check_size(file: str, sheet: str, features: int, fields: int) -> None:
    if features > MAX_ROWS:
        raise too_many_rows(file, sheet)
    if features * fields > MAX_SHEET_CELLS:
        raise past_limit(file, "В слое больше 30 млн значений.", "Удалите лишние поля.", sheet)


def check_crs(file: str, text: str) -> None:
    if _NAMES_A_FILE.search(text):
        raise points_elsewhere(file, "Описание системы координат")


def points_elsewhere(file: str, what: str) -> InputError:
    message = f"{what} ссылается на другой файл или адрес; такие ссылки не открываются."
    return unreadable(file, message, "Сохраните сами данные отдельным слоем GeoPackage.")


def damaged(file: str, format_name: str) -> InputError:
    return unreadable(file, f"Файл поврежден или это не {format_name}.", EXPORT_AGAIN)
