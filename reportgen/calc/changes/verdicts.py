"""The verdicts on consumers and sources, before and after."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from reportgen.calc.changes.matching import match
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.verdicts import CONDITIONAL, FAIL, NO_VERDICT, PASS
from reportgen.model.settings import Norms
from reportgen.model.stored import StoredConsumer, StoredResults

_COMPLIES = {PASS: True, CONDITIONAL: True, FAIL: False, NO_VERDICT: None}


@dataclass(frozen=True)
class ConsumerChange:
    """One consumer in both years.

    "improved" and "worsened" mean that its verdict changed, and "same" that it did not. "undecided"
    means that it had no verdict in one of the years.
    """

    kind: Literal["added", "gone", "improved", "worsened", "same", "undecided"]
    before: StoredConsumer | None
    after: StoredConsumer | None


@dataclass(frozen=True)
class SourceChange:
    """A grade is None for a year without this source."""

    name: str
    before: str | None
    after: str | None


def complies(consumer: StoredConsumer, norms: Norms) -> bool | None:
    """Tell whether a stored consumer meets the norms; None if it has no verdict.

    A file without verdicts is judged by its figures. A lower bound below the norm decides nothing.
    """
    if consumer.verdict in _COMPLIES:
        return _COMPLIES[consumer.verdict]
    if consumer.probability is None or consumer.availability is None:
        return None
    if consumer.category_ok is False:
        return False
    reliable = consumer.probability >= norms.network_probability
    if reliable and consumer.availability >= norms.availability:
        return True
    return None if consumer.bound else False


def consumer_changes(
    before: Sequence[StoredConsumer],
    after: Sequence[StoredConsumer],
    pairs: Mapping[int, int],
    old_norms: Norms,
    norms: Norms,
) -> list[ConsumerChange]:
    """Compare each consumer's verdict in the two years, listing the worsened first.

    `pairs` maps positions in `after` to positions in `before`.
    """
    changes = []
    for position, new in enumerate(after):
        if position not in pairs:
            changes.append(ConsumerChange("added", None, new))
            continue
        old = before[pairs[position]]
        then, now = complies(old, old_norms), complies(new, norms)
        if then is None or now is None:
            changes.append(ConsumerChange("undecided", old, new))
        elif then == now:
            changes.append(ConsumerChange("same", old, new))
        else:
            changes.append(ConsumerChange("improved" if now else "worsened", old, new))
    matched = set(pairs.values())
    changes += [ConsumerChange("gone", c, None) for i, c in enumerate(before) if i not in matched]
    return sorted(changes, key=lambda change: change.kind != "worsened")


def match_sources(previous: StoredResults, sources: Sequence[SourceResult]) -> dict[int, int]:
    """Map positions among this year's sources to last year's, by name and then by id."""
    now = {position: source.inputs for position, source in enumerate(sources)}
    return match(dict(enumerate(previous.sources)), now, [lambda s: s.name, lambda s: s.id])


def source_changes(
    previous: StoredResults, sources: Sequence[SourceResult], pairs: Mapping[int, int]
) -> list[SourceChange]:
    grades = {new: previous.sources[old].grade for new, old in pairs.items()}
    gone = [s for i, s in enumerate(previous.sources) if i not in pairs.values()]
    return [
        SourceChange(source.inputs.name, grades.get(position), source.found.grade)
        for position, source in enumerate(sources)
    ] + [SourceChange(source.name or source.id, source.grade, None) for source in gone]
