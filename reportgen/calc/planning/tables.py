"""The programme as flat tables, under the column names that results.json stores."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.planning.programme import Programme
from reportgen.calc.planning.results import Development
from reportgen.calc.whatif import Work

_FIELDS = {"from": "start", "to": "end"}
_OUTCOME = ["min_supply", "emergency_norm", "emergency_ok"]


def works_table(works: Iterable[Work], names: str) -> pd.DataFrame:
    columns = names.split()
    rows = [[getattr(work, _FIELDS.get(name, name)) for name in columns] for work in works]
    return pd.DataFrame(rows, columns=columns, dtype=object)


def replacement_table(works: Iterable[Work]) -> pd.DataFrame:
    return works_table(
        (work for work in works if work.kind == "relay"),
        "segment year start_year system from to length_m diameter_mm laid material_m2 cost_rub",
    )


def enlargement_table(works: Iterable[Work]) -> pd.DataFrame:
    names = "segment from to length_m old_diameter_mm diameter_mm material_m2 cost_rub"
    sizes = {"old_diameter_mm": "diameter_mm", "diameter_mm": "new_diameter_mm"}
    return works_table(works, names).rename(columns=sizes)


def redundancy_table(programme: Programme) -> pd.DataFrame:
    """Links and twins, each with the outcome of the failure nearest to the emergency norm among
    the pipes that it backs."""
    lines = programme.of_kind("link", "twin")
    names = "kind year system from to_system to length_m diameter_mm material_m2 cost_rub"
    table = works_table(lines, f"{names} before after")
    table.loc[[line.cause == "emergency" for line in lines], ["before", "after"]] = None
    table = table.rename(columns={"before": "probability_before", "after": "probability_after"})
    state = programme.final
    supply, norm = state.segments.reindex(columns=_OUTCOME[:2]).to_numpy(float).T
    supply, ok = np.nan_to_num(supply, nan=1), state.segments["emergency_ok"].to_numpy(bool)
    room = np.where(np.isnan(norm), 1 + supply, supply - norm)
    backed = {id: pipes for phase in programme.phases for id, pipes in phase.backed.items()}

    def outcome(line: Work) -> list[Any]:
        pipes = state.pipe_ids.get_indexer(
            backed.get(line.pipe_id) or [line.segment if line.reserve else line.pipe_id]
        )
        worst = pipes[room[pipes].argmin()]
        return [supply[worst], norm[worst], bool(ok[worst])]

    return table.assign(
        kind=["duplicate" if line.kind == "twin" else "link" for line in lines],
        segments=[[line.segment] if line.segment else [] for line in lines],
    ).join(pd.DataFrame(map(outcome, lines), columns=_OUTCOME))


def below_norm_table(development: Development) -> pd.DataFrame:
    """Those under the norm of P at the horizon."""
    below = development.below[~development.below["probability_ok"]]
    reason = below["reason"].where(below["reason"].isin(["budget", "run_in"]), "pipes")
    names = ["id", "name", "system", "probability", "best_probability"]
    return below[names].assign(reason=reason)
