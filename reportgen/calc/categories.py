"""Consumers whose category is in doubt."""

import re

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags
from reportgen.model.assumptions import Assumption

# A street or a town named after a hospital does not make a house one.
_FIRST_CATEGORY_NAME = re.compile(
    r"больниц|\b(?:ц?рб|цгб)\b|роддом|родильн|перинатальн|интернат(?!н)|госпитал(?!ьн)"
    r"|стационар(?!н)|хоспис|дом\w* (?:престарелых|ребенка|ветеранов)|детский дом",
    re.IGNORECASE,
)

LIKELY_FIRST_CATEGORY = Assumption(
    "likely_first_category",
    "Категория не задана и принята второй, хотя по наименованию потребитель может относиться "
    "к первой.",
    needs="категория потребителей",
    condition="потребитель не относится к первой категории",
)


def likely_first_category(consumers: pd.DataFrame) -> Flags:
    """Those with no category given whose name suggests the first."""
    blank = ~consumers["category_given"].to_numpy(dtype=bool)
    names = zip(consumers["name"].tolist(), consumers["id"].tolist(), blank.tolist(), strict=True)
    likely = [own and bool(_FIRST_CATEGORY_NAME.search(f"{a} {b}")) for a, b, own in names]
    return np.array(likely, dtype=bool)
