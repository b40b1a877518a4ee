"""Valves and stations on their own sheet: whether a valve is closed, and a station's kind."""

import numpy as np

from reportgen.intake.files.folder import bare_name
from reportgen.intake.tables.aside import unread_columns
from reportgen.intake.tables.table import Table
from reportgen.intake.vocabulary import mentions
from reportgen.model.tables import STATION_KINDS


def complete_valves(valves: Table) -> None:
    """`may_be_closed` marks a valve whose state could be in a cell that was not understood."""
    frame, places = valves.frame, valves.places
    is_off = frame["in_service"].map({True: False, False: True})
    valves.put("closed", frame["closed"].where(valves.given("closed"), is_off))
    if "opening" in places:
        # ZuluThermo also writes 0 in a field that was never filled, so 0 settles nothing.
        is_open = (frame["opening"] > 0) & ~valves.given("closed")
        valves.put("closed", frame["closed"].mask(is_open, False))
    states = (
        places[column][0] for column in ("closed", "in_service", "opening") if column in places
    )
    # A field that differs in every row, such as a GIS's own id, does not hold a state.
    unread = [at for at in unread_columns(valves) if not _holds_ids(valves, at)]
    unread += states
    has_unread = [any(valves.cell(row, at) for at in unread) for row in frame.index]
    frame["may_be_closed"] = ~valves.given("closed") & np.array(has_unread, bool)
    if "in_service" in places:
        places.setdefault("closed", places["in_service"])
    _default_node_to_name(valves, "name")


def _holds_ids(table: Table, position: int) -> bool:
    cells = [table.cell(row, position) for row in table.read_rows]
    return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells) > 2


def complete_stations(stations: Table) -> None:
    frame = stations.frame
    _default_node_to_name(stations, "id")
    of_sheet = [stations.grid.sheet, *stations.titles, bare_name(stations.grid.file)]
    # A stopped ЦТП cuts off more than a stopped pump, so it is the cautious kind.
    stations.put(
        "kind",
        (
            kind or next(filter(None, map(station_kind, (own, node, *of_sheet))), "substation")
            for kind, own, node in zip(frame["kind"], frame["id"], frame["node"], strict=True)
        ),
    )


def station_kind(text: str) -> str:
    """The one kind of station that the text names, or ""."""
    kinds = [kind for kind in STATION_KINDS if mentions(kind, text)]
    return kinds[0] if len(kinds) == 1 else ""


def _default_node_to_name(table: Table, column: str) -> None:
    """In a model the object is a node itself, so its name stands in for a blank node."""
    frame = table.frame
    frame["node_given"] = table.given("node")
    table.put("node", frame["node"].where(frame["node_given"], frame[column]))
    if column in table.places:
        table.places.setdefault("node", table.places[column])
