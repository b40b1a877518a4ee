"""The variable on the sections that valves make, and on the stations that enter P and K."""

from typing import Any

from reportgen.calc.network import NetworkReliability
from reportgen.chapter.context.plain import group, records

_LISTED_SECTIONS = 5
_LISTED_STATIONS = 20
_STATION_COLUMNS = "name kind failure_rate_per_year repair disturbed_consumers"


def sections_variable(network: NetworkReliability | None) -> Any:
    """Describe the valve sections of more than one pipe, and the stations that have a failure
    rate."""
    if network is None:
        return group(joined=False, count=0, riskiest=[], station_count=0, stations=[])
    pipes = network.segments
    joined = pipes[~pipes["shut_alone"] & ~pipes["standby"]]
    # A section is named after its longest pipe. Its pipes disturb the same consumers, except where
    # a link may not be opened.
    sections = (
        joined.sort_values("length_m", ascending=False, kind="stable")
        .groupby("section", sort=False)
        .agg(
            upstream=("upstream", "first"),
            downstream=("downstream", "first"),
            system_index=("system_index", "first"),
            pipes=("id", "size"),
            length_m=("length_m", "sum"),
            consumers=("disturbed_consumers", "max"),
            risk_share=("risk_share", "sum"),
        )
    )
    sections = sections[sections["pipes"] > 1]
    sections["system_name"] = network.systems["name"].to_numpy()[sections["system_index"]]
    stations = network.stations[network.stations["flow"] > 0]
    return group(
        joined=len(joined) > 0,
        count=len(sections),
        riskiest=records(sections.nlargest(_LISTED_SECTIONS, "risk_share")),
        station_count=len(stations),
        stations=records(stations.nlargest(_LISTED_STATIONS, "risk"), _STATION_COLUMNS),
    )
