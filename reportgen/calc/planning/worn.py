"""Pipes past their normative life: the second queue, and the usual rule of relaying them all."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.buildings import exposure_hours, typical_building
from reportgen.calc.elements import element_table
from reportgen.calc.network.placement import heating_pipes
from reportgen.calc.planning.repeated import failure_counts
from reportgen.calc.reliability import shares
from reportgen.calc.rules import NORMATIVE_LIFE_YEARS, Rules
from reportgen.calc.whatif import State, Work, pipe_works
from reportgen.calc.whatif.prices import cost_rub, material_m2, near_stated_size
from reportgen.model.project import Project

_COLUMNS = (
    "id system upstream downstream length_m diameter_mm laying year age flow repair hours failures"
)
QUEUE_COLUMNS = [
    *("segment", "system", "from", "to", "length_m", "diameter_mm", "laid", "age", "by_totals"),
    *("failures", "risk_share", "material_m2", "cost_rub"),
]


def second_queue(
    project: Project, rules: Rules, state: State | None, planned: Collection[str]
) -> pd.DataFrame:
    """The worn pipes that no work lays anew, by their risk at the true ages on the network as
    `state` has it. One with no place on a scheme is taken to cut off a single typical building.
    Pipes that failed twice or more come first, whatever their age."""
    rules, year, tables = replace(rules, age_cap=None), project.settings.base_year, []
    if state is not None:
        flow = [element_table(part.segments, rules, year)["flow"] for part in state.parts]
        hours = state.weighed_hours(np.ones(len(state.consumers)))
        own = state.segments.assign(flow=np.concatenate(flow), hours=hours)
        own = own.assign(age=year - own["year"], failures=failure_counts(own, year))
        tables.append(own[_COLUMNS.split()].assign(by_totals=False))
    unplaced = project.totals, None if state and state.network else project.segments
    for given in (table for table in unplaced if table is not None):
        own = element_table(heating_pipes(given), rules, year)
        hours = exposure_hours(own["repair"], 0, typical_building(project.settings.method), rules)
        own = own.assign(upstream=own["from"], downstream=own["to"], hours=np.asarray(hours))
        own["failures"] = failure_counts(own, year)
        tables.append(own[_COLUMNS.split()].assign(by_totals=own["from"] == ""))
    if not tables:
        return pd.DataFrame(columns=QUEUE_COLUMNS)
    pipes = pd.concat(tables, ignore_index=True)
    worn = ((pipes["age"] > NORMATIVE_LIFE_YEARS) | (pipes["failures"] > 0)) & (
        pipes["length_m"] > 0
    )
    pipes = pipes[worn & ~pipes["id"].isin(planned)]
    pipes = pipes.assign(
        risk_share=shares((pipes["flow"] * pipes["hours"]).to_numpy(float)),
        material_m2=material_m2(pipes),
        # The user may have priced only the mains that the first queue needs.
        cost_rub=np.where(
            near_stated_size(pipes, project.prices), cost_rub(pipes, project.prices), np.nan
        ),
    )
    pipes = pipes.sort_values(
        ["failures", "risk_share", "flow", "id"], ascending=[False] * 3 + [True]
    )
    names = {"id": "segment", "upstream": "from", "downstream": "to", "year": "laid"}
    return pipes.rename(columns=names)[QUEUE_COLUMNS].reset_index(drop=True)


def age_rule(state: State, years: range) -> list[Work]:
    """The works of the usual rule. Every pipe is relaid in the year it passes 25, or in the first
    year if it already has."""
    pipes = state.segments
    due = pipes[
        (np.floor(pipes["year"]) + NORMATIVE_LIFE_YEARS < years[-1]) & (pipes["length_m"] > 0)
    ]
    dated = np.maximum(years[0], np.floor(due["year"]).astype(int) + NORMATIVE_LIFE_YEARS + 1)
    return pipe_works("relay", due, state.project.prices, dated.tolist())
