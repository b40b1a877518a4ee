"""What the works that lay no pipe cost."""

import pandas as pd

# These are priced for each Gcal/h, m³ or place. Any other work is one item.
PRICED_BY_AMOUNT = ("boiler", "backup", "tanks", "valves")


def unit_price(kind: str, work_prices: pd.DataFrame | None) -> float | None:
    """The stated price of a kind of work; None if there is none. Of several prices for one kind of
    work the dearest is taken."""
    if work_prices is None:
        return None
    prices = zip(work_prices["kind"].tolist(), work_prices["rub"].tolist(), strict=True)
    return max((float(rub) for own, rub in prices if own == kind and rub > 0), default=None)


def work_cost_rub(
    kind: str, amount: float | None, work_prices: pd.DataFrame | None
) -> float | None:
    """The cost of a work that lays no pipe; None without a price, or without the amount that the
    price is for."""
    if (price := unit_price(kind, work_prices)) is None:
        return None
    if kind not in PRICED_BY_AMOUNT:
        return price
    return None if amount is None else round(price * amount, 2)
