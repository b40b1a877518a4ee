"""ЦТП and pump stations: their nodes, and those that other tables take for sources or consumers."""

from collections import Counter, defaultdict
from dataclasses import replace

import pandas as pd

from reportgen.common.graph import named_parts
from reportgen.intake.completion.fittings import station_kind
from reportgen.intake.linking.derived import add_source_rows
from reportgen.intake.linking.ends import Ends
from reportgen.intake.linking.pipes import heating_pipes, nodes_of
from reportgen.intake.tables.sheets import Sheet
from reportgen.intake.tables.table import Table, Tables
from reportgen.intake.text import Suggester, name_key, quoted
from reportgen.intake.vocabulary import mentions
from reportgen.model.findings import Assumption, Check
from reportgen.model.project import complete_table

_NOT_A_SOURCE = Assumption(
    "station_among_sources",
    "ЦТП и насосные станции, записанные в перечне источников, источниками тепловой энергии не "
    "считаются.",
)
# A station's load is its consumers' within this share, since the two are often counted apart.
_SAME_LOAD = 0.2


def link_stations(tables: Tables, suggest: Suggester) -> None:
    """Place the stations on their nodes, and take them out of the sources and the consumers.

    Runs once the segments have their systems.
    """
    if stations := tables.get("stations"):
        frame = stations.frame
        # A journal may yet give a station its rate.
        risky = set(frame.index[stations.given("failure_rate_per_year") | ("failures" in tables)])
        Ends(tables["segments"], suggest).place(stations, risky)
        _drop_repeats(stations)
        _drop_summed_loads(tables)
    _take_from_sources(tables)
    if stations := tables.get("stations"):
        _name(stations)


def note_unlisted_stations(tables: Tables) -> None:
    """Point out the nodes with pipes beyond them that are named as stations and not listed."""
    pipes = tables["segments"].frame
    listed_nodes = (tables[name].frame["node"] for name in tables.keys() & {"stations", "sources"})
    through = set(pipes["from"]).intersection(pipes["to"]).difference(*listed_nodes)
    # A pipe with a pump's head starts at a pump station, listed or not.
    through -= set(pipes["from"][pipes["pump_head_m"] > 0])
    if names := sorted(name for name in through if station_kind(name)):
        message = f"Узлы {quoted(names)} названы как ЦТП или насосные, а считаются камерами."
        advice = "Чтобы оценить их остановку, внесите их в таблицу «ЦТП и насосные»."
        tables["segments"].note(None, "", "ЦТП и насосные", message, advice)


def _drop_repeats(stations: Table) -> None:
    """Keep one row, the one with the most failures, where a station has a row for each pump."""
    frame = stations.frame.sort_values("failure_rate_per_year", ascending=False, kind="stable")
    repeats = frame.index[frame.duplicated(["system", "node", "kind"])].tolist()
    stations.set_aside(repeats, "В этом узле уже есть такая станция.", "node")


def _name(stations: Table) -> None:
    """Give each station a unique id, using its node's name in place of a bare number."""
    rows = list(stations.rows("system", "id", "node"))
    names = [node if not own or own.isdigit() else own for *_, own, node in rows]
    for form in ("{system}/{name}", "{name} ({node})", "{name} ({row})"):
        uses = Counter(names)
        names = [
            form.format(system=system, name=name, node=node, row=place).lstrip("/")
            if uses[name] > 1
            else name
            for place, (name, (_, system, _, node)) in enumerate(zip(names, rows, strict=True), 1)
        ]
    stations.put("id", names)


def _take_from_sources(tables: Tables) -> None:
    """Move to the stations each "source" that is named as one and is fed by a real source.

    A station listed among the sources would seem to back up the source that feeds it.
    """
    sources = tables["sources"]
    nodes = nodes_of(sources)
    listed = set(nodes_of(tables["stations"]).values()) if "stations" in tables else set()
    kinds = {
        row: kind
        for row, own, name, fuel, boilers in sources.rows("id", "name", "fuel", "boiler_name")
        if not (fuel or boilers)
        if (kind := station_kind(f"{own} {name}")) and not mentions("boiler_house", own, name)
    }
    if not kinds:
        return
    pipes = [pipe for pipe in heating_pipes(tables["segments"]) if not pipe.reserve]
    part = named_parts([pipe.start for pipe in pipes], [pipe.end for pipe in pipes])
    fed = {part[node] for row, node in nodes.items() if row not in kinds and node in part}
    moved = [row for row in kinds if part.get(nodes[row]) in fed]
    sources.ask(
        [row for row in kinds if row not in moved],
        "",
        "ЦТП вместо источника",
        "Судя по имени, это не источник, а ЦТП или насосная; отказы сетей до нее не учтены.",
        "Добавьте источник и сети от него или подтвердите, что они оцениваются отдельно.",
        assumed="считается источником",
    )
    for row in moved:
        name = sources.frame.at[row, "name"] or sources.frame.at[row, "id"]
        message = "Это не источник: объект учтен в таблице «ЦТП и насосные»."
        entry = replace(_NOT_A_SOURCE, subjects=(name,))
        sources.warn(row, "id", "ЦТП вместо источника", message, "", entry)
    new = sources.frame.loc[[row for row in moved if nodes[row] not in listed]]
    rows = new[["node", "system", "reserve_power", "reserve_pumps"]].assign(
        id=new["name"].where(new["name"] != "", new["id"]), kind=new.index.map(kinds)
    )
    add_source_rows(tables, "stations", complete_table("stations", rows))
    sources.drop(moved)


def drop_unloaded_stations(parts: list[Table]) -> None:
    """Where a list of stations was also read as consumers, drop its rows that have no load."""
    stations = [part for part in parts if part.name == "stations"]
    for part in parts:
        if part.name == "consumers" and _is_station_list(part, stations):
            part.drop(~(part.frame[["load_gcal_h", "heating", "flow_t_h"]] > 0).any(axis=1))
            # The table of stations accounts for the sheet's columns.
            part.remarks = ()
            part.problems[:] = [problem for problem in part.problems if problem.aside != "column"]


def forget_unused_loads(sheets: list[Sheet], tables: Tables) -> None:
    """Remove the consumers' copy of each list of stations from which no consumer has come."""
    lists = [sheet for sheet in sheets if sheet.kind == "stations" and sheet.parts]
    if not lists or not (consumers := tables.get("consumers")):
        return
    in_use = {consumers.origin(row)[0] for row in consumers.frame.index}
    for copy in [sheet for sheet in sheets if sheet.kind == "consumers" and sheet.parts]:
        for own in lists:
            if in_use.isdisjoint(copy.parts) and _is_station_list(copy.parts[0], own.parts):
                own.problems += [p for p in copy.problems if p.check or p.severity == "error"]
                sheets.remove(copy)


def _is_station_list(consumers: Table, stations: list[Table]) -> bool:
    """Whether this sheet of consumers is a list of stations that was also read for its loads."""
    return any(part.grid.rows is consumers.grid.rows for part in stations)


def _drop_summed_loads(tables: Tables) -> None:
    """Drop a station from the consumers where the consumers behind it are listed themselves."""
    consumers, stations = tables["consumers"], tables["stations"]
    nodes = nodes_of(consumers)
    at_stations = {(system, name_key(node)) for system, node in nodes_of(stations).values()}
    loaded = {
        row: node
        for row, node in nodes.items()
        if (node[0], name_key(node[1])) in at_stations
        and _is_station_list(consumers.origin(row)[0], stations.parts or [stations])
    }
    if not loaded:
        return
    pipes = [pipe for pipe in heating_pipes(tables["segments"]) if not pipe.reserve]
    cut = set(loaded.values())
    rest = [(p.start, p.end) for p in pipes if p.start not in cut and p.end not in cut]
    rest += [(node, node) for pipe in pipes for node in (pipe.start, pipe.end)]
    part = named_parts(*zip(*rest, strict=True))
    fed = {part.get(node) for node in nodes_of(tables["sources"]).values()}
    loads = consumers.frame["load_gcal_h"].drop(list(loaded))
    load_of = loads.groupby(pd.Series({row: part.get(node) for row, node in nodes.items()})).sum()
    behind = defaultdict(set)
    for pipe in pipes:
        for node, other in ((pipe.start, pipe.end), (pipe.end, pipe.start)):
            if node in cut and other not in cut and part[other] not in fed:
                behind[node].add(part[other])
    summed = []
    for row, node in loaded.items():
        if read := round(float(sum(load_of.get(number, 0) for number in behind[node])), 6):
            stated = float(consumers.frame.at[row, "load_gcal_h"])
            agrees = bool(stated <= (1 + _SAME_LOAD) * read)
            check = Check(f"Нагрузка «{node[1]}» и ее потребителей", stated, read, "Гкал/ч", agrees)
            consumers.compare([row], "load_gcal_h", check, at=row)
            summed.append(row)
    consumers.set_aside(
        summed, "Это сумма нагрузок потребителей за ЦТП; они учтены по отдельности."
    )
