"""Whether the tables state that a pipe has a valve at a node."""

from collections.abc import Mapping
from typing import Any

import pandas as pd


def states_valve(pipe: Mapping[Any, Any], node: str, valves: pd.DataFrame | None) -> bool:
    """Whether the pipe's `shutoff` or the table of valves puts a valve on it at this node."""
    for end, column, system in (("start", "from", "system"), ("end", "to", "to_system")):
        if pipe[column] != node:
            continue
        if pipe["shutoff"] in (end, "both"):
            return True
        if valves is not None:
            here = valves[(valves["node"] == node) & (valves["system"] == pipe[system])]
            named = [pipe["id"]] if pipe["shutoff"] else [pipe["id"], ""]
            return bool(here["segment"].isin(named).any())
    return False
