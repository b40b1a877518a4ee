"""What a metre of new pipe costs."""

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats, Values
from reportgen.calc.norms import nominal_size

# Nominal size and laying.
Kind = tuple[float, str]
# Pipes are ranked by risk per cost, so none may be free.
_LEAST_OUTLAY = 1e-6
_FARTHEST_SIZE = 2.0


def material_m2(pipes: pd.DataFrame) -> Floats:
    """The material characteristic L·d."""
    return (pipes["length_m"] * pipes["diameter_mm"]).to_numpy(float) / 1000


def has_prices(prices: pd.DataFrame | None) -> bool:
    return prices is not None and len(prices) > 0


def cost_rub(pipes: pd.DataFrame, prices: pd.DataFrame | None) -> Floats:
    """The cost of laying each pipe; NaN without prices."""
    if not has_prices(prices):
        return np.full(len(pipes), np.nan)
    kinds, price_list = _kinds(pipes), _price_list(pipes, prices)
    return np.array([price_list[kind][0] for kind in kinds]) * pipes["length_m"].to_numpy(float)


def near_stated_size(pipes: pd.DataFrame, prices: pd.DataFrame | None) -> Flags:
    """The pipes whose size is close enough to the priced ones for their price to mean something."""
    sizes = nominal_size(pipes["diameter_mm"].to_numpy(float))
    if prices is None or not len(prices):
        return np.zeros(len(pipes), dtype=bool)
    stated = nominal_size(prices["diameter_mm"].to_numpy(float))
    return (sizes >= stated.min() / _FARTHEST_SIZE) & (sizes <= stated.max() * _FARTHEST_SIZE)


def outlay(pipes: pd.DataFrame, prices: pd.DataFrame | None) -> Floats:
    """What a plan minimises: roubles where there are prices, else the material characteristic."""
    cost = cost_rub(pipes, prices) if has_prices(prices) else material_m2(pipes)
    return np.maximum(cost, _LEAST_OUTLAY)


def assumed_prices(pipes: pd.DataFrame, prices: pd.DataFrame | None) -> pd.DataFrame:
    """The kinds of these pipes that the price table lacks, and what is taken for them."""
    listed = _price_list(pipes, prices) if has_prices(prices) else {}
    rows = [(*kind, *found) for kind, found in sorted(listed.items()) if found[1] != "stated"]
    return pd.DataFrame(rows, columns=["diameter_mm", "laying", "rub_per_m", "basis"])


def _kinds(pipes: pd.DataFrame) -> list[Kind]:
    sizes = nominal_size(pipes["diameter_mm"].to_numpy(float))
    return list(zip(sizes.tolist(), pipes["laying"].tolist(), strict=True))


def _price_list(pipes: pd.DataFrame, prices: pd.DataFrame) -> dict[Kind, tuple[float, str]]:
    sizes = nominal_size(prices["diameter_mm"].to_numpy())
    table = sizes, prices["laying"].to_numpy(), prices["rub_per_m"].to_numpy()
    return {kind: _price(*kind, *table) for kind in set(_kinds(pipes))}


def _price(
    size: float, laying: str, sizes: Floats, layings: Values, rub: Floats
) -> tuple[float, str]:
    """The price of a metre of this pipe, and how it was found. Of several candidates the dearest is
    taken, so that an estimate errs on the safe side."""
    own, general, same_size = layings == laying, layings == "", sizes == size
    for match, basis in ((own, "stated"), (general, "stated"), (True, "other_laying")):
        if (match & same_size).any():
            return rub[match & same_size].max(), basis
    usable = own | general if (own | general).any() else np.ones(len(rub), dtype=bool)
    known = np.unique(sizes[usable])
    dearest = [rub[usable & (sizes == each)].max() for each in known]
    price = float(np.interp(size, known, dearest)) * max(1, size / known[-1])
    return price, "interpolated" if known[0] < size < known[-1] else "extrapolated"
