"""A pipe's size, however it is written, in millimetres."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from reportgen.intake.cells.units import convert
from reportgen.intake.cells.values import BadValue, Units, parse_number
from reportgen.intake.text import fold

_PIPE = re.compile(
    r"(?:[1-4] ?[х×*]? ?(?=[dдøф⌀∅])|[1-4] ?[х×*] ?)?(?P<mark>[dдøф⌀∅][a-zа-я]{0,2})?[ .=-]*"
    r"(?P<size>\d+(?:[.,]\d+)?)(?: ?[х×*] ?(?P<wall>\d+(?:[.,]\d+)?))? ?(?P<unit>мм|м)?\.?"
)
_INCHES = re.compile(
    r"(?:[1-4] ?[х×*] ?)?(?:[dдøф⌀∅][уn]?[ .=]*)?"
    r"(?:(?:(?P<whole>\d)[ .-]?)?(?P<over>[13])/(?P<under>[24])|(?P<plain>\d+(?:[.,]\d+)?))"
    r" ?(?:[\"”“»]|''|′′|’’|дюйм\w*\.?)"
)
_TWIN_PIPES = re.compile(r"^(.+?) ?/ ?\1$")
# fmt: off
_NOMINAL_BY_OUTER = {
    38: 32, 45: 40, 48: 40, 57: 50, 60: 50, 76: 70, 89: 80, 108: 100, 114: 100, 133: 125, 159: 150,
    194: 175, 219: 200, 273: 250, 325: 300, 377: 350, 426: 400, 480: 450, 530: 500, 630: 600,
    720: 700, 820: 800, 920: 900, 1020: 1000, 1220: 1200, 1420: 1400,
}
_NOMINAL_BY_INCHES = {
    0.5: 15, 0.75: 20, 1: 25, 1.25: 32, 1.5: 40, 2: 50, 2.5: 65, 3: 80, 3.5: 90, 4: 100, 5: 125,
    6: 150, 8: 200, 10: 250, 12: 300, 14: 350, 16: 400, 20: 500,
}
# fmt: on


def parse_diameter(cell: Any, units: Units, size: float = 1, outer: bool = False) -> float:
    """Millimetres: «2Ду200» is 200, «219х6» is its bore of 207, a standard «Дн 219» is 200."""
    pipe = _PIPE.fullmatch(_TWIN_PIPES.sub(r"\1", fold(cell))) if isinstance(cell, str) else None
    if pipe is None:
        if isinstance(cell, str) and (nominal := _by_inches(cell)):
            return nominal
        try:
            value = parse_number(cell, units, size)
        except BadValue:
            advice = "Введите один диаметр, например 200, Ду 200 или 219х6."
            raise BadValue("Диаметр не распознан.", advice) from None
    else:
        value = parse_number(pipe["size"], units)
        if pipe["wall"]:
            return round(value - 2 * parse_number(pipe["wall"], units), 6)
        if pipe["unit"]:
            size = units[(pipe["unit"],)]
        elif pipe["mark"] and value >= 10:
            size = 1
        value = convert(value, size)
        outer = pipe["mark"] in ("дн", "dн") or (outer and pipe["mark"] not in ("ду", "dу", "dn"))
    return nominal_diameter(value) if outer else value


def nominal_diameter(outer_mm: float) -> float:
    return float(_NOMINAL_BY_OUTER.get(round(outer_mm), outer_mm))


def _by_inches(text: str) -> float | None:
    """A size in inches is a name of the nominal bore, not a measure: 2" is Ду 50."""
    found = _INCHES.fullmatch(fold(unicodedata.normalize("NFKC", text)).replace("⁄", "/"))
    if not found:
        return None
    if found["plain"]:
        inches = float(found["plain"].replace(",", "."))
    else:
        inches = int(found["whole"] or 0) + int(found["over"]) / int(found["under"])
    return float(_NOMINAL_BY_INCHES.get(inches, 0)) or None


def are_outer(sizes: Iterable[float]) -> bool:
    """Whether all these sizes are standard outer diameters, such as 57, 76 and 108 mm. Sizes of 25
    and 32 mm are ignored, since they may be bores too.
    """
    telling = set(sizes) - {25, 32}
    return len(telling) > 1 and telling <= _NOMINAL_BY_OUTER.keys()
