"""A source's indicators and checks when its largest boiler has failed: (3)–(30)."""

import math
from dataclasses import dataclass, field, replace

from reportgen.calc.buildings import Building, cooling_time_h, indoor_temp_after, steady_temp
from reportgen.calc.norms import DISTURBED_BELOW, SECOND_CATEGORY_LIMIT_H, source_supply_norm
from reportgen.calc.sources import grading
from reportgen.calc.sources.inputs import SourceInputs
from reportgen.model.climate import Climate

# A source sized exactly to its load must not fail on the last bit of a subtraction.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Conditions:
    climate: Climate
    building: Building
    probability_norm: float


@dataclass(frozen=True)
class Check:
    """`number` is the paper's formula; `deviation` is how far a failing value is from its limit."""

    number: int
    value: float | None
    limit: float
    passed: bool | None
    deviation: float | None = None


@dataclass(frozen=True)
class CategoryResult:
    category: int
    load: float
    supply: float | None
    indoor_temp: float | None
    # The longest repair its buildings bear at this supply; infinite if they never reach the floor.
    bearable_repair_h: float | None
    checks: list[Check]
    function: bool | None = field(init=False)
    set_number: int | None = field(init=False)

    def __post_init__(self) -> None:
        passed = {check.number: check.passed for check in self.checks}
        object.__setattr__(self, "function", grading.function_value(self.category, passed))
        object.__setattr__(self, "set_number", grading.set_number(self.category, passed))


@dataclass(frozen=True)
class Indicators:
    """`probability` is only an upper bound where the boilers' own rate is unknown."""

    probability: float | None
    shortfall: float | None
    delivered: float | None
    # The part of `delivered` that the other sources of the network give.
    helped: float
    # What the categories are due together, less what reaches them; negative is a surplus.
    deficit: float | None
    availability: float | None
    categories: list[CategoryResult]
    grade: str

    @property
    def failed(self) -> dict[tuple[int, int], float]:
        """The deviation of each failed check, by category and number; 0 if it has none."""
        return {
            (category.category, check.number): check.deviation or 0
            for category in self.categories
            for check in category.checks
            if check.passed is False
        }


def boiler_shortfall(source: SourceInputs) -> float | None:
    """The shortfall of heat from boiler failures, Gcal/h: as logged (14), else expected (16)."""
    if source.logged_shortfall is not None:
        return source.logged_shortfall
    if source.boiler_rate is None or source.capacity is None:
        return None
    return source.capacity * -math.expm1(-source.boiler_rate * source.season_years)


def source_indicators(source: SourceInputs, conditions: Conditions) -> Indicators:
    rate = source.rate_per_year
    probability = None if rate is None else math.exp(-rate * source.season_years)
    availability = delivered = deficit = None
    shortfall, helped = boiler_shortfall(source), 0.0
    if source.repair_h is not None:
        availability = max(0.0, 1 - source.repair_h / conditions.climate.season_hours)
    if source.capacity is None or source.largest_boiler is None:
        categories = _categories(source, None, probability, conditions)
        if source.capacity is not None:
            intact = _categories(source, source.capacity, probability, conditions)
            categories = list(map(_with_certain_failures, categories, intact))
    else:
        remaining = source.capacity - source.largest_boiler
        categories = _categories(source, remaining, probability, conditions)
        delivered = heat_at_consumers(source, remaining - (shortfall or 0))
        helped = delivered - max(0.0, remaining - (shortfall or 0) - source.losses)
        allowed = source_supply_norm(conditions.climate.design_temp)
        due = sum(load * (1 if c == 1 else allowed) for c, load in source.loads.items())
        deficit = due - delivered if source.loads else None
    functions = {category.category: category.function for category in categories}
    grade = grading.grade(functions, probability)
    if source.boiler_rate is None and grade != grading.UNRELIABLE:
        grade = grading.INCOMPLETE
    return Indicators(
        probability, shortfall, delivered, helped, deficit, availability, categories, grade
    )


def heat_at_consumers(source: SourceInputs, output: float) -> float:
    """(17), with the other sources' help as far as the pipes carry it."""
    own = max(0.0, output) - source.losses
    reach = source.help.reach if own > 0 else source.help.reach_alone
    return max(0.0, min(own + source.help.capacity, max(0.0, own) + reach))


def _categories(
    source: SourceInputs, remaining: float | None, probability: float | None, conditions: Conditions
) -> list[CategoryResult]:
    return [_category(c, source, remaining, probability, conditions) for c in sorted(source.loads)]


def _with_certain_failures(found: CategoryResult, intact: CategoryResult) -> CategoryResult:
    """A check that fails with every boiler at work fails whichever one is lost."""
    checks = [
        best if best.passed is False else check
        for check, best in zip(found.checks, intact.checks, strict=True)
    ]
    return replace(found, checks=checks)


def _category(
    category: int,
    source: SourceInputs,
    remaining: float | None,
    probability: float | None,
    conditions: Conditions,
) -> CategoryResult:
    first, typical = category == 1, conditions.building
    first_load, heat = source.loads.get(1, 0.0), None
    if remaining is not None:
        heat = heat_at_consumers(source, remaining - (boiler_shortfall(source) or 0))
    if first:
        load, share = first_load, 1.0
        buildings = [replace(typical, floor_temp=typical.indoor_temp)]
    else:
        load = sum(source.loads.values()) - first_load
        share = source_supply_norm(conditions.climate.design_temp)
        buildings = list(source.buildings if category == 2 else ()) or [typical]
        heat = None if heat is None else max(0.0, heat - first_load)
    supply = None if heat is None else min(1.0, heat / load)
    in_full = supply is not None and supply >= (1 - ROUNDING if first else DISTURBED_BELOW)
    temp, bearable_h, floor = min(
        (_cooling(1 if in_full else supply, source.repair_h, b, conditions) for b in buildings),
        key=lambda found: (found[1] or 0, (found[0] or 0) - found[2]),
    )
    checks = [
        _at_least(22 if first else 23, heat, share * load),
        _uninterrupted(source, remaining) if first else _in_time(source.repair_h, supply),
        _at_least(26 if first else 27, supply, share),
        _warm_enough(28 if first else 29, temp, floor, bearable_h),
        _rare_enough(source, probability, conditions.probability_norm),
    ]
    checks = [check for check in checks if check.number in grading.CHECKS[category]]
    return CategoryResult(category, source.loads[category], supply, temp, bearable_h, checks)


def _cooling(
    supply: float | None, repair_h: float | None, building: Building, conditions: Conditions
) -> tuple[float | None, float | None, float]:
    """(19); its inverse, the hours until the floor is reached; and that floor."""
    design_temp, floor = conditions.climate.design_temp, float(building.floor_temp)
    if supply is None:
        return None, None, floor
    if supply == 1:
        return float(building.indoor_temp), math.inf, floor
    bearable_h = float(cooling_time_h(steady_temp(supply, design_temp, building), building))
    if repair_h is None:
        return None, bearable_h, floor
    return float(indoor_temp_after(repair_h, supply, design_temp, building)), bearable_h, floor


def _rare_enough(source: SourceInputs, probability: float | None, norm: float) -> Check:
    """Check P against its norm (30). An upper bound of P can fail the check but cannot pass it."""
    check = _at_least(30, probability, norm)
    return replace(check, passed=None) if check.passed and source.boiler_rate is None else check


def _at_least(number: int, value: float | None, limit: float) -> Check:
    if value is None:
        return Check(number, None, limit, None)
    passed = value >= limit - ROUNDING
    return Check(number, value, limit, passed, None if passed else limit - value)


def _in_time(repair_h: float | None, supply: float | None) -> Check:
    """Check the time on reduced supply against its limit (25). Full supply always passes."""
    limit = SECOND_CATEGORY_LIMIT_H
    if supply is not None and supply >= DISTURBED_BELOW:
        return Check(25, repair_h if (repair_h or 0) <= limit else 0.0, limit, True)
    if repair_h is None:
        return Check(25, None, limit, None)
    passed = repair_h <= limit
    return Check(25, repair_h, limit, passed, None if passed else repair_h - limit)


def _uninterrupted(source: SourceInputs, remaining: float | None) -> Check:
    """Check that the first category is never interrupted (24). The value is in hours."""
    covered = None
    if remaining is not None:
        covered = heat_at_consumers(source, remaining) >= source.loads[1] - ROUNDING
    if covered is False or source.first_category_interrupted:
        return Check(24, source.repair_h, 0.0, False, source.repair_h)
    if covered is None or source.first_category_interrupted is None:
        return Check(24, None, 0.0, None)
    return Check(24, 0.0, 0.0, True)


def _warm_enough(number: int, temp: float | None, floor: float, bearable_h: float | None) -> Check:
    if temp is None and bearable_h in (0, math.inf):  # Then no repair time can change the answer.
        return Check(number, None, floor, bearable_h == math.inf)
    return _at_least(number, temp, floor)
