"""The fields of a source that only the released templates use."""

import math
from typing import Any

from reportgen.calc.doubts import LOSSES_NOT_GIVEN
from reportgen.calc.sources import gaps
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.sources.log import SUPPLIES
from reportgen.chapter.context.plain import group

_STAND_INS = {
    gaps.BOILERS_TOTAL.kind: "capacity",
    LOSSES_NOT_GIVEN.kind: "losses",
    gaps.SECOND_CATEGORY.kind: "category",
}


def released_fields(source: SourceResult, probability_norm: float) -> dict[str, Any]:
    """The released text words any kind that it does not know as a local backup. So the reserves
    reach it as the one kind that it has for them: removing the causes of the logged failures."""
    reserves = [measure for measure in source.measures if measure.kind in SUPPLIES]
    measures = [group(measure) for measure in source.measures if measure.kind not in SUPPLIES]
    if reserves:
        after = reserves[-1].after
        a_season = -math.log(after.probability or 1) or -math.log(probability_norm)
        measures.insert(0, group(kind="rate", amount=max(a_season, 1e-4), units=1, after=after))
    kinds = {entry.kind for entry in source.assumptions}
    return {
        "measures": measures,
        "deficit_measure": next((m for m in measures if m.kind in ("capacity", "losses")), None),
        "assumed": [name for kind, name in _STAND_INS.items() if kind in kinds],
    }
