"""What the stops of stations add to the sums behind P, K and undersupply. Stations do not age."""

from dataclasses import dataclass

import numpy as np

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.network.exposure import FailureMatrix, Pattern, hours_matrix
from reportgen.calc.network.supply import Supply
from reportgen.calc.rules import Rules


@dataclass(frozen=True, eq=False)
class StationEffects:
    """By station: `flow` (ω), `repair_h` (z), `station_risk` (ω·Σ τ over consumers) and
    `disturbed_consumers`.

    By consumer: `risk` (Σ ω·τ), `downtime` (Σ ω·z), `lost_downtime` (Σ ω·z·(1 − q)), `min_supply`
    and `longest_repair_h`. `hours` is τ as consumers × stations; None if none has a rate.
    """

    flow: Floats
    repair_h: Floats
    station_risk: Floats
    disturbed_consumers: Ints
    risk: Floats
    downtime: Floats
    lost_downtime: Floats
    min_supply: Floats
    longest_repair_h: Floats
    hours: FailureMatrix | None = None


def station_effects(supply: Supply, rules: Rules) -> StationEffects:
    topology = supply.topology
    flow, repair_h = (topology.stations[name].to_numpy(float) for name in ("flow", "repair"))
    zeros = np.zeros(len(topology.consumers))
    if supply.stops is None:
        nobody = np.zeros(len(flow), dtype=np.intp)
        return StationEffects(
            flow, repair_h, 0 * flow, nobody, zeros, zeros, zeros, zeros + 1, zeros
        )
    seats = supply.stops.of(topology.consumer_nodes)
    everyone, counted = Pattern(seats, zeros.astype(np.intp)), flow > 0
    hours = hours_matrix(Pattern(seats, supply.building_kind), supply.buildings, repair_h, rules)
    disturbed = everyone.matrix(lambda station, q, kind: 1.0 * counted[station])
    repairs = everyone.matrix(lambda station, q, kind: (repair_h * counted)[station])
    shortfall = everyone.matrix(lambda station, q, kind: (1 - q) * counted[station])
    return StationEffects(
        flow,
        repair_h,
        station_risk=flow * hours.weigh(zeros + 1),
        disturbed_consumers=disturbed.weigh(zeros + 1).round().astype(np.intp),
        risk=hours.risk(flow),
        downtime=repairs.risk(flow),
        lost_downtime=shortfall.risk(flow * repair_h),
        min_supply=1 - shortfall.row_maxima(),
        longest_repair_h=repairs.row_maxima(),
        hours=hours,
    )
