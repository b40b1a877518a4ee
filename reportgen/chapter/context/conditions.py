"""Collects the conditions on verdicts, each with the objects whose verdict depends on it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from reportgen.calc.doubts import DOUBTS
from reportgen.calc.results import Results
from reportgen.calc.verdicts import CONDITIONAL
from reportgen.chapter.context.plain import group, records
from reportgen.model.findings import Assumption

HOLDERS = ("consumers", "systems", "sources", "ring_pipes", "whole_systems")


def known_doubts(results: Results) -> dict[str, Assumption]:
    """Return, by kind, every doubt that a `depends_on` field of these results can name."""
    return {doubt.kind: doubt for doubt, _, _ in _dependants(results)} | DOUBTS


def conditions(results: Results) -> list[Any]:
    """List each condition once, with the consumers, sources and other objects that depend on it.

    `systems` has only those systems that list no consumers.
    """
    needs: dict[str, str] = {}
    resting: dict[str, dict[str, list[Any]]] = defaultdict(lambda: {name: [] for name in HOLDERS})
    for doubt, holder, subject in _dependants(results):
        needs.setdefault(doubt.condition, doubt.needs)
        resting[doubt.condition][holder].append(subject)
    return [
        group(
            own,
            condition=condition,
            needs=needs[condition],
            on_networks=bool(own["consumers"] or own["systems"] or own["ring_pipes"]),
        )
        for condition, own in resting.items()
    ]


def _dependants(results: Results) -> Iterator[tuple[Assumption, str, Any]]:
    """Yield (doubt, kind of object, object) for every verdict that depends on a doubt."""
    consumers, systems = results.survey.consumers, results.survey.systems
    conditional = consumers[consumers["verdict"] == CONDITIONAL]
    for consumer in records(conditional, "id name basis depends_on"):
        yield from ((DOUBTS[kind], "consumers", consumer) for kind in consumer.depends_on)
    for system in records(systems, "name consumers depends_on") if len(systems) else ():
        if not system.consumers:
            yield from ((DOUBTS[kind], "systems", system) for kind in system.depends_on)
    for source in results.sources:
        yield from ((doubt, "sources", source.inputs.name) for doubt in source.verdict.conditions)
    if results.network is not None and "depends_on" in (pipes := results.network.segments):
        for pipe in records(pipes[pipes["depends_on"].notna()], "id depends_on"):
            yield from ((DOUBTS[kind], "ring_pipes", pipe.id) for kind in pipe.depends_on)
    for whole in results.whole_systems:
        yield from ((doubt, "whole_systems", whole.name) for doubt in whole.conditions)
