"""Source, network and consumer's installation together, against the norm for the whole system."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.topology import rows_of
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.sources.gaps import LOG_YEARS
from reportgen.calc.verdicts import Survey
from reportgen.model.settings import Norms


@dataclass(frozen=True)
class WholeSystem:
    """Without the source's P, `probability` is the upper bound that a perfect source would give.

    `bound`: the network's P is a lower bound, which can prove a pass and never a failure.
    `depends_on`: the doubts that the pass of some consumer's P rests on.
    """

    name: str
    source_probability: float | None
    network_probability: float
    probability: float
    ok: bool | None
    bound: bool = False
    depends_on: tuple[str, ...] = ()


def whole_systems(
    survey: Survey,
    network: NetworkReliability | None,
    sources: Sequence[SourceResult],
    norms: Norms,
) -> list[WholeSystem]:
    """A system of parts that only reserve links join is judged by its worst part."""
    known = {s.inputs.id: s.found.probability for s in sources}
    # Without its boilers' rate a source's P is an upper bound, which can fail a system only.
    partly_known = {s.inputs.id for s in sources if s.inputs.boiler_rate is None}
    short_logs = {s.inputs.id for s in sources if LOG_YEARS.kind in s.depends_on}
    found = []
    shaken = survey.consumers[survey.consumers["probability_conditional"]]
    for row, system in enumerate(survey.systems.to_dict("records")):
        if pd.isna(lowest := system["min_probability"]):
            continue
        name, own = system["name"], [known.get(one) for one in system["source_ids"]] or [None]
        parts = []
        if network is not None and system["basis"] == "network":
            for ids, probability in _zones(network, int(system["network_index"])):
                parts.append(_judge(name, [known.get(one) for one in ids], probability, norms))
        elif not system["bound"]:
            parts.append(_judge(name, own, lowest, norms))
        if system["bound"] and all(lowest < part.network_probability for part in parts):
            at_least = _judge(name, own, lowest, norms)
            parts.append(replace(at_least, ok=at_least.ok or None, bound=True))
        worst = min(parts, key=_worst_first)
        kinds = {kind for own in shaken["depends_on"][shaken["system_row"] == row] for kind in own}
        if worst.ok and partly_known.intersection(system["source_ids"]):
            worst = replace(worst, source_probability=None, ok=None)
        if short_logs.intersection(system["source_ids"]):
            kinds.add(LOG_YEARS.kind)
        found.append(replace(worst, depends_on=tuple(sorted(kinds))) if worst.ok else worst)
    return found


def _zones(network: NetworkReliability, index: int) -> Iterator[tuple[list[str], float]]:
    """The sources and the lowest P of each normally connected part with consumers. A source behind
    a closed reserve link feeds nobody on this side of it."""
    system, ids = network.supply.topology.systems[index], rows_of(network.sources, index)["id"]
    probability = rows_of(network.consumers, index)["probability"]
    for zone, lowest in probability.groupby(system.zone[system.consumer_node]).min().items():
        yield ids[system.zone[system.source_node] == zone].tolist(), lowest


def _worst_first(system: WholeSystem) -> tuple[int, float]:
    return (False, None, True).index(system.ok), system.probability


def _judge(name: str, sources: list[float | None], network: float, norms: Norms) -> WholeSystem:
    """Of several sources on one network, the least reliable is taken."""
    lowest = min((p for p in sources if p is not None), default=1.0)
    probability = lowest * network * norms.consumer_probability
    meets = probability >= norms.system_probability
    if None in sources:
        return WholeSystem(name, None, network, probability, None if meets else False)
    return WholeSystem(name, lowest, network, probability, meets)
