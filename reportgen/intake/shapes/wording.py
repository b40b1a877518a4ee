"""What a caption or a label says: a period, a boiler house, a unit of power."""

import re
from functools import lru_cache

from reportgen.intake.cells.units import unit_sizes
from reportgen.intake.files.grid import Caption
from reportgen.intake.text import DASHES, tidy, words
from reportgen.intake.vocabulary import mentions

# Periods that are named in words, as years that compare rightly with any base year.
PRESENT, FUTURE = 1, 9999
HOUSE = "Котельная"

_YEAR = r"(?<![\d.,])(?:19|20)\d\d(?![\d,]|\.\d)"
_PERIOD = re.compile(
    rf"(?:(?:за|на|в|до|к|факт|план|прогноз|оз?п|сезон|базовый(?: год| период)?)\W+)*"
    rf"(?:\d\d\.\d\d\.)?(?:19|20)\d\d(?: ?[{DASHES}/] ?(?:19|20)\d\d)?"
    r"(?:\W*(?:гг?|год[ау]?|годы|факт|план|прогноз|база|базовый(?: год)?|ожид\w*))*\W*"
)
_FUTURE = re.compile(r"перспектив\w*|план\w*|прогноз\w*|(на )?расчетный срок|(1|первая) очередь")
_PRESENT = re.compile(r"существующ\w+( положение)?|факт\w*|текущ\w+( положение)?|базовый \w+")
_POWER_UNIT = re.compile(r"[гмк]кал ?(?:/|в ) ?ч(?:ас)?\b|[мк]вт\b(?!\W{0,3}ч)")
_OTHER_UNIT = re.compile(r"%|гкал|\bм ?[23²³]|\bт ?/|\bруб|вт\W{0,3}ч|\bкм\b|\bчас(ов|ы)?\b|у\. ?т")
_HOUSE_WORD = re.compile(
    r"(?:(?P<before>[А-ЯЁа-яё]+(?:ая|ой|ую)) )?\b(?:[кК]отельн(?:ая|ой|ую)\b|[кК]от\.)"
    r"|\b(?=БМК|ТЭЦ|[мМ]ини-ТЭЦ)"
)
_PLAIN_ADJECTIVE = re.compile(r"(кажд|данн|эт|отопительн|водогрейн|действующ|существующ|нов)..$")
_OF_WHOLE_TOWN = re.compile(r"поселени|округ[ау]\b|в целом|\bвсех\b|котельны[хм]\b|по городу")
_AFTER_NAME = re.compile(
    r" (?:за|на|в|по|до|с|со|и|при|для|привед\w+|представл\w+|показан\w*|указан\w*)\b(?!\.)"
    r"|:|,? \(?(?:[гмкГМК]кал|[мкМ]Вт)|, к?м$|\.$"
)


def plain(text: str) -> str:
    return tidy(text).lower().replace("ё", "е")


@lru_cache(maxsize=4096)
def period_of(label: str) -> int | None:
    """The year that a whole label stands for; of a range or a heating season, the last."""
    text = plain(label)
    if _PERIOD.fullmatch(text):
        years = re.findall(r"(?:19|20)\d\d", text)
        return FUTURE if re.search("план|прогноз|ожид", text) else int(years[-1])
    return FUTURE if _FUTURE.fullmatch(text) else PRESENT if _PRESENT.fullmatch(text) else None


def years_in(text: str) -> list[int]:
    return [int(year) for year in re.findall(_YEAR, text)]


def power_unit(text: str) -> str:
    """The first unit of power in the text, such as «Гкал/ч», as it is spelled there; or ""."""
    found = _POWER_UNIT.search(plain(text))
    return tidy(text)[found.start() : found.end()] if found else ""


def power_units(text: str) -> list[str]:
    return _POWER_UNIT.findall(plain(text))


def without_power_units(text: str) -> str:
    return _POWER_UNIT.sub("", plain(text))


def power_size(text: str) -> float | None:
    """The size in Gcal/h of the first unit of power in the text; None if it has none."""
    return unit_sizes("", "Гкал/ч").get(words(power_unit(text)))


def has_other_unit(text: str) -> bool:
    return not power_unit(text) and _OTHER_UNIT.search(plain(text)) is not None


def names_a_house(label: str) -> bool:
    """Whether a short label is the name of one boiler house, and not a phrase about it."""
    found = _HOUSE_WORD.search(text := tidy(label))
    return found is not None and len(text) < 150 and len(text[: found.start()].split()) < 2


def house_in(prose: str) -> str:
    """The boiler house that a sentence names, in the nominative; "" if it names none.

    «Баланс мощности котельной № 2 за 2024 год» gives «Котельная № 2».
    """
    if not (found := _HOUSE_WORD.search(text := tidy(prose))):
        return ""
    rest = _AFTER_NAME.split(f" {text[found.end() :].strip()}", maxsplit=1)[0].strip()
    if not found[0]:
        return rest
    before = found["before"] or ""
    own = "" if not before or _PLAIN_ADJECTIVE.match(before.lower()) else f"{before[:-2]}ая"
    is_place = mentions("settlement", rest) or mentions("street", rest)
    is_name = is_place or not rest.lstrip("(")[:1].islower() or len(rest.split()) < 4
    start = f"{own.capitalize()} {HOUSE.lower()}" if own else HOUSE
    return f"{start} {rest if is_name else ''}".strip()


def context(caption: Caption | None) -> list[str]:
    """The texts that may say whose table it is, the surest first."""
    if caption is None:
        return []
    if _OF_WHOLE_TOWN.search(plain(caption.text)):
        return [caption.text]
    is_short = len(caption.lead) < 100 and not caption.lead.endswith(".")
    points_here = re.search(r"табл|ниже|:$|^(\S+ )?котельная", caption.lead.lower())
    lines = (
        caption.text,
        caption.lead if is_short else "",
        *caption.headings,
        caption.lead if points_here else "",
    )
    return list(filter(None, lines))


def house_around(titles: list[str], caption: Caption | None) -> str:
    """The boiler house that the titles, the caption or the headings name; else just `HOUSE`."""
    names = (house_in(text) for text in (*titles, *context(caption)))
    return next((name for name in names if name not in ("", HOUSE)), HOUSE)


def own_title(caption: Caption | None) -> str:
    """The caption, or else the line that serves as one, in lower case."""
    if caption is None:
        return ""
    return plain(caption.text if " – " in caption.text else f"{caption.text} {caption.lead[-250:]}")
