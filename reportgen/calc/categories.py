"""Consumers whose category is in doubt, and those that are socially significant."""

from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags
from reportgen.calc.building_names import suggests_first_category, suggests_social
from reportgen.model.findings import Assumption
from reportgen.model.project import INDUSTRIAL_FLOOR_TEMP, RESIDENTIAL_FLOOR_TEMP, Project

LIKELY_FIRST_CATEGORY = Assumption(
    "likely_first_category",
    "По одному лишь наименованию первая категория не присваивалась, даже если она вероятна.",
    needs="категория потребителей",
    condition="потребитель не относится к первой категории",
)


def below_normative_floor(consumers: pd.DataFrame) -> Flags:
    """Those of the second category whose stated floor is colder than that category allows."""
    if "min_indoor_temp" not in consumers:
        return np.zeros(len(consumers), dtype=bool)
    industrial = consumers["building"].to_numpy() == "industrial"
    norm = np.where(industrial, INDUSTRIAL_FLOOR_TEMP, RESIDENTIAL_FLOOR_TEMP)
    is_second = consumers["category"].to_numpy() == 2
    return is_second & (consumers["min_indoor_temp"].to_numpy(float) < norm)


def likely_first_category(consumers: pd.DataFrame) -> Flags:
    """Those with no category given whose name suggests the first."""
    names = zip(_full_names(consumers), consumers["category_given"].tolist(), strict=True)
    return np.array([not given and suggests_first_category(name) for name, given in names], bool)


def is_social(consumers: pd.DataFrame) -> Flags:
    """The socially significant ones: as the `social` column says, else as the name suggests."""
    stated = consumers["social"].tolist() if "social" in consumers else [None] * len(consumers)
    flags = [
        suggests_social(name) if pd.isna(given) else given
        for name, given in zip(_full_names(consumers), stated, strict=True)
    ]
    return np.array(flags, dtype=bool)


def with_social_as_first(project: Project) -> Project:
    """Move socially significant consumers to the first category, if the settings ask for it."""
    if not project.settings.method.social_as_first or (consumers := project.consumers) is None:
        return project
    social = is_social(consumers)
    raised = consumers.assign(
        category=consumers["category"].mask(social, 1),
        category_given=consumers["category_given"] | social,
        floor_temp=consumers["floor_temp"].mask(social, consumers["indoor_temp"]),
    )
    return replace(project, consumers=raised)


def _full_names(consumers: pd.DataFrame) -> list[str]:
    """Each consumer's name and id as one text, in which to look for the kind of building.

    A consumer that is called by its address may have its real name as its node, as in ZuluThermo.
    """
    blank = [""] * len(consumers)
    columns = (list(consumers.get(c, blank)) for c in ("name", "id", "system", "address", "node"))
    return [
        f"{name}; {id.removeprefix(f'{system}/')}"
        + (f"; {node}" if address and name.startswith(address) else "")
        for name, id, system, address, node in zip(*columns, strict=True)
    ]
