"""The likely slip where a node has no route to a source, and how to mend it."""

import re
from collections import Counter, defaultdict
from functools import cached_property

from reportgen.common.graph import Node
from reportgen.intake.linking.pipes import Reach
from reportgen.intake.tables.table import Table
from reportgen.intake.text import Suggester, likeness, listed, loose_key, perhaps, quoted
from reportgen.model.findings import Mend

_MEND = "Исправьте имя (можно в параметре «Другие названия») или добавьте участок."
_LOOSE_ENDS_TRIED = 100


class Slips:
    def __init__(self, reach: Reach, sources: Table, suggest: Suggester) -> None:
        self._reach, self._sources, self._suggest = reach, sources, suggest
        self._advice: dict[int, str] = {}
        self._twins_of: dict[int, list[tuple[str, str]]] = {}

    def mend(self, node: Node, consumer: str) -> Mend:
        if not self._reach.fed_names[node[0]]:
            return Mend("input.aliases", node[0], tuple(self._sources.frame["id"]))
        if twins := self._twins(node):
            return Mend("input.aliases", twins[0][0], (twins[0][1],))
        return (
            Mend("input.aliases")
            if node in self._reach.degree
            else Mend("input.consumer_nodes", consumer)
        )

    def advice(self, node: Node) -> str:
        part = self._reach.part[node]
        if part not in self._advice:
            self._advice[part] = self._find_slip(self._reach.members[part], node[0])
        return self._advice[part]

    def _find_slip(self, island: list[Node], system: str) -> str:
        fed = self._reach.fed_names[system]
        elsewhere = next(
            (name for _, name in island if self._reach.fed_homes[name] - {system}), None
        )
        if not fed or (elsewhere and len(island) == 1):
            systems = quoted(sorted(self._reach.fed_homes[elsewhere])) if elsewhere else ""
            homes = f" Узел «{elsewhere}» есть в системе {systems}." if elsewhere else ""
            lead = (
                "Проверьте столбец «Система»."
                if fed
                else f"В системе «{system}» нет источника; см. параметр «Другие названия»."
            )
            return f"{lead}{homes} Общую сеть задайте параметром «Источники с общей сетью»."
        if twins := self._twins(island[0]):
            entries = listed([f"«{name}» = «{other}»" for name, other in twins], 12)
            return (
                f"Возможно, «{twins[0][0]}» и «{twins[0][1]}» – один узел. Тогда задайте в "
                f"параметре «Другие названия»: {entries}."
            )
        if island[0] not in self._reach.degree:
            # The node meant is most likely a pipe's end on which nobody stands.
            likely = self._suggest(island[0][1], self._reach.loose_ends[system])
            likely += self._suggest(island[0][1], fed)
            likely = sorted(likely, key=lambda name: -likeness(island[0][1], name))
            return f"{perhaps(list(dict.fromkeys(likely)))}{_MEND}"
        if pair := self._likely_pair(island, system):
            return f"Возможно, «{pair[0]}» и «{pair[1]}» – один узел. {_MEND}"
        if row := self._reserve_into(set(island)):
            return f"Сюда ведет только резервная перемычка (строка {row} участков), а она закрыта."
        return f"От сети отрезаны узлы {quoted((name for _, name in island), limit=5)}. {_MEND}"

    def _twins(self, node: Node) -> list[tuple[str, str]]:
        """The aliases that would join this node's island to another part, fed or cut off too."""
        system, part = node[0], self._reach.part[node]
        if part not in self._twins_of:
            keys = dict.fromkeys(loose_key(name) for _, name in self._reach.members[part])
            self._twins_of[part] = [
                (name, self._usual[key])
                for key in keys
                if len({self._reach.part[system, n] for n in self._spellings[system, key]}) > 1
                for name in self._spellings[system, key]
                if name != self._usual[key]
            ]
        return self._twins_of[part]

    @cached_property
    def _spellings(self) -> dict[Node, list[str]]:
        """By system and `loose_key`, the names that differ in punctuation alone."""
        found = defaultdict(list)
        for system, name in self._reach.part:
            found[system, loose_key(name)].append(name)
        return found

    @cached_property
    def _usual(self) -> dict[str, str]:
        """The preferred spelling of each node name, by its `loose_key`.

        One spelling for all systems: an alias holds in all, and two opposite ones would swap.
        """
        uses = Counter(name for _, name in self._reach.degree.elements())
        names = {name for _, name in self._reach.part}
        ranked = sorted(names, key=lambda n: (len(self._reach.fed_homes[n]), uses[n], len(n), n))
        return {loose_key(name): name for name in ranked}

    def _reserve_into(self, island: set[Node]) -> int | None:
        inward = (
            link for link in self._reach.links if (link.start in island) != (link.end in island)
        )
        return next((link.row for link in inward), None)

    def _likely_pair(self, island: list[Node], system: str) -> tuple[str, str] | None:
        """The most similar names on the two sides of a break in the network, if any.

        A misspelt name occurs once, so it shows as a pipe's loose end on one side of the gap.
        """
        sides = (
            (
                [node[1] for node in island if self._reach.is_loose_end(node)],
                self._reach.fed_names[system],
            ),
            (self._reach.loose_ends[system], {name for _, name in island}),
        )
        pairs = [
            (name, other)
            for loose, across in sides
            for name in loose[:_LOOSE_ENDS_TRIED]
            for other in self._suggest(name, across)
            if not _are_neighbours(name, other)
        ]
        return max(pairs, key=lambda pair: likeness(*pair), default=None)


def _are_neighbours(name: str, other: str) -> bool:
    """Whether the names differ only in number, like «ТК-5» and «ТК-3», and so are no typo."""
    keys = loose_key(name), loose_key(other)
    masks = {re.sub(r"\d", "0", key) for key in keys}
    return len(masks) == 1 and sorted(keys[0]) != sorted(keys[1])
