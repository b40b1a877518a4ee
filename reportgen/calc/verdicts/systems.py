"""The project's systems, whatever is known of each, and their totals."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Ints
from reportgen.calc.frames import with_columns
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.inventory import system_name
from reportgen.calc.verdicts.judging import CONDITIONAL, FAIL, NO_VERDICT, PASS
from reportgen.common.ordering import natural_key
from reportgen.model.project import Project, complete_table

# A system's verdict is the first of these that one of its consumers has.
_WORST_FIRST = (FAIL, NO_VERDICT, CONDITIONAL, PASS)
COUNTS = {PASS: "complying", CONDITIONAL: "conditional", FAIL: "failed", NO_VERDICT: "undecided"}
_NETWORK_COLUMNS = ["ring_segments", "working_probability", "below_emergency"]


@dataclass
class _Member:
    basis: str
    labels: list[str]
    network_index: int | None = None
    sources: list[int] = field(default_factory=list)


class Register:
    """Gives each system a number: networks, then paths by source, then totals, then the rest."""

    def __init__(
        self, project: Project, network: NetworkReliability | None, pipes: pd.DataFrame | None
    ) -> None:
        self._members: list[_Member] = []
        self._network = network
        self.of_network: dict[int, int] = {}
        self.of_path_source: dict[str, int] = {}
        self._of_label: dict[str, int] = {}
        given = project.sources
        self._sources = complete_table("sources", pd.DataFrame()) if given is None else given
        if network is not None:
            self._add_networks(network)
        if pipes is not None:
            for source in pipes["system"][pipes["basis"] == "paths"].unique():
                self.of_path_source[source] = self._add("paths", [source])
            for label in sorted(set(pipes["system"][pipes["basis"] == "totals"]), key=natural_key):
                self.of_label(label, "totals")
        self._add_sources()

    def of_label(self, label: str, basis: str = "none") -> int:
        if label not in self._of_label:
            self._of_label[label] = self._add(basis, [label])
        return self._of_label[label]

    def _add(self, basis: str, labels: list[str], network_index: int | None = None) -> int:
        self._members.append(_Member(basis, labels, network_index))
        return len(self._members) - 1

    def _add_networks(self, network: NetworkReliability) -> None:
        labels = network.nodes.groupby("system_index")["system"].unique()
        for index in np.flatnonzero(
            network.systems["segments"] + network.systems["consumers"]
        ).tolist():
            number = self.of_network[index] = self._add("network", list(labels[index]), index)
            self._of_label = dict.fromkeys(labels[index], number) | self._of_label

    def _add_sources(self) -> None:
        found = self._network.sources if self._network else None
        index_of = (
            {} if found is None else dict(zip(found["id"], found["system_index"], strict=True))
        )
        rows = enumerate(self._sources[["id", "name", "system"]].to_numpy().tolist())
        for row, (own_id, name, label) in sorted(rows, key=lambda pair: natural_key(pair[1][0])):
            on_paths = [self.of_path_source.get(key) for key in (own_id, name, label) if key]
            known = [self.of_network.get(index_of.get(own_id, -1)), *on_paths]
            number = next((n for n in known if n is not None), None)
            if number is None:
                shared = self._of_label.get(label)
                # A source with no pipes of its own is no part of a network that shares its label.
                apart = not label if shared is None else self._members[shared].basis == "network"
                number = self._add("none", []) if apart else self.of_label(label)
            self._members[number].sources.append(row)

    def table(self, consumers: pd.DataFrame, pipes: pd.DataFrame | None) -> pd.DataFrame:
        """A row per system; both frames have `system_row`."""
        systems = pd.DataFrame([self._described(member) for member in self._members])
        if systems.empty:
            return systems
        lengths = pd.Series(dtype=float) if pipes is None else pipes["length_m"]
        by_system = lengths.groupby([] if pipes is None else pipes["system_row"])
        systems["segments"] = by_system.size().reindex(systems.index, fill_value=0)
        systems["length_m"] = by_system.sum().reindex(systems.index, fill_value=0.0)
        return _with_consumers(systems, consumers)

    def _described(self, member: _Member) -> dict[str, Any]:
        sources = self._sources.iloc[member.sources]
        row = {
            "name": system_name(member.labels, sources),
            "labels": tuple(member.labels),
            "basis": member.basis,
            "network_index": member.network_index,
            "source_ids": tuple(sources["id"]),
            "sources": len(sources),
            "source_load_gcal_h": sources["load_gcal_h"].sum(min_count=1),
            **{n: ", ".join(filter(None, sources[n].unique())) for n in ("operator", "settlement")},
            "ring_segments": 0,
            "working_probability": np.nan,
            "below_emergency": 0,
        }
        if self._network is None or member.network_index is None:
            return row
        found = self._network.systems
        return row | {n: found.at[member.network_index, n] for n in ("name", *_NETWORK_COLUMNS)}


def _with_consumers(systems: pd.DataFrame, consumers: pd.DataFrame) -> pd.DataFrame:
    """Add each system's verdicts, counts and totals from its consumers. A `stand_in` consumer gives
    a bound and a verdict, but is not counted.
    """
    row, listed = consumers["system_row"], ~consumers["stand_in"]

    def each(values: pd.Series) -> Any:
        return values.groupby(row)

    def count(flags: pd.Series) -> Ints:
        counted = flags.to_numpy(dtype=bool) & listed.to_numpy()
        return np.bincount(row.to_numpy(dtype=int)[counted], minlength=len(systems))

    def worst(verdicts: pd.Series) -> pd.Series:
        found = each(verdicts.map(_WORST_FIRST.index)).min().map(lambda rank: _WORST_FIRST[rank])
        return found.reindex(systems.index).astype(object).fillna(NO_VERDICT)

    def lowest(column: str) -> pd.Series:
        """Each system's least value, ignoring consumers with a local backup unless all have one."""
        exposed = each(consumers[column].mask(consumers["backup"])).min()
        return exposed.fillna(each(consumers[column]).min())

    verdict = consumers["verdict"]
    own_load = each(consumers["load_gcal_h"].where(listed)).sum(min_count=1).reindex(systems.index)
    load = own_load.fillna(systems.pop("source_load_gcal_h"))
    on_network = _verdict_on(consumers, "probability", "availability")
    doubts: list[dict[str, None]] = [{} for _ in systems.index]
    for number, kinds in consumers.loc[verdict == CONDITIONAL, ["system_row", "depends_on"]].values:
        doubts[int(number)] |= dict.fromkeys(kinds)
    systems = with_columns(
        systems,
        consumers=count(listed),
        load_gcal_h=load,
        verdict=worst(verdict),
        network_verdict=worst(on_network),
        category_verdict=worst(_verdict_on(consumers, "category")),
        below_network=count(on_network == FAIL),
        depends_on=pd.Series([tuple(kinds) for kinds in doubts], systems.index, dtype=object),
        bound=each(consumers["bound"]).any().reindex(systems.index, fill_value=False),
        min_probability=lowest("probability"),
        min_availability=lowest("availability"),
        **{name: count(verdict == code) for code, name in COUNTS.items()},
        **{
            f"below_{n}": count(consumers[f"{n}_ok"].eq(False))
            for n in ("probability", "availability", "category")
        },
        **{
            n: each(consumers[n]).sum(min_count=1)
            for n in ("undersupply_gcal", "simple_undersupply_gcal", "undersupply_limit_gcal")
        },
    )
    judged = each(consumers["load_gcal_h"].where(listed & (verdict != NO_VERDICT))).sum()
    as_a_whole = load.where(systems["verdict"] != NO_VERDICT, 0).fillna(0)
    return systems.assign(judged_load_gcal_h=as_a_whole.mask(systems["consumers"] > 0, judged))


def _verdict_on(consumers: pd.DataFrame, *checks: str) -> pd.Series:
    """What each consumer's verdict would be on these checks alone."""
    met = consumers[[f"{check}_ok" for check in checks]]
    shaken = consumers[[f"{check}_conditional" for check in checks]].any(axis=1)
    cases = [met.eq(False).any(axis=1), met.isna().any(axis=1), shaken]
    return pd.Series(np.select(cases, [FAIL, NO_VERDICT, CONDITIONAL], PASS), consumers.index)


def grouped_by(systems: pd.DataFrame, column: str) -> pd.DataFrame | None:
    """The systems' totals by `operator` or `settlement`; None where no source names one."""
    if systems.empty or (systems[column] == "").all():
        return None
    sums = ["length_m", "consumers", "load_gcal_h", "judged_load_gcal_h", *COUNTS.values()]
    groups = systems.groupby(column, sort=False)
    table = groups[sums].sum(min_count=1).assign(systems=groups.size()).reset_index(names="name")
    return table[["name", "systems", *sums]]
