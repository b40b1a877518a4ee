"""The criterion `boiler_out`: what consumers get without the largest boiler (СП 124, 5.5)."""

import math
from dataclasses import dataclass

from reportgen.calc.buildings import cooling_time_h, steady_temp
from reportgen.calc.norms import DISTURBED_BELOW, SECOND_CATEGORY_LIMIT_H, source_supply_norm
from reportgen.calc.sources.indicators import ROUNDING, Conditions, heat_at_consumers
from reportgen.calc.sources.inputs import SourceInputs


@dataclass(frozen=True)
class BoilerOut:
    """Heat is in Gcal/h. `ok` is None where the data cannot decide, and so is an unknown figure.

    heat: what reaches the heating systems, after losses and hot water that cannot be shed. Where
        the boilers are not listed, it is what reaches them with every boiler at work.
    due: what the categories are due together.
    supply, norm: the share of the load delivered and due. They are the first category's if it
        falls short or is the only one, and otherwise those of the rest.
    allowed_repair_h: how long the second category may get that supply; None if for any time.
    """

    ok: bool | None
    heat: float | None = None
    due: float | None = None
    supply: float | None = None
    norm: float | None = None
    allowed_repair_h: float | None = None

    @property
    def deficit(self) -> float:
        """The heat that is lacking; 0 where only the repair time fails the criterion."""
        lacking = 0.0 if self.heat is None or self.due is None else self.due - self.heat
        return lacking if lacking > ROUNDING else 0.0


def heating_supply(source: SourceInputs, output: float) -> float:
    """Gcal/h left for heating when the source's boilers give `output`."""
    return max(0.0, heat_at_consumers(source, output) - source.hot_water)


def boiler_out(source: SourceInputs, conditions: Conditions) -> BoilerOut:
    if (output := source.firm_capacity) is None or not source.loads:
        return BoilerOut(None)
    heat = heating_supply(source, output)
    first_load = source.loads.get(1, 0.0)
    other_load = sum(source.loads.values()) - first_load
    norm = source_supply_norm(conditions.climate.design_temp)
    due = first_load + norm * other_load
    if heat < first_load - ROUNDING or not other_load:
        supply, norm = min(1.0, heat / first_load), 1.0
    else:
        supply = min(1.0, max(0.0, heat - first_load) / other_load)
    if heat < due - ROUNDING:
        return BoilerOut(False, heat, due, supply, norm)
    if source.largest_boiler is None:
        return BoilerOut(None, due=due, norm=norm)
    if supply >= DISTURBED_BELOW or 2 not in source.loads:
        return BoilerOut(True, heat, due, supply, norm)
    allowed_h = min(SECOND_CATEGORY_LIMIT_H, _bearable_h(source, supply, conditions))
    in_time = None if source.repair_h is None else source.repair_h <= allowed_h
    return BoilerOut(in_time if allowed_h else False, heat, due, supply, norm, allowed_h)


def _bearable_h(source: SourceInputs, supply: float, conditions: Conditions) -> float:
    """Hours until the first building of the second category reaches its floor at this supply."""
    design_temp, hours = conditions.climate.design_temp, math.inf
    for building in source.buildings or (conditions.building,):
        settles_at = steady_temp(supply, design_temp, building)
        hours = min(hours, float(cooling_time_h(settles_at, building)))
    return hours
