"""Cutting a pipe in two where an open valve is drawn in the middle of its line.

The first piece keeps the pipe's id, so this is the last step of reading: by then every reference
to the pipe has been resolved, and every message about its row has been made.
"""

from itertools import pairwise

import pandas as pd

from reportgen.intake.layers import reports
from reportgen.intake.layers.sites import Sites
from reportgen.intake.tables.table import PART_STRIDE, Table, Tables
from reportgen.intake.text import free_name

# A further piece is keyed by its pipe's row plus a multiple of this, beyond any row of a sheet.
_PIECE_STRIDE = 250_000
_MOST_CUTS = PART_STRIDE // _PIECE_STRIDE - 1


def cut_at_valves(tables: Tables, sites: Sites) -> None:
    """Split each pipe at the valves drawn along it. A valve's `share` is its position, 0 to 1."""
    valves, segments = tables.get("valves"), tables.get("segments")
    if not (valves and segments) or "share" not in valves.frame:
        return
    pipes = segments.frame
    working = pipes.index[~pipes["reserve"].eq(True) & ~pipes["in_service"].eq(False)]
    midway = valves.frame[valves.frame["share"].notna() & valves.frame["pipe"].isin(working)]
    if midway.empty:
        return
    taken = {*pipes["id"], *pipes["from"], *pipes["to"]}
    pieces, ids = [], {}
    for row, own in midway.groupby("pipe"):
        shares = sorted(set(own["share"]))[:_MOST_CUTS]
        pipe = pipes.loc[row]
        nodes = [_free(f"задвижка ({pipe['id']})", taken) for _ in shares]
        pieces.append(cut := _pieces(pipe, row, shares, nodes, taken))
        ids[pipe["id"]] = cut["id"].tolist()
        sites.cut(row, cut.index.tolist(), shares)
        _move_valves(valves, row, pipe, cut, dict(zip(shares, nodes, strict=True)))
    reports.cut_at_valves(valves, midway.index.tolist())
    uncut = pipes.drop(midway["pipe"].unique())
    whole = pd.concat([uncut, *pieces]).astype(pipes.dtypes)
    sheet_rows = whole.index - whole.index % PART_STRIDE + whole.index % _PIECE_STRIDE
    segments.frame = whole.iloc[sheet_rows.argsort(kind="stable")]
    if "measures" in tables:
        _replace_every_piece(tables["measures"], ids)


def _free(name: str, taken: set[str]) -> str:
    """The name, with a number after it if it is taken. The result is added to `taken`."""
    free = free_name(name, taken)
    taken.add(free)
    return free


def _pieces(
    pipe: pd.Series, row: int, shares: list[float], nodes: list[str], taken: set[str]
) -> pd.DataFrame:
    size = len(shares) + 1
    cut = pd.DataFrame([pipe] * size, [row + _PIECE_STRIDE * n for n in range(size)])
    cut["id"] = [pipe["id"], *(_free(pipe["id"], taken) for _ in shares)]
    cut["from"], cut["to"] = [pipe["from"], *nodes], [*nodes, pipe["to"]]
    cut["to_system"] = [pipe["system"]] * len(shares) + [pipe["to_system"]]
    cut["length_m"] = [round(pipe["length_m"] * (b - a), 2) for a, b in pairwise([0, *shares, 1])]
    cut.loc[cut.index[1:], ["valves", "pump_head_m"]] = float("nan")
    if stated := pipe["shutoff"]:
        first = "both" if stated in ("start", "both") else "end"
        last = "both" if stated in ("end", "both") else "start"
        cut["shutoff"] = [first, *["both"] * (size - 2), last]
    return cut


def _move_valves(
    valves: Table, row: int, pipe: pd.Series, cut: pd.DataFrame, nodes: dict[float, str]
) -> None:
    """Put each valve of the pipe on its new node, or on the piece that now reaches its end."""
    frame = valves.frame
    for valve in frame.index[frame["pipe"] == row]:
        if node := nodes.get(frame.at[valve, "share"]):
            frame.loc[valve, ["system", "node", "segment"]] = pipe["system"], node, ""
        elif frame.at[valve, "node"] == pipe["to"]:
            frame.at[valve, "segment"] = cut["id"].iloc[-1]


def _replace_every_piece(measures: Table, ids: dict[str, list[str]]) -> None:
    """Extend a planned replacement to every piece of a split pipe. The first keeps the
    whole cost.
    """
    frame = measures.frame
    copies = [
        frame.loc[[row]]
        .assign(segment=piece, cost_rub=frame.at[row, "cost_rub"] * 0)
        .set_axis([row + _PIECE_STRIDE * number])
        for row, action, segment in measures.rows("action", "segment")
        if action == "replace" and segment in ids
        for number, piece in enumerate(ids[segment][1:], 1)
    ]
    measures.frame = pd.concat([frame, *copies]) if copies else frame
