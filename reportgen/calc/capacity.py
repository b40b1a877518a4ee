"""The one capacity that a source has in every calculation."""

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats

# What the cautious case takes for network losses that are not given, as a share of the load.
CAUTIOUS_LOSS_SHARE = 0.1


def source_capacity(sources: pd.DataFrame, boilers: pd.DataFrame | None) -> Floats:
    """Gcal/h for each row of `sources`, before network losses: the lesser of its net capacity and
    its boilers' total, or whichever is known; NaN if neither is."""
    stated = sources["net_capacity_gcal_h"].to_numpy(dtype=float)
    if boilers is None:
        return stated
    total = (boilers["capacity_gcal_h"] * boilers["count"]).groupby(boilers["source"]).sum()
    return np.fmin(stated, sources["id"].map(total[total > 0]).to_numpy(dtype=float))
