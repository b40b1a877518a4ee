"""The failure log beside the pipes that it is about."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats
from reportgen.calc.norms import nominal_size
from reportgen.model.project import Project
from reportgen.model.settings import Settings


@dataclass(frozen=True, eq=False)
class Observed:
    """pipes: with `km` and `size`. in_years: the log's rows within `years`, with `year`, `matched`
    and their pipe's `system`, `role`, `size` and `age`. failures: those of them that count.
    """

    years: list[int]
    pipes: pd.DataFrame
    in_years: pd.DataFrame
    failures: pd.DataFrame

    def ages(self) -> tuple[Floats, Floats]:
        """Age and length of each pipe in each year after the one it was laid in.

        Until then a pipe of unknown age lay there, so neither its hours nor its failures count.
        """
        age = np.subtract.outer(self.years, self.pipes["year"].to_numpy())
        km = np.broadcast_to(self.pipes["km"].to_numpy(), age.shape)
        return age[age > 0], km[age > 0]

    def none_states(self, column: str) -> bool:
        """There are failures, and none has this: a rate by it is then unknown, and not zero."""
        return len(self.failures) > 0 and bool(self.failures[column].isna().all())


def observed_years(settings: Settings) -> list[int]:
    last = settings.base_year
    return list(range(last - settings.method.statistics_years + 1, last + 1))


def all_pipes(project: Project) -> pd.DataFrame | None:
    """Every pipe once, hot-water ones included. On paths the source stands for the system."""
    if project.paths is not None:
        pipes = project.paths.drop_duplicates("id")
        return pipes.assign(system=pipes["source"])
    return project.segments


def observe(project: Project) -> Observed | None:
    """None without a log or without pipes."""
    pipes = all_pipes(project)
    if project.failures is None or pipes is None:
        return None
    years = observed_years(project.settings)
    pipes = pipes.assign(km=pipes["length_m"] / 1000, size=nominal_size(pipes["diameter_mm"]))
    log = _with_pipes(project.failures, pipes)
    log = log[log["year"].isin(years)]
    # Paths are a part of the network: a failure elsewhere has no length to be divided by.
    return Observed(years, pipes, log, log if project.paths is None else log[log["matched"]])


def _with_pipes(failures: pd.DataFrame, pipes: pd.DataFrame) -> pd.DataFrame:
    pipe = pipes.set_index("id").reindex(failures["segment"]).set_axis(failures.index)
    diameter = failures["diameter_mm"].fillna(pipe["diameter_mm"])
    year = failures["date"].dt.year
    return failures.assign(
        year=year,
        matched=pipe["km"].notna(),
        system=pipe["system"].fillna(failures["system"]),
        role=pipe["role"].fillna(""),
        diameter_mm=diameter,
        size=np.where(diameter.isna(), np.nan, nominal_size(diameter.fillna(0))),
        age=year - pipe["year"],
    )
