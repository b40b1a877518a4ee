"""Which ring failures miss the emergency norm, and which of those are breaches."""

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags
from reportgen.calc.elements import repair_diameter_mm
from reportgen.calc.norms import BINDING_EMERGENCY_FROM_MM, nominal_size
from reportgen.calc.whatif import State
from reportgen.model.settings import Norms


def is_binding(pipes: pd.DataFrame, norms: Norms) -> Flags:
    return (nominal_size(repair_diameter_mm(pipes)) >= BINDING_EMERGENCY_FROM_MM) & np.bool_(
        norms.emergency_supply_binding
    )


def misses_norm(pipes: pd.DataFrame) -> Flags:
    return ~pipes["emergency_ok"].to_numpy(bool)


def breaching_pipes(state: State) -> set[str]:
    pipes = state.segments
    return set(state.pipe_ids[misses_norm(pipes) & is_binding(pipes, state.project.settings.norms)])
