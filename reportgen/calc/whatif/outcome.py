"""What a few works of the user's choosing would do, and what they would cost."""

from collections.abc import Sequence
from dataclasses import dataclass

from reportgen.calc.elements import SETTLED_AGE
from reportgen.calc.whatif.states import State, assess
from reportgen.calc.whatif.works import Work, apply_works


@dataclass(frozen=True, eq=False)
class WhatIfResult:
    """cost_rub: None if a work has no price. material_m2: Σ L·d."""

    state: State
    cost_rub: float | None
    material_m2: float


def what_if(base: State, works: Sequence[Work]) -> WhatIfResult:
    """Assess `base`'s year with these works built. Undated ones count as past their run-in."""
    project = apply_works(base.project, works, base.year - SETTLED_AGE)
    solve = any(work.hydraulic or work.kind == "backup" for work in works)
    state = assess(project, base.rules, base.year) if solve else base.with_pipes_of(project)
    costs = [work.cost_rub for work in works if work.cost_rub is not None]
    cost = float(sum(costs)) if len(costs) == len(works) else None
    return WhatIfResult(state, cost, sum(work.material_m2 for work in works))
