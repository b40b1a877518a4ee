"""Where each row of a dispatcher's journal happened: on a pipe, at a source or at a station."""

import re
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from reportgen.common.graph import Node
from reportgen.intake.linking.mentions import Mentions
from reportgen.intake.linking.pipes import nodes_of
from reportgen.intake.linking.targets import Targets
from reportgen.intake.tables.adoption import adopt_column
from reportgen.intake.tables.aside import unread_columns
from reportgen.intake.tables.table import PART_STRIDE, Table
from reportgen.intake.text import loose_key
from reportgen.intake.vocabulary import mentions

# A column is the place if the scheme explains at least this share of its cells.
_LEAST_SHARE = 1 / 3
_ROWS_TRIED = 200
# «на ЦТП-1», «здание ЦТП-1» and «ЦТП-1, ул. Мира, 7» still name the station itself.
_BESIDE_NAME = re.compile(
    r"^((на|в) )?(здани[еи] )?|,? (ул|пер|пр)\. ?[\w-]+,? ?(д\. ?)?(\d+\w?)?$", re.IGNORECASE
)


class Place(NamedTuple):
    """At most one of `pipe`, `source` and `station` is known, each by its id.

    `near_station`: the text speaks of a station and of something else, so it may be a stop.
    """

    system: str = ""
    pipe: str = ""
    source: str = ""
    station: str = ""
    near_station: bool = False


class Places:
    def __init__(self, targets: Targets) -> None:
        self._targets, self._tables = targets, targets.tables

    @cached_property
    def _mentions(self) -> Mentions:
        return Mentions(self._tables["segments"] if self._targets.has_scheme else None)

    @cached_property
    def _sources(self) -> dict[Node, str]:
        return self._ids_by_node("sources")

    @cached_property
    def _stations(self) -> dict[Node, str]:
        return self._ids_by_node("stations")

    @cached_property
    def _stations_named(self) -> dict[str, dict[Node, str]]:
        """The stations by their own names and by those of their nodes."""
        named: dict[str, dict[Node, str]] = defaultdict(dict)
        for node, station in self._stations.items():
            named[loose_key(station)][node] = station
        own = set(named)
        for node, station in self._stations.items():
            if loose_key(node[1]) not in own and node not in self._sources:
                named[loose_key(node[1])][node] = station
        return named

    def _ids_by_node(self, name: str) -> dict[Node, str]:
        table = self._tables.get(name)
        return {n: table.frame.at[row, "id"] for row, n in nodes_of(table).items()} if table else {}

    def find(self, text: str, system: str = "") -> Place:
        """What a text says that is not simply a pipe's id or its two ends."""
        named = self._stations_named.get(loose_key(text)) or self._stations_named.get(
            loose_key(_BESIDE_NAME.sub("", text)), {}
        )
        if len(own := [node for node in named if system in ("", node[0])]) == 1:
            return Place(own[0][0], station=named[own[0]])
        nodes = self._mentions.nodes(text, system)
        homes = {node[0] for node in nodes & self._sources.keys()}
        if len(homes) == 1:
            # «Котельная № 2, ТК-1 – ТК-2» names the boiler house only to tell the system.
            nodes = {node for node in nodes if node[0] in homes}
        for ends in (nodes - self._sources.keys(), nodes):
            if len(pipes := self._mentions.pipes_between(ends)) == 1:
                return Place(self._targets.pipes.system_of[pipes[0]], pipe=pipes[0])
        if homes := self._homes_of_stations(text, system, nodes):
            return Place(min(homes) if len(homes) == 1 else "", near_station=True)
        if len(nodes) == 1:
            [node] = nodes
            return Place(node[0], source=self._sources.get(node, ""))
        is_house = not nodes and mentions("boiler_house", text)
        if is_house and len(found := self._targets.find_source(text)) == 1:
            home = self._targets.sources.system_of[found[0]]
            if system in ("", home):
                return Place(home, source=found[0])
        if is_house and len(self._sources) == 1 and not any(map(str.isdigit, text)):
            [((home, _), source)] = self._sources.items()
            return Place(home, source=source)
        systems = {node[0] for node in nodes}
        return Place(min(systems)) if len(systems) == 1 else Place()

    def _homes_of_stations(self, text: str, system: str, nodes: set[Node]) -> set[str]:
        """The systems of the stations that a text may mean, if it names no other part of a network.

        `nodes` are those that it names.
        """
        if not self._stations:
            return set()
        if others := nodes - self._sources.keys():
            meant = others if others <= self._stations.keys() else set()
        else:
            spaced = f" {loose_key(text)} "
            named = self._stations_named
            meant = {node for name in named if f" {name} " in spaced for node in named[name]}
            # «ЦТП» with no number, or with an unknown one, may be any «ЦТП-…».
            meant = meant or {
                node
                for node, station in self._stations.items()
                if f" {loose_key(station).rstrip('0123456789 ')} " in spaced
            }
        return {home for home, _ in meant if system in ("", home)}

    def adopt_columns(self, log: Table) -> None:
        """On a sheet with no column for the place, use the one that the scheme explains best."""
        for number, part in enumerate(log.parts or [log]):
            if part.places.keys() & {"segment", "from"}:
                continue
            columns = {
                at: [part.cell(row, at) for row in part.read_rows] for at in unread_columns(part)
            }
            shares = {at: self._explained(cells) for at, cells in columns.items()}
            if shares and shares[best := max(shares, key=shares.__getitem__)] >= _LEAST_SHARE:
                adopt_column(part, best, "segment")
                rows = [row + number * PART_STRIDE for row in part.read_rows]
                texts = dict(zip(rows, columns[best], strict=True))
                own = log.rows("segment")
                log.put("segment", [text or texts.get(row, "") for row, text in own])

    def _explained(self, cells: list[str]) -> float:
        texts = [cell for cell in cells if any(map(str.isalpha, cell))][:_ROWS_TRIED]
        found = (self._targets.pipes.find(text) or self._mentions.nodes(text) for text in texts)
        return sum(map(bool, found)) / max(len(texts), 1)
