"""Lower bounds of P and K for consumers whose routes are not known.

Nobody can be worse off than at the worst node of the scheme, with every pipe that is not on the
scheme added in series. A bound that meets the norm is a proven pass; one below it says nothing.
"""

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Floats
from reportgen.calc.buildings import BUILDING_COLUMNS
from reportgen.calc.network import NetworkReliability
from reportgen.calc.reliability import indicators, season_demand_gcal
from reportgen.calc.rules import Rules
from reportgen.calc.verdicts.cases import DOWNTIME, RISK, Cases, series_cases
from reportgen.calc.verdicts.detailed import network_cases
from reportgen.calc.verdicts.judging import (
    CHECKS,
    FAIL,
    NO_VERDICT,
    doubted_data,
    judge,
    meets_category,
)
from reportgen.calc.verdicts.plants import by_system
from reportgen.model.project import Project


def drawn_labels(network: NetworkReliability | None) -> set[str]:
    """The systems, as the tables name them, that have a scheme."""
    if network is None:
        return set()
    return {
        *network.segments["system"],
        *network.segments["to_system"][~network.segments["standby"]],
    }


def bounded(
    project: Project,
    consumers: pd.DataFrame,
    network: NetworkReliability | None,
    totals: pd.DataFrame | None,
    rules: Rules,
    year: int,
) -> pd.DataFrame:
    """`consumers`, each of a system with some pipes, with `indicators` and verdicts. A check that
    the bound does not prove is None, and undersupply is an upper `undersupply_limit_gcal`."""
    consumers = consumers.reset_index(drop=True)
    nothing = np.zeros((5, len(consumers)))
    cases, system_downtime = Cases(nothing, {}, nothing), nothing[0]
    if totals is not None and consumers["system"].isin(totals["system"]).any():
        cases = series_cases(project, totals, consumers, rules, year)
        system_downtime = cases.main[DOWNTIME]
    if network is not None and consumers["system"].isin(drawn_labels(network)).any():
        at_worst, least_downtime = _at_worst_node(project, network, consumers)
        cases += at_worst
        system_downtime = np.maximum(system_downtime + least_downtime, cases.main[DOWNTIME])
    risk, downtime, norms = cases.main[RISK], cases.main[DOWNTIME], project.settings.norms
    demand = season_demand_gcal(consumers["load_gcal_h"], consumers["indoor_temp"], rules.climate)
    found = indicators(risk, system_downtime, downtime, downtime, demand, rules, norms)
    found["undersupply_limit_gcal"] = found.pop("undersupply_gcal")
    del found["simple_undersupply_gcal"]
    category, backup = consumers["category"].to_numpy(), consumers["backup"].to_numpy()
    consumers = consumers.assign(**found, category_ok=meets_category(category, backup, cases.main))
    breaches = by_system(project, consumers) | doubted_data(project, consumers)
    consumers = consumers.assign(**judge(consumers, cases, rules, norms, breaches))
    proven = {f"{check}_ok": np.where(consumers[f"{check}_ok"], True, None) for check in CHECKS}  # type: ignore[call-overload]
    return consumers.assign(**proven, verdict=consumers["verdict"].replace(FAIL, NO_VERDICT))


def _at_worst_node(
    project: Project, network: NetworkReliability, consumers: pd.DataFrame
) -> tuple[Cases, Floats]:
    """The largest sums over the nodes of each consumer's system, and the least Σ ω·z of the
    networks that those nodes are in; zeros for a system without a scheme."""
    keys = ["system", *BUILDING_COLUMNS]
    group = consumers.groupby(keys, sort=False).ngroup().to_numpy()
    kinds = consumers[keys].drop_duplicates(ignore_index=True).reset_index(names="row")
    fed = np.concatenate([system.fed for system in network.supply.topology.systems])
    piped = (network.systems["segments"] > 0).to_numpy()[network.nodes["system_index"]]
    nodes = network.nodes[fed & piped][["system"]].reset_index(names="node")
    seats = kinds.merge(nodes)
    row = seats["row"].to_numpy()

    def largest(sums: Floats) -> Floats:
        found = np.zeros((len(kinds), len(sums)))
        np.maximum.at(found, row, sums.T)
        return found[group].T

    cases = network_cases(project, network, seats["node"].to_numpy(), seats)
    downtime = pd.Series(network.zone_downtime[seats["node"]]).groupby(row).min()
    return cases.map(largest), downtime.reindex(group, fill_value=0.0).to_numpy()
