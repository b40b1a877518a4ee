"""What a row or a column of a boiler house's capacity balance stands for."""

import re
from functools import lru_cache

from reportgen.intake.shapes.wording import has_other_unit, plain, without_power_units
from reportgen.intake.tables.titles import any_titled

# A load's parts, and a whole load that may include hot water. None is a column of `sources`.
HEATING, VENTILATION, WHOLE_LOAD = "heating", "ventilation", "whole_load"
HOT_WATER = "hot_water_gcal_h"
BOILER_COLUMNS = {"boiler_name", "boiler_count", "boiler_gcal_h"}
RESERVES = {"reserve_fuel", "reserve_power", "reserve_water", "reserve_pumps"}
CAPACITIES = {"net_capacity_gcal_h", "available_gcal_h", "installed_gcal_h"}

# Figures derived from the balance, and the powers of things other than boilers.
_DERIVED = re.compile(
    r"резерв|дефицит|авари|огранич|допустим|удельн|\bдол[яи]\b|прирост|в паре\b|теплоносител"
    r"|коллектор|электр|двигат|насос|дымосос|горелк|коэфф|использ|загрузк|минимальн|хозяйственные"
    r" нужды тепловых|с учетом потерь|с потерями|через|утечк|технолог|самого|наибольш|\bкпд\b"
)
# In the order in which they are tried.
_POWERS = {
    name: re.compile(pattern)
    for name, pattern in {
        "net_capacity_gcal_h": r"\bнетто\b",
        "own_needs_gcal_h": r"собств.*нужд",
        "losses_gcal_h": r"\bпотер[иья]\b",
        "boiler_gcal_h": r"(?!.*располаг)((мощн|производит).*(котла|агрегата)\b|.*единичн)",
        "available_gcal_h": r"располаг(?!.*(напор|котла\b))",
        "installed_gcal_h": r"\bуст(ан\w*|\.) .*мощн|мощн.* уст|\bутм\b"
        r"|мощность (котельной|источника)|(общая|суммарная) (тепловая )?мощность",
        "load_gcal_h": r"нагрузк.*(отоп.*вент(?!.*(гвс|горячее))|без (учета )?гвс)",
        HEATING: r"нагрузк.*отоп(?!.*(гвс|горячее))",
        VENTILATION: r"нагрузк(?!.*отоп).*вент",
        HOT_WATER: r"нагрузк(?!.*(отоп|учет|с гвс|включая)).*(гвс|горячее вод)(?!.*макс)",
        WHOLE_LOAD: r"нагрузк(?!.*(макс\w*$|хозяйств))|(присоедин|подключ)\w+ (тепловая )?мощн",
    }.items()
}
POWERS = set(_POWERS)
_OTHERS = {*BOILER_COLUMNS, *RESERVES, "fuel", "schedule", "address", "operator"} - POWERS


@lru_cache(maxsize=4096)
def power_named(label: str) -> str:
    """The column of power that the label names, or ""."""
    text = plain(label)
    if _DERIVED.search(text) or has_other_unit(label):
        return ""
    return next((name for name, pattern in _POWERS.items() if pattern.search(text)), "")


def boiler_column(title: str, is_of_boilers: bool) -> str:
    """Our column for a bare title such as «Марка» or «Мощность» in a table of boilers, or ""."""
    if has_other_unit(title):
        return ""
    if re.fullmatch(r"(тепловая )?мощность\W*", without_power_units(title)):
        return "installed_gcal_h"
    if not is_of_boilers:
        return ""
    title = title.removeprefix("котлы: ")
    if re.match(r"(номинальная |паспортная )?(тепло)?производит|(номин|паспорт)\w+ .*мощн", title):
        return "boiler_gcal_h"
    if re.match(r"мощность (ед|одного|1)\b", title):
        return "boiler_gcal_h"
    if re.fullmatch(r"(.*(котл|оборуд)\w+\W+)?кол(ичество|-во|\.)?( котлов)?\W*(шт|ед)?\W*", title):
        return "boiler_count"
    is_make = re.match(r"(тип\W+(и )?)?марка|тип$|(наименование|тип) (котл[ао]|оборуд)", title)
    return "boiler_name" if is_make else ""


def is_part_of_load(label: str) -> bool:
    """Whether the label is a part of a load: heating, ventilation or hot water."""
    start = r"\W*(в т\W*ч\W*|в том числе\W*)?(на )?"
    return re.match(rf"{start}(отопл|вентил|гвс|горячее вод)", plain(label)) is not None


@lru_cache(maxsize=4096)
def indicator_named(label: str) -> str:
    """Our column for any fact about a boiler house that the label names, or ""."""
    if own := power_named(label) or boiler_column(plain(label), is_of_boilers=True):
        return own
    meaning = any_titled("sources", label) if len(label) < 200 else None
    return meaning.column if meaning and meaning.column in _OTHERS else ""
