"""Finds last year's pipes and consumers among this year's, whatever the row order or the ids."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from reportgen.model.stored import StoredConsumer, StoredSegment

# A key that both years' records of one thing share; None where it says nothing.
Key = Callable[[Any], Hashable | None]


def match(before: Sequence[Any], after: Sequence[Any], keys: Sequence[Key]) -> dict[int, int]:
    """Positions in `after` to positions in `before`, by the surest key first."""
    pairs: dict[int, int] = {}
    for key in keys:
        taken = set(pairs.values())
        waiting = defaultdict(list)
        for old in reversed(range(len(before))):
            if old not in taken and (value := key(before[old])) is not None:
                waiting[value].append(old)
        for new, record in enumerate(after):
            if new not in pairs and (candidates := waiting.get(key(record))):
                pairs[new] = candidates.pop()
    return pairs


def _given_id(record: StoredSegment | StoredConsumer) -> str | None:
    return record.id if record.id_given else None


def _ends(pipe: StoredSegment) -> Hashable | None:
    ends = (pipe.system, pipe.start.casefold()), (pipe.to_system, pipe.end.casefold())
    return frozenset(ends) if pipe.start else None


def _end_names(pipe: StoredSegment) -> Hashable | None:
    return frozenset((pipe.start.casefold(), pipe.end.casefold())) if pipe.start else None


def _with(anchor: Key, *fields: str) -> Key:
    def key(record: Any) -> Hashable | None:
        found = anchor(record)
        return (found, *(getattr(record, field) for field in fields)) if found else None

    return key


def _on_path(pipe: StoredSegment) -> str:
    return pipe.path


# An id alone is weak: registers are renumbered from year to year.
SEGMENT_KEYS: tuple[Key, ...] = (
    lambda pipe: (pipe.id_given and _ends(pipe) and (pipe.id, _ends(pipe))) or None,
    _with(_ends, "length_m", "diameter_mm", "year"),
    _with(_ends, "length_m", "diameter_mm"),
    _with(_ends, "diameter_mm"),
    _ends,
    _with(_given_id, "length_m", "diameter_mm"),
    _with(_end_names, "length_m"),
    _with(_on_path, "length_m", "diameter_mm", "year"),
    _with(_on_path, "length_m", "diameter_mm"),
    _with(_given_id, "length_m"),
    _with(_given_id, "diameter_mm", "year"),
    _with(_on_path, "length_m"),
    lambda pipe: (pipe.path and _given_id(pipe)) or None,
)
CONSUMER_KEYS: tuple[Key, ...] = (
    _with(_given_id, "name"),
    _with(lambda consumer: consumer.name, "system", "node", "load_gcal_h"),
    _with(lambda consumer: consumer.name, "system", "node"),
    _with(_given_id, "system", "node"),
    _with(lambda consumer: consumer.name, "system"),
    _with(lambda consumer: consumer.node, "system", "load_gcal_h"),
    lambda consumer: None if consumer.name and consumer.node else _given_id(consumer),
)
