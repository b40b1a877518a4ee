"""What a system's sources can still give after an accident."""

from collections.abc import Collection

import numpy as np

from reportgen.calc.arrays import Flags, Floats
from reportgen.calc.capacity import CAUTIOUS_LOSS_SHARE
from reportgen.calc.doubts import LOSSES_NOT_GIVEN, SUSPECT_RING, UNKNOWN_CAPACITY
from reportgen.calc.scenarios.results import Accident, Missing
from reportgen.calc.sources.customers import fed_load
from reportgen.calc.sources.gathering import Gathered
from reportgen.model.findings import Assumption

Plants = dict[str, Gathered]


def missing_facts(accident: Accident, plants: Plants) -> tuple[tuple[Missing, str], ...]:
    """What must be known before this accident can be calculated at all."""
    lost = {f.source for f in accident.sources if f.what in ("source", "pumps")}
    missing: list[tuple[Missing, str]] = []
    for failure in accident.sources:
        plant = plants[failure.source]
        if failure.source in lost:
            continue
        if failure.what == "fuel" and plant.inputs.reserves["fuel"] is None:
            missing.append(("reserve_fuel", failure.source))
        if failure.what == "boiler" and failure.capacity_gcal_h is None:
            partners = plant.place.partners if plant.place and accident.kind == "boiler" else []
            missing += [("boilers", source) for source in partners or [failure.source]]
    return tuple(missing)


def stopped_sources(accident: Accident, plants: Plants) -> Flags:
    return np.array([_output(accident, plant) <= 0 for plant in plants.values()])


def capacity_left(accident: Accident, plants: Plants, doubts: Collection[Assumption]) -> Floats:
    """Gcal/h that each source can still give, net of losses; NaN if unknown. `doubts` take their
    cautious case."""
    left = {source: _net_output(accident, plant, doubts) for source, plant in plants.items()}
    for source in sorted({f.source for f in accident.sources if f.what == "boiler"}):
        place, load = plants[source].place, sum(plants[source].inputs.loads.values())
        if place is None or not left[source]:
            continue
        # A lost boiler changes no head, so the hydraulics do not limit what the other sources can
        # send to these consumers. That limit is applied here.
        others = {o: np.nan_to_num(left[o], nan=load) for o in place.partners if o != source}
        reach = 0 if SUSPECT_RING in doubts else place.reach * load
        if reach < min(load, offered := sum(others.values())):
            left |= {other: own * reach / offered for other, own in others.items()}
    return np.array(list(left.values()))


def _output(accident: Accident, plant: Gathered) -> float:
    """Gcal/h that the source's working boilers can give; NaN if its capacity is unknown."""
    source = plant.inputs
    output = np.nan if source.capacity is None else source.capacity
    own = [failure for failure in accident.sources if failure.source == source.id]
    if any(f.what != "boiler" and (f.what != "fuel" or not source.reserves["fuel"]) for f in own):
        return 0.0
    lost = [failure.capacity_gcal_h or 0 for failure in own if failure.what == "boiler"]
    if lost and source.units and source.firm_capacity is not None:
        # The first boiler lost is the largest, which costs what the source's own check deducts.
        output, lost = source.firm_capacity, lost[1:]
    return round(output - sum(lost), 12)


def _net_output(accident: Accident, plant: Gathered, doubts: Collection[Assumption]) -> float:
    source, output = plant.inputs, _output(accident, plant)
    if np.isnan(output) and UNKNOWN_CAPACITY not in doubts:
        return np.nan
    losses = source.losses
    if LOSSES_NOT_GIVEN in doubts and np.isnan(plant.row["losses_gcal_h"]):
        losses = CAUTIOUS_LOSS_SHARE * source.own_load
    net = source.own_load if np.isnan(output) else max(0.0, output - losses)
    if plant.place is None or not source.loads:
        return net
    placed = plant.place.consumers
    if accident.sources:
        # Load that has no place on the network takes its share.
        return net * placed["load_gcal_h"].sum() / sum(source.loads.values())
    # As in the main calculation, a pipe's failure leaves that load whole.
    own = placed["source"].to_numpy() == source.id
    unplaced = fed_load(plant.row) - placed["load_gcal_h"].to_numpy()[own].sum()
    return max(0.0, net - unplaced)
