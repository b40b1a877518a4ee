"""The variable with every system and consumer, whatever data each was assessed from."""

from typing import Any

import pandas as pd

from reportgen.calc.doubts import DOUBTS
from reportgen.calc.results import Results
from reportgen.calc.statistics import long_interruptions
from reportgen.calc.verdicts import CONDITIONAL, FAIL, NO_VERDICT, PASS
from reportgen.calc.verdicts.systems import COUNTS, grouped_by
from reportgen.chapter.context.consumers import COLUMNS, with_verdict_cases
from reportgen.chapter.context.plain import group, records

_BASES = ("network", "paths", "totals", "none")
_VERDICTS = (PASS, CONDITIONAL, FAIL)
_SHOWN_COLUMNS = f"{COLUMNS} undersupply_limit_gcal"


def survey_variable(results: Results) -> Any:
    survey = results.survey
    if survey.pipes is None:
        return None
    consumers, systems = with_verdict_cases(survey.consumers), survey.systems
    verdict, bounded = consumers["verdict"], consumers[consumers["bound"]]
    rows = dict(enumerate(records(consumers, _SHOWN_COLUMNS)))
    described = records(systems)

    def those(flags: pd.Series) -> list[Any]:
        return [rows[index] for index in flags.index[flags]]

    def systems_where(flags: pd.Series) -> list[Any]:
        return [described[index] for index in flags.index[flags]]

    found = verdict.value_counts()
    codes = [code for code in _VERDICTS if code in found]
    counts = [group(case=f"first_{c}" if c == codes[0] else c, count=found[c]) for c in codes]
    unproven = (verdict == NO_VERDICT) & consumers["bound"]
    by_totals = systems["basis"] == "totals"
    unproven_systems = by_totals & (systems["verdict"] == NO_VERDICT)
    return group(
        consumers=list(rows.values()),
        total=len(consumers),
        **{name: (verdict == code).sum() for code, name in COUNTS.items()},
        counts=counts,
        count_case=_count_case(verdict),
        only_paths=len(consumers) > 0 and (consumers["basis"] == "paths").all(),
        load_gcal_h=systems["load_gcal_h"].sum(min_count=1),
        judged_load_gcal_h=systems["judged_load_gcal_h"].sum(),
        conditions=[
            group(DOUBTS[kind], consumers=[rows[index] for index in own])
            for kind, own in _resting_on(consumers).items()
        ],
        systems=described,
        by_basis={basis: systems_where(systems["basis"] == basis) for basis in _BASES},
        unproven=systems_where(unproven_systems),
        unproven_case=_unproven_case(unproven_systems.any(), unproven.any()),
        bounded=len(bounded),
        unplaced=those(consumers["bound"] & (consumers["basis"] == "network")),
        unproven_consumers=those(unproven),
        rest_on_age_cap=survey.rest_on_age_cap,
        undersupply_limit_gcal=bounded["undersupply_limit_gcal"].sum(min_count=1),
        side_paths=those((consumers["basis"] == "paths") & (results.network is not None)),
        hot_water_only=0 if survey.hot_water_only is None else len(survey.hot_water_only),
        operators=grouped_by(systems, "operator"),
        settlements=grouped_by(systems, "settlement"),
        long_interruptions=long_interruptions(results.project),
    )


def _count_case(verdicts: pd.Series) -> str:
    undecided = verdicts == NO_VERDICT
    if undecided.all():
        return "undecided"
    if undecided.any():
        return "partly_decided"
    return "all_fail" if (verdicts == FAIL).all() else "decided"


def _unproven_case(systems: bool, consumers: bool) -> str:
    """Say whether a lower bound left systems, consumers or both unproven; "" if neither."""
    if systems:
        return "systems_and_consumers" if consumers else "systems"
    return "consumers" if consumers else ""


def _resting_on(consumers: pd.DataFrame) -> dict[str, list[int]]:
    """Return, for each doubt, the rows of the consumers whose conditional pass depends on it."""
    found: dict[str, list[int]] = {kind: [] for kind in DOUBTS}
    conditional = consumers["depends_on"][consumers["verdict"] == CONDITIONAL]
    for index, kinds in zip(conditional.index, conditional, strict=True):
        for kind in kinds:
            found[kind].append(index)
    return {kind: own for kind, own in found.items() if own}
