"""Reliability of hand-picked paths: every pipe of a path cuts its consumer off."""

from dataclasses import dataclass

import pandas as pd
from scipy.sparse import csr_array

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.buildings import (
    critical_temp,
    exposure_hours,
    indoor_temp_after,
    typical_building,
)
from reportgen.calc.elements import element_table
from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H
from reportgen.calc.reliability import Reliability, indicators, season_demand_gcal, shares
from reportgen.calc.rules import Rules
from reportgen.common.ordering import natural_key
from reportgen.model.project import Project


@dataclass(frozen=True)
class MatrixExposure:
    hours: csr_array

    def risk(self, flow: Floats) -> Floats:
        return self.hours @ flow

    def weigh(self, weights: Floats) -> Floats:
        return self.hours.T @ weights

    def rows(self, consumers: Ints) -> csr_array:
        return self.hours[consumers]


@dataclass(frozen=True, eq=False)
class PathsReliability(Reliability):
    """`consumers` also has `source`, `length_m`, `segments`, `ordered` (the route is known),
    `longest_repair_h` and `category_ok`.

    rows: a row per pipe of each path, with `state_probability`, `indoor_temp`, `critical_temp`,
    `critical_hours`, `risk_share` (within the path) and `probability` (from the source to here).
    """

    rows: pd.DataFrame


def assess_paths(project: Project, rules: Rules, year: int) -> PathsReliability:
    """Calculate P, K and undersupply at the end of every path in `year`."""
    assert project.paths is not None
    heating = project.paths[project.paths["role"] != "hot_water"]
    names = sorted(heating["path"].unique(), key=natural_key)
    rows = heating.assign(path_index=pd.Index(names).get_indexer(heating["path"]))
    rows = rows.sort_values(["path_index", "order"], kind="stable").reset_index(drop=True)
    rows = element_table(rows, rules, year)
    rows["outage_h"] = rows["repair"].where(rows["flow"] > 0, 0)

    building, design_temp = typical_building(project.settings.method), rules.climate.design_temp
    repair = rows["repair"].to_numpy()
    rows["indoor_temp"] = indoor_temp_after(repair, 0, design_temp, building)
    rows["critical_temp"] = critical_temp(repair, 0, design_temp, building)
    rows["critical_hours"] = exposure_hours(repair, 0, building, rules)
    rows["risk"] = rows["flow"] * rows["critical_hours"]
    rows["downtime"] = rows["flow"] * rows["repair"]

    paths = _path_totals(rows, project, rules)
    path = rows["path_index"].to_numpy()
    rows["state_probability"] = rows["downtime"] * paths["working_probability"].to_numpy()[path]
    rows["risk_share"] = (rows["risk"] / paths["risk"].to_numpy()[path]).fillna(0)
    passed_share = rows.groupby("path_index")["risk_share"].cumsum()
    rows["probability"] = paths["probability"].to_numpy()[path] ** passed_share

    segments = rows.drop_duplicates("id").sort_values("id", key=lambda ids: ids.map(natural_key))
    segments = segments.reset_index(drop=True)
    pipe = pd.Index(segments["id"]).get_indexer(rows["id"])
    hours = csr_array((rows["critical_hours"], (path, pipe)), shape=(len(paths), len(segments)))
    segments["risk_share"] = shares(rows.groupby(pipe)["risk"].sum().to_numpy())
    return PathsReliability(year, rules, segments, paths, MatrixExposure(hours), rows)


def _path_totals(rows: pd.DataFrame, project: Project, rules: Rules) -> pd.DataFrame:
    paths = rows.groupby("path_index").agg(
        id=("path", "first"),
        name=("consumer", "max"),
        source=("source", "max"),
        load_gcal_h=("load_gcal_h", "max"),
        length_m=("length_m", "sum"),
        segments=("id", "size"),
        ordered=("order", lambda order: order.notna().all()),
        longest_repair_h=("outage_h", "max"),
        risk=("risk", "sum"),
        downtime=("downtime", "sum"),
    )
    settings = project.settings
    downtime = paths.pop("downtime").to_numpy()
    demand = season_demand_gcal(paths["load_gcal_h"], settings.method.indoor_temp, rules.climate)
    found = indicators(
        paths["risk"].to_numpy(), downtime, downtime, downtime, demand, rules, settings.norms
    )
    in_time = paths["longest_repair_h"] <= SECOND_CATEGORY_LIMIT_H
    return paths.assign(
        category=2, category_given=False, backup=False, category_ok=in_time, **found
    ).reset_index(drop=True)
