"""How often a default accident is to be expected."""

from reportgen.calc.arrays import known
from reportgen.calc.network import NetworkReliability
from reportgen.calc.rules import HOURS_PER_YEAR
from reportgen.calc.scenarios.plants import Plants
from reportgen.calc.scenarios.results import Accident
from reportgen.calc.sources.inputs import SourceInputs

# The logged causes that bring about each kind of accident at a source.
_CAUSES = {"fuel": ("fuel",), "source": ("power", "water")}


def per_season(accident: Accident, network: NetworkReliability, plants: Plants) -> float | None:
    """The expected number of such accidents in a heating season. None for a user's scenario, and
    for a source or station that has neither a log nor failure rates."""
    if accident.kind == "user":
        return None
    season_hours = network.rules.climate.season_hours
    if accident.kind == "station":
        stopped = network.stations[network.stations["id"].isin(accident.stations)]
        return known(stopped["failure_rate_per_year"].iloc[0] * season_hours / HOURS_PER_YEAR)
    if accident.kind == "head_segment":
        failed = network.segments["id"].isin(accident.segments)
        return float(network.segments["flow"][failed].sum()) * season_hours
    sources = [plants[failure.source].inputs for failure in accident.sources]
    if accident.kind == "boiler":
        return _of_largest_boiler(sources[0])
    logged = [
        sum(event.cause in _CAUSES[accident.kind] for event in source.events) / source.seasons
        for source in sources
        if source.events is not None
    ]
    # One interruption of the fuel supply stands in the log of every source that it stopped.
    return max(logged, default=None)


def _of_largest_boiler(source: SourceInputs) -> float | None:
    """Boiler failures per season. From the log this counts those of every boiler, whatever its
    size. Without any there, it sums the stated rates of the boilers of the largest size."""
    if source.boiler_events:
        return len(source.boiler_events) / source.seasons
    rates = [unit.rate_per_year for unit in source.units if unit.capacity == source.largest_boiler]
    if rates and all(rates):
        return sum(filter(None, rates)) * source.season_years
    return None if source.events is None else 0.0
