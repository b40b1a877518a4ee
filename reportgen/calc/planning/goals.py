"""The input of the knapsack search: what each group of similar consumers needs in the last year."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import block_diag, csr_array, eye_array

from reportgen.calc.arrays import Flags, Floats, Ints
from reportgen.calc.planning.needs import ROOM
from reportgen.calc.planning.relaying import Relaying


@dataclass(frozen=True, eq=False)
class Goals:
    """Groups of consumers, and the options (works) that can bring each group to the norms.

    A group meets the norms once the chosen options give each of its rows a gain of 1.

    gain: a matrix of rows × options.
    group: the group that each row belongs to.
    members: each group's consumers.
    cost: each option's cost.
    """

    gain: csr_array
    group: Ints
    members: list[list[int]]
    cost: Floats

    def reached(self, chosen: Flags) -> Flags:
        short = self.gain @ chosen.astype(float) < 1 - 1e-10
        return np.bincount(self.group, short, len(self.members)) == 0

    def with_items(self, cost: Floats) -> "Goals":
        """Add one option for each `cost`, with a new group that this option alone satisfies."""
        count = len(cost)
        if not count:
            return self
        return replace(
            self,
            gain=csr_array(block_diag([self.gain, eye_array(count)], format="csr")),
            group=np.append(self.group, len(self.members) + np.arange(count)),
            members=self.members + [[]] * count,
            cost=np.append(self.cost, cost),
        )


NO_GOALS = Goals(csr_array((0, 0)), np.empty(0, dtype=np.intp), [], np.empty(0))


def goals_of(
    relaying: Relaying, doubled: Flags, share: Floats | None = None, apart: Flags | None = None
) -> Goals:
    """The goals of a layout, with one option for each pipe: to double it where `doubled`, else to
    relay it.

    share: the part of each pipe's effect that some links are expected to leave.
    apart: consumers who must not be in one group with the others.
    """
    needs, count = relaying.needs, len(relaying.cost)
    share = np.ones(count) if share is None else share
    need = needs.sums(needs.left(np.zeros(count, dtype=bool), share)) - ROOM
    removed = share[needs.pipe] * (needs.gain + needs.floor * doubled[needs.pipe])
    cells = np.minimum(removed / np.maximum(need, 1e-12)[needs.row], 1)
    gain = csr_array((cells, (needs.row, needs.pipe)), shape=(len(need), count))
    rows_of: dict[int, list[int]] = defaultdict(list)
    for row in np.flatnonzero(needs.of_last_year & (need > 0)).tolist():
        for consumer in needs.members[row]:
            rows_of[consumer].append(row)
    groups: dict[tuple[bool, tuple[int, ...]], list[int]] = defaultdict(list)
    for consumer, own in rows_of.items():
        groups[apart is not None and bool(apart[consumer]), tuple(own)].append(consumer)
    gain = gain[np.array([row for _, own in groups for row in own], dtype=np.intp)]
    gain.eliminate_zeros()
    group = np.repeat(np.arange(len(groups)), [len(own) for _, own in groups])
    return Goals(gain, group, list(groups.values()), relaying.cost)
