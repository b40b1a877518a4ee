"""Source, network and consumer's installation together, against the norm for the whole system."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.topology import rows_of
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.sources.gaps import LOG_YEARS
from reportgen.calc.verdicts import Survey
from reportgen.calc.verdicts.judging import LEAST_PROBABILITY, PROBABILITY_IF
from reportgen.model.settings import Norms


@dataclass(frozen=True)
class WholeSystem:
    """Without the source's P, `probability` is the upper bound that a perfect source would give.

    `bound`: the network's P is a lower bound, which can prove a pass and never a failure.
    `depends_on`: the doubts that its pass, or that of some consumer's P, rests on.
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
    known = {s.inputs.id: s for s in sources if s.found.probability is not None}
    # Without its boilers' rate a source's P is an upper bound, which can fail a system only.
    partly_known = {s.inputs.id for s in sources if s.inputs.boiler_rate is None}
    short_logs = {s.inputs.id for s in sources if LOG_YEARS.kind in s.depends_on}
    found = []
    shaken = survey.consumers[survey.consumers["probability_conditional"]]
    for row, system in enumerate(survey.systems.to_dict("records")):
        if pd.isna(lowest := system["min_probability"]):
            continue
        name, own = system["name"], [known.get(one) for one in system["source_ids"]] or [None]
        consumers, parts = survey.consumers[survey.consumers["system_row"] == row], []
        if network is not None and system["basis"] == "network":
            for ids, fed in _zones(network, int(system["network_index"])):
                parts.append(_judge(name, [known.get(one) for one in ids], fed, norms))
        elif not system["bound"]:
            parts.append(_judge(name, own, consumers, norms, lowest))
        if system["bound"] and all(lowest < part.network_probability for part in parts):
            at_least = _judge(name, own, consumers, norms, lowest)
            parts.append(replace(at_least, ok=at_least.ok or None, bound=True))
        worst = min(parts, key=_worst_first)
        kinds = {kind for own in shaken["depends_on"][shaken["system_row"] == row] for kind in own}
        kinds.update(kind for part in parts for kind in part.depends_on)
        if worst.ok and partly_known.intersection(system["source_ids"]):
            worst = replace(worst, source_probability=None, ok=None)
        if short_logs.intersection(system["source_ids"]):
            kinds.add(LOG_YEARS.kind)
        found.append(replace(worst, depends_on=tuple(sorted(kinds)) if worst.ok else ()))
    return found


def _zones(network: NetworkReliability, index: int) -> Iterator[tuple[list[str], pd.DataFrame]]:
    """The sources and the consumers of each normally connected part that has any. A source behind
    a closed reserve link feeds nobody on this side of it."""
    system, ids = network.supply.topology.systems[index], rows_of(network.sources, index)["id"]
    for zone, fed in rows_of(network.consumers, index).groupby(system.zone[system.consumer_node]):
        yield ids[system.zone[system.source_node] == zone].tolist(), fed


def _worst_first(system: WholeSystem) -> tuple[int, float]:
    return (False, None, True).index(system.ok), system.probability


def _judge(
    name: str,
    sources: list[SourceResult | None],
    consumers: pd.DataFrame,
    norms: Norms,
    lowest: float | None = None,
) -> WholeSystem:
    """Of several sources on one network, the least reliable is taken. `lowest` is the network's P
    where it may be that of a dwelling that stands in for `consumers`."""
    network = consumers["probability"].min() if lowest is None else lowest
    source = min((s.found.probability or 0.0 for s in sources if s), default=1.0)
    probability = source * network * norms.consumer_probability
    meets = bool(probability >= norms.system_probability)
    if any(s is None for s in sources):
        return WholeSystem(name, None, network, probability, None if meets else False)
    least_source = min(s.least_probability or 0.0 for s in sources if s)
    doubts = _deciding_doubts(source, least_source, network, consumers, norms) if meets else ()
    return WholeSystem(name, source, network, probability, meets, depends_on=doubts)


def _deciding_doubts(
    source: float, least_source: float, network: float, consumers: pd.DataFrame, norms: Norms
) -> tuple[str, ...]:
    """A poor source leaves the network less margin than its own norm does, so a doubt that turns
    no consumer's pass may still turn the system's."""

    def under(column: str) -> float:
        return min([network, *consumers[column].dropna()]) if column in consumers else network

    needed = norms.system_probability / norms.consumer_probability
    if least_source * under(LEAST_PROBABILITY) >= needed:
        return ()
    alone = {kind: source * under(column) for kind, column in PROBABILITY_IF.items()}
    alone[LOG_YEARS.kind] = least_source * network
    lowering = [kind for kind, found in alone.items() if found < source * network * (1 - 1e-12)]
    return tuple([kind for kind in lowering if alone[kind] < needed] or lowering)
