"""The verdicts on consumers and sources, before and after."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from reportgen.calc.changes.matching import CONSUMER_KEYS, match
from reportgen.calc.sources.assessment import SourceResult
from reportgen.model.settings import Norms
from reportgen.model.stored import StoredConsumer, StoredResults


@dataclass(frozen=True)
class ConsumerChange:
    """ "improved" and "worsened" are changes of the verdict; "same" keeps it."""

    kind: Literal["added", "gone", "improved", "worsened", "same"]
    before: StoredConsumer | None
    after: StoredConsumer | None


@dataclass(frozen=True)
class SourceChange:
    """A grade is None for a year without this source."""

    name: str
    before: str | None
    after: str | None


@dataclass(frozen=True)
class Totals:
    consumers: int
    min_probability: float
    min_availability: float
    below_probability: int
    below_availability: int
    undersupply_gcal: float | None


def totals(consumers: Sequence[StoredConsumer], norms: Norms) -> Totals | None:
    if not consumers:
        return None
    undersupply = [c.undersupply_gcal for c in consumers if c.undersupply_gcal is not None]
    return Totals(
        len(consumers),
        min(c.probability for c in consumers),
        min(c.availability for c in consumers),
        sum(c.probability < norms.network_probability for c in consumers),
        sum(c.availability < norms.availability for c in consumers),
        sum(undersupply) if undersupply else None,
    )


def consumer_changes(
    before: Sequence[StoredConsumer],
    after: Sequence[StoredConsumer],
    old_norms: Norms,
    norms: Norms,
) -> list[ConsumerChange]:
    def complies(consumer: StoredConsumer, norm: Norms) -> bool:
        reliable = consumer.probability >= norm.network_probability
        return reliable and consumer.availability >= norm.availability

    pairs = match(before, after, CONSUMER_KEYS)
    changes = []
    for position, new in enumerate(after):
        old = before[pairs[position]] if position in pairs else None
        if old is None:
            changes.append(ConsumerChange("added", None, new))
        elif complies(old, old_norms) == (now := complies(new, norms)):
            changes.append(ConsumerChange("same", old, new))
        else:
            changes.append(ConsumerChange("improved" if now else "worsened", old, new))
    kept = set(pairs.values())
    return changes + [
        ConsumerChange("gone", c, None) for i, c in enumerate(before) if i not in kept
    ]


def source_changes(previous: StoredResults, sources: Sequence[SourceResult]) -> list[SourceChange]:
    now = [source.inputs for source in sources]
    pairs = match(previous.sources, now, [lambda s: s.name or None, lambda s: s.id])
    grades = {new: previous.sources[old].grade for new, old in pairs.items()}
    gone = [s for i, s in enumerate(previous.sources) if i not in pairs.values()]
    return [
        SourceChange(source.inputs.name, grades.get(position), source.found.grade)
        for position, source in enumerate(sources)
    ] + [SourceChange(source.name or source.id, source.grade, None) for source in gone]
