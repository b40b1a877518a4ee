"""One consumer's reliability, segment by segment."""

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.buildings import Building, critical_temp, exposure_hours, indoor_temp_after
from reportgen.calc.network.supply import Supply
from reportgen.calc.network.topology import rows_of
from reportgen.calc.reliability import Reliability, indicators
from reportgen.calc.rules import Rules
from reportgen.model.settings import Norms


def route_tables(
    network: Reliability, supply: Supply, consumer_index: int, zone_downtime: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return two tables of segments for a consumer: its route, and the others that disturb it."""
    consumer = network.consumers.loc[consumer_index]
    on_route, names = normal_route(supply, consumer["system_index"], consumer_index)
    disturbing, disturbed_supply = supply.disturbances.supply(consumer_index)
    segments = np.append(on_route, np.setdiff1d(disturbing, on_route))
    q = pd.Series(disturbed_supply, disturbing).reindex(segments, fill_value=1.0).to_numpy()
    rows = _with_effects(network.segments.iloc[segments], q, consumer, network.rules)

    count = len(on_route)
    riskiest_first = count + np.argsort(-rows["risk"].to_numpy()[count:], kind="stable")
    rows = rows.iloc[np.append(np.arange(count), riskiest_first)].reset_index(drop=True)
    passed_risk = rows["risk"].cumsum().to_numpy()
    downtime, unused = np.full(len(rows), zone_downtime), np.zeros(len(rows))
    found = indicators(passed_risk, downtime, unused, unused, unused, network.rules, Norms())
    rows["probability"] = found["probability"]
    route = rows.iloc[:count].assign(upstream=names[:-1], downstream=names[1:])
    route["distance_m"] = route["length_m"].cumsum()
    return route, rows.iloc[count:].reset_index(drop=True)


def normal_route(supply: Supply, system_index: int, consumer_index: int) -> tuple[Ints, np.ndarray]:
    """The route's rows of the segments frame, and the names of its nodes."""
    topology = supply.topology
    system, routes = topology.systems[system_index], supply.normal[system_index].routes
    own_index = rows_of(topology.consumers, system_index).index.get_loc(consumer_index)
    nodes = routes.forest.path(system.consumer_node[own_index])
    segments = rows_of(topology.segments, system_index).index.to_numpy()
    return segments[routes.pipe[nodes[1:]]], system.node_names[nodes]


def _with_effects(rows: pd.DataFrame, q: Floats, consumer: pd.Series, rules: Rules) -> pd.DataFrame:
    building = Building(consumer["indoor_temp"], consumer["floor_temp"], consumer["beta_h"])
    repair, design_temp = rows["repair"].to_numpy(), rules.climate.design_temp
    hours = np.where(q < 1, exposure_hours(repair, q, building, rules), 0)
    risk = rows["flow"].to_numpy() * hours
    return rows.assign(
        supply=q,
        indoor_temp=indoor_temp_after(repair, q, design_temp, building),
        critical_temp=np.where(q < 1, critical_temp(repair, q, design_temp, building), np.nan),
        critical_hours=hours,
        risk=risk,
        risk_share=risk / (consumer["risk"] or 1),
    )
