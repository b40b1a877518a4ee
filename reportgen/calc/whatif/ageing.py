"""Failure flows of a state's pipes in other years, with a new pipe judged at its settled rate."""

import numpy as np

from reportgen.calc.arrays import Floats, Ints, Values
from reportgen.calc.elements import SETTLED_AGE, failure_flow, failure_rate, service_age
from reportgen.calc.rules import NORMATIVE_LIFE_YEARS
from reportgen.calc.whatif.states import State

NEVER = 10_000


class Ageing:
    """`element_table`'s ω as arrays, for the many sets of works that a search weighs."""

    def __init__(self, state: State) -> None:
        pipes, self._rules = state.segments, state.rules
        self._cap = state.rules.age_cap
        self._laid, self._length_m, self._valves, self._stated = (
            pipes[name].to_numpy(float) for name in ("year", "length_m", "valves", "failure_rate")
        )
        self._base = np.concatenate([state.rules.base_rates(part.segments) for part in state.parts])

    @property
    def new(self) -> Floats:
        """ω of every pipe if it were new and past its run-in."""
        return self._flow(SETTLED_AGE)

    def without_relaying(self, year: int) -> Floats:
        """ω in `year` if no pipe is relaid; young pipes count as past their run-in."""
        return self._flow(_settled_age(year, self._laid, self._cap), self._stated)

    def actual(self, year: int) -> Floats:
        """ω in `year` if no pipe is relaid, with the run-in, as in the full calculation."""
        return self._flow(service_age(year, self._laid, self._cap), self._stated)

    def uncapped(self, year: int) -> Floats:
        """ω in `year` as `without_relaying` gives it, but without the cap on age."""
        return self._flow(_settled_age(year, self._laid, None), self._stated)

    def relaid(self, year: int, laid: Values) -> Floats:
        """ω in `year` if the pipes were laid anew in the years `laid`."""
        return self._flow(_settled_age(year, laid, self._cap))

    def may_be_relaid_from(self) -> Ints:
        """The first year in which each pipe may be relaid: when it passes 25.

        A pipe with a stated rate may be relaid at once if that is worse than a new one's, else
        never.
        """
        by_age = np.floor(self._laid).astype(np.intp) + NORMATIVE_LIFE_YEARS + 1
        by_rate = np.where((self._stated > self._base) & (self._length_m > 0), 0, NEVER)
        return np.where(self._stated > 0, by_rate, by_age)

    def _flow(self, age_years: Values, stated: Values = np.nan) -> Floats:
        rate = failure_rate(self._base, age_years, stated)
        return failure_flow(rate, self._length_m, self._valves, self._rules)


def _settled_age(year: int, laid: Values, cap: int | None) -> Floats:
    return np.maximum(service_age(year, laid, cap), SETTLED_AGE)
