"""What a title says besides naming its column: a year, a laying, a way of counting length."""

import re
from dataclasses import replace
from functools import cache

from reportgen.intake.cells.answers import choice_named_in
from reportgen.intake.cells.diameters import nominal_diameter
from reportgen.intake.cells.units import unit_sizes
from reportgen.intake.tables.meaning import LOOSE, Meaning, readings
from reportgen.intake.text import DASHES, words
from reportgen.intake.vocabulary import COLUMNS, TITLE_PATTERNS, mentions

_FAMILIES = {
    "segments": ("pipes", "owners"),
    "paths": ("pipes",),
    "consumers": ("consumers", "owners"),
    "sources": ("sources",),
    "boilers": ("boilers", "owners"),
    "failures": ("logs", "owners"),
    "source_failures": ("logs", "owners"),
}
# A volume, an area or a year's energy is never one of ours, whatever else the title says.
_ANOTHER_QUANTITY = re.compile(
    r"\b(м ?[23]|кв м|куб м|[кмг]?вт ч|кал (в )?год|гкал (в )?год|руб)\b"
)
_OUTER = re.compile(r"\b(нар(уж\w*)?|[дd]н(ар)?|внешн\w+)\b")
_YEAR = re.compile(rf"(?<!\d)((?:19|20)\d\d)(?: ?[{DASHES}/] ?((?:19|20)\d\d))?(?!\d)")
_COUNTING = re.compile(
    r"(кол|во|число|количество|отказ|авари|поврежд|инцидент|нарушен|технологич|теплов|сет|год|общ"
    r"|всего|итого|статистик|период|сезон|гидравл|испыт|(меж|не)?отоп|факт|трубопровод)\w*"
    r"|на|в|по|за|при|и|г|гг|шт|ед|озп|оп|ги"
)
_LAYING = re.compile(r"(надз|подз|назем|воздуш|(бес)?канальн|подвал)")
_SIZE = re.compile(r"(?:[ø⌀∅]|\b[дd](?P<outer>н)?[уn]?) ?=? ?(?P<size>\d{2,4})\b")


@cache
def _patterns(table: str) -> list[tuple[str, re.Pattern[str], re.Pattern[str]]]:
    rules = [rule for family in _FAMILIES.get(table, ()) for rule in TITLE_PATTERNS[family]]
    by_source = "source" if table in ("boilers", "source_failures") else "system"
    named = [(by_source if rule["column"] == "system" else rule["column"], rule) for rule in rules]
    return [
        (column, re.compile(rule["has"]), re.compile(rule.get("but", "$.")))
        for column, rule in named
        if column in COLUMNS[table]
    ]


def loosely_titled(table: str, title: str) -> Meaning | None:
    """The column that an unlisted title most likely names."""
    given = words(title)
    text = " ".join(given)
    if "%" in title or len(given) > 24 or _ANOTHER_QUANTITY.search(text):
        return None
    for rank, (name, has, but) in enumerate(_patterns(table)):
        if has.search(text) and not but.search(text):
            column = COLUMNS[table][name]
            sizes = unit_sizes(name, column.unit) if column.unit else {}
            size = next((sizes[unit] for _, unit in readings(given) if unit in sizes), None)
            if size is None and "гкал" in given:
                return None
            return Meaning(name, LOOSE + rank, size, outer=bool(_OUTER.search(text)), by_gist=True)
    return None


def qualified(meaning: Meaning, title: str) -> Meaning:
    """A pipe's column may be for one kind of pipe only, and a length may count each pipe apart."""
    if meaning.column not in ("length_m", "diameter_mm", "year", "laying"):
        return meaning
    text = " ".join(words(title))
    fixed: list[tuple[str, str | float]] = []
    if mentions("hot_water", text) != mentions("heating", text):
        fixed.append(("role", "hot_water" if mentions("hot_water", text) else ""))
    if meaning.column != "laying" and (layings := {found[0] for found in _LAYING.finditer(text)}):
        laying = choice_named_in(title, "laying") or ""
        fixed += [("laying", laying)] * (not {"надз", "подз"} <= layings)
    if meaning.column != "length_m":
        return replace(meaning, fixed=tuple(fixed))
    if size := _SIZE.search(title.lower()):
        diameter = float(size["size"])
        fixed.append(("diameter_mm", nominal_diameter(diameter) if size["outer"] else diameter))
    is_single = mentions("single_pipe", title) and not mentions("two_pipe", title)
    return replace(meaning, fixed=tuple(fixed), single_pipe=meaning.single_pipe or is_single)


def count_of_year(title: str) -> Meaning | None:
    """«2023», «Количество отказов, 2023 г.»; a heating season belongs to the year that ends it."""
    years = _YEAR.findall(title)
    rest = words(_YEAR.sub(" ", title))
    if not years or not all(map(_COUNTING.fullmatch, rest)):
        return None
    first, last = years[-1]
    if last and int(last) != int(first) + 1:
        return None
    period = choice_named_in(" ".join(rest), "period") or ("season" if last else "")
    is_total = bool({"всего", "итого"} & set(rest))
    return Meaning(
        "count", float(is_total), fixed=(("year", float(last or first)), ("period", period))
    )


def is_year(text: str) -> bool:
    return _YEAR.fullmatch(text) is not None
