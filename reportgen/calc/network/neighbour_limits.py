"""What the consumers of a zone must keep while it helps another through a reserve link."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.buildings import Building, exposure_hours, supply_to_settle_at_floor
from reportgen.calc.norms import DISTURBED_BELOW, SECOND_CATEGORY_LIMIT_H, source_supply_norm
from reportgen.calc.rules import Rules


@dataclass(frozen=True, eq=False)
class NeighbourLimits:
    """By the consumers of one system; `buildings` has the rows of a `Building`."""

    category: Ints
    buildings: Floats
    rules: Rules

    @classmethod
    def of(cls, consumers: pd.DataFrame, rules: Rules) -> "NeighbourLimits":
        columns = [consumers[name].to_numpy() for name in ("indoor_temp", "floor_temp", "beta_h")]
        return cls(consumers["category"].to_numpy(), np.array(columns, dtype=float), rules)

    def distinct(self, consumers: Ints, seat: Ints) -> Ints:
        """Drop the consumers that repeat another's category, building and `seat` (core node),
        since their results are the same."""
        keys = np.vstack([seat[consumers], self.category[consumers], self.buildings[:, consumers]])
        return consumers[~pd.DataFrame(keys.T).duplicated().to_numpy()]

    def exceeded(self, consumers: Ints, supply: Floats, repair_h: Floats) -> Flags:
        """Mark the `consumers` that would get less than they must keep while their zone helps.

        `supply` is their q as accidents × consumers, and `repair_h` is each accident's duration.

        No building may reach its floor in any weather of the season, so helping costs no P.
        A `repair_h` of zero stands for a duration that is not known.
        """
        accident, column = np.nonzero(supply < DISTURBED_BELOW)
        q, hours, own = supply[accident, column], repair_h[accident], consumers[column]
        category, building = self.category[own], Building(*self.buildings[:, own])
        design_temp = self.rules.climate.design_temp
        keeps_floor = supply_to_settle_at_floor(design_temp, building)
        refuses = (category == 1) | (q < np.maximum(keeps_floor, source_supply_norm(design_temp)))
        refuses |= (category == 2) & (hours > SECOND_CATEGORY_LIMIT_H)
        timed = ~refuses & (hours > 0)
        building = Building(*self.buildings[:, own[timed]])
        refuses[timed] = exposure_hours(hours[timed], q[timed], building, self.rules) > 0
        found = np.zeros(supply.shape, dtype=bool)
        found[accident, column] = refuses
        return found
