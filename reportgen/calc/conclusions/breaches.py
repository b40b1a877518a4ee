"""The criteria that fail."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.conclusions.whole_system import WholeSystem
from reportgen.calc.elements import repair_diameter_mm
from reportgen.calc.norms import BINDING_EMERGENCY_FROM_MM, SECOND_CATEGORY_LIMIT_H, nominal_size
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.verdicts import Survey
from reportgen.model.settings import Norms

# Each criterion with its clauses in СП 124.13330.2012, in the order in which breaches are listed.
CRITERIA = {
    "probability": "6.26",
    "availability": "6.29",
    "category": "4.2, 6.33",
    "emergency_supply": "6.31",
    "boiler_out": "5.5",
    "source_probability": "6.26",
    "whole_system": "6.26",
}


@dataclass(frozen=True)
class Breach:
    """A criterion that fails for one consumer, source or segment (by id), or for a whole system.

    system_row: the system's row in `Survey.systems`. name: the object as the reader knows it.
    value, limit: what was found and what is due. They are a probability, a share of the load, or
        hours where `in_hours` is set.
    """

    criterion: str
    system_row: int
    system: str
    name: str
    value: float | None
    limit: float
    consumer: str = ""
    source: str = ""
    segment: str = ""
    in_hours: bool = False
    load_gcal_h: float | None = None

    @property
    def key(self) -> tuple[str, str]:
        """The criterion and the object's id, which identify the breach in any state of
        the project.
        """
        return self.criterion, self.consumer or self.source or self.segment or self.system


def find_breaches(
    survey: Survey, sources: Sequence[SourceResult], wholes: Sequence[WholeSystem], norms: Norms
) -> list[Breach]:
    """List all breaches, by system and then in the order of CRITERIA."""
    whole_norm = norms.system_probability
    found = [
        *_of_consumers(survey.consumers, norms),
        *_of_ring_pipes(survey, norms),
        *_of_sources(survey, sources, norms),
        *(
            Breach("whole_system", w.system_row, w.name, w.name, w.probability, whole_norm)
            for w in wholes
            if w.ok is False
        ),
    ]
    order = list(CRITERIA)
    return sorted(found, key=lambda one: (one.system_row, order.index(one.criterion)))


def binding_ring_pipes(survey: Survey, norms: Norms) -> pd.DataFrame:
    """The pipes whose emergency supply is a criterion in this project; usually none."""
    pipes = survey.pipes
    if pipes is None or "emergency_norm" not in pipes or not norms.emergency_supply_binding:
        return pd.DataFrame(columns=["id", "system_row", "emergency_ok", "depends_on"])
    large = nominal_size(repair_diameter_mm(pipes)) >= BINDING_EMERGENCY_FROM_MM
    return pipes[large & pipes["emergency_norm"].notna()]


def _of_consumers(consumers: pd.DataFrame, norms: Norms) -> Iterator[Breach]:
    columns = ["id", "name", "system_row", "system_name", "load_gcal_h", "category"]
    columns += ["probability", "availability", "min_supply", "longest_repair_h"]
    limits = {"probability": norms.network_probability, "availability": norms.availability}
    for criterion in (*limits, "category"):
        failing = consumers[consumers[f"{criterion}_ok"].eq(False)].reindex(columns=columns)
        for one in failing.sort_values("probability", kind="stable").to_dict("records"):
            too_long = criterion == "category" and one["category"] != 1
            if criterion in limits:
                value, limit = one[criterion], limits[criterion]
            elif too_long:
                value, limit = one["longest_repair_h"], SECOND_CATEGORY_LIMIT_H
            else:
                value, limit = one["min_supply"], 1.0
            yield Breach(
                *(criterion, one["system_row"], one["system_name"], one["name"], value, limit),
                consumer=one["id"],
                in_hours=too_long,
                load_gcal_h=None if np.isnan(one["load_gcal_h"]) else one["load_gcal_h"],
            )


def _of_ring_pipes(survey: Survey, norms: Norms) -> Iterator[Breach]:
    pipes = binding_ring_pipes(survey, norms)
    for pipe in pipes[pipes["emergency_ok"].eq(False)].to_dict("records"):
        row, name = pipe["system_row"], f"{pipe['upstream']} – {pipe['downstream']}"
        found = pipe["emergency_supply"], pipe["emergency_norm"]
        system = survey.systems["name"][row]
        yield Breach("emergency_supply", row, system, name, *found, segment=pipe["id"])


def _of_sources(survey: Survey, sources: Sequence[SourceResult], norms: Norms) -> Iterator[Breach]:
    for source in sources:
        inputs, capacity = source.inputs, source.verdict.boiler_out
        row = survey.row_of_source[inputs.id]
        place = row, survey.systems["name"][row], inputs.name
        load = inputs.own_load or None
        if capacity.ok is False:
            too_long = not capacity.deficit
            value = inputs.repair_h if too_long else capacity.supply
            limit = (capacity.allowed_repair_h if too_long else capacity.norm) or 0.0
            yield Breach(
                *("boiler_out", *place, value, limit),
                source=inputs.id,
                in_hours=too_long,
                load_gcal_h=load,
            )
        if (probability := source.verdict.probability).ok is False:
            found = probability.value, norms.source_probability
            yield Breach("source_probability", *place, *found, source=inputs.id, load_gcal_h=load)
