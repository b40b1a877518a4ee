"""How often a pipe fails and how long it takes to mend (order No. 212, appendix 18)."""

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats, Values
from reportgen.calc.frames import with_columns
from reportgen.calc.norms import nominal_size, valve_spacing_norm_m
from reportgen.calc.rules import Rules

# A pipe is running in up to the first of these ages, and begins to wear after the second.
RUN_IN_YEARS, LAST_SOUND_AGE = 3, 17
SETTLED_AGE = RUN_IN_YEARS + 1
VALVE_FAILURE_RATE = 2.28e-7
REPAIR_A, REPAIR_B, REPAIR_C = 2.91256074780734, 20.8877641154199, -1.87928919400643
# The uncapped law overflows a float past about 110 years; P is 0 long before that.
_LARGEST_LOG_FACTOR = 200.0


def service_age(year: int, laid: Values, cap: int | None) -> Floats:
    """Years in service: at least one, at most the cap."""
    return np.clip(year - np.asarray(laid, dtype=float), 1, cap)


def ageing_factor(age_years: Values) -> Floats:
    """λ/λ₀ by the Weibull law: run-in to 3 years, steady to 17, then wear."""
    age = np.asarray(age_years, dtype=float)
    shape = np.where(age <= LAST_SOUND_AGE, 1.0, 0.5 * np.exp(age / 20))
    shape = np.where(age <= RUN_IN_YEARS, 0.8, shape)
    return np.exp(np.minimum((shape - 1) * np.log(0.1 * age), _LARGEST_LOG_FACTOR))


def failure_rate(base_rate: Values, age_years: Values, stated: Values = np.nan) -> Floats:
    """λ, 1/(km·h): the pipe's own `stated` rate, else λ₀ aged."""
    return _stated_or(stated, base_rate * ageing_factor(age_years))


def failure_flow(rate: Values, length_m: Values, valves: Values, rules: Rules) -> Floats:
    """ω, 1/h, of a segment whose pipes fail at this λ, with its valves."""
    return np.asarray(rate * length_m / 1000 * rules.pipes + VALVE_FAILURE_RATE * valves, float)


def formula_repair_h(diameter_mm: Values) -> Floats:
    """Mean repair time, h, with sectioning valves at the method's spacing Lv."""
    spacing_km = valve_spacing_norm_m(diameter_mm) / 1000
    diameter_m = np.asarray(diameter_mm, dtype=float) / 1000
    return REPAIR_A * (1 + (REPAIR_B + REPAIR_C * spacing_km) * diameter_m**1.2)


def repair_time_h(diameter_mm: Values, rules: Rules) -> Floats:
    """Repair time, h: the formula's, or the operator's own where the rules carry it."""
    formula, sizes = formula_repair_h(diameter_mm), nominal_size(diameter_mm)
    hours = formula * np.where(sizes > (rules.repair_up_to_mm or np.inf), 1, rules.repair_scale)
    for size, recorded in rules.recorded_repair_h.items():
        hours = np.where(sizes == size, recorded, hours)
    return hours


def repair_diameter_mm(segments: pd.DataFrame) -> Floats:
    """The larger of the supply and return pipes: either may be the one that fails."""
    supply = segments["diameter_mm"].to_numpy(dtype=float)
    return np.fmax(supply, np.asarray(segments.get("return_diameter_mm", np.nan), dtype=float))


def pipe_repair_h(segments: pd.DataFrame, rules: Rules) -> Floats:
    return _stated_or(segments["repair_h"], repair_time_h(repair_diameter_mm(segments), rules))


def element_table(segments: pd.DataFrame, rules: Rules, year: int) -> pd.DataFrame:
    """The segments with their indicators in `year`.

    Adds `age` (true), `rated_age` (capped), `rate` (λ, 1/(km·h)), `flow` (ω, 1/h), `spacing_m`
    (Lv) and `repair` (z, h). The user's own `failure_rate` and `repair_h` stay as given.
    """
    rated_age = service_age(year, segments["year"], rules.age_cap)
    rate = failure_rate(rules.base_rates(segments), rated_age, segments["failure_rate"])
    return with_columns(
        segments,
        age=service_age(year, segments["year"], None),
        rated_age=rated_age,
        rate=rate,
        flow=failure_flow(
            rate, segments["length_m"].to_numpy(), segments["valves"].to_numpy(), rules
        ),
        spacing_m=valve_spacing_norm_m(repair_diameter_mm(segments)),
        repair=pipe_repair_h(segments, rules),
    )


def _stated_or(stated: Values, calculated: Floats) -> Floats:
    """Take the stated value where it is positive. A zero rate or repair time counts as a blank."""
    stated = np.asarray(stated, dtype=float)
    return np.where(stated > 0, stated, calculated)
