"""A source's indicators and checks when its largest boiler has failed: (3)–(30)."""

import math
from dataclasses import dataclass, field, replace

from reportgen.calc.buildings import Building, cooling_time_h, indoor_temp_after
from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H, source_supply_norm
from reportgen.calc.rules import HOURS_PER_YEAR
from reportgen.calc.sources import grading
from reportgen.calc.sources.inputs import SourceInputs
from reportgen.model.climate import Climate

# A source sized exactly to its load must not fail on the last bit of a subtraction.
_ROUNDING = 1e-9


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
    probability: float | None
    shortfall: float | None
    delivered: float | None
    # What the categories are due together, less what reaches them; negative is a surplus.
    deficit: float | None
    availability: float | None
    categories: list[CategoryResult]
    grade: str


def source_indicators(source: SourceInputs, conditions: Conditions) -> Indicators:
    climate = conditions.climate
    probability = availability = remaining = delivered = deficit = None
    shortfall = source.logged_shortfall
    if source.rate_per_year is not None:
        failures_a_season = source.rate_per_year * climate.season_hours / HOURS_PER_YEAR
        probability = math.exp(-failures_a_season)
        if shortfall is None and source.capacity is not None:
            shortfall = source.capacity * -math.expm1(-failures_a_season)
    if source.repair_h is not None:
        availability = max(0.0, 1 - source.repair_h / climate.season_hours)
    if source.capacity is not None and source.largest_boiler is not None:
        remaining = max(0.0, source.capacity - source.largest_boiler)
        balance = remaining - (shortfall or 0) - source.losses
        delivered = max(0.0, balance)
        allowed = source_supply_norm(climate.design_temp)
        due = sum(load * (1 if c == 1 else allowed) for c, load in source.loads.items())
        deficit = due - balance if source.loads else None
    categories = [
        _category(category, source, remaining, delivered, probability, conditions)
        for category in sorted(source.loads)
    ]
    if source.capacity is not None and source.largest_boiler is None:
        intact = source_indicators(replace(source, largest_boiler=0.0), conditions)
        categories = list(map(_with_certain_failures, categories, intact.categories))
    grade = grading.grade({c.category: c.function for c in categories}, probability)
    return Indicators(probability, shortfall, delivered, deficit, availability, categories, grade)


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
    delivered: float | None,
    probability: float | None,
    conditions: Conditions,
) -> CategoryResult:
    design_temp, building = conditions.climate.design_temp, conditions.building
    first_load = source.loads.get(1, 0.0)
    if category == 1:
        load, share, floor, heat = first_load, 1.0, building.indoor_temp, delivered
    else:
        load = sum(source.loads.values()) - first_load
        share, floor = source_supply_norm(design_temp), building.floor_temp
        heat = None if delivered is None else max(0.0, delivered - first_load)
    supply = None if heat is None else min(1.0, heat / load)
    temp, bearable_h = _cooling(supply, source.repair_h, floor, conditions)
    first = category == 1
    checks = [
        _at_least(22 if first else 23, heat, share * load),
        _uninterrupted(source, remaining) if first else _in_time(source.repair_h),
        _at_least(26 if first else 27, supply, share),
        _warm_enough(28 if first else 29, temp, floor, bearable_h),
        _at_least(30, probability, conditions.probability_norm),
    ]
    checks = [check for check in checks if check.number in grading.CHECKS[category]]
    return CategoryResult(category, source.loads[category], supply, temp, bearable_h, checks)


def _cooling(
    supply: float | None, repair_h: float | None, floor: float, conditions: Conditions
) -> tuple[float | None, float | None]:
    """(19), and its inverse: the hours until the floor is reached."""
    if supply is None:
        return None, None
    design_temp, building = conditions.climate.design_temp, conditions.building
    if supply >= 1 - _ROUNDING:
        return building.indoor_temp, math.inf
    steady_temp = design_temp + supply * (building.indoor_temp - design_temp)
    bearable_h = cooling_time_h(steady_temp, Building(building.indoor_temp, floor, building.beta_h))
    if repair_h is None:
        return None, float(bearable_h)
    return float(indoor_temp_after(repair_h, supply, design_temp, building)), float(bearable_h)


def _at_least(number: int, value: float | None, limit: float) -> Check:
    if value is None:
        return Check(number, None, limit, None)
    passed = value >= limit - _ROUNDING
    return Check(number, value, limit, passed, None if passed else limit - value)


def _in_time(repair_h: float | None) -> Check:
    limit = SECOND_CATEGORY_LIMIT_H
    if repair_h is None:
        return Check(25, None, limit, None)
    passed = repair_h <= limit
    return Check(25, repair_h, limit, passed, None if passed else repair_h - limit)


def _uninterrupted(source: SourceInputs, remaining: float | None) -> Check:
    """(24): the value is the hours of interruption."""
    covered = None
    if remaining is not None:
        covered = remaining - source.losses >= source.loads[1] - _ROUNDING
    if covered is False or source.first_category_interrupted:
        return Check(24, source.repair_h, 0.0, False, source.repair_h)
    if covered is None or source.first_category_interrupted is None:
        return Check(24, None, 0.0, None)
    return Check(24, 0.0, 0.0, True)


def _warm_enough(number: int, temp: float | None, floor: float, bearable_h: float | None) -> Check:
    if temp is None and bearable_h in (0, math.inf):  # Then no repair time can change the answer.
        return Check(number, None, floor, bearable_h == math.inf)
    return _at_least(number, temp, floor)
