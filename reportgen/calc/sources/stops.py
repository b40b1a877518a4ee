"""The criterion `source_probability`: how often a source's logged stops would chill a building.

A stop counts by its weight w = τ/T, the share of the season in which it would cool a building to
its floor. P = exp(−Σ w ÷ the years of the statistics).
"""

import math
from dataclasses import dataclass

from reportgen.calc.buildings import critical_temp
from reportgen.calc.climate import hours_below
from reportgen.calc.norms import DISTURBED_BELOW
from reportgen.calc.sources.boiler_out import heating_supply
from reportgen.calc.sources.indicators import Conditions
from reportgen.calc.sources.inputs import SourceInputs
from reportgen.calc.sources.log import SUPPLIES, Event


@dataclass(frozen=True)
class Stop:
    """A logged stop with the relative supply during it, and its weight.

    `worst_weight` takes everything that the record leaves open at its worst.
    `reserved`: the source now has a reserve against its cause, so it is left out of P.
    """

    event: Event
    supply: float | None
    weight: float
    worst_weight: float
    reserved: bool


@dataclass(frozen=True)
class SupplyProbability:
    """`value` and `ok` are None where the log does not cover the source.

    `stops` leaves out those that came before a work that prevents them.
    """

    value: float | None
    ok: bool | None
    stops: tuple[Stop, ...] = ()


def supply_probability(
    source: SourceInputs, conditions: Conditions, worst: bool = False, reserved: bool = False
) -> SupplyProbability:
    """For the cautious cases, `worst` takes each stop's `worst_weight`, and `reserved` counts the
    stops against which there is now a reserve."""
    if source.events is None:
        return SupplyProbability(None, None)
    stops = tuple(
        _stop(source, event, conditions)
        for event in source.events
        if not (event.cause in SUPPLIES and _came_before_work(source, event))
    )
    counted = [stop for stop in stops if reserved or not stop.reserved]
    total = sum(stop.worst_weight if worst else stop.weight for stop in counted)
    value = math.exp(-total / source.seasons)
    return SupplyProbability(value, value >= conditions.probability_norm, stops)


def _came_before_work(source: SourceInputs, event: Event) -> bool:
    year = source.works.get(event.cause or "boiler")
    return year is not None and event.precedes(year)


def _stop(source: SourceInputs, event: Event, conditions: Conditions) -> Stop:
    hours = event.repair_h
    if hours and event.cause not in SUPPLIES:
        hours = min(hours, source.repair_limit_h or math.inf)
    supply, least_supply = _supply(source, event)
    weight = 0.0 if None in (supply, hours) else _weight(source, hours, supply, conditions)
    worst_weight = _weight(source, hours, least_supply, conditions)
    return Stop(event, supply, weight, worst_weight, bool(source.reserves.get(event.cause)))


def _supply(source: SourceInputs, event: Event) -> tuple[float | None, float]:
    """The relative supply during the stop, if the data gives it, and the least it could be."""
    load = sum(source.loads.values())

    def share(output: float) -> float:
        return min(1.0, heating_supply(source, output) / load) if load else 0.0

    stopped = share(0.0)
    if event.cause in ("power", "fuel") or (event.cause == "water" and event.shortfall is None):
        return stopped, stopped
    one_boiler_out = None
    if load and source.units:
        one_boiler_out = share(source.firm_capacity or 0)
    if event.shortfall is None:
        # With no cause given, it may have been the whole source that stopped.
        least = one_boiler_out if event.cause and one_boiler_out is not None else stopped
        return one_boiler_out, least
    if not load:
        return None, 0.0
    recorded = max(stopped, 1 - event.shortfall / load)
    if _came_before_work(source, event):
        recorded = max(recorded, one_boiler_out or 0)
    return recorded, recorded


def _weight(
    source: SourceInputs, hours: float | None, supply: float | None, conditions: Conditions
) -> float:
    """τ/T for the building that cools soonest. An unknown duration is the whole season."""
    climate = conditions.climate
    if supply is None or supply >= DISTURBED_BELOW or not source.exposed:
        return 0.0
    duration = hours or climate.season_hours
    temp = max(critical_temp(duration, supply, climate.design_temp, b) for b in source.exposed)
    return min(1.0, float(hours_below(temp, climate)) / climate.season_hours)
