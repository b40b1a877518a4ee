"""The node that each consumer stands on: given, found by name or address, or unknown."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from itertools import islice

from reportgen.common.graph import Node
from reportgen.intake.completion.sources import settlement_in
from reportgen.intake.linking.boiler_houses import BoilerHouses
from reportgen.intake.linking.buildings import Building, Nodes, building, is_chamber
from reportgen.intake.tables.table import CONTRADICTION, Table, Tables
from reportgen.intake.text import Suggester, name_key, perhaps
from reportgen.intake.vocabulary import mentions
from reportgen.model.findings import Assumption, Mend
from reportgen.model.tables import SOURCES

_BY_ADDRESS = Assumption(
    "node_by_address",
    "Потребители, для которых не указан узел сети, сопоставлены с концами участков по "
    "наименованию и адресу.",
)
_LONGEST_OFFER = 50


class Placement:
    """Finds the node of each consumer.

    `contested` are the nodes whose name fits several consumers.
    """

    def __init__(self, tables: Tables, houses: BoilerHouses, suggest: Suggester) -> None:
        self._consumers, self._sources = tables["consumers"], tables["sources"]
        self._houses, self._suggest = houses, suggest
        self._nodes: dict[str, dict[str, str]] = defaultdict(dict)
        frame = tables["segments"].frame
        frame = frame[frame["from"] != ""]
        for end, scope in (("from", "system"), ("to", "to_system")):
            for system, name in dict.fromkeys(
                zip(frame[scope].tolist(), frame[end].tolist(), strict=True)
            ):
                self._nodes[system].setdefault(name_key(name), name)
        self._systems = set(tables["segments"].frame["system"]) | set(self._sources.frame["system"])
        self._indexes: dict[str, Nodes] = {}
        self.contested: set[Node] = set()

    def place(self, chosen: Mapping[str, str]) -> None:
        consumers = self._consumers
        self._apply(chosen)
        source_keys = {name_key(node) for node in self._sources.frame["node"]}
        everywhere = set[str]().union(*self._nodes.values())
        waiting, taken, at_address = {}, set(), []
        for row, system, node, is_given, address in consumers.rows(
            "system", "node", "node_given", "address"
        ):
            key, ends = name_key(node), self._nodes.get(system, {}) if system else everywhere
            if (
                is_given
                and key not in ends
                and key not in source_keys
                and name_key(address) in ends
            ):
                # A model may give a pipe's end the address, and the node only «Жилой дом».
                key, consumers.frame.at[row, "node"] = name_key(address), address
                at_address.append(row)
            is_on_network = key in ends
            # A boiler house is often named after the school that it heats from afar.
            is_namesake = key in source_keys and not (
                is_given or consumers.is_zulu or mentions("boiler_house", node)
            )
            if is_namesake and is_on_network:
                self._refuse_namesake(system, node)
            if is_on_network or (key in source_keys and not is_namesake):
                taken.add((system, key))
            elif row not in consumers.refused.get("node", ()):
                waiting[row] = system or self._likely_system(row, is_given)
        consumers.assume(at_address, "node", "Узел найден по адресу.", _BY_ADDRESS)
        if waiting:
            self._match(waiting, taken)

    def _refuse_namesake(self, system: str, node: str) -> None:
        message = f"Узел «{node}» подходит по имени и источнику, и потребителю."
        advice = "Укажите узел источника в столбце «Узел» или в параметре «Узлы потребителей»."
        for row, home, own, name in self._sources.rows("system", "node", "id"):
            if name_key(own) == name_key(node) and system in ("", home):
                mend = Mend("input.consumer_nodes", name)
                self._sources.report(row, "node", CONTRADICTION, message, advice, mend=mend)

    def _apply(self, chosen: Mapping[str, str]) -> None:
        """Apply `input.consumer_nodes`, keyed by id, name, address or «система!имя»."""
        frame, nodes = self._consumers.frame, {name_key(k): node for k, node in chosen.items()}
        # A bare name that is a source's too places the source.
        for column in ("id", "name"):
            for name in self._sources.frame[column] if nodes else ():
                if not name.isdigit():
                    nodes.pop(name_key(name), None)
        for row, system, own, name, address in (
            self._consumers.rows("system", "id", "name", "address") if nodes else ()
        ):
            names = list(filter(None, (own, address and f"{name}, {address}", address, name)))
            keys = map(name_key, (*(f"{system}!{text}" for text in names), *names))
            if node := next((nodes[key] for key in keys if key in nodes), ""):
                frame.at[row, "node"], frame.at[row, "node_given"] = node, True

    def _likely_system(self, row: int, is_given: bool) -> str:
        if len(self._systems) == 1:
            return min(self._systems)
        frame = self._consumers.frame
        place = frame.at[row, "settlement"] or settlement_in(frame.at[row, "address"])
        found = self._houses.find(place) if place and not is_given else []
        systems = {self._sources.frame.at[source, "system"] for source in found}
        return systems.pop() if len(systems) == 1 else ""

    def _index(self, system: str) -> Nodes:
        if system not in self._indexes:
            sources = set(self._sources.frame["node"])
            self._indexes[system] = Nodes(
                n for n in self._nodes[system].values() if n not in sources
            )
        return self._indexes[system]

    def _match(self, waiting: dict[int, str], taken: set[Node]) -> None:
        consumers, frame = self._consumers, self._consumers.frame
        described = {
            row: building(node, "") if is_given else building(name, address)
            for row, node, is_given, name, address in consumers.rows(
                "node", "node_given", "name", "address"
            )
            if row in waiting
        }
        found: dict[int, Node] = {}
        for search in (Nodes.named_by, Nodes.named_by, Nodes.naming):
            rest = {row: one for row, one in described.items() if row not in found}
            rest = {
                r: b
                for r, b in rest.items()
                if search is Nodes.named_by or not frame.at[r, "node_given"]
            }
            found |= self._unique(search, rest, waiting, taken)
            taken |= {(system, name_key(node)) for system, node in found.values()}
        systems, nodes = frame["system"].to_dict(), frame["node"].to_dict()
        for row, system in waiting.items():
            if row in found:
                systems[row], nodes[row] = found[row]
            elif not frame.at[row, "node_given"] or (
                system in self._systems and not self._nodes.get(system)
            ):
                systems[row], nodes[row] = system, ""
                self._report_unknown(row, system, taken)
        consumers.put("system", systems.values())
        consumers.put("node", nodes.values())
        frame["by_address"] = frame.index.isin(list(waiting)) & ~frame["node_given"]
        consumers.assume(
            sorted(found), "node", "Узел найден по наименованию и адресу.", _BY_ADDRESS
        )

    def _unique(
        self,
        search: Callable[[Nodes, Building], list[str]],
        described: dict[int, Building],
        homes: dict[int, str],
        taken: set[Node],
    ) -> dict[int, Node]:
        """The consumers that match exactly one node which no other consumer matches, with it."""
        choices = {
            row: [
                (system, node)
                for system in ([homes[row]] if homes[row] else list(self._nodes))
                for node in search(self._index(system), one)
                if self._index(system).is_address(node)
                or not {(system, name_key(node)), ("", name_key(node))} & taken
            ]
            for row, one in described.items()
        }
        claims = Counter(node for nodes in choices.values() for node in nodes)
        self.contested |= {node for node, count in claims.items() if count > 1}
        return {
            row: nodes[0]
            for row, nodes in choices.items()
            if len(nodes) == 1
            and (claims[nodes[0]] == 1 or self._index(nodes[0][0]).is_address(nodes[0][1]))
        }

    def _report_unknown(self, row: int, system: str, taken: set[Node]) -> None:
        consumers, kind = self._consumers, "Узел потребителя неизвестен"
        name, address = consumers.frame.loc[row, ["name", "address"]]
        label = ", ".join(dict.fromkeys(filter(None, (name, address))))
        sources = tuple(self._sources.frame["id"])
        if system not in self._systems or (not system and len(self._systems) > 1):
            message = (
                f"Системы «{system}» нет."
                if system
                else "Не найдены ни узел потребителя, ни его система."
            )
            advice = (
                "Укажите источник в столбце «Система» или в параметре «Другие названия»; узел "
                "– в параметре «Узлы потребителей»."
            )
            mend = (
                Mend("input.aliases", system, sources)
                if system
                else Mend("input.consumer_nodes", label)
            )
            consumers.report(row, "system", "Система не определена", message, advice, mend=mend)
        elif nodes := self._nodes.get(system):
            free = (
                n
                for key, n in nodes.items()
                if not {(system, key), ("", key)} & taken and not is_chamber(n)
            )
            offer = list(islice(free, _LONGEST_OFFER))
            likely = self._suggest(name, offer)
            message = (
                f"Узел потребителя «{label}» не найден; он оценивается по худшему тупику системы."
            )
            advice = (
                f"{perhaps(likely)}Укажите узел в столбце «Узел» или в параметре «Узлы "
                "потребителей»."
            )
            mend = Mend(
                "input.consumer_nodes",
                f"{system}!{label}" if system else label,
                tuple(dict.fromkeys(likely + offer)),
            )
            consumers.warn(row, "node", kind, message, advice, _NOT_FOUND, mend)


_NOT_FOUND = Assumption(
    "node_not_found",
    "Отдельных потребителей не удалось однозначно найти на схеме сети по наименованию и адресу.",
)


def loads_from_flows(consumers: Table, sources: Table) -> None:
    """Work out the load of a consumer given by its flow, from its source's temperatures."""
    frame = consumers.frame
    by_flow = (frame["load_gcal_h"] == 0) & (frame["flow_t_h"] > 0)
    if not by_flow.any():
        return
    supply, back = (
        sources.frame[n].fillna(SOURCES[n].default) for n in ("supply_temp", "return_temp")
    )
    drops = (supply - back).groupby(sources.frame["system"]).max()
    drop = frame["system"].map(drops).fillna(drops.max())
    frame["load_gcal_h"] = frame["load_gcal_h"].mask(by_flow, frame["flow_t_h"] * drop / 1000)
    text = (
        "Нагрузка потребителей, заданных расходом теплоносителя, определена по расчетной разности "
        "температур их источника."
    )
    message = "Нагрузка вычислена по расходу и температурному графику."
    consumers.assume(by_flow, "flow_t_h", message, Assumption("load_from_flow", text))
