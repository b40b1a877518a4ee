"""Settings that are each possible, checked against each other and against experience."""

from reportgen.intake.cells.answers import read_required_choice
from reportgen.intake.cells.ranges import FAILURE_RATE
from reportgen.intake.cells.values import BadValue, parse_flag
from reportgen.intake.settings.source import SettingsSource
from reportgen.intake.tables.marking import parse_areas, parse_rows
from reportgen.intake.tables.places import without_rows
from reportgen.intake.tables.remarks import UNUSUAL
from reportgen.intake.tables.titles import any_titled, is_ignored, table_named
from reportgen.intake.text import perhaps, quoted, similar
from reportgen.model.findings import Assumption
from reportgen.model.settings import Settings
from reportgen.model.tables import LAYINGS, TABLES

# One more than `calc.elements.LAST_SOUND_AGE`, which this package may not import.
_WEAR_BEGINS_YEARS = 18
_NO_WEAR = Assumption(
    "wear_ignored",
    f"Предельный расчетный возраст участков задан меньше {_WEAR_BEGINS_YEARS} лет, поэтому рост "
    "числа отказов из-за старения труб в расчете не учтен.",
    prominent=True,
)
_ODD_RATE = Assumption(
    "unusual_failure_rate",
    "Заданная начальная интенсивность отказов выходит за обычные для тепловых сетей пределы.",
    needs="обоснование начальной интенсивности отказов",
    prominent=True,
)


def check_settings(settings: Settings, source: SettingsSource) -> None:
    for check in (_check_years, _check_method, _check_own_columns, _check_own_tables, _check_marks):
        check(settings, source)


def _check_years(settings: Settings, source: SettingsSource) -> None:
    if "base_year" in source.refused:
        return
    base, horizon, assumed = settings.base_year, settings.horizon_year, settings.input.assumed_year
    if horizon is not None and not base < horizon <= base + 50:
        advice = f"Укажите год от {base + 1} до {base + 50} или оставьте параметр пустым."
        source.report("horizon_year", "не согласуется с базовым годом.", advice)
    if assumed is not None and assumed > base:
        source.report("assumed_year", "позже базового года.", f"Укажите год не позже {base}.")


def _check_method(settings: Settings, source: SettingsSource) -> None:
    cap, rate = settings.method.age_cap_years, settings.method.failure_rate
    if cap != "none" and not 1 <= cap <= 150:
        source.report("age_cap_years", "значение должно быть от 1 до 150.", "Без предела: «нет».")
    elif cap != "none" and cap < _WEAR_BEGINS_YEARS:
        message = "при таком пределе старение труб не учитывается вовсе."
        source.report("age_cap_years", message, "Обычно это 25 лет.", UNUSUAL, "warning", _NO_WEAR)
    advice = "Обычно это 5,7e-6; интенсивность в 1/(км·год) разделите на 8760."
    if rate != "log" and not FAILURE_RATE.allows(rate):
        source.report("failure_rate", f"значение должно быть {FAILURE_RATE}.", advice)
    elif rate != "log" and not FAILURE_RATE.usual[0] <= rate <= FAILURE_RATE.usual[1]:
        source.report("failure_rate", "значение необычное.", advice, UNUSUAL, "warning", _ODD_RATE)


def _check_own_columns(settings: Settings, source: SettingsSource) -> None:
    for target in settings.input.columns.values():
        meanings = filter(None, (any_titled(table, target) for table in TABLES))
        if not is_ignored(target) and all(meaning.foreign_unit for meaning in meanings):
            known = [n for t in TABLES.values() for c in t.columns for n in (c.name, c.heading)]
            advice = f"{perhaps(similar(target, known))}Справа от «=» ставится наш заголовок."
            source.report("columns", f"столбца «{target}» нет ни в одной таблице.", advice)


def _check_own_tables(settings: Settings, source: SettingsSource) -> None:
    for target in settings.input.tables.values():
        if not is_ignored(target) and not table_named(target):
            advice = f"Выберите из: {quoted((t.title for t in TABLES.values()), 20)}, «пропустить»."
            source.report("tables", f"таблицы «{target}» нет.", advice)
    for target in settings.input.laying_codes.values():
        try:
            read_required_choice(target, "laying", LAYINGS)
        except BadValue as error:
            source.report("laying_codes", f"способа прокладки «{target}» нет.", error.advice)


def _check_marks(settings: Settings, source: SettingsSource) -> None:
    own = settings.input
    for text in (text for text in own.ranges.values() if parse_areas(text) is None):
        source.report("ranges", f"«{text}» – не границы.", "Укажите их, как в Excel: A5:H40.")
    for text in (text for text in own.header_rows.values() if parse_rows(text) is None):
        source.report("header_rows", f"«{text}» – не номера строк.", "Укажите их так: 5 или 5-6.")
    for key in (key for key in own.skip_rows if without_rows(key) == key):
        source.report("skip_rows", f"в «{key}» нет номера строки.", "Укажите его так: Лист1!12.")
    for text in own.turned.values():
        try:
            parse_flag(text)
        except BadValue as error:
            source.report("turned", f"«{text}». {error.message}", error.advice)
