"""What a number can be at all, and what it usually is."""

from dataclasses import dataclass
from math import inf

from reportgen.intake.text import figure


@dataclass(frozen=True)
class Range:
    """Outside `low`..`high` a value is an error; outside `usual`, a warning."""

    low: float
    high: float
    usual: tuple[float, float] = (-inf, inf)
    above_low: bool = False

    def allows(self, value: float) -> bool:
        return (value > self.low if self.above_low else value >= self.low) and value <= self.high

    def __str__(self) -> str:
        start = "больше {} и не больше" if self.above_low else "от {} до"
        return f"{start.format(figure(self.low))} {figure(self.high)}"


def _positive(high: float, usual: tuple[float, float] = (-inf, inf)) -> Range:
    return Range(0, high, usual, above_low=True)


_HEAT = Range(0, 20_000)
_BUILDING_HEAT = Range(0, 5000, usual=(0, 100))
_DIAMETER = Range(10, 2000, usual=(15, 1420))
_COORDINATE = Range(-1e8, 1e8)
_MONEY = Range(0, 1e13)
# A cell that Excel shows as 80 % holds 0.8.
_PERCENT = Range(0, 1000, usual=(2, 200))
FAILURE_RATE = _positive(0.01, usual=(1e-7, 1e-3))

_RANGES = {
    "length_m": _positive(100_000, usual=(0.1, 5000)),
    "segments.length_m": Range(0, 100_000, usual=(0, 5000)),
    "diameter_mm": _DIAMETER,
    "return_diameter_mm": _DIAMETER,
    "failures.count": Range(0, 100_000, usual=(0, 2000)),
    "boiler_repair_h": _positive(8760),
    "boiler_count": Range(1, 100, usual=(1, 20)),
    "installed_gcal_h": _positive(20_000),
    "available_gcal_h": _positive(20_000),
    "boiler_gcal_h": _positive(5000, usual=(0.005, 700)),
    "own_needs_gcal_h": _HEAT,
    "supply_head_m": _positive(500),
    "return_head_m": Range(0, 500),
    "elevation_m": Range(-500, 6000),
    "air_flow_t_h": Range(0, 1e6),
    "year": Range(1900, 2250, usual=(1930, 2250)),
    "age_years": Range(0, 125, usual=(0, 90)),
    "pressure_test_year": Range(1900, 2250),
    "temperature_test_year": Range(1900, 2250),
    "staff_percent": _PERCENT,
    "machines_percent": _PERCENT,
    "stock_percent": _PERCENT,
    "generators_percent": _PERCENT,
    "rub": _MONEY,
    "order": Range(0, 1e6),
    "valves": Range(0, 1000, usual=(0, 20)),
    "valve_spacing_m": _positive(100_000, usual=(10, 10_000)),
    "failure_rate": Range(0, 1, usual=FAILURE_RATE.usual),
    "repair_h": _positive(8784, usual=(0.1, 240)),
    "failures.repair_h": Range(0, 8784, usual=(0, 720)),
    "roughness_mm": _positive(50, usual=(0.005, 10)),
    "pump_head_m": Range(0, 500, usual=(0, 150)),
    "head_m": _positive(500, usual=(5, 200)),
    "load_gcal_h": _HEAT,
    "consumers.load_gcal_h": _BUILDING_HEAT,
    "heating": _BUILDING_HEAT,
    "ventilation": _BUILDING_HEAT,
    "hot_water_gcal_h": _HEAT,
    "beta_h": _positive(500, usual=(10, 150)),
    "indoor_temp": _positive(40, usual=(10, 26)),
    "min_indoor_temp": Range(0, 40),
    "supply_temp": _positive(250),
    "sources.supply_temp": _positive(250, usual=(60, 150)),
    "return_temp": _positive(150),
    "net_capacity_gcal_h": _positive(20_000),
    "capacity_gcal_h": _positive(5000, usual=(0.005, 700)),
    "losses_gcal_h": _HEAT,
    "shortfall_gcal_h": _HEAT,
    "tanks_m3": Range(0, 1e6),
    "count": Range(1, 100, usual=(1, 20)),
    "steam_t_h": Range(0, 5000),
    "failure_rate_per_year": _positive(365, usual=(0, 12)),
    "x": _COORDINATE,
    "y": _COORDINATE,
    "longitude": Range(-180, 360),
    "latitude": Range(-90, 90),
    "undersupply_gcal": Range(0, 1e7),
    "flow_t_h": Range(0, 1e6),
    "temp": Range(-80, 20),
    "outdoor_temp": Range(-80, 8),
    "hours": Range(0, 8784),
    "duration_h": _positive(8784, usual=(0, 720)),
    "rub_per_m": _positive(1e8, usual=(500, 2e6)),
    "cost_rub": _MONEY,
    "loss_reduction_cost_rub": _MONEY,
}


def range_of(table: str, column: str) -> Range | None:
    return _RANGES.get(f"{table}.{column}", _RANGES.get(column))
