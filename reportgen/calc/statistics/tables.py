"""Failure rates and repair times by role, system, age and diameter."""

import numpy as np
import pandas as pd

from reportgen.calc.elements import formula_repair_h
from reportgen.calc.norms import repair_norm_h
from reportgen.calc.statistics.log import Observed
from reportgen.model.tables import ROLES
from reportgen.ordering import natural_key

AGE_GROUPS = {"young": (1, 3), "middle": (4, 17), "old": (18, np.inf)}


def by_role(observed: Observed) -> pd.DataFrame:
    log, pipes, years = observed.failures, observed.pipes, observed.years
    periods = ["season", "tests"] if (log["period"] != "").any() else []
    roles = [role for role in (*ROLES, "") if (pipes["role"] == role).any()]
    if observed.none_states("age"):  # No row names a segment, so none has a role.
        roles = [""]
    rows = []
    for role in [*(roles if roles != [""] else []), "all"]:
        own = log if role == "all" else log[(log["role"] == role) & log["matched"]]
        km = pipes["km"][(pipes["role"] == role) | (role == "all")].sum()
        rows.append({"role": role, "period": "all", **_rates(own, km, years)})
        split = role in ("main", "distribution") or roles == [""]
        for period in periods if split else []:
            of_period = own[own["period"] == period]
            rows.append({"role": role, "period": period, **_rates(of_period, km, years)})
    return pd.DataFrame(rows)


def by_system(observed: Observed) -> pd.DataFrame:
    log, pipes, years = observed.failures, observed.pipes, observed.years
    lengths = pipes.groupby("system")["km"].sum()
    rows = []
    for name in sorted({*lengths.index, *log["system"]}, key=natural_key):
        own = log[log["system"] == name]
        rows.append(
            {
                "name": name,
                **_rates(own, lengths.get(name, 0.0), years),
                "mean_repair_h": own["repair_h"].mean(),
                "undersupply_gcal": own["undersupply_gcal"].sum(min_count=1),
            }
        )
    return pd.DataFrame(rows)


def by_age(observed: Observed) -> pd.DataFrame:
    age, km = observed.ages()
    rows = []
    for group, (first, last) in AGE_GROUPS.items():
        km_years = km[(age >= first) & (age <= last)].sum()
        failures = int(observed.failures["age"].between(first, last).sum())
        rate = failures / km_years if km_years and not observed.none_states("age") else np.nan
        rows.append({"group": group, "km_years": km_years, "failures": failures, "rate": rate})
    return pd.DataFrame(rows)


def by_diameter(observed: Observed) -> pd.DataFrame:
    log, pipes, years = observed.failures, observed.pipes, observed.years
    sized = log.dropna(subset="size")
    sized = sized.assign(late=sized["repair_h"] > repair_norm_h(sized["size"]))
    table = sized.groupby("size").agg(
        failures=("year", "size"),
        repairs=("repair_h", "count"),
        mean_repair_h=("repair_h", "mean"),
        longest_repair_h=("repair_h", "max"),
        late=("late", "sum"),
    )
    table = table.join(pipes.groupby("size")["km"].sum().rename("length_km"), how="outer")
    table = table.fillna({"failures": 0, "repairs": 0, "late": 0}).reset_index()
    rate, norm_h = table["failures"] / table["length_km"] / len(years), repair_norm_h(table["size"])
    in_time = (table["mean_repair_h"] <= norm_h).astype(object)
    return table.assign(
        rate=np.nan if observed.none_states("size") else rate,
        norm_h=norm_h,
        formula_h=formula_repair_h(table["size"]),
        ok=in_time.where(table["repairs"] > 0, None),
    )


def repair_by_role(observed: Observed) -> pd.DataFrame:
    timed = observed.failures.dropna(subset="repair_h")
    groups = {role: timed[timed["role"] == role] for role in ROLES} | {"all": timed}
    return pd.DataFrame(
        {
            "role": role,
            "by_year": own.groupby("year")["repair_h"].mean().reindex(observed.years).tolist(),
            "mean_repair_h": own["repair_h"].mean(),
        }
        for role, own in groups.items()
        if len(own)
    )


def _rates(log: pd.DataFrame, km: float, years: list[int]) -> dict[str, object]:
    counts = log["year"].value_counts().reindex(years, fill_value=0).to_numpy()
    rates = counts / km if km > 0 else np.full(len(years), np.nan)
    return {"length_km": km, "failures": len(log), "by_year": rates.tolist(), "rate": rates.mean()}
