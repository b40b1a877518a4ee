"""Source, network and consumer's installation together, against the norm for the whole system."""

from collections.abc import Sequence
from dataclasses import dataclass

from reportgen.calc.network import NetworkReliability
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
    known = {s.inputs.name: s.found.probability for s in sources}
    known |= {s.inputs.id: s.found.probability for s in sources}
    if isinstance(reliability, NetworkReliability):
        served = reliability.systems[reliability.systems["consumers"] > 0]
        systems = served[["name", "source_ids", "min_probability"]].to_numpy().tolist()
    else:
        worst = reliability.consumers.groupby("source", sort=False)["probability"].min()
        systems = [(source, [source], probability) for source, probability in worst.items()]
    return [
        _judge(name, [known.get(source) for source in ids], probability, norms)
        for name, ids, probability in systems
    ]


def _judge(name: str, sources: list[float | None], network: float, norms: Norms) -> WholeSystem:
    """Of several sources on one network, the least reliable is taken."""
    lowest = min((p for p in sources if p is not None), default=1.0)
    probability = lowest * network * norms.consumer_probability
    meets = probability >= norms.system_probability
    if None in sources:
        return WholeSystem(name, None, network, probability, None if meets else False)
    return WholeSystem(name, lowest, network, probability, meets)
