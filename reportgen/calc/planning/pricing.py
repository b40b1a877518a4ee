"""The prices that a plan lacks for a whole total."""

import pandas as pd

from reportgen.calc.norms import nominal_size
from reportgen.calc.planning.results import Plan
from reportgen.calc.whatif.works import PIPE_KINDS
from reportgen.model.project import Project


def missing_prices(plan: Plan, project: Project) -> tuple[list[int], set[str]]:
    """The nominal sizes of new pipes, and the other kinds of work, that have no stated price."""
    programme = plan.programme
    works = [*programme.works, *programme.unfunded, *plan.recommended]
    measures = programme.applied_measures
    uncosted = measures[measures["cost_rub"].isna()]
    diameters = [work.diameter_mm for work in works if work.kind in PIPE_KINDS]
    diameters += uncosted["diameter_mm"].dropna().tolist()
    stated = pd.Series(dtype=float) if project.prices is None else project.prices["diameter_mm"]
    sizes = set(nominal_size(pd.Series(diameters, dtype=float))) - set(nominal_size(stated))
    kinds = {w.kind for w in works if w.kind not in PIPE_KINDS and w.cost_rub is None}
    return sorted(map(int, sizes)), {*kinds, *({"valves"} & set(uncosted["action"]))}
