"""Recorded interruptions of heating that outlasted the limit of the second category."""

from dataclasses import dataclass

import pandas as pd

from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H
from reportgen.calc.statistics.coverage import is_current
from reportgen.calc.statistics.log import placed_log
from reportgen.calc.statistics.pipes import all_pipes
from reportgen.model.project import Project

_SUMMER_MONTHS = (6, 7, 8)


@dataclass(frozen=True)
class Interruption:
    """`segment` is a pipe's id, or "" where the row names none that exists; `system` may be ""."""

    system: str
    segment: str
    year: int
    hours: float


def long_interruptions(project: Project) -> list[Interruption]:
    """List the logged heating interruptions over the second category's limit, the longest first."""
    failures = project.failures
    if failures is None or not (failures["repair_h"] > SECOND_CATEGORY_LIMIT_H).any():
        return []
    if (pipes := all_pipes(project)) is None:
        return []
    log = placed_log(failures, pipes)
    log = log[is_current(log, project.settings) & (log["role"] != "hot_water")]
    log = log[_may_be_in_season(log) & (log["repair_h"] > SECOND_CATEGORY_LIMIT_H)]
    found = [
        Interruption(row["system"], row["segment"], int(row["year"]), row["repair_h"])
        for row in log.assign(segment=log["segment"].where(log["matched"], "")).to_dict("records")
    ]
    return sorted(found, key=lambda one: (-one.hours, one.year, one.system, one.segment))


def _may_be_in_season(log: pd.DataFrame) -> pd.Series:
    unstated = (log["period"] == "") & ~log["date"].dt.month.isin(_SUMMER_MONTHS)
    return (log["period"] == "season") | unstated
