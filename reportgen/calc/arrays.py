"""Array types shared by the calculations, and the way from their NaN to None."""

from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
# A scalar, an array or a Series: the formulas broadcast.
Values: TypeAlias = Any


def known(value: Any) -> float | None:
    """The value as a float, or None if it is missing."""
    return None if pd.isna(value) else float(value)
