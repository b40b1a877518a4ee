"""What the failures that disturb each consumer add up to, in the main and the cautious cases."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from reportgen.calc.arrays import Flags, Floats, Values
from reportgen.calc.buildings import BUILDING_COLUMNS, Building, exposure_hours
from reportgen.calc.doubts import ASSUMED_YEAR
from reportgen.calc.elements import element_table
from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H
from reportgen.calc.paths import MatrixExposure
from reportgen.calc.reliability import Exposure
from reportgen.calc.rules import NORMATIVE_LIFE_YEARS, Rules
from reportgen.calc.statistics import long_interruptions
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
        """In series with other pipes."""
        alone = {
            kind: self.alone.get(kind, self.main) + other.alone.get(kind, other.main)
            for kind in {*self.alone, *other.alone}
        }
        return Cases(self.main + other.main, alone, self.together + other.together)

    def only_if(self, kind: str) -> "Cases":
        """The same pipes where they count only under this doubt."""
        return Cases(np.zeros_like(self.main), {kind: self.main}, self.together)


@dataclass(frozen=True, eq=False)
class Pipes:
    """`aged_flow` is ω with every assumed year at its cautious value; None if that is the same."""

    flow: Floats
    aged_flow: Floats | None
    repair: Floats
    logged_slow: Flags

    @property
    def worst_flow(self) -> Floats:
        return self.flow if self.aged_flow is None else self.aged_flow


@dataclass(frozen=True, eq=False)
class Effects:
    """Consumers × pipes: τ, and 1 where the failure disturbs."""

    hours: Exposure
    disturbed: Exposure

    def sums(self, pipes: Pipes, flow: Floats) -> Floats:
        weights = pipes.repair, 1, pipes.repair > SECOND_CATEGORY_LIMIT_H, pipes.logged_slow
        risk = self.hours.risk(flow)
        rows = [flow * weight for weight in weights]
        return np.array([risk, *(self.disturbed.risk(r) if r.any() else 0 * risk for r in rows)])

    def cases(self, pipes: Pipes) -> Cases:
        main = self.sums(pipes, pipes.flow)
        if pipes.aged_flow is None:
            return Cases(main, {}, main)
        aged = self.sums(pipes, pipes.aged_flow)
        return Cases(main, {ASSUMED_YEAR.kind: aged}, aged)


def doubted_pipes(project: Project, elements: pd.DataFrame, rules: Rules, year: int) -> Pipes:
    """`elements` is an `element_table` of that year. On paths a source stands for its system."""
    system = elements["system" if "system" in elements else "source"]
    flow, laid = elements["flow"].to_numpy(), elements["year"]
    aged_flow = None
    if (assumed := elements["year_assumed"].to_numpy(dtype=bool)).any():
        oldest = laid.groupby([system, elements.get("system_index", system)]).transform("min")
        earliest = oldest.clip(upper=project.settings.base_year - NORMATIVE_LIFE_YEARS)
        aged = element_table(elements.assign(year=earliest), rules, year)["flow"].to_numpy()
        if (worse := assumed & (aged > flow)).any():
            aged_flow = np.where(worse, aged, flow)
    logged_slow = np.zeros(len(elements), dtype=bool)
    for one in long_interruptions(project):
        where: Values = elements["id"] == one.segment if one.segment else system == one.system
        # A pipe relaid since is not the one that was so hard to mend.
        logged_slow |= (
            (where | (not one.segment and not one.system)) & (laid <= one.year)
        ).to_numpy()
    return Pipes(flow, aged_flow, elements["repair"].to_numpy(), logged_slow)


def series_cases(
    project: Project, elements: pd.DataFrame, consumers: pd.DataFrame, rules: Rules, year: int
) -> Cases:
    """As if every one of `elements` in a consumer's system lay on its route."""
    keys = ["system", *BUILDING_COLUMNS]
    group = consumers.groupby(keys, sort=False).ngroup().to_numpy()
    kinds = consumers[keys].drop_duplicates(ignore_index=True).reset_index(names="row")
    cells = kinds.merge(elements[["system", "repair"]].assign(pipe=np.arange(len(elements))))
    building = Building(*cells[BUILDING_COLUMNS].to_numpy().T)
    hours = exposure_hours(cells["repair"].to_numpy(), 0, building, rules)

    def matrix(values: Values) -> MatrixExposure:
        shape = len(kinds), len(elements)
        return MatrixExposure(csr_array((values, (cells["row"], cells["pipe"])), shape=shape))

    effects = Effects(matrix(hours), matrix(np.ones(len(cells))))
    pipes = doubted_pipes(project, elements, rules, year)
    return effects.cases(pipes).map(lambda sums: sums[:, group])
