"""Caveats shown beside a passing verdict."""

from dataclasses import replace

import numpy as np

from reportgen.calc.arrays import Flags
from reportgen.calc.results import Results
from reportgen.calc.whatif import State
from reportgen.calc.whatif.states import assess
from reportgen.page.wording import Wording


def at_true_ages(state: State) -> State:
    project = state.project if state.network else replace(state.project, segments=None)
    supply = state.network.supply if state.network else None
    return assess(project, replace(state.rules, age_cap=None), state.year, supply)


def below_norms(state: State) -> Flags:
    """The consumers with no local backup whose P or K is below the norm."""
    met = state.consumers[["probability_ok", "availability_ok"]].to_numpy(bool).all(axis=1)
    return ~met & ~state.consumers["backup"].to_numpy(bool)


class Caveats:
    """Finds what could overturn a passing verdict.

    `aged` is the state at the pipes' true ages, if that changes a verdict. `rests_on_age_cap` flags
    the survey's consumers whose P and K pass only under the cap on age.
    """

    def __init__(self, results: Results, state: State) -> None:
        self._results = results
        other = (one for one in results.conventions if one.changed == "age_cap")
        decides = results.rules.age_cap and any(one.changed_verdicts for one in other)
        self.aged = at_true_ages(state) if decides else None
        self.rests_on_age_cap = np.zeros(len(results.survey.consumers), bool)
        if self.aged:
            own = below_norms(self.aged) & ~below_norms(state)
            self.rests_on_age_cap[: len(own)] = own

    def sentences(self, wording: Wording) -> list[str]:
        """What could change the conclusions, beyond the conditions that they name."""
        survey = self._results.survey
        said = [entry.text for entry in self._results.assumptions if entry.prominent]
        if count := int(self.rests_on_age_cap.sum()):
            said.append(wording.failing_at_true_ages(count))
        if survey.rest_on_age_cap:
            said.append(wording.bounds_rest_on_age_cap())
        return said
