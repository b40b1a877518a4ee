"""Pipes that failed twice or more in the log's heating seasons. They may be relaid at any age."""

from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Ints
from reportgen.calc.statistics.log import observe
from reportgen.calc.statistics.repairs import in_heating_season
from reportgen.calc.whatif import State
from reportgen.calc.whatif.ageing import Ageing
from reportgen.model.project import Project

_COLUMN = "repeated_failures"


def with_repeated_failures(project: Project) -> Project:
    """The project with the counts of repeated failures in a column of its pipes, which every later
    state then carries."""
    if (observed := observe(project, heating_only=True)) is None:
        return project
    log = observed.failures
    # A failure from before the pipe was last laid was another pipe's.
    log = log[log["matched"] & (log["age"] > 0) & in_heating_season(log)]
    counts = log.groupby("segment")["count"].sum()
    counts = counts[counts >= 2]
    tables = {
        name: pipes.assign(**{_COLUMN: pipes["id"].map(counts)})
        for name in ("segments", "paths", "totals")
        if (pipes := getattr(project, name)) is not None
    }
    return replace(project, **tables) if len(counts) else project


def failure_counts(pipes: pd.DataFrame, base_year: int) -> Ints:
    """Each pipe's count of repeated failures; 0 if it has none, or if a measure or a work has laid
    it anew."""
    if _COLUMN not in pipes:
        return np.zeros(len(pipes), dtype=np.intp)
    return pipes[_COLUMN].where(pipes["year"] <= base_year).fillna(0).to_numpy(np.intp)


def repeated_failures(state: State) -> Ints:
    return failure_counts(state.segments, state.project.settings.base_year)


def may_be_relaid_from(state: State) -> Ints:
    return np.where(repeated_failures(state) > 0, 0, Ageing(state).may_be_relaid_from())
