"""Flat tables under their public column names. One that does not apply is None."""

from typing import Any, TypeAlias

import pandas as pd

Table: TypeAlias = pd.DataFrame | None


def pick(frame: pd.DataFrame, names: str) -> pd.DataFrame:
    """Select those of the space-separated columns that the frame has, with years as integers."""
    picked = frame[[name for name in names.split() if name in frame]]
    return picked.astype(dict.fromkeys(picked.columns.intersection(["year", "laid"]), int))


def rows_of(records: list[dict[str, Any]]) -> Table:
    return pd.DataFrame(records) if records else None
