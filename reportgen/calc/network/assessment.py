"""The reliability of every consumer of a network in one year."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats, Ints, Values
from reportgen.calc.elements import element_table
from reportgen.calc.frames import with_columns
from reportgen.calc.network.exposure import FailureMatrix, hours_matrix
from reportgen.calc.network.routes import normal_route, route_tables
from reportgen.calc.network.station_effects import StationEffects, station_effects
from reportgen.calc.network.supply import Supply
from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H, emergency_supply_norm
from reportgen.calc.reliability import (
    Reliability,
    indicators,
    season_demand_gcal,
    shares,
    working_probability,
)
from reportgen.calc.rules import Rules
from reportgen.model.project import Project

_CACHED_EXPOSURES = 3


@dataclass(frozen=True, eq=False)
class NetworkReliability(Reliability):
    """Frames have a plain index and run system by system, by id within one (nodes: by name).

    Every frame but `systems` has `system_index`, a row of `systems`. q counts only where a failure
    disturbs (q < 0.99) and is 1 otherwise.

    systems: a row per connected system, reserve links included. `name`, `source_ids` (a tuple);
        the counts `sources`, `segments`, `ring_segments`, `consumers`; `length_m`,
        `load_gcal_h`; `head_used_m` (its sources' highest),
        `head_assumed` (for any of them); `downtime` (Σ ω·z), `working_probability`,
        `overlapping` (in any of its zones, each of which has its own p₀);
        `min_probability`, `min_availability` (NaN without consumers); the counts
        `below_probability`, `below_availability`, `below_category` (consumers) and
        `below_emergency` (segments); `undersupply_gcal`, `simple_undersupply_gcal`.
    segments: `element_table` of the heating pipes that reach a source, with `input_row` (position
        in `project.segments`), `on_ring`, `standby` (a reserve link or a pipe behind one),
        `upstream` and `downstream` (node names), `water_flow_t_h`;
        `state_probability`, `risk` (ω·Σ τ over consumers), `risk_share` (of the project's,
        stations included);
        on its failure `cut_load_gcal_h`, `cut_load_share` (of its system),
        `disturbed_consumers`, `min_supply`; `section` (the id of its section's first pipe) and
        `shut_alone` (it has a valve at each end); `cut_off_consumers` (by the valves, on a ring),
        `emergency_supply` (the lowest q of the others), `emergency_norm` (NaN where none applies)
        and `emergency_ok` (True there).
    stations: the `station_table`, with `risk` (ω·Σ τ over consumers) and `disturbed_consumers`.
        `station_effects` holds what their stops add to each consumer's sums.
    consumers: the input (`name` is the label, `given_name` the name), `indicators`,
        `source` (the id of the one that feeds it) and
        `source_index`, `distance_m` and `route_segments` (along its route),
        `min_supply`, `longest_repair_h` (0 if nothing disturbs it), `category_ok`.
    sources: the input, `head_used_m`, `head_assumed`, and what it normally
        feeds: `consumers`, `load_1`, `load_2`, `load_3`, `load_hot_water` (NaN if none is given).
    nodes: `system`, `name`, `available_head_m`, `distance_m`.
    """

    systems: pd.DataFrame
    sources: pd.DataFrame
    nodes: pd.DataFrame
    supply: Supply
    stations: pd.DataFrame
    station_effects: StationEffects

    def route(self, consumer_index: int) -> pd.DataFrame:
        """The consumer's normal route, from the source on; empty if it is on the source's node.

        The columns of `segments`, with these for this consumer: `upstream`,
        `downstream`, `distance_m` (to the segment's end), `supply`, `indoor_temp`, `critical_temp`
        (NaN if undisturbed), `critical_hours`, `risk`, `risk_share` (of all its risk) and
        `probability` (from the source to here).
        """
        return self._tables(consumer_index)[0]

    def route_pipes(self, consumer_index: int) -> pd.DataFrame:
        """Only the `id` and `length_m` of `route`, which take far less time to find."""
        system = self.consumers.at[consumer_index, "system_index"]
        rows, _ = normal_route(self.supply, system, consumer_index)
        return pd.DataFrame({name: self.segments[name].array[rows] for name in ("id", "length_m")})

    def off_route(self, consumer_index: int) -> pd.DataFrame:
        """The segments off the route that disturb the consumer, the riskiest first.

        Columns as in `route`, without `distance_m`. `probability` goes on from the route's last
        value and ends at the consumer's P, unless stations add to its risk. The `risk_share` of
        both tables and of `stations_of` sums to 1.
        """
        return self._tables(consumer_index)[1]

    def stations_of(self, consumer_index: int) -> pd.DataFrame:
        """The `stations` that add to the consumer's risk, with their `risk` and `risk_share` for
        it, the riskiest first."""
        risk, hours = np.zeros(len(self.stations)), self.station_effects.hours
        if hours is not None:
            risk = hours.rows(np.array([consumer_index])).toarray()[0] * self.station_effects.flow
        rows = self.stations.assign(risk=risk)[risk > 0]
        rows = rows.assign(risk_share=rows["risk"] / self.consumers.at[consumer_index, "risk"])
        return rows.sort_values("risk", ascending=False, kind="stable")

    def _tables(self, consumer_index: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        node = self.supply.topology.consumer_nodes[consumer_index]
        return route_tables(self, self.supply, consumer_index, self.zone_downtime[node])

    @property
    def zone_downtime(self) -> Floats:
        """For each node, the sum Σ ω·z from which its p₀ is calculated."""
        downtime = self.segments["flow"] * self.segments["repair"]
        return self.supply.topology.zone_downtime(downtime.to_numpy())


def assess_network(project: Project, rules: Rules, year: int, supply: Supply) -> NetworkReliability:
    """Calculate every consumer's P, K and undersupply in `year`, from a solved `supply`.

    `project.segments` may differ from those that `supply` was solved for in `year`, `failure_rate`
    and `repair_h`, since these do not affect the hydraulics.
    """
    assert project.segments is not None
    fixed = supply.inventory
    pipes = project.segments.drop(columns=fixed.segments.columns, errors="ignore")
    pipes = pipes.take(fixed.segments["input_row"].to_numpy()).set_axis(fixed.segments.index)
    segments = pd.concat([element_table(pipes, rules, year), fixed.segments], axis=1)
    flow, repair = segments["flow"].to_numpy(), segments["repair"].to_numpy()
    exposure, longest_repair_h = _exposure(supply, rules, repair)
    downtime = flow * repair
    stops, stations = station_effects(supply, rules), supply.topology.stations
    system_downtime = _per_system(segments, downtime, len(fixed.systems))
    system_downtime += _per_system(stations, stops.flow * stops.repair_h, len(fixed.systems))

    consumers = fixed.consumers
    found = indicators(
        exposure.risk(flow) + stops.risk,
        supply.topology.zone_downtime(downtime)[supply.topology.consumer_nodes],
        supply.disturbed.risk(downtime) + stops.downtime,
        supply.shortfall.risk(downtime) + stops.lost_downtime,
        season_demand_gcal(consumers["load_gcal_h"], consumers["indoor_temp"], rules.climate),
        rules,
        project.settings.norms,
    )
    consumers = with_columns(
        consumers,
        **found,
        min_supply=np.minimum(consumers["min_supply"], stops.min_supply),
        longest_repair_h=np.maximum(longest_repair_h, stops.longest_repair_h),
    )
    consumers["category_ok"] = _category_ok(consumers)
    risk = flow * exposure.weigh(np.ones(len(consumers)))
    segments = _rated_segments(
        segments, supply, risk, stops.station_risk, rules.climate.design_temp
    )
    systems = _rated_systems(fixed.systems, segments, consumers, system_downtime)
    return NetworkReliability(
        year,
        rules,
        segments,
        consumers,
        exposure,
        systems,
        fixed.sources,
        fixed.nodes,
        supply,
        stations.assign(risk=stops.station_risk, disturbed_consumers=stops.disturbed_consumers),
        stops,
    )


def _exposure(supply: Supply, rules: Rules, repair_h: Floats) -> tuple[FailureMatrix, Floats]:
    """Return τ for every consumer and failure, and each consumer's longest disturbing repair."""
    key = rules.climate, rules.method, repair_h.tobytes()
    found = supply.cache.pop(key, None)
    if found is None:
        repairs = supply.disturbed.pattern.matrix(lambda segment, q, kind: repair_h[segment])
        hours = hours_matrix(supply.by_building, supply.buildings, repair_h, rules)
        found = hours, repairs.row_maxima()
    supply.cache[key] = found
    if len(supply.cache) > _CACHED_EXPOSURES:
        del supply.cache[next(iter(supply.cache))]
    return found


def _per_system(frame: pd.DataFrame, values: Values, systems: int) -> Floats:
    return np.bincount(frame["system_index"].to_numpy(), np.asarray(values), systems).astype(float)


def _category_ok(consumers: pd.DataFrame) -> np.ndarray:
    category = consumers["category"].to_numpy()
    uninterrupted = (consumers["min_supply"].to_numpy() == 1) | consumers["backup"].to_numpy()
    mended_in_time = consumers["longest_repair_h"].to_numpy() <= SECOND_CATEGORY_LIMIT_H
    return np.select([category == 1, category == 2], [uninterrupted, mended_in_time], True)


def _rated_segments(
    segments: pd.DataFrame, supply: Supply, risk: Floats, station_risk: Floats, design_temp: float
) -> pd.DataFrame:
    downtime = (segments["flow"] * segments["repair"]).to_numpy()
    checked = np.concatenate([rings.bypassed for rings in supply.rings]) & segments["on_ring"]
    # A section that cuts everybody off is a dead end, whatever the drawing shows.
    consumers = supply.inventory.systems["consumers"].to_numpy()[segments["system_index"]]
    checked &= segments["cut_off_consumers"] < np.maximum(consumers, 1)
    diameter_mm = np.fmax(segments["diameter_mm"], segments["return_diameter_mm"])
    norm = np.where(
        checked, emergency_supply_norm(diameter_mm, design_temp, segments["laying"]), np.nan
    )
    return with_columns(
        segments,
        state_probability=supply.topology.state_probability(downtime),
        risk=risk,
        risk_share=shares(np.append(risk, station_risk.sum()))[:-1],
        emergency_norm=norm,
        emergency_ok=~(segments["emergency_supply"] < norm),
    )


def _rated_systems(
    systems: pd.DataFrame, segments: pd.DataFrame, consumers: pd.DataFrame, downtime: Floats
) -> pd.DataFrame:
    def failing(frame: pd.DataFrame, check: str) -> Ints:
        return _per_system(frame, ~frame[f"{check}_ok"].to_numpy(), len(systems)).astype(np.intp)

    def total(column: str) -> Floats:
        return _per_system(consumers, consumers[column], len(systems))

    def lowest(column: str) -> Floats:
        found = np.full(len(systems), np.nan)
        np.fmin.at(found, consumers["system_index"].to_numpy(), consumers[column].to_numpy())
        return found

    return with_columns(
        systems,
        downtime=downtime,
        working_probability=working_probability(downtime),
        overlapping=_per_system(consumers, consumers["overlapping"], len(systems)) > 0,
        min_probability=lowest("probability"),
        min_availability=lowest("availability"),
        below_probability=failing(consumers, "probability"),
        below_availability=failing(consumers, "availability"),
        below_category=failing(consumers, "category"),
        below_emergency=failing(segments, "emergency"),
        undersupply_gcal=total("undersupply_gcal"),
        simple_undersupply_gcal=total("simple_undersupply_gcal"),
    )
