"""Template filters that write numbers and counted nouns as Russian prose does."""

import math
import re
from collections.abc import Iterable, Sequence, Sized
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

NBSP = "\u00a0"
NO_VALUE = "–"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_RUSSIAN_DIGITS = str.maketrans({",": NBSP, ".": ",", "-": "−"})
_TOO_LONG_TO_READ = 1e12
_IN_ADDRESS = re.compile(r"(\b(?:[гдпс]|ст|ул|пр|пер|пос|дер|мкр)\.|№|[а-я],(?= \d)|\d(?= %)) ")


def number(value: float | None, decimals: int = 0) -> str:
    """Format with a fixed number of decimals. Numbers of five digits or more are spaced in
    threes."""
    if value is None or math.isnan(value):
        return NO_VALUE
    if math.isinf(value):
        return "∞"
    if abs(value) >= _TOO_LONG_TO_READ:
        return power(value)
    grouping = "," if abs(value) >= 10_000 else ""
    return f"{value:z{grouping}.{decimals}f}".translate(_RUSSIAN_DIGITS)


def short(value: float | None, decimals: int = 3) -> str:
    """Format with at most this many decimals, dropping trailing zeros."""
    text = number(value, decimals)
    return text.rstrip("0").rstrip(",") if "," in text and "·" not in text else text


def amount(value: float | None, decimals: int = 2) -> str:
    """Format with fixed decimals, but show the first digits of a value too small for them."""
    if value and abs(value) < 10**-decimals:
        return power(value, 1) if abs(value) < 1e-3 else short(float(f"{value:.1g}"))
    return number(value, decimals)


def power(value: float | None, decimals: int = 2) -> str:
    """Format in scientific notation: 5,70·10⁻⁶."""
    if value is None or not math.isfinite(value) or value == 0:
        return number(value)
    mantissa, exponent = f"{value:.{decimals}e}".split("e")
    scale = f"·10{str(int(exponent)).translate(_SUPERSCRIPTS)}" if int(exponent) else ""
    return mantissa.translate(_RUSSIAN_DIGITS) + scale


def percent(share: float | None, decimals: int = 1) -> str:
    """Format a share as a percentage, without the % sign."""
    return number(None if share is None else 100 * share, decimals)


def at_least(value: float | None, norm: float | None, decimals: int) -> str:
    """Format a value that has a lower limit, never rounding it to the other side of that limit."""
    if value is not None and norm is not None and math.isfinite(value):
        printed = round(value, decimals)
        if value < norm <= printed:
            value = _rounded(value, decimals, ROUND_FLOOR)
        elif printed < norm <= value:
            value = _rounded(value, decimals, ROUND_CEILING)
    return number(value, decimals)


def probability_near_one(value: float | None, norm: float) -> str:
    """Format a probability with five decimals, or seven if five would round it up to one."""
    rounded_up = value is not None and value < 1 and round(value, 5) == 1
    return at_least(value, norm, 7 if rounded_up else 5)


def at_most(value: float | None, limit: float, decimals: int) -> str:
    """Format a value that has an upper limit, never rounding an excess down to that limit."""
    if value is not None and round(value, decimals) <= limit < value:
        value = _rounded(value, decimals, ROUND_CEILING)
    return number(value, decimals)


def supply(share: float | None, norm: float | None) -> str:
    """Format a share of the load as a percentage, never rounding it up to the norm."""
    if share is None or norm is None or share >= norm:
        return percent(share)
    return number(max(0, min(100 * share, round(100 * norm, 1) - 0.1)), 1)


def up(value: float, decimals: int) -> str:
    """Format a value rounded up."""
    return number(_rounded(round(value, 9), decimals, ROUND_CEILING), decimals)


def down(value: float, decimals: int) -> str:
    """Format a value rounded down."""
    return number(_rounded(round(value, 9), decimals, ROUND_FLOOR), decimals)


def _rounded(value: float, decimals: int, way: str) -> float:
    return float(Decimal(repr(float(value))).quantize(Decimal(1).scaleb(-decimals), way))


def money(rubles: float | None) -> str:
    """Format a sum in rubles with a suitable unit: «7,50 млрд руб.»."""
    if rubles is None:
        return NO_VALUE
    for size, unit in ((1e9, "млрд"), (1e6, "млн"), (1e3, "тыс.")):
        if abs(rubles) >= size:
            return f"{number(rubles / size, 2)}{NBSP}{unit}{NBSP}руб."
    return f"{number(rubles)}{NBSP}руб."


def millions(rubles: float | None) -> str:
    return amount(None if rubles is None else rubles / 1e6)


def plural(count: float, one: str, few: str, many: str | None = None) -> str:
    """Choose the word form that agrees with a count. Oblique cases need two: у 21 дома, у 2
    домов."""
    if count != int(count):
        return few if many else one
    tens, units = divmod(abs(int(count)) % 100, 10)
    if tens != 1 and units == 1:
        return one
    return few if many is None or (tens != 1 and 2 <= units <= 4) else many


def counted(count: float, one: str, few: str, many: str | None = None, single: str = "1") -> str:
    """Write a count with its noun: «2 участка», «5 участков». `single` replaces the figure 1."""
    return f"{single if count == 1 else short(count)}{NBSP}{plural(count, one, few, many)}"


def spelled(count: int, one: str) -> str:
    """Write a count in figures, or as the given word if it is one."""
    return one if count == 1 else number(count)


def agreed(things: int | Sized, one: str, several: str) -> str:
    """Choose the word for exactly one thing or for several, where no number is printed."""
    return one if (len(things) if isinstance(things, Sized) else things) == 1 else several


def out_of(count: int, total: int, one: str, many: str) -> str:
    """Write a part of a total in the genitive: «одного из 17 участков», «каждого из 3 участков»."""
    if total == 1:
        return f"единственного {one}"
    part = "каждого" if count == total else spelled(count, "одного")
    return f"{part} из {counted(total, one, many)}"


def among(count: int, total: int, on_paths: bool = False) -> str:
    """Say for how many of all consumers or paths: «у 2 из 5 потребителей», «ни на одном из 5
    путей»."""
    if total <= 1:
        return "на расчетном пути" if on_paths else "у единственного потребителя"
    if count == total == 2:
        return "на обоих путях" if on_paths else "у обоих потребителей"
    if count == total:
        part = "на каждом" if on_paths else "у каждого"
    else:
        part = at_some(count, on_paths) if count else f"ни {at_some(1, on_paths)}"
    nouns = ("пути", "путей") if on_paths else ("потребителя", "потребителей")
    return f"{part} из {counted(total, *nouns)}"


def at_some(count: int, on_paths: bool = False) -> str:
    """Say for how many consumers or paths, without the noun: «у 2», «на одном»."""
    return f"на {spelled(count, 'одном')}" if on_paths else f"у {spelled(count, 'одного')}"


def at_count(count: int, on_paths: bool = False) -> str:
    """Say for how many consumers or paths, with the noun: «у 2 потребителей», «на одном пути»."""
    nouns = ("пути", "путях") if on_paths else ("потребителя", "потребителей")
    return f"{at_some(count, on_paths)}{NBSP}{plural(count, *nouns)}"


def distance(metres: float) -> str:
    """Format a length in metres or kilometres: «7,5 м», «640 м», «1,25 км»."""
    if metres >= 1000:
        return f"{number(metres / 1000, 2)}{NBSP}км"
    return f"{short(metres, 1 if metres < 10 else 0)}{NBSP}м"


def span(ends: Sequence[float]) -> str:
    """Format a range as «100–250», or as one number if its ends are equal."""
    return "–".join(dict.fromkeys(map(short, ends)))


def numbered(name: str) -> str:
    """«№ 3» for a name that is a number, and any other name in quotes."""
    return f"№{NBSP}{name}" if name.isdigit() else quoted(name)


def bracketed(text: str | None) -> str:
    """The text in brackets, with a space before it; nothing for a blank text."""
    return f" ({text})" if text else ""


def aside(name: str) -> str:
    """A name in quotes and brackets, with a space before it; nothing for a blank name."""
    return f" ({quoted(name)})" if name else ""


def tied(text: str) -> str:
    """Make the spaces unbreakable after «ул.» or «№», and before a house's number or «%»."""
    # Most of a city's table cells are bare numbers, and the pattern is slow.
    return _IN_ADDRESS.sub(rf"\1{NBSP}", text) if " " in text else text


def quoted(name: str) -> str:
    """Put a name in quotes, without doubling the closing one: «Котельная «Южная»."""
    return f"«{name.removesuffix('»')}»".replace("№ ", f"№{NBSP}")


def of_source(name: str) -> str:
    """Put a source's name in the genitive. Only «котельная» and its adjective are declined."""
    if found := re.fullmatch(r"[Кк]отельная( [«№].*)", name):
        return f"котельной{found[1]}".replace("№ ", f"№{NBSP}")
    if found := re.fullmatch(r"([А-ЯЁ][а-яё]+[^жшчщц])ая котельная", name):
        return f"{found[1]}ой котельной"
    return f"источника {quoted(name)}"


def are_boiler_houses(names: Iterable[str]) -> bool:
    """Whether `of_source` declines every one of these names."""
    return not any(of_source(name).startswith("источника") for name in names)


def of_systems(names: str | Sequence[str], limit: int | None = None) -> str:
    """Name systems after the word «система»: «котельных № 1 и № 2», or else the names in quotes."""
    names = [names] if isinstance(names, str) else names
    if not are_boiler_houses(names):
        return listed(map(quoted, names), limit)
    declined = [of_source(name) for name in names]
    if len(names) > 1 and all(name.startswith("котельной ") for name in declined):
        return "котельных " + listed((name.removeprefix("котельной ") for name in declined), limit)
    return listed(declined, limit)


def boiler_size(gcal_h: float | None) -> str:
    """Format a boiler's capacity with two decimals, or three if it has a third: 0,30 and 0,345."""
    return number(gcal_h, 3).removesuffix("0")


def listed(
    items: Iterable[object], limit: int | None = None, separator: str = ", ", last: str = " и "
) -> str:
    """Join items as «а, б и в». A list well over the limit is cut short: «а, б и еще 5»."""
    names = [str(item) for item in items]
    if limit is not None and len(names) > limit + 1:
        names = [*names[:limit], f"еще{NBSP}{number(len(names) - limit)}"]
    return last.join(filter(None, [separator.join(names[:-1]), *names[-1:]]))
