"""Who loses heat when one pipe fails, and how soon they cool."""

import numpy as np
import pandas as pd

from reportgen.calc.network.assessment import NetworkReliability
from reportgen.calc.scenarios.results import Accident
from reportgen.calc.scenarios.survival import survival_table


def outage(network: NetworkReliability, segment_index: int) -> pd.DataFrame:
    """The `survival_table` of those disturbed, at the design temperature and for the pipe's repair
    time, the soonest to cool first. Rows keep their labels in `network.consumers`."""
    pipe = network.segments.iloc[segment_index]
    failed = (np.arange(len(network.segments)) == segment_index).astype(float)
    supply = 1 - network.supply.shortfall.risk(failed)
    design_temp = network.rules.climate.design_temp
    accident = Accident(
        "user", "", pipe["system_index"], (pipe["id"],), (), design_temp, pipe["repair"]
    )
    table = survival_table(network.consumers, supply, accident, None)
    return table[table["disturbed"]].sort_values(["hours_to_floor", "supply"], kind="stable")
