"""Converts results to plain values. A template must not get a DataFrame, which can write files."""

import math
from collections.abc import Mapping
from dataclasses import is_dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel


def plain(value: Any) -> Any:
    """Convert a value recursively to namespaces, lists, dicts and scalars. NaN becomes None."""
    if isinstance(value, float):
        return None if math.isnan(value) else float(value)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, pd.DataFrame):
        return records(value)
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, pd.Series):
        return group(**value.to_dict())
    if is_dataclass(value) or isinstance(value, BaseModel):
        return group(**vars(value))
    return value


def group(source: Any = None, /, **values: Any) -> SimpleNamespace:
    """Make a namespace of the fields of `source` and these values, all converted by `plain`."""
    fields = {} if source is None else source if isinstance(source, Mapping) else vars(source)
    return SimpleNamespace(**{name: plain(value) for name, value in {**fields, **values}.items()})


def records(frame: pd.DataFrame, names: str = "") -> list[SimpleNamespace]:
    """Make a namespace of each row, from all columns or the named ones. A missing column is
    None."""
    columns = names.split() or list(frame.columns)
    absent = [None] * len(frame)
    cells = (map(plain, frame[name].tolist()) if name in frame else absent for name in columns)
    return [
        SimpleNamespace(**dict(zip(columns, row, strict=True))) for row in zip(*cells, strict=True)
    ]
