"""Rings too large to solve, and rings that probably exist only on paper.

A false ring is dangerous: it credits consumers with a reserve that they do not have.
"""

from collections import Counter

from reportgen.graph import NO_BLOCK, named_parts, numbered, ring_blocks
from reportgen.intake.checks.connectivity import Node, Pipe, first_mentions, heating_pipes, nodes_of
from reportgen.intake.tables.table import Table
from reportgen.intake.text import figure, quoted

MAX_RING_SEGMENTS = 20_000
_SUSPICIOUS = "Подозрительное кольцо"
_RENAME = "Если это разные узлы, дайте им разные имена: ложное кольцо завышает надежность."
_ALL_SOURCES = ("", "")
_BUSIEST_CHAMBER = 8


def check_rings(segments: Table, consumers: Table, sources: Table, merged: set[Node]) -> None:
    """`merged` are the nodes that were spelled in more than one way."""
    pipes = [pipe for pipe in heating_pipes(segments) if pipe.start != pipe.end]
    source_nodes = set(nodes_of(sources).values())
    starts = [_ALL_SOURCES if pipe.start in source_nodes else pipe.start for pipe in pipes]
    ends = [_ALL_SOURCES if pipe.end in source_nodes else pipe.end for pipe in pipes]
    block = ring_blocks(*numbered(starts, ends)[:2]).tolist()
    blocks = [
        [p for p, b in zip(pipes, block, strict=True) if b == n] for n in set(block) - {NO_BLOCK}
    ]
    if (largest := max(map(len, blocks), default=0)) > MAX_RING_SEGMENTS:
        message = (
            f"Участков в одном кольцевом блоке: {figure(largest)}; "
            f"допускается не больше {figure(MAX_RING_SEGMENTS)}."
        )
        advice = "Проверьте, не слились ли одноименные узлы разных систем, или укрупните участки."
        segments.report(None, "", "Превышен предел", message, advice)
        return
    in_rings = sorted(pipe for block in blocks for pipe in block)
    _check_doubles(segments, in_rings)
    _check_nodes(segments, in_rings, nodes_of(consumers), source_nodes, merged)
    if in_rings and not any(home for _, home in segments.rows("system")):
        _check_joined_sources(sources, pipes)


def _check_doubles(segments: Table, pipes: list[Pipe]) -> None:
    first: dict[frozenset[Node], int] = {}
    for row, start, end, reserve in pipes:
        if not reserve and (other := first.setdefault(frozenset((start, end)), row)) != row:
            message = (
                f"Участок между теми же узлами есть в строке {other}; они резервируют друг друга."
            )
            advice = "Если это повтор или подающая и обратная трубы, оставьте одну строку."
            segments.warn(row, "to", _SUSPICIOUS, message, advice)


def _check_nodes(
    segments: Table,
    pipes: list[Pipe],
    consumer_nodes: dict[int, Node],
    source_nodes: set[Node],
    merged: set[Node],
) -> None:
    degree = Counter(node for _, start, end, _ in pipes for node in (start, end))
    inlets = Counter(end for _, _, end, reserve in pipes if not reserve)
    consumers_at = Counter(consumer_nodes.values())
    for node, (row, column) in first_mentions(pipes).items():
        if node not in source_nodes:
            reasons = {
                "его имя записано по-разному": node in merged,
                "к нему подключено несколько потребителей, каждый своим участком": (
                    consumers_at[node] > 1 and inlets[node] == degree[node] <= consumers_at[node]
                ),
                "в его имени нет номера": degree[node] > 3 and not any(map(str.isdigit, node[1])),
                f"в нем сходится участков: {degree[node]}": degree[node] > _BUSIEST_CHAMBER,
            }
            if reason := next((text for text, holds in reasons.items() if holds), None):
                message = f"Через узел «{node[1]}» замыкается кольцо, а {reason}."
                segments.warn(row, column, _SUSPICIOUS, message, _RENAME)


def _check_joined_sources(sources: Table, pipes: list[Pipe]) -> None:
    working = [pipe for pipe in pipes if not pipe.reserve]
    part_of = named_parts([pipe.start for pipe in working], [pipe.end for pipe in working])
    together: dict[int, list[str]] = {}
    for _, system, node, name in sources.rows("system", "node", "id"):
        if (system, node) in part_of:
            together.setdefault(part_of[system, node], []).append(name)
    for names in together.values():
        if len(names) > 1:
            message = f"Источники {quoted(names)} работают на одну сеть и резервируют друг друга."
            advice = "Если сети раздельные и лишь имена узлов совпали, заполните столбец «Система»."
            sources.warn(None, "", _SUSPICIOUS, message, advice)
