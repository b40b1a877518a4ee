"""Failure rates and repair times by role, system, age and diameter."""

from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats, Values
from reportgen.calc.elements import LAST_SOUND_AGE, RUN_IN_YEARS, SETTLED_AGE, formula_repair_h
from reportgen.calc.norms import repair_norm_h
from reportgen.calc.statistics.log import Observed
from reportgen.common.ordering import natural_key
from reportgen.model.tables import ROLES

AGE_GROUPS = {
    "young": (1, RUN_IN_YEARS),
    "middle": (SETTLED_AGE, LAST_SOUND_AGE),
    "old": (LAST_SOUND_AGE + 1, np.inf),
}
_SPLIT_PERIODS = ("season", "tests")


def by_role(observed: Observed) -> pd.DataFrame:
    """Failure rates by kind of network and period, each from the failures known to belong to it."""
    log, pipes, years = observed.rated, observed.pipes, observed.years
    roles = [role for role in (*ROLES, "") if (pipes["role"] == role).any()]
    # A failure of a system whose pipes are all of one kind needs no segment to have that kind.
    kinds = pipes.groupby("system")["role"].agg(["nunique", "first"])
    only_role = log["system"].map(kinds["first"][kinds["nunique"] == 1])
    role_of = log["role"].where(log["matched"], only_role)
    if roles == [""] or (len(log) and role_of.isna().all()):
        roles = []
    counts, year = log["count"].to_numpy(), log["year"].to_numpy()[:, None] == np.array(years)
    stated, undated = log["period"].to_numpy(), (log["period"] == "").to_numpy()
    rows = []
    for role in [*roles, "all"]:
        km = observed.km[:, ((pipes["role"] == role) | (role == "all")).to_numpy()].sum(axis=1)
        sure = ((role_of == role) | (role == "all")).to_numpy()
        maybe = sure | role_of.isna().to_numpy() | (role_of == "").to_numpy()
        lines = {"all": (sure, maybe)}
        if (role in ("main", "distribution") or not roles) and not undated.all():
            for period in _SPLIT_PERIODS:
                lines[period] = sure & (stated == period), maybe & ((stated == period) | undated)
        for period, (known, possible) in lines.items():
            rates = _rates((counts * known) @ year, km, (counts * possible) @ year)
            rows.append({"role": role, "period": period, **rates})
    return pd.DataFrame(rows)


def by_system(observed: Observed, operators: dict[str, str]) -> pd.DataFrame:
    """The covered systems, and those that have failures and no known length."""
    log, years, systems = observed.failures, observed.years, observed.pipes["system"].to_numpy()
    groups = dict(list(log.groupby("system")))
    nobodys = log[(log["system"] == "") & log["rated"] & ~log["matched"]]
    unplaced = nobodys.groupby("year")["count"].sum().reindex(years, fill_value=0).to_numpy()
    rows = []
    for name in sorted({*observed.covered, *log["system"]}, key=natural_key):
        own = groups.get(name, log.iloc[:0])
        counts = own[own["rated"]].groupby("year")["count"].sum().reindex(years, fill_value=0)
        km = observed.km[:, systems == name].sum(axis=1)
        rows.append(
            {"name": name, "operator": operators.get(name, "")}
            | _rates(counts.to_numpy(), km, counts.to_numpy() + unplaced)
            | {
                "failures": int(own["count"].sum()),
                "mean_repair_h": own["repair_h"].mean(),
                "undersupply_gcal": own["undersupply_gcal"].sum(min_count=1),
            }
        )
    columns = "name operator length_km failures by_year rate mean_repair_h undersupply_gcal"
    return pd.DataFrame(rows, columns=columns.split())


def by_age(observed: Observed) -> pd.DataFrame:
    (age, km), log = observed.ages(), observed.rated
    unknown = log["count"][log["age"].isna()].sum()
    rows = []
    for group, (first, last) in AGE_GROUPS.items():
        km_years = km[(age >= first) & (age <= last)].sum()
        failures = int(log["count"][log["age"].between(first, last)].sum())
        rate = float(_rate(failures, km_years, failures + unknown))
        rows.append({"group": group, "km_years": km_years, "failures": failures, "rate": rate})
    return pd.DataFrame(rows)


def by_diameter(observed: Observed) -> pd.DataFrame:
    log = observed.failures
    sized = log.dropna(subset="size")
    sized = sized.assign(
        late=sized["repair_h"] > repair_norm_h(sized["size"]), rated=sized["count"] * sized["rated"]
    )
    table = sized.groupby("size").agg(
        failures=("count", "sum"),
        rated=("rated", "sum"),
        repairs=("repair_h", "count"),
        mean_repair_h=("repair_h", "mean"),
        longest_repair_h=("repair_h", "max"),
        late=("late", "sum"),
    )
    pipes = observed.pipes.assign(length_km=observed.pipes["km"], km_years=observed.km.sum(axis=0))
    table = table.join(pipes.groupby("size")[["length_km", "km_years"]].sum(), how="outer")
    table = table.fillna({"failures": 0, "rated": 0, "repairs": 0, "late": 0}).reset_index()
    rated, km_years = table.pop("rated"), table.pop("km_years")
    unknown = observed.rated["count"].sum() - rated.sum()
    norm_h = repair_norm_h(table["size"])
    in_time = (table["mean_repair_h"] <= norm_h).astype(object)
    return table.assign(
        rate=_rate(rated, km_years, rated + unknown),
        norm_h=norm_h,
        formula_h=formula_repair_h(table["size"]),
        ok=in_time.where(table["repairs"] > 0, None),
    )


def repair_by_role(observed: Observed) -> pd.DataFrame:
    timed = observed.failures.dropna(subset="repair_h")
    groups = {role: timed[timed["role"] == role] for role in ROLES}
    # A kind that holds every repair would only repeat the total.
    groups = {role: own for role, own in groups.items() if len(own) < len(timed)} | {"all": timed}
    return pd.DataFrame(
        {"role": role} | _repair_times(own, observed.years)
        for role, own in groups.items()
        if len(own)
    )


def repair_by_system(observed: Observed) -> pd.DataFrame:
    groups = dict(list(observed.failures.dropna(subset="repair_h").groupby("system")))
    return pd.DataFrame(
        {"name": name} | _repair_times(groups[name], observed.years)
        for name in sorted(map(str, groups), key=natural_key)
    )


def _repair_times(timed: pd.DataFrame, years: list[int]) -> dict[str, Any]:
    by_year = timed.groupby("year")["repair_h"].mean().reindex(years)
    return {"by_year": by_year.tolist(), "mean_repair_h": timed["repair_h"].mean()}


def _rates(known: Floats, km: Floats, possible: Floats) -> dict[str, Any]:
    return {
        "length_km": km.max(),
        "failures": int(known.sum()),
        "by_year": _rate(known, km, possible).tolist(),
        "rate": float(_rate(known.sum(), km.sum(), possible.sum())),
    }


def _rate(known: Values, km_years: Values, possible: Values) -> Floats:
    """Failures per km and year. NaN without a length, or if none is `known` but some are
    `possible`.
    """
    failures, exposure = np.asarray(known, dtype=float), np.asarray(km_years, dtype=float)
    earned = (exposure > 0) & ((failures > 0) | (np.asarray(possible) == 0))
    return np.divide(failures, exposure, out=np.full(failures.shape, np.nan), where=earned)
