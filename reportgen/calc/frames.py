"""Quicker forms of three pandas operations. Planning assesses a project dozens of times, and on
tables of a town's size pandas spends more on its bookkeeping than on the numbers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Values


def with_columns(frame: pd.DataFrame, /, **columns: Values) -> pd.DataFrame:
    """Does what `frame.assign(**columns)` does, but adds all the new columns in one step."""
    replaced = {name: values for name, values in columns.items() if name in frame}
    added = {name: values for name, values in columns.items() if name not in replaced}
    return pd.concat([frame.assign(**replaced), pd.DataFrame(added, frame.index)], axis=1)


def columns_of(frame: pd.DataFrame, names: Sequence[str], /, **added: Values) -> pd.DataFrame:
    """A new frame with the named columns of `frame`, followed by the added ones."""
    return pd.DataFrame({name: frame[name].array for name in names} | added, frame.index)


def records(frame: pd.DataFrame | None) -> list[dict[str, Any]]:
    """Does what `frame.to_dict("records")` does. An absent table has no rows."""
    if frame is None:
        return []
    names, rows = frame.columns.tolist(), frame.to_numpy(dtype=object).tolist()
    return [dict(zip(names, map(_plain, row), strict=True)) for row in rows]


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else None if value is pd.NA else value
