"""Whether what the files say of each source fits its consumers and its place in the network."""

import math

from reportgen.common.graph import named_parts
from reportgen.intake.linking.pipes import heating_pipes, nodes_of
from reportgen.intake.tables.table import Table, Tables
from reportgen.model.findings import Check

# A source's load and its consumers' come from different papers, and often from different years.
_SAME_LOAD = 0.1


def check_sources(tables: Tables) -> None:
    """Compare each source's load with its consumers', and ask about sources with no capacity.

    Runs once the sources have their capacities.
    """
    if "consumers" in tables and "segments" in tables:
        _compare_loads(tables["sources"], tables["consumers"])
        _ask_about_hangers_on(tables)


def _compare_loads(sources: Table, consumers: Table) -> None:
    """Compare the load stated for each system's sources with the sum of its consumers.

    The stated load may be with or without hot water and the losses in the network.
    """
    listed = consumers.frame.groupby("system")[["load_gcal_h", "hot_water_gcal_h"]].sum()
    for system, own in sources.frame.groupby("system"):
        stated = own["load_gcal_h"].sum(skipna=False)
        if not stated > 0 or system not in listed.index or consumers.refused:
            continue
        heating, hot_water = listed.loc[system]
        hot_water = max(hot_water, own["hot_water_gcal_h"].sum())
        most = heating + hot_water + own["losses_gcal_h"].sum()
        agrees = (1 - _SAME_LOAD) * heating <= stated <= (1 + _SAME_LOAD) * most
        figures = round(float(stated), 4), round(float(heating), 4)
        check = Check(
            "Нагрузка источника и сумма по потребителям", *figures, "Гкал/ч", bool(agrees)
        )
        advice = (
            "Проверьте, все ли потребители перечислены и в каких единицах их нагрузки, или "
            "исправьте нагрузку источника."
        )
        sources.compare(own.index.tolist(), "load_gcal_h", check, own.index[0], advice)


def _ask_about_hangers_on(tables: Tables) -> None:
    """A "source" with no capacity, on the pipes of one that has it, is most likely a ЦТП."""
    sources = tables["sources"]
    with_boilers = set(tables["boilers"].frame["source"]) if "boilers" in tables else set()
    able = {
        row
        for row, own, net in sources.rows("id", "net_capacity_gcal_h")
        if own in with_boilers or not math.isnan(net)
    }
    if not 0 < len(able) < len(sources.frame):
        return
    pipes = [pipe for pipe in heating_pipes(tables["segments"]) if not pipe.reserve]
    part = named_parts([pipe.start for pipe in pipes], [pipe.end for pipe in pipes])
    nodes = {row: node for row, node in nodes_of(sources).items() if node in part}
    feeder = {part[node]: row for row, node in nodes.items() if row in able}
    for row, node in nodes.items():
        if row not in able and part[node] in feeder:
            other = sources.frame.at[feeder[part[node]], "id"]
            sources.ask(
                row,
                "net_capacity_gcal_h",
                "Источник без мощности",
                f"У источника нет мощности, и он стоит на сетях источника «{other}». Если это ЦТП "
                "или насосная, надежность завышена.",
                "Укажите мощность или перенесите объект в таблицу «ЦТП и насосные».",
                assumed="считается источником",
            )
