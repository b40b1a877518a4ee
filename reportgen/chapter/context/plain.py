"""Results as bare values. A template must not reach a DataFrame, whose methods write files."""

import math
from collections.abc import Mapping
from dataclasses import is_dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel


def plain(value: Any) -> Any:
    """Namespaces, lists, dicts and scalars; NaN becomes None."""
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
    """A namespace of these values, on top of the fields of `source`."""
    fields = {} if source is None else source if isinstance(source, Mapping) else vars(source)
    return SimpleNamespace(**{name: plain(value) for name, value in {**fields, **values}.items()})


def records(frame: pd.DataFrame, names: str = "") -> list[SimpleNamespace]:
    """A namespace for each row, with all the columns or these; one that is absent is None."""
    columns = names.split() or list(frame.columns)
    absent = [None] * len(frame)
    cells = (map(plain, frame[name].tolist()) if name in frame else absent for name in columns)
    return [
        SimpleNamespace(**dict(zip(columns, row, strict=True))) for row in zip(*cells, strict=True)
    ]
