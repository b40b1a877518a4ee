"""A consumer's verdict. The numbers are those of the main case; a pass must survive the others."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats, Values
from reportgen.calc.categories import (
    LIKELY_FIRST_CATEGORY,
    below_normative_floor,
    likely_first_category,
)
from reportgen.calc.doubts import (
    CLIMATE,
    DOUBTS,
    LONG_REPAIR,
    LOW_FLOOR,
    OF_DATA,
    WORKING_PROBABILITY,
)
from reportgen.calc.reliability import (
    availability_of,
    probability_of,
    risk_weight,
    working_probability,
)
from reportgen.calc.rules import Rules
from reportgen.calc.verdicts.cases import DOWNTIME, FLOW, LOGGED_SLOW, RISK, SLOW, Cases
from reportgen.model.project import Project
from reportgen.model.settings import Norms

PASS, CONDITIONAL, FAIL, NO_VERDICT = "pass", "conditional", "fail", "none"
CHECKS = ("probability", "availability", "category")
# Columns of P in the cautious cases: under all the doubts, and under each alone.
LEAST_PROBABILITY = "least_probability"
PROBABILITY_IF = {kind: f"probability_if_{kind}" for kind in DOUBTS}


def doubted_data(project: Project, consumers: pd.DataFrame) -> dict[str, Flags]:
    """For each doubt raised in reading, flag the consumers of the systems that it concerns."""
    systems = consumers["system" if "system" in consumers else "source"]
    return {
        kind: np.array([project.is_doubted(kind, system) for system in systems], dtype=bool)
        for kind in project.doubted
    }


def meets_category(category: Values, backup: Values, sums: Floats) -> Flags:
    """Whether each consumer passes its category's check. The first allows no interruption without a
    local backup, and the second none over 54 h.
    """
    uninterrupted = (sums[FLOW] == 0) | backup
    return np.select([category == 1, category == 2], [uninterrupted, sums[SLOW] == 0], True)


def judge(
    consumers: pd.DataFrame, cases: Cases, rules: Rules, norms: Norms, breaches: Mapping[str, Flags]
) -> dict[str, Values]:
    """`verdict`, `depends_on` (kinds of doubt, only on a conditional pass), the cautious P and, for
    each of CHECKS, `…_ok` and `…_conditional`: it passes, but not in the cautious case.

    A local backup meets all three checks, whatever P and K the network gives.

    `breaches`: by the kind of doubt, those whose category's check it fails outright; one
    `OF_DATA` fails all their checks.
    """
    trial = _Trial(consumers, cases, rules, norms, breaches)
    met = np.array([consumers[f"{check}_ok"].to_numpy(dtype=bool) for check in CHECKS])
    met |= consumers["backup"].to_numpy(dtype=bool)
    shaken = met & ~trial.checks(cases.together, dict.fromkeys(DOUBTS, True))
    passes = met.all(axis=0)
    conditional = passes & shaken.any(axis=0)
    depends_on: list[tuple[str, ...]] = [()] * len(consumers)
    if conditional.any():
        named = trial.deciding_doubts()
        for row in np.flatnonzero(conditional):
            depends_on[row] = tuple(kind for kind, flags in named.items() if flags[row])
    return {
        "verdict": np.select([conditional, passes], [CONDITIONAL, PASS], FAIL),
        "depends_on": pd.Series(depends_on, consumers.index, dtype=object),
        **{f"{check}_ok": flags for check, flags in zip(CHECKS, met, strict=True)},
        **{f"{check}_conditional": flags for check, flags in zip(CHECKS, shaken, strict=True)},
        **trial.cautious_probabilities(),
    }


class _Trial:
    """The checks under any choice of doubts, which may differ from consumer to consumer."""

    def __init__(
        self,
        consumers: pd.DataFrame,
        cases: Cases,
        rules: Rules,
        norms: Norms,
        breaches: Mapping[str, Flags],
    ) -> None:
        self._breaches, self._low_floor = breaches, below_normative_floor(consumers)
        self._cases, self._norms, climate = cases, norms, rules.climate
        self._season_h = climate.season_hours
        self._cautious_season_h = (climate.cautious or climate).season_hours
        self._category = consumers["category"].to_numpy()
        self._backup = consumers["backup"].to_numpy(dtype=bool)
        self._likely_first = likely_first_category(consumers)
        working = consumers["working_probability"].to_numpy()
        overlapping = consumers["overlapping"].to_numpy(dtype=bool)
        self._weight = risk_weight(working, overlapping, rules)
        self._others_downtime = np.where(overlapping, 0, 1 / working - 1 - cases.main[DOWNTIME])

    def cautious_probabilities(self) -> dict[str, Floats]:
        cases, every = self._cases, dict.fromkeys(DOUBTS, True)
        found = {LEAST_PROBABILITY: self._probability(cases.together, every)}
        for kind in (
            *cases.alone,
            LIKELY_FIRST_CATEGORY.kind,
            LOW_FLOOR.kind,
            WORKING_PROBABILITY.kind,
        ):
            sums = cases.alone.get(kind, cases.main)
            found[PROBABILITY_IF[kind]] = self._probability(sums, {k: k == kind for k in DOUBTS})
        return found

    def _probability(self, sums: Floats, doubted: Mapping[str, Values]) -> Floats:
        # Where the floor itself is in doubt, any hour of the season can be critical.
        always = self._likely_first & doubted[LIKELY_FIRST_CATEGORY.kind]
        always |= self._low_floor & doubted[LOW_FLOOR.kind]
        season_h = np.where(doubted[CLIMATE.kind], self._cautious_season_h, self._season_h)
        risk = np.where(always, season_h * sums[FLOW], sums[RISK])
        return probability_of(risk, np.where(doubted[WORKING_PROBABILITY.kind], 1, self._weight))

    def checks(self, sums: Floats, doubted: Mapping[str, Values]) -> Flags:
        """CHECKS × consumers."""
        first = self._likely_first & doubted[LIKELY_FIRST_CATEGORY.kind]
        working = working_probability(sums[DOWNTIME] + self._others_downtime)
        availability = availability_of(sums[DOWNTIME], working)
        category = np.where(first, 1, self._category)
        broken = (category == 2) & (sums[LOGGED_SLOW] > 0) & doubted[LONG_REPAIR.kind]
        unsure = np.zeros_like(broken)
        for kind, flags in self._breaches.items():
            if kind in OF_DATA:
                unsure |= flags & doubted[kind]
            else:
                broken |= flags & doubted[kind]
        met = [
            self._probability(sums, doubted) >= self._norms.network_probability,
            availability >= self._norms.availability,
            meets_category(category, self._backup, sums) & ~broken,
        ]
        return ~unsure & (np.array(met) | self._backup)

    def deciding_doubts(self) -> dict[str, Flags]:
        """The doubts that each undo the pass alone, and the rest where it takes them together."""
        main, alone = self._cases.main, self._cases.alone
        decides = {kind: self._fails({k: k == kind for k in DOUBTS}) for kind in DOUBTS}
        by_the_rest = self._fails({kind: ~flags for kind, flags in decides.items()})
        by_the_rest |= ~np.any(list(decides.values()), axis=0)
        worsens = {kind: (sums > main * (1 + 1e-9)).any(axis=0) for kind, sums in alone.items()}
        # p₀ lowers every P a little, so it is named only where the other doubts are not enough.
        others = {k: ~flags & (k != WORKING_PROBABILITY.kind) for k, flags in decides.items()}
        worsens[WORKING_PROBABILITY.kind] = (self._weight < 1) & ~self._fails(others)
        worsens[LIKELY_FIRST_CATEGORY.kind] = self._likely_first
        worsens[LOW_FLOOR.kind] = self._low_floor
        worsens |= self._breaches
        worsens[LONG_REPAIR.kind] = (self._category == 2) & (self._cases.together[LOGGED_SLOW] > 0)
        return {kind: decides[kind] | (by_the_rest & worsens.get(kind, False)) for kind in DOUBTS}

    def _fails(self, doubted: Mapping[str, Values]) -> Flags:
        main = self._cases.main
        added = sum((sums - main) * doubted[kind] for kind, sums in self._cases.alone.items())
        return np.asarray(~self.checks(main + added, doubted).all(axis=0))
