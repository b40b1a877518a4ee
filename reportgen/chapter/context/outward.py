"""The order in which an engineer walks a network: from the source outward, branch by branch."""

from collections.abc import Sequence

from reportgen.ordering import natural_key


def outward(ends: Sequence[tuple[str, str]]) -> list[int]:
    """The positions of one system's pipes, each given as (upstream node, downstream node).

    At a node the dead ends come first, so that its houses stand next to it.
    """
    leaving: dict[str, list[int]] = {}
    for position, (start, _) in enumerate(ends):
        leaving.setdefault(start, []).append(position)
    fed = {end for _, end in ends}
    forks = set(leaving)

    def turn(position: int) -> tuple[bool, str]:
        return ends[position][1] in forks, natural_key(ends[position][1])

    def branches(node: str) -> list[int]:
        return sorted(leaving.pop(node, []), key=turn, reverse=True)

    order = []
    # Nodes that something feeds are a last resort, for a closed loop.
    for root in sorted(forks, key=lambda node: (node in fed, natural_key(node), node)):
        waiting = branches(root)
        while waiting:
            order.append(waiting.pop())
            waiting += branches(ends[order[-1]][1])
    return order
