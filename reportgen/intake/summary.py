"""Adding up «Что прочитано» from the linked tables, which exist even where there are errors."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import pandas as pd

from reportgen.common.ordering import natural_key
from reportgen.intake.corrections.objects import systems_of_rows
from reportgen.intake.tables.table import Tables
from reportgen.model.findings import Check, Problem
from reportgen.model.reading import FIGURES, SystemRead, WhatWasRead
from reportgen.model.tables import LOGS, UNCLEAR_PERIOD

_UNASSIGNED = "Система не определена"
# Each figure of `FIGURES`, by system.
Sums = dict[str, dict[str, float]]


def what_was_read(tables: Tables, problems: list[Problem]) -> WhatWasRead:
    frames = {
        name: table.frame.assign(system=systems_of_rows(table, tables))
        for name, table in tables.items()
        if name in ("segments", "paths", "consumers", "sources", "boilers", *LOGS)
    }
    sums = _of_pipes(frames) | _of_loads(frames) | _of_plants(frames) | _of_logs(frames)
    sources: dict[str, list[str]] = defaultdict(list)
    for own in frames["sources"].itertuples() if "sources" in frames else ():
        if name := own.name or own.id:
            sources[str(own.system)].append(str(name))
    systems = {*sources, *(system for own in sums.values() for system in own)}
    if not systems:
        return WhatWasRead()
    checks: dict[str | None, list[Check]] = defaultdict(list)
    asked: Counter[str] = Counter()
    for problem in problems:
        own_systems = systems.intersection(problem.systems) if len(systems) > 1 else systems
        if problem.check:
            checks[min(own_systems) if len(own_systems) == 1 else None].append(problem.check)
        # A minor question about a whole table is counted in the total alone.
        if problem.question and (problem.question.decisive or len(own_systems) == 1):
            asked.update(own_systems)

    def row(name: str, own: Iterable[str], key: str | None, questions: int) -> SystemRead:
        found = {n: [sums[n][s] for s in own if s in sums.get(n, {})] for n in FIGURES}
        figures = {n: sum(values) if values else None for n, values in found.items()}
        named = () if key is None else tuple(sources[key])
        return SystemRead(name, named, **figures, checks=tuple(checks[key]), questions=questions)

    rows = [row(_name(s, sources[s], len(systems)), [s], s, asked[s]) for s in systems]
    total = row("Всего", systems, None, sum(bool(problem.question) for problem in problems))
    rows.sort(key=lambda one: (one.name == _UNASSIGNED, natural_key(one.name)))
    return WhatWasRead(tuple(rows), total)


def _name(system: str, sources: list[str], systems: int) -> str:
    """The name to show for a system: its own or, if that has no letters, its sources'."""
    if any(map(str.isalpha, system)):
        return system
    return ", ".join(sources) or system or (_UNASSIGNED if systems > 1 else "Весь проект")


def _added(frame: pd.DataFrame, values: pd.Series | float) -> dict[str, float]:
    """The sums by system, for the systems that have any value."""
    numbers = pd.Series(values, frame.index, dtype=float)
    sums = numbers.groupby(frame["system"]).sum(min_count=1).dropna()
    return {str(system): float(value) for system, value in sums.items()}


def _of_pipes(frames: dict[str, pd.DataFrame]) -> Sums:
    parts = [frames["segments"]] if "segments" in frames else []
    if (paths := frames.get("paths")) is not None:
        parts.append(paths[~paths["id"].duplicated() | (paths["id"] == "")])
    if not parts:
        return {}
    columns = ["system", "role", "length_m", "in_service"]
    pipes = pd.concat([part.reindex(columns=columns) for part in parts], ignore_index=True)
    is_off = pipes["in_service"].eq(False)
    is_hot = (pipes["role"] == "hot_water") & ~is_off
    return {
        "segments": _added(pipes[~is_hot & ~is_off], 1),
        "length_m": _added(pipes, pipes["length_m"].mask(is_hot | is_off)),
        "hot_water_length_m": _added(pipes, pipes["length_m"].where(is_hot)),
        "idle_length_m": _added(pipes, pipes["length_m"].where(is_off)),
    }


def _of_loads(frames: dict[str, pd.DataFrame]) -> Sums:
    """Count the consumers and sum the loads by system. A source's own load is used only if no
    consumers are listed.
    """
    counts: dict[str, float] = {}
    loads: dict[str, float] = {}
    for name in ("sources", "paths", "consumers"):
        if (frame := frames.get(name)) is not None:
            frame = frame.drop_duplicates("path") if name == "paths" else frame
            loads |= _added(frame, frame["load_gcal_h"])
            counts |= _added(frame, 1) if name != "sources" else {}
    return {"consumers": counts, "load_gcal_h": loads}


def _of_plants(frames: dict[str, pd.DataFrame]) -> Sums:
    if (sources := frames.get("sources")) is None:
        return {}
    sums = {"net_capacity_gcal_h": _added(sources, sources["net_capacity_gcal_h"])}
    installed, number = sources["installed_gcal_h"], stated_boilers(sources)
    if (boilers := frames.get("boilers")) is not None:
        counts = boilers["count"].fillna(1)
        of_boilers = (boilers["capacity_gcal_h"] * counts).groupby(boilers["source"]).sum()
        installed = sources["id"].map(of_boilers).fillna(installed)
        number = sources["id"].map(counts.groupby(boilers["source"]).sum()).fillna(number)
    return sums | {
        "installed_gcal_h": _added(sources, installed),
        "boilers": _added(sources, number),
    }


def stated_boilers(sources: pd.DataFrame) -> pd.Series:
    """How many boilers each source's own row states; unknown where it takes a row for each."""
    is_one_row = sources["boiler_rows"].map(len) == 1
    return sources["boiler_count"].where(is_one_row)


def _of_logs(frames: dict[str, pd.DataFrame]) -> Sums:
    """Count the failures by system. An empty log gives 0 for every system; any other covers only
    those that it names.
    """
    logs = [frames[name] for name in LOGS if name in frames]
    failures: dict[str, float] = defaultdict(float)
    for log in logs:
        counts = log["count"].fillna(1) if "count" in log else 1
        if "period" in log:
            counts = counts * (log["period"] != UNCLEAR_PERIOD)
        for system, count in _added(log, counts).items():
            failures[system] += count
    if any(log.empty for log in logs):
        known = (system for frame in frames.values() for system in frame["system"].unique())
        failures = dict.fromkeys(known, 0.0) | failures
    return {"failures": dict(failures)}
