"""Every consumer, pipe and system of a project in one place, each with its one verdict."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.placement import by_label, is_placed, takes_hot_water_only
from reportgen.calc.paths import PathsReliability
from reportgen.calc.rules import Rules
from reportgen.calc.statistics import fitted_rules
from reportgen.calc.verdicts.bounds import bounded, drawn_labels
from reportgen.calc.verdicts.detailed import total_elements
from reportgen.calc.verdicts.judging import CHECKS, NO_VERDICT
from reportgen.calc.verdicts.systems import Register
from reportgen.common.ordering import natural_key
from reportgen.model.project import Project, make_project

_TEXTS = ("id", "name", "given_name", "address", "system", "node", "source")
_FLAGS = ("bound", "stand_in", "backup", *(f"{check}_conditional" for check in CHECKS))
_OTHERS = (
    *("system_row", "basis", "verdict", "depends_on", "id_given", "category", "category_given"),
    *("load_gcal_h", "probability", "availability", *(f"{check}_ok" for check in CHECKS)),
    *("undersupply_gcal", "simple_undersupply_gcal", "undersupply_limit_gcal"),
)


@dataclass(frozen=True, eq=False)
class Survey:
    """`basis` is what a system's pipes are known from: "network", "paths", "totals" or "none".

    consumers: the heated ones. Those of the network come first, in its order, then the paths. Each
        has `system_row`, `system_name`, `basis`, `bound` (P and K are lower bounds) and the columns
        of `judge`. What is not known is NaN or None.
    hot_water_only: the consumers that take no heating, and so are not assessed.
    pipes: `element_table` of every heating pipe in use, with `basis` and `system_row`.
    systems: `name`, `basis`, `operator`, `settlement`, `network_index`, `source_ids`, `verdict`,
        `bound`, `length_m`, `load_gcal_h`, `judged_load_gcal_h` (that has a verdict), the counts
        `complying`, `conditional`, `failed` and `undecided`, and the totals of a network's systems.
    rest_on_age_cap: how many systems known by totals would lose a proven pass at the true ages.
    """

    consumers: pd.DataFrame
    hot_water_only: pd.DataFrame | None
    pipes: pd.DataFrame | None
    systems: pd.DataFrame
    rest_on_age_cap: int

    @cached_property
    def row_of_source(self) -> dict[str, int]:
        """The row in `systems` of each source's system, by the source's id."""
        return {id: row for row, ids in enumerate(self.systems.get("source_ids", ())) for id in ids}

    def as_stored(self) -> "Survey":
        """As results.json names consumers: `name` is the user's own, and `label` the reader's."""
        label = self.consumers["name"]
        name = self.consumers["given_name"].mask(self.consumers["basis"] == "paths", label)
        return replace(self, consumers=self.consumers.assign(name=name, label=label))


def take_survey(
    project: Project,
    rules: Rules,
    network: NetworkReliability | None,
    paths: PathsReliability | None,
) -> Survey:
    """Gather every consumer, pipe and system into a `Survey`. `network` and `paths` must have been
    through `with_verdicts`. The year is theirs, else the base year.
    """
    year = next((part.year for part in (network, paths) if part), project.settings.base_year)
    totals = total_elements(project, rules, year)
    pipes = _all_elements(network, paths, totals)
    register = Register(project, network, pipes)
    parts, hot_water_only = [], None
    if network is not None:
        rows = network.consumers["system_index"].map(register.of_network)
        parts.append(network.consumers.assign(basis="network", system_row=rows))
    if paths is not None:
        rows = paths.consumers["source"].map(register.of_path_source)
        parts.append(paths.consumers.assign(basis="paths", system_row=rows.fillna(0)))
    aside = _stand_ins(project, totals, drawn_labels(network))
    if project.consumers is not None:
        given, tap_only = by_label(project.consumers), takes_hot_water_only(project.consumers)
        hot_water_only = given[tap_only] if tap_only.any() else None
        aside = [given[~is_placed(project) & ~tap_only].assign(stand_in=False), *aside]
    if aside := [frame for frame in aside if len(frame)]:
        unplaced = _unplaced(project, pd.concat(aside), network, totals, rules, year)
        parts.append(unplaced.assign(system_row=unplaced["system"].map(register.of_label)))
    consumers = _joined(parts)
    if pipes is not None:
        pipes["system_row"] = _pipe_rows(pipes, register)
    systems = register.table(consumers, pipes)
    rest_on_age_cap = _lost_at_true_ages(project, consumers, rules)
    consumers = consumers[~consumers["stand_in"]].reset_index(drop=True)
    consumers["system_name"] = consumers["system_row"].map(dict(enumerate(systems.get("name", []))))
    return Survey(consumers, hot_water_only, pipes, systems, rest_on_age_cap)


def _all_elements(
    network: NetworkReliability | None, paths: PathsReliability | None, totals: pd.DataFrame | None
) -> pd.DataFrame | None:
    tables = {
        "network": network.segments if network else None,
        "paths": paths.segments.assign(system=paths.segments["source"]) if paths else None,
        "totals": totals,
    }
    parts = [t.assign(basis=basis) for basis, t in tables.items() if t is not None and len(t)]
    return pd.concat(parts, ignore_index=True) if parts else None


def _pipe_rows(pipes: pd.DataFrame, register: Register) -> pd.Series:
    finders = {
        "network": ("system_index", register.of_network),
        "paths": ("system", register.of_path_source),
        "totals": ("system", register.of_label),
    }
    own = [group[finders[b][0]].map(finders[b][1]) for b, group in pipes.groupby("basis")]
    return pd.concat(own).astype(int)


def _stand_ins(
    project: Project, totals: pd.DataFrame | None, drawn: set[str]
) -> list[pd.DataFrame]:
    """A typical dwelling for each system known by totals that lists no heated consumer."""
    if totals is None:
        return []
    given = project.consumers
    listed = set() if given is None else set(given["system"][~takes_hot_water_only(given)])
    if not (labels := sorted(set(totals["system"]) - listed - drawn)):
        return []
    rows = [{"system": label, "category": 2} for label in labels]
    dwellings = make_project(project.settings, project.climate, consumers=rows).consumers
    assert dwellings is not None
    return [dwellings.assign(stand_in=True)]


def _unplaced(
    project: Project,
    consumers: pd.DataFrame,
    network: NetworkReliability | None,
    totals: pd.DataFrame | None,
    rules: Rules,
    year: int,
) -> pd.DataFrame:
    system = consumers["system"]
    in_totals = system.isin([] if totals is None else totals["system"])
    basis = np.select(
        [system.isin(drawn_labels(network)), in_totals], ["network", "totals"], "none"
    )
    consumers, known = consumers.assign(basis=basis), basis != "none"
    parts = [consumers[~known].assign(verdict=NO_VERDICT)]
    if known.any():
        parts.append(
            bounded(project, consumers[known], network, totals, rules, year).assign(bound=True)
        )
    found = pd.concat([part for part in parts if len(part)], ignore_index=True)
    return found.sort_values(["system", "id"], key=lambda column: column.map(natural_key))


def _lost_at_true_ages(project: Project, consumers: pd.DataFrame, rules: Rules) -> int:
    proven = consumers[(consumers["basis"] == "totals") & (consumers["verdict"] != NO_VERDICT)]
    if rules.age_cap is None or proven.empty:
        return 0
    uncapped = replace(rules, age_cap=None)
    if rules.rate_from_log:
        uncapped = fitted_rules(project, uncapped) or uncapped
    totals = total_elements(project, uncapped, project.settings.base_year)
    again = bounded(project, proven, None, totals, uncapped, project.settings.base_year)
    return again["system"][again["verdict"] == NO_VERDICT].nunique()


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    filled = [part for part in parts if len(part)]
    consumers = pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()
    missing = [name for name in (*_TEXTS, *_FLAGS, *_OTHERS) if name not in consumers]
    consumers = consumers.reindex(columns=[*consumers.columns, *missing])
    kinds = [own if isinstance(own, tuple) else () for own in consumers["depends_on"].tolist()]
    return consumers.assign(
        **{name: consumers[name].astype(object).fillna("").astype(str) for name in _TEXTS},
        **{name: consumers[name].eq(True) for name in _FLAGS},
        system_row=consumers["system_row"].astype(int),
        depends_on=pd.Series(kinds, consumers.index, dtype=object),
    )
