"""What the failures that disturb each consumer add up to, in the main and the cautious cases."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from reportgen.calc.arrays import Flags, Floats, Values
from reportgen.calc.buildings import BUILDING_COLUMNS, Building, exposure_hours
from reportgen.calc.doubts import ASSUMED_YEAR, CLIMATE, LOG_RATE, LOG_REPAIRS
from reportgen.calc.elements import element_table
from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H
from reportgen.calc.paths import MatrixExposure
from reportgen.calc.reliability import Exposure
from reportgen.calc.rules import NORMATIVE_LIFE_YEARS, Rules
from reportgen.calc.statistics import long_interruptions
from reportgen.calc.statistics.cautious import logged_flows, logged_repair_scales
from reportgen.calc.statistics.log import observe
from reportgen.model.project import Project

# Sums have a column per consumer and these rows: Σ ω·τ, Σ ω·z, Σ ω, and Σ ω of the pipes whose
# repair is too long for the second category, by calculation and by the log.
RISK, DOWNTIME, FLOW, SLOW, LOGGED_SLOW = range(5)


@dataclass(frozen=True, eq=False)
class Cases:
    """Sums: of the main case, under each doubt `alone` (by kind), and under all `together`."""

    main: Floats
    alone: Mapping[str, Floats]
    together: Floats

    def map(self, change: Callable[[Floats], Floats]) -> "Cases":
        alone = {kind: change(sums) for kind, sums in self.alone.items()}
        return Cases(change(self.main), alone, change(self.together))

    def __add__(self, other: "Cases") -> "Cases":
        """Add the sums of two sets of pipes in series."""
        alone = {
            kind: self.alone.get(kind, self.main) + other.alone.get(kind, other.main)
            for kind in {*self.alone, *other.alone}
        }
        return Cases(self.main + other.main, alone, self.together + other.together)

    def only_if(self, kind: str) -> "Cases":
        """The same pipes where they count only under this doubt."""
        return Cases(np.zeros_like(self.main), {kind: self.main}, self.together)


@dataclass(frozen=True, eq=False)
class PipeCase:
    """ω and z of every pipe, and the rules that give τ, in one case."""

    flow: Floats
    repair: Floats
    rules: Rules


@dataclass(frozen=True, eq=False)
class Pipes:
    """The main case, each doubt about the pipes `alone` (by kind), and all of them `together`.

    `logged_slow` marks the pipes on which the log has an interruption of over 54 h.
    """

    main: PipeCase
    alone: Mapping[str, PipeCase]
    together: PipeCase
    logged_slow: Flags


class Effects:
    """What each pipe's failure does to each consumer.

    `disturbed` holds 1 where it disturbs. `hours_in` gives τ in a case, and `main_hours` spares
    calling it for the main one.
    """

    def __init__(
        self,
        pipes: Pipes,
        disturbed: Exposure,
        hours_in: Callable[[PipeCase], Exposure],
        main_hours: Exposure | None = None,
    ) -> None:
        self._pipes, self._disturbed, self._hours_in = pipes, disturbed, hours_in
        self._hours = {} if main_hours is None else {self._key(pipes.main): main_hours}

    def sums(self, case: PipeCase, counted: Values = True) -> Floats:
        """Each consumer's sums, in the rows of `Cases`, over the failures of the
        `counted` pipes.
        """
        if (key := self._key(case)) not in self._hours:
            self._hours[key] = self._hours_in(case)
        flow, too_slow = case.flow * counted, case.repair > SECOND_CATEGORY_LIMIT_H
        risk = self._hours[key].risk(flow)
        rows = [flow * weight for weight in (case.repair, 1, too_slow, self._pipes.logged_slow)]
        return np.array([risk, *(self._disturbed.risk(r) if r.any() else 0 * risk for r in rows)])

    def cases(self) -> Cases:
        pipes = self._pipes
        main = self.sums(pipes.main)
        alone = {kind: np.maximum(main, self.sums(case)) for kind, case in pipes.alone.items()}
        cautious = [*alone.values(), *([self.sums(pipes.together)] if len(alone) > 1 else [])]
        return Cases(main, alone, np.max([main, *cautious], axis=0))

    @staticmethod
    def _key(case: PipeCase) -> Hashable:
        return case.repair.tobytes(), case.rules.climate


def doubted_pipes(project: Project, elements: pd.DataFrame, rules: Rules, year: int) -> Pipes:
    """Work out the pipes' ω and z in the main case and under each doubt. `elements` is an
    `element_table` of that year. On paths a source stands for its system.
    """
    system = elements["system" if "system" in elements else "source"]
    main = together = PipeCase(elements["flow"].to_numpy(), elements["repair"].to_numpy(), rules)
    alone = {}
    aged = _at_cautious_years(project, elements, system, rules, year)
    if ((flow := aged["flow"].to_numpy()) > main.flow).any():
        alone[ASSUMED_YEAR.kind] = together = replace(main, flow=flow)
    if log := observe(project, heating_only=True):
        if ((flow := logged_flows(log, elements, rules, year)) > main.flow).any():
            alone[LOG_RATE.kind] = replace(main, flow=flow)
            if aged is not elements:
                flow = np.maximum(flow, logged_flows(log, aged, rules, year))
            together = replace(together, flow=flow)
        if ((scale := logged_repair_scales(log, system, rules)) > 1).any():
            alone[LOG_REPAIRS.kind] = replace(main, repair=main.repair * scale)
            together = replace(together, repair=main.repair * scale)
    if climate := rules.climate.cautious:
        alone[CLIMATE.kind] = replace(main, rules=replace(rules, climate=climate))
        together = replace(together, rules=replace(rules, climate=climate))
    return Pipes(main, alone, together, _logged_slow(project, elements, system))


def _at_cautious_years(
    project: Project, elements: pd.DataFrame, system: pd.Series, rules: Rules, year: int
) -> pd.DataFrame:
    """The `element_table` with each assumed year at the system's oldest, or at 25 years of age."""
    if not (assumed := elements["year_assumed"].to_numpy(dtype=bool)).any():
        return elements
    laid = elements["year"]
    oldest = laid.groupby([system, elements.get("system_index", system)]).transform("min")
    earliest = oldest.clip(upper=project.settings.base_year - NORMATIVE_LIFE_YEARS)
    aged = element_table(elements.assign(year=earliest), rules, year)["flow"]
    worse = assumed & (aged > elements["flow"])
    return elements.assign(year=laid.mask(worse, earliest), flow=elements["flow"].mask(worse, aged))


def _logged_slow(project: Project, elements: pd.DataFrame, system: pd.Series) -> Flags:
    slow = np.zeros(len(elements), dtype=bool)
    for one in long_interruptions(project):
        where: Values = elements["id"] == one.segment if one.segment else system == one.system
        anywhere = not one.segment and not one.system
        # A pipe relaid since is not the one that was so hard to mend.
        slow |= ((where | anywhere) & (elements["year"] <= one.year)).to_numpy()
    return slow


def series_cases(
    project: Project, elements: pd.DataFrame, consumers: pd.DataFrame, rules: Rules, year: int
) -> Cases:
    """Each consumer's sums as if every one of `elements` in its system lay on its route."""
    keys = ["system", *BUILDING_COLUMNS]
    group = consumers.groupby(keys, sort=False).ngroup().to_numpy()
    kinds = consumers[keys].drop_duplicates(ignore_index=True).reset_index(names="row")
    cells = kinds.merge(elements[["system"]].assign(pipe=np.arange(len(elements))))
    building = Building(*cells[BUILDING_COLUMNS].to_numpy().T)

    def matrix(values: Values) -> MatrixExposure:
        shape = len(kinds), len(elements)
        return MatrixExposure(csr_array((values, (cells["row"], cells["pipe"])), shape=shape))

    def hours_in(case: PipeCase) -> MatrixExposure:
        return matrix(exposure_hours(case.repair[cells["pipe"]], 0, building, case.rules))

    pipes = doubted_pipes(project, elements, rules, year)
    effects = Effects(pipes, matrix(np.ones(len(cells))), hours_in)
    return effects.cases().map(lambda sums: sums[:, group])
