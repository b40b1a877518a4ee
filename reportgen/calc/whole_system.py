"""Source, network and consumer's installation together, against the norm for the whole system."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.topology import rows_of
from reportgen.calc.reliability import Reliability
from reportgen.calc.sources.assessment import SourceResult
from reportgen.model.settings import Norms


@dataclass(frozen=True)
class WholeSystem:
    """Without the source's P, `probability` is the upper bound that a perfect source would give."""

    name: str
    source_probability: float | None
    network_probability: float
    probability: float
    ok: bool | None


def whole_systems(
    reliability: Reliability, sources: Sequence[SourceResult], norms: Norms
) -> list[WholeSystem]:
    """A system of parts that only reserve links join is judged by its worst part."""
    known = {s.inputs.name: s.found.probability for s in sources}
    known |= {s.inputs.id: s.found.probability for s in sources}
    parts: dict[Hashable, list[WholeSystem]] = defaultdict(list)
    for system, name, ids, probability in _working_networks(reliability):
        parts[system].append(
            _judge(name, [known.get(source) for source in ids], probability, norms)
        )
    return [min(own, key=_worst_first) for own in parts.values()]


def _working_networks(reliability: Reliability) -> Iterator[tuple[Hashable, str, list[str], float]]:
    """Each normally connected part with consumers: its system, that system's name, its sources
    and its lowest P. A source behind a closed reserve link feeds nobody on this side of it."""
    if not isinstance(reliability, NetworkReliability):
        worst = reliability.consumers.groupby("source", sort=False)["probability"].min()
        yield from ((source, source, [source], p) for source, p in worst.items())
        return
    for index, system in enumerate(reliability.supply.topology.systems):
        name, ids = reliability.systems.at[index, "name"], rows_of(reliability.sources, index)["id"]
        probability = rows_of(reliability.consumers, index)["probability"]
        for zone, lowest in probability.groupby(system.zone[system.consumer_node]).min().items():
            yield index, name, ids[system.zone[system.source_node] == zone].tolist(), lowest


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
