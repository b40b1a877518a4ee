"""A source's reference grade by the published paper's method. It does not affect any verdict."""

from typing import Any

from reportgen.calc.sources import gaps, grading
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.sources.indicators import Check
from reportgen.chapter import russian
from reportgen.chapter.context.plain import group

# The decimals of each check, by the number of its formula in the paper.
_DIGITS = {22: 3, 23: 3, 24: 1, 25: 1, 26: 3, 27: 3, 28: 2, 29: 2, 30: 5}
_UPPER_LIMITS, _PROBABILITY = (24, 25), 30


def is_assessed_by_paper(source: SourceResult) -> bool:
    """Whether a source has the data for the paper's method, above all a failure rate."""
    found = source.found
    return (
        source.inputs.boiler_rate is not None
        and found.delivered is not None
        and bool(found.categories)
    )


def worst_first(source: SourceResult) -> tuple[Any, ...]:
    """A sort key that puts the sources with the worst grade and supply first, and standby ones
    last."""
    found = source.found
    supplies = [round(c.supply, 3) for c in found.categories if c.supply is not None]
    return (
        source.standby,
        grading.WORST_FIRST.index(found.grade),
        min(supplies, default=1),
        round(found.probability or 1, 3),
        -source.inputs.own_load,
    )


def grade_fields(source: SourceResult, supply_norm: float) -> dict[str, Any]:
    inputs, found, payback = source.inputs, source.found, source.payback
    last = found.categories[-1] if found.categories else None
    incomplete, faults = found.grade == grading.INCOMPLETE, _failed_checks(source)
    after = source.measures[-1].after.grade if source.measures else found.grade
    return vars(found) | {
        "supply": last and last.supply,
        "supply_norm": 1 if last and last.category == 1 else supply_norm,
        "indoor_temp": last and last.indoor_temp,
        "by_boilers": inputs.boiler_rate is not None and not inputs.boiler_events,
        "by_steam": any(entry.kind == gaps.STEAM_RATE.kind for entry in source.assumptions),
        "incomplete": incomplete,
        "printed_grade": "" if incomplete else found.grade,
        "grade_case": _grade_case(found.grade, bool(faults)),
        "improved_grade": "" if after in (found.grade, grading.INCOMPLETE) else after,
        "conditions": [entry.condition for entry in source.conditions],
        "conditional": bool(source.conditions),
        "breaches": faults,
        "checks": _checks(source),
        "works": source.measures,
        "payback": payback,
        "payback_case": payback
        and ("years" if payback.years else "money" if payback.saved_rub else "heat"),
    }


def _grade_case(grade: str, has_faults: bool) -> str:
    if grade == grading.INCOMPLETE:
        return "ungraded_with_faults" if has_faults else "ungraded"
    if not has_faults:
        return "graded"
    return "good_but" if grade in grading.GRADES[:2] else "poor"


def _failed_checks(source: SourceResult) -> list[Any]:
    """List the failed checks, leaving out those that only repeat another.

    Too little heat for the first category implies an interruption and a cold room. The second and
    third categories get the same supply.
    """
    failed = {
        check.number: check
        for category in source.found.categories[::-1]
        for check in category.checks
        if check.passed is False
    }
    with_first = 1 in source.inputs.loads

    def case(check: Check) -> str:
        if check.number == 27 and not check.value:
            return "others_stop" if with_first and 26 not in failed else "stops"
        if check.number == 27:
            return "others_fall" if with_first else "falls"
        if check.number == 29:
            return "too_cold" if check.value is None else "cold"
        return {24: "first_interrupted", 25: "slow", 26: "first_short", 30: "often"}[check.number]

    told = (26 if 26 in failed else 24, 27, 25, 29, 30)
    return [group(failed[n], case=case(failed[n])) for n in told if n in failed]


def _checks(source: SourceResult) -> list[Any]:
    """Build the rows of the table of checks. The probability is listed once for all categories."""
    categories = source.found.categories
    return [
        group(
            check,
            category=None if check.number == _PROBABILITY else category.category,
            digits=_DIGITS[check.number],
            sign="≤" if check.number in _UPPER_LIMITS else "≥",
            printed=_printed(check),
        )
        for category in categories
        for check in category.checks
        if check.number != _PROBABILITY or category is categories[-1]
    ]


def _printed(check: Check) -> str:
    """Format a check's value without rounding it across the printed limit."""
    digits, value = _DIGITS[check.number], check.value
    if check.number == _PROBABILITY:
        return russian.probability_near_one(value, check.limit)
    if check.number in _UPPER_LIMITS:
        return russian.at_most(value, check.limit, digits)
    if check.passed and value is not None:
        return russian.number(max(value, check.limit), digits)
    return russian.at_least(value, round(check.limit, digits), digits)
