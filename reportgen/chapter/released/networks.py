"""The variables and fields on the networks that only released templates read."""

from typing import Any

import pandas as pd

from reportgen.calc.elements import RUN_IN_YEARS
from reportgen.calc.norms import nominal_size
from reportgen.calc.results import Results
from reportgen.calc.statistics import all_pipes
from reportgen.calc.verdicts import CONDITIONAL, FAIL
from reportgen.chapter.context.pipes import COLUMNS, described_pipes
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.figures.method import age_profile_chart, ageing_chart


def released_network_variables(variables: dict[str, Any], results: Results) -> dict[str, Any]:
    """Return `pipes`, `verdict`, `survey` and `cooling` with their old fields added."""
    if (segments := described_pipes(results)) is None:
        return {}
    if verdict := variables["verdict"]:
        without_load = sum(one.load_gcal_h is None for one in variables["consumers"])
        verdict = group(verdict, without_load=without_load)
    survey, chart = variables["survey"], Drawing(ageing_chart, results.rules, segments["age"].max())
    return {
        "pipes": group(variables["pipes"], **_pipe_fields(segments, results)),
        "verdict": verdict,
        "cooling": group(variables["cooling"], ageing_chart=chart),
        "survey": group(
            survey,
            failing=[one for one in survey.consumers if one.verdict == FAIL],
            failing_systems=[one for one in survey.systems if one.verdict == FAIL],
            proven_on_conditions=any(s.verdict == CONDITIONAL for s in survey.by_basis["totals"]),
        ),
    }


def _pipe_fields(segments: pd.DataFrame, results: Results) -> dict[str, Any]:
    given = all_pipes(results.project)
    assert given is not None
    worn = segments[segments["worn"]]
    switched_off = (~given["in_service"] & ~given["id"].isin(segments["id"])).sum()
    hot_water = ((given["role"] == "hot_water") & given["in_service"]).sum()
    drawn = segments.head(len(results.network.segments)) if results.network else None
    ages, km = segments["age"].to_numpy(), segments["length_m"].to_numpy() / 1000
    return {
        "worn_unplanned": worn["replace_year"].isna().sum(),
        "worn_by_size": _by_size(worn),
        "running_in": (segments["age"] <= RUN_IN_YEARS).sum(),
        "own_rates": segments["failure_rate"].count(),
        "own_repairs": segments["repair_h"].count(),
        "with_valves": (segments["valves"] > 0).sum(),
        "hot_water": hot_water,
        "unconnected": len(given) - hot_water - switched_off - len(segments),
        "pumps": [] if drawn is None else records(drawn[drawn["pump_head_m"] > 0], COLUMNS),
        "age_chart": Drawing(age_profile_chart, ages, km),
    }


def _by_size(worn: pd.DataFrame) -> pd.DataFrame:
    planned = worn["length_m"].where(worn["replace_year"].notna(), 0)
    sized = worn.assign(size=nominal_size(worn["diameter_mm"]), planned_m=planned)
    return sized.groupby("size", as_index=False).agg(
        count=("id", "size"),
        length_m=("length_m", "sum"),
        oldest=("age", "max"),
        planned_m=("planned_m", "sum"),
    )
