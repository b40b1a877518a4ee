"""The ends of the pipes, as the places where valves and stations can stand."""

from collections import defaultdict

import pandas as pd

from reportgen.common.graph import Node
from reportgen.intake.linking.targets import DANGLING
from reportgen.intake.tables.table import Table
from reportgen.intake.text import Suggester, name_key, perhaps, quoted


class Ends:
    """`rows_at` has the rows of the heating pipes that end at each node, switched off or not."""

    def __init__(self, segments: Table, suggest: Suggester) -> None:
        self._suggest = suggest
        self.rows_at: dict[Node, list[int]] = defaultdict(list)
        self._named: dict[str, set[Node]] = defaultdict(set)
        for row, system, start, far, end, role in segments.rows(
            "system", "from", "to_system", "to", "role"
        ):
            for node in ((system, start), (far, end)) if start and end else ():
                self._named[name_key(node[1])].add(node)
                self.rows_at[node] += [row] * (role != "hot_water")
        self._without_scheme = set(segments.frame["system"]) - {s for s, _ in self.rows_at} - {""}

    def named(self, name: str, system: str = "") -> list[Node]:
        """The nodes of this name, within the system if one is given and the pipes have any."""
        found = sorted(self._named.get(name_key(name), ()))
        return [node for node in found if not system or node[0] in (system, "")]

    def place(self, table: Table, risky: set[int]) -> None:
        """Give each row the system and the spelling of its node, and drop the rows without one.

        `risky` are the rows whose loss could improve a result.
        """
        frame, lost, unused = table.frame, [], []
        systems, nodes = frame["system"].to_dict(), frame["node"].to_dict()
        for row, system, name in table.rows("system", "node"):
            found = self.named(name, system)
            if not found and system in self._without_scheme:
                unused.append(row)
            elif len(found) != 1:
                lost.append(row)
                self._report(table, row, found, row in risky)
            elif self.rows_at[found[0]]:
                systems[row], nodes[row] = found[0]
            else:
                unused.append(row)
        table.put("system", systems.values())
        table.put("node", nodes.values())
        table.drop(lost)
        table.set_aside(unused, "Объект стоит на сетях ГВС или в системе без схемы.", "node")

    def _report(self, table: Table, row: int, found: list[Node], is_risky: bool) -> None:
        """Ask about a row whose node was not found. It is no error, since a stored project may hold
        such a list from before valves and stations were read, and must still open.
        """
        system, name = table.frame.loc[row, ["system", "node"]]
        if homes := [home for home, _ in found or self.named(name)]:
            lead = (
                "Такой узел есть в нескольких системах" if found else "Этот узел в другой системе"
            )
            message, advice = f"{lead}: {quoted(homes)}.", "Укажите верную систему."
        elif pd.notna(table.frame.get("shape", {}).get(row)):
            message = "Объект не стоит на линиях сети, и узла с его именем нет."
            advice = "Придвиньте его к линии (не дальше 0,5 м) или укажите узел."
        else:
            known = (other for home, other in self.rows_at if system in ("", home))
            message = f"Узла «{name}» нет в таблице участков." if name else "Узел не указан."
            likely = perhaps(self._suggest(name, known) if name else [])
            advice = f"{likely}Укажите имя, которым назван конец участка."
        assumed = "объект не учтен"
        table.ask(row, "node", DANGLING, message, advice, assumed=assumed, decisive=is_risky)
