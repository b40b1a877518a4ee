"""The failure log beside the pipes that it is about."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats
from reportgen.calc.elements import repair_diameter_mm
from reportgen.calc.frames import columns_of
from reportgen.calc.norms import nominal_size
from reportgen.calc.statistics.coverage import Coverage, coverage, is_current, observed_years
from reportgen.calc.statistics.pipes import all_pipes
from reportgen.model.project import Project


@dataclass(frozen=True, eq=False)
class Observed:
    """pipes: those in service in the covered systems, with `km` and `size`.

    rows: the rows of `placed_log` within the period. `rated` marks those that have a length to be
    divided by, and `off_paths` those that are not known to lie on a path.
    """

    years: list[int]
    covered: Coverage
    uncovered: list[str]
    pipes: pd.DataFrame
    rows: pd.DataFrame

    @cached_property
    def failures(self) -> pd.DataFrame:
        """The rows that are counted."""
        return self.rows[(self.rows["count"] > 0) & ~self.rows["off_paths"]]

    @cached_property
    def rated(self) -> pd.DataFrame:
        return self.failures[self.failures["rated"]]

    @cached_property
    def km(self) -> Floats:
        """Years × pipes: the length under observation."""
        of_pipe, systems = pd.factorize(self.pipes["system"])
        watched = [[year in self.covered[system] for system in systems] for year in self.years]
        return np.array(watched)[:, of_pipe] * self.pipes["km"].to_numpy()

    def of_system(self, name: str) -> "Observed":
        pipes, rows = self.pipes, self.rows
        return replace(
            self, pipes=pipes[pipes["system"] == name], rows=rows[rows["system"] == name]
        )

    def ages(self) -> tuple[Floats, Floats]:
        """Age and observed length of each pipe in each year after the one it was laid in.

        Until then a pipe of unknown age lay there, so neither its hours nor its failures count.
        """
        age = np.subtract.outer(self.years, self.pipes["year"].to_numpy())
        return age[age > 0], self.km[age > 0]


def observe(project: Project, heating_only: bool = False) -> Observed | None:
    """Match the failure log to the pipes. None without pipes, or without a log of these years.

    `heating_only` sees the project as if it had no hot-water pipes and no rows about them.
    """
    pipes, settings = all_pipes(project), project.settings
    if project.failures is None or pipes is None:
        return None
    log = placed_log(project.failures, pipes)
    if heating_only:
        log, pipes = log[log["role"] != "hot_water"], pipes[pipes["role"] != "hot_water"]
    rows = log[is_current(log, settings)]
    if rows.empty and len(project.failures):
        return None
    # Paths are a part of a network: a failure elsewhere has no length to be divided by.
    on_paths = pipes["basis"] == "paths"
    path_systems = set(pipes["system"][on_paths]) - set(pipes["system"][~on_paths])
    off_paths = ~rows["matched"] & (rows["system"].isin(path_systems) | on_paths.all())
    pipes = pipes[pipes["in_service"]]
    pipes = pipes.assign(km=pipes["length_m"] / 1000, size=nominal_size(repair_diameter_mm(pipes)))
    systems = set(pipes["system"][pipes["km"] > 0])
    covered = coverage(log, systems, settings)
    has_length = rows["system"].isin(list(covered)) | ((rows["system"] == "") & bool(covered))
    years = sorted(set(rows["year"].dropna().astype(int)).union(*covered.values()))
    return Observed(
        years or observed_years(settings),
        covered,
        sorted(systems - set(covered)),
        pipes[pipes["system"].isin(list(covered))],
        rows.assign(off_paths=off_paths, rated=has_length & ~rows["switched_off"] & ~off_paths),
    )


def placed_log(failures: pd.DataFrame, pipes: pd.DataFrame) -> pd.DataFrame:
    """The log with `year`, `count`, `matched` and its pipes' `system`, `role`, `size` and `age`.

    `tallied` marks a year's count, as against the record of one failure.
    """
    read = ["id", "system", "role", "year", "length_m", "in_service"]
    pipes = columns_of(pipes, read, diameter_mm=repair_diameter_mm(pipes)).drop_duplicates("id")
    pipe = pipes.set_index("id").reindex(failures["segment"]).set_axis(failures.index)
    diameter = failures["diameter_mm"].fillna(pipe["diameter_mm"])
    year = failures["date"].dt.year.astype(float).fillna(failures["year"])
    count, hours = failures["count"].fillna(1).astype(int), failures["repair_h"]
    systems = pipes["system"][pipes["role"] != "hot_water"].unique()
    only_system = systems[0] if len(systems) == 1 else ""
    return failures.assign(
        year=year,
        count=count,
        tallied=(failures["count"].notna() | failures["date"].isna()) & year.notna(),
        matched=pipe["length_m"].notna(),
        switched_off=pipe["in_service"].eq(False),
        system=pipe["system"].fillna(failures["system"].replace("", only_system)),
        role=pipe["role"].fillna(""),
        diameter_mm=diameter,
        size=np.where(diameter.isna(), np.nan, nominal_size(diameter.fillna(0))),
        age=year - pipe["year"],
        # The hours beside several failures may be their sum or their mean.
        repair_h=hours.where((hours > 0) & (count == 1)),
        unclear_time=(hours > 0) & (count > 1),
    )
