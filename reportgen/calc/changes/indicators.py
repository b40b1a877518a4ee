"""P and K before and after, in all and for each system or path."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from reportgen.calc.changes.verdicts import ConsumerChange
from reportgen.calc.verdicts import CONDITIONAL, FAIL, NO_VERDICT, PASS
from reportgen.common.ordering import natural_key
from reportgen.model.settings import Norms
from reportgen.model.stored import StoredConsumer, StoredSystem

# Whether it is a path, and its name.
Place = tuple[bool, str]


@dataclass(frozen=True)
class Totals:
    """The indicators of a group of consumers.

    `bound` says that the lowest P is only a lower bound. Consumers whose bound is below a norm are
    not counted as below it.
    """

    consumers: int
    min_probability: float
    min_availability: float
    below_probability: int
    below_availability: int
    undersupply_gcal: float | None
    bound: bool = False


@dataclass(frozen=True)
class PlaceChange:
    """A system or a path. `unrelaid` is this year's network had nothing been relaid."""

    name: str
    is_path: bool
    before: Totals | None
    after: Totals | None
    like_for_like: Totals | None
    unrelaid: Totals | None


def totals(consumers: Sequence[StoredConsumer], norms: Norms) -> Totals | None:
    """Summarise the consumers that have P and K; None if none has."""
    assessed = [
        (c.probability, c.availability, c.bound)
        for c in consumers
        if c.probability is not None and c.availability is not None
    ]
    if not assessed:
        return None
    undersupply = [c.undersupply_gcal for c in consumers if c.undersupply_gcal is not None]
    lowest, _, lowest_is_bound = min(assessed)
    return Totals(
        len(assessed),
        lowest,
        min(k for _, k, _ in assessed),
        sum(p < norms.network_probability and not bound for p, _, bound in assessed),
        sum(k < norms.availability and not bound for _, k, bound in assessed),
        sum(undersupply) if undersupply else None,
        lowest_is_bound,
    )


def totals_by_place(
    consumers: Sequence[StoredConsumer],
    systems: Sequence[StoredSystem],
    norms: Norms,
    renamed: Mapping[Place, Place],
) -> dict[Place, Totals]:
    """Summarise the consumers of each system or path, under its present name."""
    groups = defaultdict(list)
    for consumer in consumers:
        groups[renamed.get(place := _place(consumer), place)].append(consumer)
    # A system known by its lengths alone has a bound even if it lists no consumers.
    bounds = {
        (False, s.name): Totals(0, s.min_probability, s.min_availability, 0, 0, None, True)
        for s in systems
        if s.basis == "totals" and s.min_probability is not None and s.min_availability is not None
    }
    return bounds | {place: own for place, c in groups.items() if (own := totals(c, norms))}


def renamed_places(changes: Sequence[ConsumerChange]) -> dict[Place, Place]:
    """Map each system or path whose name is gone to the one that now has most of its consumers."""
    moves = Counter((_place(c.before), _place(c.after)) for c in changes if c.before and c.after)
    current = {_place(change.after) for change in changes if change.after}
    ranked = sorted(moves, key=lambda move: (moves[move], move))
    return {old: new for old, new in ranked if old[0] or old not in current}


def conclusions_by_system(
    systems: Sequence[StoredSystem], renamed: Mapping[Place, Place]
) -> dict[str, str]:
    """The stored conclusions under the systems' present names.

    A system that was merged into another keeps its old name, so that neither conclusion is lost.
    """
    taken = {system.name for system in systems}
    conclusions = {}
    for system in systems:
        is_path, name = renamed.get((False, system.name), (False, system.name))
        if is_path or name in taken:
            name = system.name
        taken.add(name)
        if system.overall in (PASS, CONDITIONAL, FAIL, NO_VERDICT):
            conclusions[name] = str(system.overall)
    return conclusions


def place_changes(*columns: Mapping[Place, Totals]) -> list[PlaceChange]:
    """Line up each place's totals. `columns` are in the order of the fields of `PlaceChange`."""
    places = sorted({*columns[0], *columns[1]}, key=lambda place: (place[0], natural_key(place[1])))
    return [
        PlaceChange(name, is_path, *(column.get((is_path, name)) for column in columns))
        for is_path, name in places
    ]


def _place(consumer: StoredConsumer) -> Place:
    return (True, consumer.id) if consumer.basis == "paths" else (False, consumer.system)
