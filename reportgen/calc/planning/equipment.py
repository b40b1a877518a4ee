"""Works at sources and consumers. The sources' own calculation chooses and verifies theirs."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil
from typing import cast

from reportgen.calc.network import NetworkReliability
from reportgen.calc.proposals.tanks import Tanks
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.whatif import State, Work
from reportgen.calc.whatif.works import Cause, Kind


def source_works(
    sources: Sequence[SourceResult],
    systems: Sequence[str],
    tanks: Sequence[Tanks],
    network: NetworkReliability | None,
) -> Iterator[Work]:
    """`systems` and `tanks` have an item for each source."""
    overloaded = _overloaded(network)
    for source, system, tank in zip(sources, systems, tanks, strict=True):
        inputs = source.inputs
        at = Work("tanks", "hot_water", system=system, source=inputs.id, name=inputs.name)
        for own in (*source.measures, *source.safeguards):
            kind = cast(Kind, "boiler" if own.kind == "capacity" else own.kind)
            cause: Cause = "source" if own in source.measures else "reserve"
            if kind in ("boiler", "losses") and inputs.id in overloaded:
                cause = "shortage"
            sized = kind in ("boiler", "losses", "repair", "backup")
            yield replace(
                at,
                kind=kind,
                cause=cause,
                amount=own.amount if sized else None,
                count=own.units,
                cost_rub=inputs.loss_reduction_cost_rub if kind == "losses" else None,
            )
        if tank.lacking:
            yield replace(at, amount=tank.lacking)


def _overloaded(network: NetworkReliability | None) -> set[str]:
    """The sources of systems that cannot carry their load, which shows in every ring failure."""
    if network is None:
        return set()
    systems = zip(network.supply.topology.systems, network.systems["source_ids"], strict=True)
    return {
        id
        for system, ids in systems
        if system.capacity_gcal_h.sum() < system.load_gcal_h.sum()
        for id in ids
    }


def with_backups(works: Sequence[Work], state: State, year: int | None) -> list[Work]:
    """With a local source for each consumer of the first category that failures still reach in
    `state`. One that a source's check asks for is placed at the consumers, where they are known."""
    if (network := state.network) is None:
        return list(works)
    consumers, sources = network.consumers, network.sources
    bare = consumers[(consumers["category"] == 1) & ~consumers["backup"]]
    asking = sources[sources["id"].isin([work.source for work in works if work.kind == "backup"])]
    placed = set(asking["id"][asking["system_index"].isin(bare["system_index"])])
    wanted = bare[~bare["category_ok"] | bare["system_index"].isin(asking["system_index"])]
    backup = Work("backup", "category", year)
    rows = wanted[["id", "name", "system", "load_gcal_h"]].itertuples(index=False)
    return [
        *(work for work in works if not (work.kind == "backup" and work.source in placed)),
        *(
            replace(
                backup, consumer=id, name=name, system=system, amount=ceil(load * 100 - 1e-9) / 100
            )
            for id, name, system, load in rows
        ),
    ]
