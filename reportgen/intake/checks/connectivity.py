"""Whether every consumer has a route to a source."""

from collections import defaultdict
from dataclasses import replace

from reportgen.common.graph import Node
from reportgen.intake.checks.slips import Slips
from reportgen.intake.linking.pipes import Pipe, Reach, first_mentions
from reportgen.intake.linking.undivided import how_to_divide
from reportgen.intake.tables.table import Table
from reportgen.intake.text import Suggester, loose_key, perhaps, quoted
from reportgen.model.findings import Assumption, Mend
from reportgen.model.shared_assumptions import DETACHED_SEGMENTS

_BROKEN = "Нет связи с источником"
_SOURCE_APART = Assumption(
    "source_off_network", "Отдельные источники не найдены на схеме сети и в ее работе не учтены."
)
_LOOSE_LINK = Assumption(
    "loose_link", "Резервные перемычки, конец которых не найден на схеме, резервом не считаются."
)
_NAMESAKES = Assumption("similar_names", "Узлы с похожими именами считаются разными.")


class Connectivity:
    """Reports consumers, sources and pipes that are cut off while reserve links are closed."""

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
        self._pipes, self._reach = pipes, Reach(pipes, consumers, sources)
        self._slips = Slips(self._reach, sources, suggest)

    def check(self) -> None:
        cut_off = {
            row: node
            for row, node in self._reach.consumer_nodes.items()
            if self._reach.part[node] not in self._reach.fed
        }
        lost = self._check_sources({system for system, _ in cut_off.values()})
        names = dict(self._consumers.rows("name"))
        ids = dict(self._consumers.rows("id"))
        for row, node in cut_off.items():
            if node[0] not in lost and "" not in lost:
                message = f"Потребитель «{names[row] or ids[row]}» не связан с источником"
                message += (
                    "." if node in self._reach.degree else ": такого узла нет на сетях отопления."
                )
                self._consumers.report(
                    row,
                    "node",
                    _BROKEN,
                    message,
                    self._slips.advice(node),
                    mend=self._slips.mend(node, names[row] or ids[row]),
                )
        self._check_idle_pipes({self._reach.part[node] for node in cut_off.values()})
        self._check_links()
        if not cut_off:
            self._list_loose_ends()
        self._check_near_namesakes()

    def _check_sources(self, starved: set[str]) -> set[str]:
        """Report sources that are not on the network. Returns the systems left without any."""
        lost, with_consumers = set(), set(self._reach.consumer_nodes.values())
        with_scheme, frame = {system for system, _ in self._reach.degree}, self._sources.frame
        for row, (system, name) in self._reach.source_nodes.items():
            if (system, name) in self._reach.degree or (system, name) in with_consumers:
                continue
            is_expected = system in with_scheme or (frame.at[row, "is_stray"] and with_scheme)
            if not is_expected or ("on_paths" in frame and frame.at[row, "on_paths"]):
                continue
            nearby = (other for home, other in self._reach.degree if home == system or not system)
            likely = perhaps(self._suggest(name, nearby))
            is_needed = system in starved or (not system and bool(starved))
            message = f"Узла источника «{name}» нет в таблице участков"
            message += ", и потребители остались без источника." if is_needed else "."
            advice = (
                f"{likely}Укажите узел, с которого начинается сеть, в столбце «Узел» или в "
                "параметре «Узлы потребителей»."
            )
            mend = Mend("input.consumer_nodes", frame.at[row, "own_id"])
            if system not in with_scheme and "" not in with_scheme and not is_needed:
                message = f"У источника «{name}» нет ни одного участка."
                advice = (
                    "Если сведения о его сетях есть, проверьте список неиспользованных файлов и "
                    "папок. Если он работает на сеть другого источника, укажите его узел в "
                    "параметре «Узлы потребителей»."
                )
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
            if not reserve and self._reach.part[start] not in self._reach.fed:
                idle[self._reach.part[start]].append((row, start))
        for part, pipes in idle.items():
            if part not in reported:
                message = (
                    f"Участки без источника и потребителей (всего {len(pipes)}, первый – в этой "
                    "строке) не влияют на теплоснабжение."
                )
                row, node = pipes[0]
                self._segments.warn(
                    row, "from", _BROKEN, message, self._slips.advice(node), DETACHED_SEGMENTS
                )

    def _check_links(self) -> None:
        for node, (row, column) in first_mentions(self._reach.links).items():
            if self._reach.is_loose_end(node):
                likely = perhaps(self._suggest(node[1], self._reach.fed_names[node[0]]))
                advice = f"{likely}Для узла другой системы заполните столбец «Система конца»."
                self._segments.warn(
                    row, column, _BROKEN, "Перемычка никуда не ведет.", advice, _LOOSE_LINK
                )

    def _list_loose_ends(self) -> None:
        if names := sorted(name for listed in self._reach.loose_ends.values() for name in listed):
            message = f"На концах сети нет потребителей: {quoted(names)}."
            advice = "Если это не заглушки, проверьте имена узлов и список потребителей."
            self._segments.report(None, "", "Тупики без потребителей", message, advice, "note")

    def _check_near_namesakes(self) -> None:
        """Warn of connected nodes whose names differ only in punctuation: «ТК1» and «ТК-1»."""
        if len({(system, loose_key(name)) for system, name in self._reach.degree}) == len(
            self._reach.degree
        ):
            return
        first: dict[Node, str] = {}
        for (system, name), (row, column) in first_mentions(self._pipes).items():
            other = first.setdefault((system, loose_key(name)), name)
            if other != name and self._reach.part[system, other] == self._reach.part[system, name]:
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
