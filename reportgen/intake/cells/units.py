"""Units that a header or a cell may name, and their size in the schema's own unit."""

from reportgen.intake.text import words

_GCAL_PER_MWH = 1 / 1.163
_HOURS_PER_YEAR = 8760


def _spelled(*groups: tuple[float, str]) -> dict[tuple[str, ...], float]:
    return {words(unit): size for size, units in groups for unit in units.split("|")}


_METRES = "м|m|метр|метры|метров|п.м|пм|м.п|пог.м"
_MILLIMETRES = "мм|mm"
_LENGTH = _spelled((1, _METRES), (1000, "км|km"))
_HEAD = _spelled(
    (1, "м|m|м вод. ст.|м в. ст.|м.в.с."),
    (10, "кгс/см2|кг/см2|ат"),
    (10.197, "бар|bar"),
    (101.97, "МПа|MPa"),
    (0.10197, "кПа|kPa"),
)
_BY_UNIT = {
    "м": _LENGTH,
    "мм": _spelled((1, _MILLIMETRES), (10, "см|cm"), (1000, _METRES)),
    "Гкал/ч": _spelled(
        (1, "Гкал/ч|Гкал/час|Гкал в час|Gcal/h"),
        (1e-3, "Мкал/ч|Мкал/час"),
        (1e-6, "ккал/ч|ккал/час"),
        (_GCAL_PER_MWH, "МВт|MW"),
        (_GCAL_PER_MWH / 1000, "кВт|kW"),
    ),
    "Гкал": _spelled((1, "Гкал|Gcal"), (1000, "тыс. Гкал"), (_GCAL_PER_MWH, "МВт·ч|MWh")),
    "ч": _spelled(
        (1, "ч|час|часа|часы|часов|h|hours"), (1 / 60, "мин|минут|min"), (24, "сут|суток")
    ),
    "сут": _spelled((1, "сут|суток|сутки|дн|дней|дня|days")),
    "лет": _spelled((1, "лет|год|года|годы|г|years")),
    "год": _spelled((1, "год|г")),
    "°C": _spelled((1, "°C|оС|0С|град|град. С|deg C")),
    "°": _spelled((1, "град|deg")),
    "т/ч": _spelled((1, "т/ч|т/час|t/h")),
    "м³": _spelled((1, "м3|куб. м|m3"), (1000, "тыс. м3")),
    "руб.": _spelled((1, "руб|рублей|р|rub"), (1e3, "тыс. руб"), (1e6, "млн руб")),
    "руб./м": _spelled(
        (1, "руб/м|руб/п.м|руб за м|rub/m|rub per m|тыс. руб/км"),
        (1e3, "тыс. руб/м|тыс. руб/п.м|млн руб/км"),
        (1e-3, "руб/км"),
    ),
    "руб./Гкал": _spelled((1, "руб/Гкал")),
    "1/(км·ч)": _spelled(
        (1, "1/(км·ч)|1/(км·час)|1/(km·h)"), (1 / _HOURS_PER_YEAR, "1/(км·год)|1/(km·year)")
    ),
    "1/год": _spelled((1, "1/год|1/year|per year"), (_HOURS_PER_YEAR, "1/ч")),
    "": _spelled((1, "шт|ед|г|год|да/нет")),
}
KNOWN_UNITS = frozenset(unit for sizes in (*_BY_UNIT.values(), _HEAD) for unit in sizes)
# Where a header names no unit, the values alone cannot tell these apart.
RIVAL_UNITS = {
    "м": "км",
    "мм": "м",
    "Гкал/ч": "МВт",
    "руб.": "тыс. руб.",
    "руб./м": "тыс. руб./м",
}


def unit_sizes(name: str, unit: str) -> dict[tuple[str, ...], float]:
    """The units accepted for the column or setting `name`, whose own unit is `unit`."""
    return _HEAD if name.endswith("head_m") else _BY_UNIT.get(unit, {})


def convert(value: float, size: float) -> float:
    """Rounded, so that 0.207 m is exactly 207 mm."""
    return value if size == 1 else float(f"{value * size:.13g}")
