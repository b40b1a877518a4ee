"""Source, network and consumer's installation together, against the norm for the whole system."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from reportgen.calc.doubts import DOUBTS, OF_DATA
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.topology import rows_of
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.sources.verdict import SourceVerdict
from reportgen.calc.verdicts import Survey
from reportgen.calc.verdicts.judging import LEAST_PROBABILITY, PROBABILITY_IF
from reportgen.model.findings import Assumption
from reportgen.model.settings import Norms


@dataclass(frozen=True)
class WholeSystem:
    """Without the source's P, `probability` is the upper bound that a perfect source would give.

    `bound`: the network's P is a lower bound, which can prove a pass and never a failure.
    `conditions`: the doubts that its pass, or that of the source's or a consumer's P, rests on.
    """

    name: str
    source_probability: float | None
    network_probability: float
    probability: float
    ok: bool | None
    bound: bool = False
    conditions: tuple[Assumption, ...] = ()
    system_row: int = 0

    @property
    def depends_on(self) -> tuple[str, ...]:
        return tuple(doubt.kind for doubt in self.conditions)


def whole_systems(
    survey: Survey,
    network: NetworkReliability | None,
    sources: Sequence[SourceResult],
    norms: Norms,
) -> list[WholeSystem]:
    """Check each system's overall P against its norm. Parts that only reserve links join are judged
    apart, and the worst stands for the system.
    """
    working = {source.inputs.id: source.verdict for source in sources if not source.standby}
    by_system = dict(list(survey.consumers.groupby("system_row")))
    found = []
    for row, system in enumerate(survey.systems.to_dict("records")):
        if pd.isna(system["min_probability"]):
            continue
        name, consumers = system["name"], by_system.get(row, survey.consumers.iloc[:0])
        own = [working[id] for id in system["source_ids"] if id in working]
        # A system that lists no consumers has the P of a dwelling that stands in for them.
        lowest = _lowest(consumers, "probability") if len(consumers) else system["min_probability"]
        parts = []
        if network is not None and system["basis"] == "network":
            for ids, fed in _zones(network, int(system["network_index"])):
                feeding = [working[id] for id in ids if id in working]
                parts.append(_judge(name, feeding, fed, norms, _lowest(fed, "probability")))
        elif not system["bound"]:
            parts.append(_judge(name, own, consumers, norms, lowest))
        if system["bound"] and all(lowest < part.network_probability for part in parts):
            at_least = _judge(name, own, consumers, norms, lowest)
            parts.append(replace(at_least, ok=at_least.ok or None, bound=True))
        worst = min(parts, key=_worst_first)
        doubts = dict.fromkeys(doubt for part in parts for doubt in part.conditions)
        found.append(replace(worst, conditions=tuple(doubts) if worst.ok else (), system_row=row))
    return found


def _zones(network: NetworkReliability, index: int) -> Iterator[tuple[list[str], pd.DataFrame]]:
    """The sources and the consumers of each normally connected part that has any. A source behind
    a closed reserve link feeds nobody on this side of it."""
    system, ids = network.supply.topology.systems[index], rows_of(network.sources, index)["id"]
    for zone, fed in rows_of(network.consumers, index).groupby(system.zone[system.consumer_node]):
        yield ids[system.zone[system.source_node] == zone].tolist(), fed


def _worst_first(system: WholeSystem) -> tuple[int, float]:
    return (False, None, True).index(system.ok), system.probability


def _lowest(consumers: pd.DataFrame, column: str) -> float:
    """The least P in this column among those with no local backup; 1 if there are none."""
    if column not in consumers:
        return 1.0
    exposed = consumers[column].to_numpy(dtype=float)[~consumers["backup"].to_numpy(dtype=bool)]
    return float(np.nanmin(exposed, initial=1.0))


def _judge(
    name: str, sources: list[SourceVerdict], consumers: pd.DataFrame, norms: Norms, network: float
) -> WholeSystem:
    """Multiply the P of the least reliable source, the network and the installation,
    and judge it.
    """
    known = [one.probability.value for one in sources if one.probability.value is not None]
    source = min(known, default=1.0)
    probability = source * network * norms.consumer_probability
    meets = bool(probability >= norms.system_probability)
    if not sources or len(known) < len(sources):
        return WholeSystem(name, None, network, probability, None if meets else False)
    shaken = consumers["depends_on"][consumers["probability_conditional"]]
    kinds = {kind for own in shaken for kind in own}
    least_source = min(one.least_probability or 0.0 for one in sources)
    needed = norms.system_probability / norms.consumer_probability
    least_network = min(network, _lowest(consumers, LEAST_PROBABILITY))
    # A doubt that already undoes the source's own pass needs no other to explain it.
    if (
        source if least_source < norms.source_probability else least_source
    ) * least_network < needed:
        # A poor source, or a stricter norm, leaves the network less margin than its own norm does.
        under = {kind: _lowest(consumers, column) for kind, column in PROBABILITY_IF.items()}
        lowering = {k for k, p in under.items() if p < network * (1 - 1e-12) and k not in OF_DATA}
        kinds |= {kind for kind in lowering if source * under[kind] < needed}
        kinds = kinds or lowering
    doubts = [doubt for kind, doubt in DOUBTS.items() if kind in kinds]
    doubts += [doubt for one in sources for doubt in one.probability_conditions]
    return WholeSystem(name, source, network, probability, meets, conditions=tuple(doubts))
