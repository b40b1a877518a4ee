"""Array types shared by the calculations."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
# A scalar, an array or a Series: the formulas broadcast.
Values: TypeAlias = Any
