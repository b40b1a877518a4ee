"""Every ring and where it closes; rings too large to solve; rings that may exist only on paper.

A false ring is dangerous: it credits consumers with a reserve that they do not have.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass

from reportgen.common.graph import NO_BLOCK, Node, closing_edges, named_parts, numbered, ring_blocks
from reportgen.intake.linking.buildings import is_chamber
from reportgen.intake.linking.pipes import Pipe, first_mentions, nodes_of
from reportgen.intake.linking.undivided import how_to_divide
from reportgen.intake.tables.aside import why_unconfirmed
from reportgen.intake.tables.table import Table
from reportgen.intake.text import figure, fold, quoted
from reportgen.intake.vocabulary import BUILDINGS, mentions
from reportgen.model.findings import Mend
from reportgen.model.shared_assumptions import SUSPECT_RING

MAX_RING_SEGMENTS = 20_000
# The time to solve a block grows as the cube of its independent rings.
MANY_RINGS, MAX_RINGS = 2_000, 5_000
_SUSPICIOUS = "Подозрительное кольцо"
_CONFIRM = "Настоящее кольцо подтвердите в параметре «Подтвержденные кольца»."
_RENAME = "Если это разные узлы, дайте им разные имена: ложное кольцо завышает надежность."
_ALL_SOURCES = ("", "")
_BUSIEST_CHAMBER = 8


@dataclass(frozen=True)
class Ring:
    """One independent ring of the network.

    `segment` closes it at `node`. `suspect` says why its block is doubted, if it is.
    """

    system: str
    node: str
    segment: str
    suspect: str
    confirmed: bool


def _is_vague_building(name: str) -> bool:
    """Whether the name could be that of several buildings, like «Школа» or «ж/д 5»."""
    is_building = mentions("dwelling", name) or any(
        p.search(fold(name)) for p in BUILDINGS.values()
    )
    return is_building and not is_chamber(name) and not mentions("street", name)


class RingCheck:
    """Lists the rings of a network and marks those that may come from a fault in the data.

    `merged` nodes were spelled in more than one way; `contested` ones fit several consumers.
    """

    def __init__(
        self, segments: Table, consumers: Table, sources: Table, pipes: list[Pipe]
    ) -> None:
        self._segments, self._consumers, self._sources = segments, consumers, sources
        self._all = [pipe for pipe in pipes if pipe.start != pipe.end]
        self._source_nodes = set(nodes_of(sources).values())
        block = ring_blocks(*numbered(*self._ends(self._all))[:2]).tolist()
        self._block = {p.row: n for p, n in zip(self._all, block, strict=True) if n != NO_BLOCK}
        self._pipes = [pipe for pipe in self._all if pipe.row in self._block]
        frame = segments.frame
        confirmed = frame.index[frame["ring_confirmed"].eq(True)]
        self._confirmed = {self._block[row] for row in confirmed if row in self._block}
        self._suspect: dict[int, str] = {}
        # One confirmation settles a whole block, so these need no further question.
        self._asked: set[int] = set()

    def _ends(self, pipes: list[Pipe]) -> tuple[list[Node], list[Node]]:
        sources = self._source_nodes
        starts = [_ALL_SOURCES if pipe.start in sources else pipe.start for pipe in pipes]
        return starts, [_ALL_SOURCES if pipe.end in sources else pipe.end for pipe in pipes]

    def check(self, merged: set[Node], contested: set[Node]) -> list[Ring]:
        segments, sizes = self._segments, Counter(self._block.values())
        closing = self._closing()
        if not self._is_within_limits(sizes, Counter(self._block[pipe.row] for pipe in closing)):
            return []
        self._check_doubles()
        self._check_nodes(merged, contested)
        self._check_rows(closing)
        self._check_set_aside(closing)
        if self._pipes and not segments.given("system").any():
            self._check_joined_sources(closing)
        frame = segments.frame
        given = frame["suspect"].fillna("").to_dict() if "suspect" in frame else {}
        segments.put(
            "suspect", (given.get(row) or self._suspect.get(row, "") for row in frame.index)
        )
        doubts = {
            self._block[r]: why for r, why in segments.rows("suspect") if why and r in self._block
        }
        rings = []
        for pipe in closing:
            block, own = self._block[pipe.row], frame.at[pipe.row, "id"]
            system, node = pipe.start if pipe.end in self._source_nodes else pipe.end
            is_confirmed = block in self._confirmed
            rings.append(
                Ring(
                    system,
                    node,
                    own,
                    "" if is_confirmed else doubts.get(block, ""),
                    is_confirmed,
                )
            )
            what = "резервной перемычкой" if pipe.reserve else "участком"
            message = (
                f"Кольцо замыкается в узле «{node}» {what} «{own}»"
                + "; подтверждено" * is_confirmed
            )
            segments.note(pipe.row, "", "Кольца", f"{message}.")
        return rings

    def _is_within_limits(self, pipes: Counter[int], rings: Counter[int]) -> bool:
        advice = "Проверьте, не слились ли одноименные узлы разных систем, или укрупните участки."
        limits = ("Участков", pipes, MAX_RING_SEGMENTS), ("Независимых колец", rings, MAX_RINGS)
        for what, counts, limit in limits:
            if (most := max(counts.values(), default=0)) > limit:
                message = (
                    f"{what} в одном кольцевом блоке: {figure(most)}; допускается не больше "
                    f"{figure(limit)}, иначе расчет всех отказов занял бы часы."
                )
                self._segments.report(None, "", "Превышен предел", message, advice)
                return False
        if most > MANY_RINGS:
            message = f"Независимых колец в одном блоке: {most}; расчет займет несколько минут."
            self._segments.note(None, "", "Долгий расчет", message, advice)
        return True

    def _closing(self) -> list[Pipe]:
        """One pipe for each independent ring.

        Where a node ends two pipes, the later one is taken to close the ring.
        """
        first_inlet = {pipe.end: pipe.row for pipe in reversed(self._pipes) if not pipe.reserve}
        pipes = sorted(self._pipes, key=lambda p: (p.reserve, first_inlet.get(p.end) != p.row))
        return sorted(pipes[n] for n in closing_edges(*numbered(*self._ends(pipes))[:2]).tolist())

    def _doubt(
        self, rows: list[int], at: tuple[int, str], reason: str, message: str, advice: str
    ) -> None:
        if rows := [row for row in rows if self._block[row] not in self._confirmed]:
            self._suspect = dict.fromkeys(rows, reason) | self._suspect
            self._asked.update(self._block[row] for row in rows)
            mend = Mend("input.confirmed_rings", self._segments.frame.at[rows[-1], "id"])
            self._segments.ask(
                *at,
                _SUSPICIOUS,
                message,
                f"{advice} {_CONFIRM}",
                assumed="кольцо не подтверждено",
                decisive=False,
                assumption=SUSPECT_RING,
                mend=mend,
                answered_by="ring_confirmed",
            )

    def _check_doubles(self) -> None:
        first: dict[frozenset[Node], int] = {}
        for row, start, end, reserve in self._pipes:
            if not reserve and (other := first.setdefault(frozenset((start, end)), row)) != row:
                where = self._segments.where(other, row)
                message = (
                    f"Участок между теми же узлами есть в строке {where}; они резервируют друг "
                    "друга."
                )
                advice = "Если это повтор или подающая и обратная трубы, оставьте одну строку."
                self._doubt(
                    [other, row],
                    (row, "to"),
                    "между двумя узлами записаны два участка",
                    message,
                    advice,
                )

    def _check_nodes(self, merged: set[Node], contested: set[Node]) -> None:
        touching: dict[Node, list[int]] = defaultdict(list)
        inlets: dict[Node, list[int]] = defaultdict(list)
        for row, start, end, reserve in self._pipes:
            touching[start].append(row)
            touching[end].append(row)
            inlets[end] += [row] * (not reserve)
        consumers_at = Counter(nodes_of(self._consumers).values())
        for node, at in first_mentions(self._pipes).items():
            degree, is_fed_twice = len(touching[node]), len(inlets[node]) == len(touching[node])
            reasons = {
                "его имя записано по-разному": node in merged,
                "к нему подключено несколько потребителей, каждый своим участком": (
                    consumers_at[node] > 1 and is_fed_twice and degree <= consumers_at[node]
                ),
                "его имя подходит нескольким потребителям": node in contested,
                "так могут называться разные здания": (
                    consumers_at[node]
                    and is_fed_twice
                    and touching[node][-1] not in self._suspect
                    and _is_vague_building(node[1])
                ),
                "в его имени нет номера": degree > 3 and not any(map(str.isdigit, node[1])),
                f"в нем сходится участков: {degree}": degree > _BUSIEST_CHAMBER,
            }
            reason = next((text for text, holds in reasons.items() if holds), None)
            if reason and node not in self._source_nodes:
                message = f"Через узел «{node[1]}» замыкается кольцо, а {reason}."
                rows = inlets[node] if len(inlets[node]) > 1 else touching[node]
                self._doubt(
                    rows, at, f"кольцо замыкается в узле «{node[1]}», а {reason}", message, _RENAME
                )

    def _check_rows(self, closing: list[Pipe]) -> None:
        """Doubt rings through a row that reading has doubted, and rings that span two sheets."""
        segments, sheets = self._segments, defaultdict(set)
        for row, block in self._block.items():
            sheets[block].add(segments.origin(row)[0].grid.place)
        across = {p.row for p in closing if len(sheets[self._block[p.row]]) > 1 and not p.reserve}
        for row, doubt in segments.frame.loc[list(self._block), "doubt"].items():
            if reason := doubt or "кольцо составлено из участков разных таблиц" * (row in across):
                if self._block[row] in self._asked:
                    self._suspect.setdefault(row, reason)
                    continue
                message = f"Участок входит в кольцо, а {reason}."
                self._doubt([row], (row, ""), reason, message, "Проверьте строку.")

    def _check_set_aside(self, closing: list[Pipe]) -> None:
        """Whatever was not read in a sheet may say that any one of its pipes is out of use."""
        sheets = {row: self._segments.origin(row)[0] for row in self._block}
        reasons = {part: why_unconfirmed(part) for part in set(sheets.values())}
        doubted: dict[int, list[int]] = defaultdict(list)
        for row, block in self._block.items():
            doubted[block] += [row] * bool(reasons[sheets[row]])
        for block, pipe in {self._block[pipe.row]: pipe for pipe in closing}.items():
            if rows := sorted(doubted[block], key=lambda row: row == pipe.row):
                reason = f"в таблице участков {reasons[sheets[rows[-1]]]}"
                if block in self._asked:
                    self._suspect = dict.fromkeys(rows, reason) | self._suspect
                    continue
                message = f"Кольцо не подтверждено, а {reason}."
                advice = "Проверьте по схеме, что все участки кольца в работе."
                self._doubt(rows, (rows[-1], ""), reason, message, advice)

    def _check_joined_sources(self, closing: list[Pipe]) -> None:
        working = [pipe for pipe in self._all if not pipe.reserve]
        part_of = named_parts([pipe.start for pipe in working], [pipe.end for pipe in working])
        together: dict[int, dict[str, str]] = defaultdict(dict)
        for _, system, node, name in self._sources.rows("system", "node", "id"):
            if (system, node) in part_of:
                together[part_of[system, node]][node] = name
        for part, names in together.items():
            fed_blocks = {
                self._block[p.row] for p in self._pipes if {p.start, p.end} & self._source_nodes
            }
            rows = [
                p.row
                for p in closing
                if part_of.get(p.start) == part and self._block[p.row] in fed_blocks
            ]
            if len(names) > 1 and rows:
                message = (
                    f"Источники {quoted(names.values())} работают на одну сеть и резервируют "
                    "друг друга."
                )
                advice = how_to_divide(self._segments) or (
                    "Если сети раздельные и лишь имена узлов совпали, заполните столбец «Система»."
                )
                self._doubt(
                    rows,
                    (rows[0], ""),
                    "сети нескольких источников соединены только именами узлов",
                    message,
                    advice,
                )
