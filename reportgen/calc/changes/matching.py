"""Finds last year's records among this year's, whatever the row order or the ids."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any

from reportgen.calc.changes.nodes import node
from reportgen.common.graph import Node
from reportgen.model.stored import StoredConsumer

# A key that both years' records of one thing share; empty where it says nothing.
Key = Callable[[Any], Hashable | None]


def match(
    before: Mapping[int, Any],
    after: Mapping[int, Any],
    keys: Iterable[Key],
    may_be_same: Callable[[Any, Any], bool] = lambda *_: True,
) -> dict[int, int]:
    """Pair records of two years by each of `keys` in turn, the most reliable first.

    Returns a map from positions in `after` to positions in `before`.
    """
    pairs: dict[int, int] = {}
    for key in keys:
        taken = set(pairs.values())
        waiting = defaultdict(list)
        for old, record in before.items():
            if old not in taken and (value := key(record)):
                waiting[value].append(old)
        for new, record in after.items():
            if new in pairs:
                continue
            candidates = waiting.get(key(record), [])
            found = next((old for old in candidates if may_be_same(before[old], record)), None)
            if found is not None:
                pairs[new] = found
                candidates.remove(found)
    return pairs


def given_id(record: Any) -> str | None:
    return record.id if record.id_given else None


def with_fields(anchor: Key, *fields: str) -> Key:
    """Build a key from `anchor` and these fields. It is None wherever the anchor is empty."""

    def key(record: Any) -> Hashable | None:
        found = anchor(record)
        return (found, *(getattr(record, field) for field in fields)) if found else None

    return key


def match_consumers(
    before: Sequence[StoredConsumer], after: Sequence[StoredConsumer], renamed: Mapping[Node, Node]
) -> dict[int, int]:
    """Map positions among this year's consumers to last year's, by address, node, name and id.

    A name that several houses have, in either year, is never enough to identify one.
    """
    counts = Counter(c.name for c in before) | Counter(c.name for c in after)
    local = Counter((c.system, c.name) for c in before) | Counter((c.system, c.name) for c in after)

    def place(consumer: StoredConsumer) -> Node | None:
        own = node(consumer.system, consumer.node)
        return renamed.get(own, own) if consumer.node else None

    def address(consumer: StoredConsumer) -> str:
        return " ".join(re.findall(r"\w+", consumer.address.casefold()))

    def own_name(consumer: StoredConsumer) -> str | None:
        return consumer.name if local[consumer.system, consumer.name] == 1 else None

    keys: list[Key] = [
        lambda c: c.id if c.basis == "paths" and c.name == "" else None,
        with_fields(lambda c: c.basis == "paths", "id", "name"),
        with_fields(address, "name", "system", "load_gcal_h"),
        with_fields(address, "name", "system"),
        with_fields(place, "name", "load_gcal_h"),
        with_fields(lambda c: c.id_given and place(c), "id", "name"),
        with_fields(place, "name"),
        with_fields(lambda c: c.id_given and own_name(c), "id"),
        with_fields(address, "system"),
        with_fields(lambda c: c.id_given and place(c), "id"),
        with_fields(own_name, "system"),
        with_fields(place, "load_gcal_h"),
        with_fields(address, "name", "node"),
        with_fields(lambda c: c.name, "node", "load_gcal_h"),
        with_fields(lambda c: counts[c.name] == 1 and c.name, "node"),
    ]
    pairs = match(dict(enumerate(before)), dict(enumerate(after)), keys, _may_be_one_house)
    # A record with no place at all has only its number to go by.
    taken = set(pairs.values())
    bare = {i: c for i, c in enumerate(before) if i not in taken and not (c.name and c.node)}
    rest = {i: c for i, c in enumerate(after) if i not in pairs}
    return pairs | match(bare, rest, [given_id], _may_be_one_house)


def _may_be_one_house(old: StoredConsumer, new: StoredConsumer) -> bool:
    """Reject a pair whose addresses have different numbers, or that joins a path to a house."""
    if (old.basis == "paths") != (new.basis == "paths"):
        return False
    if not (old.address and new.address):
        return True
    return re.findall(r"\d+", old.address) == re.findall(r"\d+", new.address)
