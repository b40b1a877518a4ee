"""The one door to HiGHS. No limit depends on the clock, so an input always gives one answer."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import csc_array

from reportgen.calc.arrays import Floats

_INFEASIBLE = 2
_STDOUT = 1


@dataclass(frozen=True, eq=False)
class Model:
    """min cost·x for matrix·x ≤ limits and x ≥ 0. The first `binaries` of x are 0 or 1."""

    cost: Floats
    matrix: csc_array
    limits: Floats
    binaries: int

    @property
    def is_binary(self) -> Floats:
        return (np.arange(len(self.cost)) < self.binaries).astype(float)

    @property
    def upper(self) -> Floats:
        return np.where(self.is_binary, 1, np.inf)


@dataclass(frozen=True, eq=False)
class Answer:
    """values: None if nothing feasible was found. bound: no solution costs less."""

    values: Floats | None
    bound: float
    row_prices: Floats | None = None


def solve_relaxed(model: Model) -> Answer:
    """With fractions allowed."""
    bounds = np.column_stack([np.zeros(len(model.cost)), model.upper])
    result = linprog(model.cost, model.matrix, model.limits, bounds=bounds, method="highs-ds")
    if not result.success:
        return Answer(None, np.inf if result.status == _INFEASIBLE else -np.inf)
    return Answer(result.x, result.fun, -result.ineqlin.marginals)


def solve_whole(model: Model, gap: float, nodes: int) -> Answer:
    with _muted_stdout():
        result = milp(
            model.cost,
            integrality=model.is_binary,
            bounds=Bounds(0, model.upper),
            constraints=LinearConstraint(model.matrix, ub=model.limits),
            options={"mip_rel_gap": gap, "node_limit": nodes},
        )
    if result.status == _INFEASIBLE:
        return Answer(None, np.inf)
    return Answer(result.x, -np.inf if result.mip_dual_bound is None else result.mip_dual_bound)


def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL("ucrtbase" if os.name == "nt" else None)


@contextmanager
def _muted_stdout() -> Iterator[None]:
    """HiGHS prints a stray debugging line from C on some problems, whatever its options say."""
    try:
        saved = os.dup(_STDOUT)
    except OSError:  # No console, as under pythonw.
        yield
        return
    null = os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(null, _STDOUT)
        yield
    finally:
        _c_library().fflush(None)
        os.dup2(saved, _STDOUT)
        os.close(saved)
        os.close(null)
