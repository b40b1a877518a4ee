"""Units that a header or a cell may name, and their size in the schema's own unit."""

from reportgen.intake.text import words
from reportgen.intake.vocabulary import UNITS

_BY_UNIT = {
    own: {words(unit): size for size, spellings in sizes for unit in spellings.split("|")}
    for own, sizes in UNITS.items()
}
KNOWN_UNITS = frozenset(unit for sizes in _BY_UNIT.values() for unit in sizes)
# Where a header names no unit, the values alone cannot tell these apart.
RIVAL_UNITS = {
    "м": "км",
    "мм": "м",
    "Гкал/ч": "МВт",
    "руб.": "тыс. руб.",
    "руб./м": "тыс. руб./м",
}
_CAPACITIES = ("installed_gcal_h", "available_gcal_h", "net_capacity_gcal_h", "capacity_gcal_h")


def _family(name: str, unit: str) -> str:
    return "head" if name.endswith("head_m") else unit


def unit_sizes(name: str, unit: str) -> dict[tuple[str, ...], float]:
    """The units accepted for the column or setting `name`, whose own unit is `unit`."""
    sizes = _BY_UNIT.get(_family(name, unit), {})
    # A load in Гкал may be a year's, but a capacity in Гкал can only be an hour's.
    return sizes | {words("Гкал"): 1} if name in _CAPACITIES else sizes


def unit_names(name: str, unit: str) -> dict[float, str]:
    """The same units, each under the name to show."""
    sizes = UNITS.get(_family(name, unit), []) if unit else []
    return {size: spellings.partition("|")[0] for size, spellings in sizes}


def convert(value: float, size: float) -> float:
    """Rounded, so that 0.207 m is exactly 207 mm."""
    return value if size == 1 else float(f"{value * size:.13g}")
