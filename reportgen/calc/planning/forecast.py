"""The indicators year by year."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.network import Supply, solve_supply
from reportgen.calc.planning.measures import apply_measures, relay
from reportgen.calc.planning.results import Forecast
from reportgen.calc.planning.states import State, assess, positions
from reportgen.calc.reliability import Reliability
from reportgen.model.project import Project
from reportgen.problems import InputError


class Timeline:
    """One variant through the years. Hydraulics is solved once for each layout that it has."""

    def __init__(self, base: State, measures: pd.DataFrame) -> None:
        self._base = base
        self.measures = measures[measures["applied"]]
        self._supplies = {0: base.supply}

    def state(self, year: int, works: pd.DataFrame | None = None) -> State:
        """With the measures and the works that are done by `year`."""
        done = self.measures[self.measures["year"] <= year]
        project = apply_measures(self._base.project, done)
        supply = self._supply(project, done[done["hydraulic"]])
        if works is not None:
            project = relay(project, works[works["year"] <= year])
        return assess(project, supply, self._base.reliability.rules, year)

    def _supply(self, project: Project, changes: pd.DataFrame) -> Supply | None:
        if self._base.supply is None:
            return None
        if len(changes) not in self._supplies:
            try:
                self._supplies[len(changes)] = solve_supply(project)
            except InputError as error:
                raise _blame_measures(error, changes) from error
        return self._supplies[len(changes)]


def _blame_measures(error: InputError, changes: pd.DataFrame) -> InputError:
    """The base year was sound, so the fault lies with the measures."""
    variant = changes["variant"].max()
    when = f"После мероприятий {changes['year'].max():.0f} года"
    when += f" (вариант «{variant}»)" if variant else ""
    return InputError(
        replace(
            problem,
            message=f"{when} сеть не удается рассчитать. {problem.message}",
            advice="Проверьте диаметры, узлы и напоры в таблице «Мероприятия».",
        )
        for problem in error.problems
        if problem.severity == "error"
    )


def summary_row(reliability: Reliability) -> dict[str, float]:
    consumers = reliability.consumers
    return {
        "year": reliability.year,
        "min_probability": consumers["probability"].min(),
        "min_availability": consumers["availability"].min(),
        "below_probability": int((~consumers["probability_ok"]).sum()),
        "below_availability": int((~consumers["availability_ok"]).sum()),
        "undersupply_gcal": consumers["undersupply_gcal"].sum(min_count=1),
    }


def collect_forecast(years: Iterable[Reliability], base: Reliability) -> Forecast:
    """Takes the years one at a time, so that only their indicators are held."""
    rows, values = [], []
    for reliability in years:
        rows.append(summary_row(reliability))
        table = reliability.consumers[["probability", "availability"]]
        values.append(table.to_numpy(float)[positions(reliability.consumers, base.consumers["id"])])
    probability, availability = np.moveaxis(np.array(values), 2, 0)
    return Forecast(probability, availability, pd.DataFrame(rows))
