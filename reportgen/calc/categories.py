"""Consumers whose category is in doubt."""

import re

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags
from reportgen.model.assumptions import Assumption
from reportgen.model.project import INDUSTRIAL_FLOOR_TEMP, RESIDENTIAL_FLOOR_TEMP

# A street or a town named after a hospital does not make a house one.
_FIRST_CATEGORY_NAME = re.compile(
    r"больниц|\bб-ц[аы]\b|\b(?:ц?[рp]б|цгб|мсч)(?![а-яё])|медсанчаст|роддом|\bрод\.?\s*дом|родильн"
    r"|перинатальн|интернат(?!н)|госпитал(?!ьн)|стационар(?!н)|хоспис"
    r"|дом\w*\s+(?:престарелых|реб[её]нка|ветеранов)|\bдет(?:ский|\.)?\s*дом\b",
    re.IGNORECASE,
)

LIKELY_FIRST_CATEGORY = Assumption(
    "likely_first_category",
    "По одному лишь наименованию первая категория не присваивалась, даже если она вероятна.",
    needs="категория потребителей",
    condition="потребитель не относится к первой категории",
)


def suggests_first_category(name: str) -> bool:
    return bool(_FIRST_CATEGORY_NAME.search(name))


def below_normative_floor(consumers: pd.DataFrame) -> Flags:
    """Those of the second category whose stated floor is colder than that category allows."""
    if "min_indoor_temp" not in consumers:
        return np.zeros(len(consumers), dtype=bool)
    industrial = consumers["building"] == "industrial"
    norm = np.where(industrial, INDUSTRIAL_FLOOR_TEMP, RESIDENTIAL_FLOOR_TEMP)
    return ((consumers["category"] == 2) & (consumers["min_indoor_temp"] < norm)).to_numpy()


def likely_first_category(consumers: pd.DataFrame) -> Flags:
    """Those with no category given whose name suggests the first. An id may begin with the name
    of the system, which says nothing of the building."""
    blank = ~consumers["category_given"].to_numpy(dtype=bool)
    systems = consumers["system"].tolist() if "system" in consumers else [""] * len(consumers)
    ids = [own.removeprefix(f"{s}/") for own, s in zip(consumers["id"], systems, strict=True)]
    names = zip(consumers["name"].tolist(), ids, blank.tolist(), strict=True)
    likely = [own and suggests_first_category(f"{a} {b}") for a, b, own in names]
    return np.array(likely, dtype=bool)
