"""A project: settings, climate and tables, already clean and consistent.

Every table has every column of its spec and a plain 0..n-1 index. What was not given is the
column's default, else "" (text, choice), NaN (numbers), NaT (dates) or None (flags). A table that
was not provided is None, which is a different fact from an empty one.

Ids of segments, consumers and sources are unique across the project; on paths one id is one pipe.
A node is the pair (system, name), and a segment's `to` lies in `to_system`, which is always filled.
Pipes without ends are in `totals`, not in `segments`. A consumer's `node` is "" where unknown.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from reportgen.model.climate import Climate
from reportgen.model.findings import Assumption, Problem
from reportgen.model.geography import Geography
from reportgen.model.reading import WhatWasRead
from reportgen.model.settings import Settings
from reportgen.model.stated_rates import StatedRates
from reportgen.model.stored import StoredResults
from reportgen.model.tables import TABLES, Column

RESIDENTIAL_FLOOR_TEMP = 12.0
INDUSTRIAL_FLOOR_TEMP = 8.0
# Generic names such as «жилой дом», which do not identify a building.
_COMMON_NAME = r"(?i)(\S+ )?(жилой дом|жилое здание|дом|ж/д|ж\.д\.?|мкд|ижд|ижс|население)"


@dataclass(frozen=True, eq=False)
class Project:
    settings: Settings
    climate: Climate
    paths: pd.DataFrame | None = None
    segments: pd.DataFrame | None = None
    consumers: pd.DataFrame | None = None
    sources: pd.DataFrame | None = None
    boilers: pd.DataFrame | None = None
    nodes: pd.DataFrame | None = None
    failures: pd.DataFrame | None = None
    source_failures: pd.DataFrame | None = None
    prices: pd.DataFrame | None = None
    measures: pd.DataFrame | None = None
    scenarios: pd.DataFrame | None = None
    # How many rows of (table, column) took a default; the chapter discloses them.
    defaulted: Mapping[tuple[str, str], int] = field(default_factory=dict)
    warnings: tuple[Problem, ...] = ()
    name: str = "project"
    # Holds the project's own `templates/`; None for a project made in memory.
    folder: Path | None = None
    previous: StoredResults | None = None
    # Made while reading, without a warning; those with one are in `warnings`.
    assumptions: tuple[Assumption, ...] = ()
    # Pipes known only by system, length, diameter and year; the columns are those of `segments`.
    totals: pd.DataFrame | None = None
    links: pd.DataFrame | None = None
    geography: Geography | None = None
    # By the kind of doubt, the systems whose data may be incomplete or another's; "" is all.
    doubted: Mapping[str, frozenset[str]] = field(default_factory=dict)
    valves: pd.DataFrame | None = None
    stations: pd.DataFrame | None = None
    work_prices: pd.DataFrame | None = None
    operators: pd.DataFrame | None = None
    read: WhatWasRead = field(default_factory=WhatWasRead)
    # Form П18.1 as the operators filled it in; `failures` has the counts that follow from it.
    stated_rates: tuple[StatedRates, ...] = ()
    # The table, system, object and field of each correction, as written, so as not to ask again.
    answered: frozenset[tuple[str, ...]] = frozenset()

    def is_doubted(self, kind: str, system: str) -> bool:
        return not self.doubted.get(kind, frozenset()).isdisjoint(("", system))


def make_project(settings: Settings, climate: Climate, **tables: Any) -> Project:
    """Complete tables (anything DataFrame takes) with every column and default.

    Segments, paths and consumers must come with ids; `id_given` is False where intake made one up.
    """
    frames, defaulted = {}, {}
    for name, rows in tables.items():
        if rows is None:
            continue
        given = pd.DataFrame(rows).reset_index(drop=True)
        frame = complete_table(name, given)
        for column in TABLES[name].columns:
            blanks = _is_absent(given, column.name).sum() if column.name in given else len(given)
            defaulted[name, column.name] = int(blanks)
        if name == "consumers" and "category_given" not in frame:
            frame["category_given"] = ~_is_absent(given, "category")
        if name == "segments" and "valves_given" not in frame:
            frame["valves_given"] = ~_is_absent(given, "valves")
        frames[name] = _derive(name, frame, settings)
    if "segments" in frames:
        frames |= _split_off_totals(frames.pop("segments"))
    return Project(settings, climate, **frames, defaulted=defaulted)


def _split_off_totals(pipes: pd.DataFrame) -> dict[str, pd.DataFrame]:
    endless = (pipes["from"] == "") & (pipes["to"] == "")
    if not endless.any():
        return {"segments": pipes}
    parts = {"segments": pipes[~endless], "totals": pipes[endless]}
    return {name: rows.reset_index(drop=True) for name, rows in parts.items() if len(rows)}


def complete_table(name: str, given: pd.DataFrame) -> pd.DataFrame:
    """The table with every column of its spec, typed, defaults filled. Extra columns are kept."""
    typed = {column.name: _typed(given, column) for column in TABLES[name].columns}
    return pd.DataFrame(dict(given.items()) | typed, given.index)


def _is_absent(given: pd.DataFrame, name: str) -> pd.Series:
    if name not in given:
        return pd.Series(True, index=given.index)
    values = given[name]
    return values.isna() if values.dtype.kind == "f" else values.isna() | (values == "")


def _typed(given: pd.DataFrame, column: Column) -> pd.Series:
    if (values := given.get(column.name)) is None:
        values = pd.Series(np.full(len(given), column.default, dtype=object), given.index, object)
    elif values.dtype == float and column.kind not in ("text", "choice", "date", "flag"):
        return values if column.default is None else values.fillna(column.default)
    else:
        values = values.astype(object).mask(_is_absent(given, column.name), column.default)
    if column.kind in ("text", "choice"):
        return values.fillna("").astype(str)
    if column.kind == "date":
        return pd.to_datetime(values)
    if column.kind != "flag":
        return values.astype(float)
    if column.default is not None:
        return values.astype(bool)
    return pd.Series([None if pd.isna(v) else bool(v) for v in values], given.index, dtype=object)


def _derive(name: str, frame: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Fill the columns whose default is another column or a setting."""

    def fall_back(column: str, other: str) -> None:
        frame[column] = frame[column].where(frame[column] != "", frame[other])

    if name in ("segments", "paths", "consumers") and "id_given" not in frame:
        frame["id_given"] = True
    if name in ("segments", "paths"):
        frame["year"] = frame["year"].fillna(settings.base_year - frame["age_years"])
        guessed = frame["year_assumed"].eq(True) if "year_assumed" in frame else False
        frame["year_assumed"] = frame["year"].isna() | guessed
        frame["year"] = frame["year"].fillna(settings.input.assumed_year or np.nan)
    if name == "segments":
        frame["suspect"] = frame["suspect"].fillna("") if "suspect" in frame else ""
    if name in ("segments", "measures", "links"):
        fall_back("to_system", "system")
    if name in ("sources", "stations"):
        fall_back("node", "id")
    if name == "sources":
        fall_back("name", "id")
    if name == "consumers":
        # An id that is a word names the house better than its node does.
        by_id = (frame["name"] + frame["address"] == "") & frame["id"].str.match("[А-ЯЁ][а-яё]{3}")
        for other in ("address", "node", "id"):
            fall_back("name", other)
        frame["label"] = _labels(frame).mask(by_id, frame["id"])
        frame["beta_h"] = frame["beta_h"].fillna(settings.method.beta_h)
        frame["indoor_temp"] = frame["indoor_temp"].fillna(settings.method.indoor_temp)
        frame["floor_temp"] = _floor_temp(frame)
    return frame


def _labels(consumers: pd.DataFrame) -> pd.Series:
    """The name, with the address or else the node where the name alone does not say which house."""
    name, address, node = consumers["name"], consumers["address"], consumers["node"]
    vague = name.duplicated(keep=False) | name.str.fullmatch(_COMMON_NAME)
    adds = np.array([where not in what for what, where in zip(name, address, strict=True)], bool)
    label = name.mask(vague & adds, name + ", " + address)
    alike = pd.concat([consumers["system"], label], axis=1).duplicated(keep=False)
    return label.mask(alike & (node != "") & (node != name), label + " (" + node + ")")


def _floor_temp(consumers: pd.DataFrame) -> pd.Series:
    """The lowest indoor temperature allowed; the first category may not cool at all."""
    industrial = consumers["building"] == "industrial"
    by_building = np.where(industrial, INDUSTRIAL_FLOOR_TEMP, RESIDENTIAL_FLOOR_TEMP)
    floor = consumers["min_indoor_temp"].fillna(pd.Series(by_building, index=consumers.index))
    indoor = consumers["indoor_temp"]
    return floor.where((consumers["category"] != 1) & (floor < indoor), indoor)
