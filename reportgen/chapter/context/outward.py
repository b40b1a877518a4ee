"""The order in which an engineer walks a network: from the source outward, branch by branch."""

from collections.abc import Sequence

from reportgen.common.ordering import natural_key


def outward(ends: Sequence[tuple[str, str]]) -> list[int]:
    """Order one system's pipes from the source outward, and return their positions.

    Each pipe is (upstream node, downstream node). At each node the dead ends come first, so that
    its houses are listed next to it.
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
    # Start from nodes that no pipe feeds. The others are needed only for a closed loop.
    for root in sorted(forks, key=lambda node: (node in fed, natural_key(node), node)):
        waiting = branches(root)
        while waiting:
            order.append(waiting.pop())
            waiting += branches(ends[order[-1]][1])
    return order
