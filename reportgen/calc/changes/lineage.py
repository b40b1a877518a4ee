"""Which of this year's pipes lie where last year's did. One row may have become several."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from reportgen.calc.changes.matching import Key, given_id, match, with_fields
from reportgen.calc.changes.nodes import adjacency, ends, renamed_nodes, runs_from
from reportgen.common.graph import Node
from reportgen.model.stored import StoredSegment

# A run between the same nodes may be relaid by a somewhat different route.
_RUN_RATIO = 1.5
# Rows that have no ends are the same stretch only if their lengths add up.
_POOL_RATIO = 1.02

_Pipes = dict[int, StoredSegment]
_Pairing = Iterable[tuple[list[int], list[int]]]


@dataclass(frozen=True)
class Stretch:
    """The pipes that lie along one stretch in each year. A list is empty if there were none."""

    before: list[StoredSegment]
    after: list[StoredSegment]


@dataclass(frozen=True)
class Lineage:
    """How the two years' pipes correspond.

    `renamed` maps old node names to new ones. `surviving` holds last year's nodes that still exist,
    under this year's names.
    """

    stretches: list[Stretch]
    renamed: dict[Node, Node]
    surviving: set[Node]


def trace(before: Sequence[StoredSegment], after: Sequence[StoredSegment]) -> Lineage:
    """Pair last year's pipes with this year's, trying the most reliable evidence first."""
    renamed = renamed_nodes(before, after)
    moved = [_under_new_names(pipe, renamed) for pipe in before]
    surviving = set(adjacency(moved)) & set(adjacency(after))
    old, new = dict(enumerate(moved)), dict(enumerate(after))
    steps: list[Callable[[], _Pairing]] = [
        lambda: _by_keys(old, new, _SURE_KEYS),
        lambda: _by_runs(moved, after, old, new, surviving),
        lambda: _by_pools(old, new),
        lambda: _by_keys(old, new, _WEAK_KEYS),
        lambda: [*(([i], []) for i in old), *(([], [i]) for i in new)],
    ]
    stretches = []
    for step in steps:
        for olds, news in list(step()):
            stretches.append(Stretch([before[i] for i in olds], [new.pop(i) for i in news]))
            for position in olds:
                del old[position]
    return Lineage(stretches, renamed, surviving)


def length_m(pipes: Iterable[StoredSegment]) -> float:
    return sum(pipe.length_m for pipe in pipes)


def _under_new_names(pipe: StoredSegment, renamed: dict[Node, Node]) -> StoredSegment:
    start, end = ends(pipe)
    if start not in renamed and end not in renamed:
        return pipe
    names = (*renamed.get(start, start), *renamed.get(end, end))
    return pipe.model_copy(update=dict(zip(_PLACE, names, strict=True)))


def _by_keys(old: _Pipes, new: _Pipes, keys: Sequence[Key]) -> _Pairing:
    return [([before], [after]) for after, before in match(old, new, keys).items()]


def _by_runs(
    before: Sequence[StoredSegment],
    after: Sequence[StoredSegment],
    old: _Pipes,
    new: _Pipes,
    surviving: set[Node],
) -> Iterator[tuple[list[int], list[int]]]:
    """Pair rows that were split or merged: runs of similar length between the same two nodes."""
    then, now = adjacency(before, old), adjacency(after, new)
    found = []
    for start in sorted(surviving & set(then) & set(now)):
        was, has = runs_from(start, then, surviving), runs_from(start, now, surviving)
        found += [(was[end], has[end]) for end in sorted(was) if end in has]
    used_old: set[int] = set()
    used_new: set[int] = set()
    for olds, news in sorted(found, key=lambda runs: len(runs[0]) + len(runs[1])):
        free = used_old.isdisjoint(olds) and used_new.isdisjoint(news)
        if free and _alike([old[i] for i in olds], [new[i] for i in news], _RUN_RATIO):
            used_old.update(olds)
            used_new.update(news)
            yield olds, news


def _by_pools(old: _Pipes, new: _Pipes) -> Iterator[tuple[list[int], list[int]]]:
    """Pair the remaining rows without ends in groups, by path or system and by diameter."""
    pools: dict[Hashable, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for side, pipes in enumerate((old, new)):
        for position, pipe in pipes.items():
            pool = pipe.path, pipe.system, pipe.diameter_mm, pipe.role == "hot_water"
            pools[pool][side].append(position)
    for olds, news in pools.values():
        was, has = [old[i] for i in olds], [new[i] for i in news]
        endless = was and has and not all(pipe.start for pipe in was + has)
        if endless and (not was[0].path or _alike(was, has, _POOL_RATIO)):
            yield olds, news


def _alike(was: list[StoredSegment], has: list[StoredSegment], ratio: float) -> bool:
    shorter, longer = sorted((length_m(was), length_m(has)))
    return longer <= shorter * ratio


def _ends(pipe: StoredSegment) -> Hashable | None:
    """Key a pipe by its two nodes, keeping hot-water pipes apart from heating ones beside them."""
    return (frozenset(ends(pipe)), pipe.role == "hot_water") if pipe.start else None


def _end_names(pipe: StoredSegment) -> Hashable | None:
    return frozenset((pipe.start.casefold(), pipe.end.casefold())) if pipe.start else None


def _endless(pipe: StoredSegment) -> Hashable | None:
    return None if pipe.start else (pipe.path, pipe.system)


_PLACE = ("system", "start", "to_system", "end")
_SURE_KEYS: tuple[Key, ...] = (
    with_fields(_ends, "length_m", "diameter_mm", "year", "id"),
    with_fields(_ends, "length_m", "diameter_mm", "year"),
    with_fields(lambda pipe: pipe.id_given and _ends(pipe), "id"),
    with_fields(_ends, "length_m", "diameter_mm"),
    with_fields(_ends, "diameter_mm"),
    _ends,
    with_fields(lambda pipe: pipe.id_given and _endless(pipe), "id", "length_m", "diameter_mm"),
    with_fields(_endless, "length_m", "diameter_mm", "year"),
    with_fields(_endless, "length_m", "diameter_mm"),
)
# An id alone is weak: registers are renumbered from year to year.
_WEAK_KEYS: tuple[Key, ...] = (
    with_fields(given_id, "length_m", "diameter_mm"),
    with_fields(_end_names, "length_m"),
    with_fields(given_id, "length_m"),
    with_fields(given_id, "diameter_mm", "year"),
    with_fields(_endless, "length_m"),
    lambda pipe: pipe.path and given_id(pipe),
)
