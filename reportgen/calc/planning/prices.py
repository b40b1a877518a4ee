"""What a metre of new pipe costs."""

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats
from reportgen.calc.norms import nominal_size


def material_m2(pipes: pd.DataFrame) -> Floats:
    """The material characteristic L·d."""
    return (pipes["length_m"] * pipes["diameter_mm"]).to_numpy(float) / 1000


def has_prices(prices: pd.DataFrame | None) -> bool:
    return prices is not None and len(prices) > 0


def cost_rub(pipes: pd.DataFrame, prices: pd.DataFrame | None) -> Floats:
    """The cost of laying each pipe; NaN without prices."""
    if not has_prices(prices):
        return np.full(len(pipes), np.nan)
    kinds = _kinds(pipes)
    priced = kinds.merge(_price_list(kinds, prices), how="left")
    return priced["rub_per_m"].to_numpy(float) * pipes["length_m"].to_numpy(float)


def outlay(pipes: pd.DataFrame, prices: pd.DataFrame | None) -> Floats:
    """What a plan minimises: roubles where there are prices, else the material characteristic."""
    return cost_rub(pipes, prices) if has_prices(prices) else material_m2(pipes)


def assumed_prices(pipes: pd.DataFrame, prices: pd.DataFrame | None) -> pd.DataFrame:
    """The kinds of these pipes that the price table lacks, and what is taken for them."""
    listed = _price_list(_kinds(pipes if has_prices(prices) else pipes.iloc[:0]), prices)
    return listed[listed["basis"] != "stated"].reset_index(drop=True)


def _kinds(pipes: pd.DataFrame) -> pd.DataFrame:
    sizes = nominal_size(pipes["diameter_mm"].to_numpy(float))
    return pd.DataFrame({"diameter_mm": sizes, "laying": pipes["laying"].astype(str).array})


def _price_list(kinds: pd.DataFrame, prices: pd.DataFrame) -> pd.DataFrame:
    kinds = kinds.drop_duplicates().sort_values(["diameter_mm", "laying"])
    found = [_price(size, laying, prices) for size, laying in kinds.itertuples(index=False)]
    return kinds.assign(rub_per_m=[price for price, _ in found], basis=[how for _, how in found])


def _price(size: float, laying: str, prices: pd.DataFrame) -> tuple[float, str]:
    """Of several candidates the dearest is taken, so that an estimate errs on the safe side."""
    sizes = nominal_size(prices["diameter_mm"].to_numpy())
    rub, layings = prices["rub_per_m"].to_numpy(), prices["laying"].to_numpy()
    own, general, same_size = layings == laying, layings == "", sizes == size
    for match, basis in ((own, "stated"), (general, "stated"), (True, "other_laying")):
        if (match & same_size).any():
            return rub[match & same_size].max(), basis
    usable = own | general if (own | general).any() else np.ones(len(rub), dtype=bool)
    known = np.unique(sizes[usable])
    dearest = [rub[usable & (sizes == each)].max() for each in known]
    price = float(np.interp(size, known, dearest)) * max(1, size / known[-1])
    return price, "interpolated" if known[0] < size < known[-1] else "extrapolated"
