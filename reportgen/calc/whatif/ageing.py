"""Failure flows of a state's pipes in other years, with a new pipe judged at its settled rate."""

import numpy as np

from reportgen.calc.arrays import Floats, Ints, Values
from reportgen.calc.elements import VALVE_FAILURE_RATE, ageing_factor, service_age
from reportgen.calc.rules import NORMATIVE_LIFE_YEARS
from reportgen.calc.whatif.states import State

# The first and last ages at which a pipe fails at the base rate.
SETTLED_AGE, LAST_SOUND_AGE = 4, 17
NEVER = 10_000


class Ageing:
    """`element_table`'s ω as arrays, for the many sets of works that a search weighs."""

    def __init__(self, state: State) -> None:
        pipes, rules = state.segments, state.rules
        self._cap = rules.age_cap
        self._laid = pipes["year"].to_numpy(float)
        pipe_km = pipes["length_m"].to_numpy(float) / 1000 * rules.pipes
        rates = np.concatenate([rules.base_rates(part.segments) for part in state.parts])
        self._sound = rates * pipe_km
        self._valves = VALVE_FAILURE_RATE * pipes["valves"].to_numpy(float)
        rate = pipes["failure_rate"].to_numpy(float)
        self._stated = np.where(rate > 0, rate * pipe_km, np.nan)

    @property
    def new(self) -> Floats:
        return self._sound + self._valves

    def kept(self, year: int) -> Floats:
        """With the pipes left as they are."""
        return self._unless_stated(self._sound * self._factor(year, self._laid, self._cap))

    def actual(self, year: int) -> Floats:
        """The same with the run-in of new pipes, as the full calculation has it."""
        age = service_age(year, self._laid, self._cap)
        return self._unless_stated(self._sound * ageing_factor(age))

    def uncapped(self, year: int) -> Floats:
        """The same at the true ages."""
        return self._unless_stated(self._sound * self._factor(year, self._laid, None))

    def relaid(self, year: int, laid: Values) -> Floats:
        return self._sound * self._factor(year, laid, self._cap) + self._valves

    def may_be_relaid_from(self) -> Ints:
        """The year in which a pipe passes 25, or any if its own rate is worse than a new one's."""
        by_age = np.floor(self._laid).astype(np.intp) + NORMATIVE_LIFE_YEARS + 1
        by_rate = np.where(self._stated > self._sound, 0, NEVER)
        return np.where(np.isnan(self._stated), by_age, by_rate)

    def _unless_stated(self, aged: Floats) -> Floats:
        return np.where(np.isnan(self._stated), aged, self._stated) + self._valves

    @staticmethod
    def _factor(year: int, laid: Values, cap: int | None) -> Floats:
        return ageing_factor(np.maximum(service_age(year, laid, cap), SETTLED_AGE))
