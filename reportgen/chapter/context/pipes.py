"""Variables about the pipes: their age, their share of the risk and their full list."""

from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.reliability import Reliability
from reportgen.calc.results import Results
from reportgen.calc.rules import NORMATIVE_LIFE_YEARS
from reportgen.chapter.context.outward import outward
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.figures.drawing import Drawing
from reportgen.chapter.figures.method import age_and_rate_chart

_RISKIEST = 10
_MAIN_CAUSE_SHARE = 0.75
COLUMNS = (
    "id id_given system from to length_m diameter_mm year year_assumed age rate flow repair "
    "risk_share cut_load_gcal_h cut_load_share disturbed_consumers on_ring min_supply "
    "emergency_norm emergency_ok worn replace_year paths basis title ends system_name depends_on "
    "advice"
)


def pipe_variables(results: Results) -> dict[str, Any]:
    if (segments := described_pipes(results)) is None:
        return {"pipes": None, "segments": []}
    drawn = results.network.segments if results.network else None
    length, worn = segments["length_m"], segments[segments["worn"]]
    own = segments.head(len(results.reliability.segments) if results.reliability else 0)
    ranked = own.sort_values("risk_share", ascending=False, kind="stable").head(_RISKIEST)
    ages, km = segments["age"].to_numpy(), length.to_numpy() / 1000
    pipes = group(
        count=len(segments),
        length_m=length.sum(),
        mean_age=_mean_age(segments),
        oldest=segments["age"].max(),
        worn=len(worn),
        worn_share=worn["length_m"].sum() / length.sum() if length.sum() else None,
        wear_case=_wear_case(len(worn), len(segments)),
        cap_case=_cap_case(results, segments),
        worn_m=worn["length_m"].sum(),
        capped=(segments["age"] > segments["rated_age"]).sum(),
        assumed_years=segments["year_assumed"].sum(),
        assumed_ids=dict.fromkeys(segments["id"][segments["year_assumed"].astype(bool)], True),
        with_spacing=segments["valve_spacing_m"].count(),
        riskiest=records(ranked[ranked["risk_share"] > 0], COLUMNS),
        cause=results.reliability and _main_cause(results.reliability),
        emergency=None if drawn is None else _emergency(_named(results, drawn)),
        age_and_rate_chart=Drawing(age_and_rate_chart, results.rules, ages, km),
        by_totals=(segments["basis"] == "totals").sum(),
    )
    return {
        "pipes": pipes,
        "segments": records(_in_reading_order(segments), COLUMNS),
    }


def described_pipes(results: Results) -> pd.DataFrame | None:
    """Every assessed pipe, with its names, its wear and its year of replacement."""
    pipes = results.survey.pipes
    return None if pipes is None else _annotated(results, _named(results, pipes))


def _wear_case(worn: int, total: int) -> str:
    if worn == total:
        return "only_pipe" if total == 1 else "all"
    return "some" if worn else "none"


def _cap_case(results: Results, segments: pd.DataFrame) -> str:
    """Whether the age cap applies to any pipe, if the chapter tries the other choice as well."""
    if not results.conventions:
        return "not_compared"
    if not results.rules.age_cap:
        return "uncapped"
    return "capped" if (segments["age"] > segments["rated_age"]).any() else "not_reached"


def _in_reading_order(segments: pd.DataFrame) -> pd.DataFrame:
    """Sort pipes by system. Pipes without the user's ids are listed from the source outward."""
    rank = np.arange(len(segments))
    unnamed = (segments["basis"] == "network") & ~segments["id_given"].astype(bool)
    for rows in segments.groupby("system_row").indices.values():
        own = rows[unnamed.to_numpy()[rows]]
        if len(own):
            ends = segments.iloc[own]
            rank[own[outward(list(zip(ends["upstream"], ends["downstream"], strict=True)))]] = own
    return segments.iloc[np.lexsort([rank, segments["system_row"]])]


def _named(results: Results, pipes: pd.DataFrame) -> pd.DataFrame:
    """Add each pipe's `system_name`, its `ends` from the source outward, and its `title`.

    The title is the user's id, or else the ends. `pipes` must be the first rows of the survey's.
    """
    known = results.survey.pipes
    assert known is not None
    ends = pd.Series("", pipes.index)
    if "upstream" in pipes:
        ends = (pipes["upstream"] + " – " + pipes["downstream"]).fillna("")
    has_id = pipes["id_given"] | (known["basis"].head(len(pipes)) == "paths")
    system_name = known["system_row"].map(results.survey.systems["name"])
    return pipes.assign(ends=ends, title=pipes["id"].where(has_id, ends), system_name=system_name)


def _annotated(results: Results, segments: pd.DataFrame) -> pd.DataFrame:
    """Add whether each pipe is worn, its planned year of replacement, its paths and its risk
    share."""
    years = results.plan.relay_years
    segments = segments.assign(
        worn=segments["age"] > NORMATIVE_LIFE_YEARS, replace_year=segments["id"].map(years)
    )
    segments["advice"] = np.select(
        [segments["replace_year"].notna(), segments["worn"]], ["replace", "inspect"], ""
    )
    if paths := results.paths or results.side_paths:
        own = paths.rows.groupby("id")["path"].agg(list).to_dict()
        segments["paths"] = [own.get(name, []) for name in segments["id"].tolist()]
    # Risk shares come from one calculation only: the network's if there is one, else the paths'.
    main = "network" if results.network else "paths"
    share = segments.get("risk_share", pd.Series(np.nan, segments.index))
    return segments.assign(risk_share=share.where(segments["basis"] == main))


def _mean_age(segments: pd.DataFrame) -> float:
    length = segments["length_m"]
    return np.average(segments["age"], weights=length if length.sum() else None)


def _main_cause(reliability: Reliability) -> Any:
    """Describe the fewest pipes that carry most of the risk of the consumers below the norm.

    Return None if nobody is below the norm, or if stations carry too much of that risk.
    """
    failing = ~reliability.consumers["probability_ok"].to_numpy()
    if not failing.any():
        return None
    segments = reliability.segments
    risk = reliability.exposure.weigh(failing.astype(float)) * segments["flow"].to_numpy()
    share = risk / reliability.consumers["risk"][failing].sum()
    if not share.sum() > _MAIN_CAUSE_SHARE:
        return None
    order = np.argsort(-share, kind="stable")
    order = order[: np.searchsorted(share[order].cumsum(), _MAIN_CAUSE_SHARE) + 1]
    chief = segments.iloc[order]
    return group(
        count=len(chief),
        share=share[order].sum(),
        diameters=[chief["diameter_mm"].min(), chief["diameter_mm"].max()],
        mean_age=_mean_age(chief),
    )


def _emergency(segments: pd.DataFrame) -> Any:
    """Sum up the check of the emergency supply norm on ring pipes."""
    checked = segments[segments["emergency_norm"].notna()]
    # The norm is compared with the supply of the consumers who stay connected.
    checked = checked.assign(min_supply=checked["emergency_supply"])
    margin = checked["min_supply"] - checked["emergency_norm"]
    return group(
        case=_emergency_case(segments, checked),
        on_ring=segments["on_ring"].sum(),
        checked=len(checked),
        failing=(~checked["emergency_ok"]).sum(),
        conditional=checked["depends_on"].count(),
        depends_on=list(
            dict.fromkeys(k for kinds in checked["depends_on"].dropna() for k in kinds)
        ),
        closest=records(checked.loc[margin.nsmallest(_RISKIEST).index], COLUMNS),
    )


def _emergency_case(segments: pd.DataFrame, checked: pd.DataFrame) -> str:
    if checked.empty:
        return "none_underground" if segments["on_ring"].any() else "no_rings"
    if not checked["emergency_ok"].all():
        return "missed"
    return "met_conditionally" if checked["depends_on"].notna().all() else "met"
