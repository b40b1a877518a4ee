"""Whether every consumer has a route to a source, and the likely slip where one has none."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

from reportgen.graph import named_parts
from reportgen.intake.linking.undivided import how_to_divide
from reportgen.intake.tables.table import Table
from reportgen.intake.text import Suggester, likeness, listed, loose_key, perhaps, quoted
from reportgen.model.assumptions import Assumption
from reportgen.model.shared_assumptions import DETACHED_SEGMENTS
from reportgen.problems import Mend

Node = tuple[str, str]
_BROKEN = "Нет связи с источником"
_MEND = "Исправьте имя (можно в параметре «Другие названия») или добавьте участок."
_LOOSE_ENDS_TRIED = 100
_SOURCE_APART = Assumption(
    "source_off_network", "Отдельные источники не найдены на схеме сети и в ее работе не учтены."
)
_LOOSE_LINK = Assumption(
    "loose_link", "Резервные перемычки, конец которых не найден на схеме, резервом не считаются."
)
_NAMESAKES = Assumption("similar_names", "Узлы с похожими именами считаются разными.")


class Pipe(NamedTuple):
    row: int
    start: Node
    end: Node
    reserve: bool


def heating_pipes(segments: Table, with_switched_off: bool = False) -> list[Pipe]:
    """A switched-off pipe carries nothing, unless it is a reserve link."""
    rows = segments.rows("system", "from", "to_system", "to", "reserve", "role", "in_service")
    return [
        Pipe(row, (system, start), (to_system, end), bool(reserve))
        for row, system, start, to_system, end, reserve, role, works in rows
        if role != "hot_water"
        and start
        and end
        and (works is not False or reserve or with_switched_off)
    ]


def first_mentions(pipes: list[Pipe]) -> dict[Node, tuple[int, str]]:
    """The row and the column where each node first occurs."""
    found: dict[Node, tuple[int, str]] = {}
    for pipe in pipes:
        found.setdefault(pipe.start, (pipe.row, "from"))
        found.setdefault(pipe.end, (pipe.row, "to"))
    return found


def nodes_of(table: Table) -> dict[int, Node]:
    return {row: (system, node) for row, system, node in table.rows("system", "node") if node}


class Connectivity:
    """The network in its normal state: reserve links closed, hot-water pipes left out."""

    def __init__(
        self,
        segments: Table,
        consumers: Table,
        sources: Table,
        pipes: list[Pipe],
        suggest: Suggester,
    ) -> None:
        self._segments, self._consumers, self._sources = segments, consumers, sources
        self._suggest = suggest
        self._pipes = pipes
        self._links = [pipe for pipe in self._pipes if pipe.reserve]
        self._consumer_nodes, self._source_nodes = nodes_of(consumers), nodes_of(sources)
        self._degree = Counter(node for _, start, end, _ in self._pipes for node in (start, end))
        self._standing = {*self._consumer_nodes.values(), *self._source_nodes.values()}
        every = [*self._degree, *self._standing]
        working = [pipe for pipe in self._pipes if not pipe.reserve]
        self._part = named_parts(
            [pipe.start for pipe in working] + every, [pipe.end for pipe in working] + every
        )
        self._fed = {self._part[node] for node in self._source_nodes.values()}
        self._members, self._fed_names = defaultdict(list), defaultdict(set)
        self._fed_homes, self._loose_ends = defaultdict(set), defaultdict(list)
        for (system, name), part in self._part.items():
            self._members[part].append((system, name))
            if part in self._fed:
                self._fed_names[system].add(name)
                self._fed_homes[name].add(system)
                if self._is_loose_end((system, name)):
                    self._loose_ends[system].append(name)
        self._advice: dict[int, str] = {}
        self._twins_of: dict[int, list[tuple[str, str]]] = {}
        self._fed_loosely: dict[str, dict[str, str]] = {}

    def check(self) -> None:
        cut_off = {
            row: node
            for row, node in self._consumer_nodes.items()
            if self._part[node] not in self._fed
        }
        lost = self._check_sources({system for system, _ in cut_off.values()})
        names = dict(self._consumers.rows("name"))
        ids = dict(self._consumers.rows("id"))
        for row, node in cut_off.items():
            if node[0] not in lost and "" not in lost:
                message = f"Потребитель «{names[row] or ids[row]}» не связан с источником"
                message += "." if node in self._degree else ": такого узла нет на сетях отопления."
                self._consumers.report(
                    row,
                    "node",
                    _BROKEN,
                    message,
                    self._repair_advice(node),
                    mend=self._mend(node, names[row] or ids[row]),
                )
        self._check_idle_pipes({self._part[node] for node in cut_off.values()})
        self._check_links()
        if not cut_off:
            self._list_loose_ends()
        self._check_near_namesakes()

    def _check_sources(self, starved: set[str]) -> set[str]:
        """Returns the systems whose source is off the network: that one fault explains the rest."""
        lost, with_consumers = set(), set(self._consumer_nodes.values())
        with_scheme, frame = {system for system, _ in self._degree}, self._sources.frame
        for row, (system, name) in self._source_nodes.items():
            if (system, name) in self._degree or (system, name) in with_consumers:
                continue
            is_expected = system in with_scheme or (frame.at[row, "is_stray"] and with_scheme)
            if not is_expected or ("on_paths" in frame and frame.at[row, "on_paths"]):
                continue
            nearby = (other for home, other in self._degree if home == system or not system)
            likely = perhaps(self._suggest(name, nearby))
            is_needed = system in starved or (not system and bool(starved))
            message = f"Узла источника «{name}» нет в таблице участков"
            message += ", и потребители остались без источника." if is_needed else "."
            advice = (
                f"{likely}Укажите узел, с которого начинается сеть, в столбце «Узел» или в "
                "параметре «Узлы потребителей»."
            )
            mend = Mend("input.consumer_nodes", frame.at[row, "own_id"])
            if len(frame) > 1 and (dividing := how_to_divide(self._segments)):
                advice, mend = dividing, Mend("input.systems")
            if is_needed:
                self._sources.report(row, "node", _BROKEN, message, advice, mend=mend)
                lost.add(system)
            else:
                self._sources.warn(row, "node", _BROKEN, message, advice, _SOURCE_APART, mend)
        return lost

    def _check_idle_pipes(self, reported: set[int]) -> None:
        idle = defaultdict(list)
        for row, start, _, reserve in self._pipes:
            if not reserve and self._part[start] not in self._fed:
                idle[self._part[start]].append((row, start))
        for part, pipes in idle.items():
            if part not in reported:
                message = (
                    f"Участки без источника и потребителей (всего {len(pipes)}, первый – в этой "
                    "строке) не влияют на теплоснабжение."
                )
                row, node = pipes[0]
                self._segments.warn(
                    row, "from", _BROKEN, message, self._repair_advice(node), DETACHED_SEGMENTS
                )

    def _check_links(self) -> None:
        for node, (row, column) in first_mentions(self._links).items():
            if self._is_loose_end(node):
                likely = perhaps(self._suggest(node[1], self._fed_names[node[0]]))
                advice = f"{likely}Для узла другой системы заполните столбец «Система конца»."
                self._segments.warn(
                    row, column, _BROKEN, "Перемычка никуда не ведет.", advice, _LOOSE_LINK
                )

    def _list_loose_ends(self) -> None:
        if names := sorted(name for listed in self._loose_ends.values() for name in listed):
            message = f"На концах сети нет потребителей: {quoted(names)}."
            advice = "Если это не заглушки, проверьте имена узлов и список потребителей."
            self._segments.report(None, "", "Тупики без потребителей", message, advice, "note")

    def _check_near_namesakes(self) -> None:
        """«ТК1» beside «ТК-1» may be one node, and a ring left open between them."""
        if len({(system, loose_key(name)) for system, name in self._degree}) == len(self._degree):
            return
        first: dict[Node, str] = {}
        for (system, name), (row, column) in first_mentions(self._pipes).items():
            other = first.setdefault((system, loose_key(name)), name)
            if other != name and self._part[system, other] == self._part[system, name]:
                message = f"В сети есть и узел «{other}»; они считаются разными."
                advice = f"Если это один узел, задайте в «Других названиях»: «{name}» = «{other}»."
                self._segments.warn(
                    row,
                    column,
                    "Похожие имена",
                    message,
                    advice,
                    replace(_NAMESAKES, subjects=(f"«{name}» и «{other}»",)),
                    Mend("input.aliases", name, (other,)),
                )

    def _mend(self, node: Node, consumer: str) -> Mend:
        if not self._fed_names[node[0]]:
            return Mend("input.aliases", node[0], tuple(self._sources.frame["id"]))
        if twins := self._twins(node):
            return Mend("input.aliases", twins[0][0], (twins[0][1],))
        return (
            Mend("input.aliases")
            if node in self._degree
            else Mend("input.consumer_nodes", consumer)
        )

    def _repair_advice(self, node: Node) -> str:
        part = self._part[node]
        if part not in self._advice:
            self._advice[part] = self._find_slip(self._members[part], node[0])
        return self._advice[part]

    def _find_slip(self, island: list[Node], system: str) -> str:
        fed = self._fed_names[system]
        elsewhere = next((name for _, name in island if self._fed_homes[name] - {system}), None)
        if not fed or (elsewhere and len(island) == 1):
            homes = (
                f" Узел «{elsewhere}» есть в системе {quoted(sorted(self._fed_homes[elsewhere]))}."
                if elsewhere
                else ""
            )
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
        if island[0] not in self._degree:
            # The node meant is most likely a pipe's end on which nobody stands.
            likely = self._suggest(island[0][1], self._loose_ends[system])
            likely += self._suggest(island[0][1], fed)
            likely = sorted(likely, key=lambda name: -likeness(island[0][1], name))
            return f"{perhaps(list(dict.fromkeys(likely)))}{_MEND}"
        if pair := self._likely_pair(island, system):
            return f"Возможно, «{pair[0]}» и «{pair[1]}» – один узел. {_MEND}"
        if row := self._reserve_into(set(island)):
            return f"Сюда ведет только резервная перемычка (строка {row} участков), а она закрыта."
        return f"От сети отрезаны узлы {quoted((name for _, name in island), limit=5)}. {_MEND}"

    def _twins(self, node: Node) -> list[tuple[str, str]]:
        """Names cut off with this node that differ from a fed node's in punctuation alone."""
        system, part = node[0], self._part[node]
        if part not in self._twins_of:
            if system not in self._fed_loosely:
                self._fed_loosely[system] = {
                    loose_key(n): n for n in sorted(self._fed_names[system])
                }
            fed, names = self._fed_loosely[system], (name for _, name in self._members[part])
            self._twins_of[part] = [(n, fed[loose_key(n)]) for n in names if loose_key(n) in fed]
        return self._twins_of[part]

    def _reserve_into(self, island: set[Node]) -> int | None:
        inward = (link for link in self._links if (link.start in island) != (link.end in island))
        return next((link.row for link in inward), None)

    def _likely_pair(self, island: list[Node], system: str) -> tuple[str, str] | None:
        """A misspelt name occurs once, so it shows as a pipe's loose end on one side of the gap."""
        sides = (
            ([node[1] for node in island if self._is_loose_end(node)], self._fed_names[system]),
            (self._loose_ends[system], {name for _, name in island}),
        )
        pairs = [
            (name, other)
            for loose, across in sides
            for name in loose[:_LOOSE_ENDS_TRIED]
            for other in self._suggest(name, across)
        ]
        return max(pairs, key=lambda pair: likeness(*pair), default=None)

    def _is_loose_end(self, node: Node) -> bool:
        return self._degree[node] == 1 and node not in self._standing
