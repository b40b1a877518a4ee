"""Estimates what each link would save, from the works that it would make unnecessary."""

import numpy as np
from scipy.sparse import csc_array, csr_array

from reportgen.calc.arrays import Floats, Ints
from reportgen.calc.planning.needs import ROOM, Needs
from reportgen.calc.planning.relaying import Relaying, Selection

_TIGHT_ROWS = 300
_CELLS_AT_ONCE = 4_000_000
_CELLS_A_WORK, _SAMPLED_ROWS, _LEAST_SHARE = 2000, 5, 0.5


class Savings:
    """Estimates the saving from adding each link to a set of links.

    `share` is the part of each pipe's risk that the set leaves, and `selection` is the relaying and
    twins needed with it. `relief` (links × pipes) is the part that each link alone removes.
    """

    def __init__(
        self, relaying: Relaying, selection: Selection, share: Floats, relief: csr_array
    ) -> None:
        needs, self._cost = relaying.needs, relaying.cost
        now = needs.left(selection.relaid, share * ~selection.doubled)
        undone = needs.left(np.zeros(len(share), dtype=bool), share) - now
        room = ROOM - needs.sums(now)
        rows = _tight_rows(needs, room, undone)
        self._room = np.maximum(room[rows], 0)
        cells, shape = (needs.row, needs.pipe), (len(room), len(share))
        self._now = csr_array((now, cells), shape=shape)[rows]
        self._undone = csc_array(csr_array((undone, cells), shape=shape)[rows])
        self._undone.eliminate_zeros()
        self._relief = relief.copy()
        further = 1 - (1 - relief.data) / np.maximum(share[relief.indices], 1e-12)
        self._relief.data = np.where(share[relief.indices] > 0, np.maximum(further, 0), 0)

    def of_each(self) -> tuple[Floats, Floats]:
        """Return two savings for each link: from dropping whole works, which is cautious, and from
        dropping fractions of works too, which is optimistic.
        """
        count = self._relief.shape[0]
        step = max(1, _CELLS_AT_ONCE // max(1, len(self._room)))
        found = [self._saved(self._relief[first : first + step]) for first in range(0, count, step)]
        whole, in_part = np.hstack([np.empty((2, 0)), *found])
        return whole, in_part

    def independent(self, links: Ints) -> list[int]:
        """Those of `links`, in their order, that help no row which an earlier one helps."""
        claimed, picked = np.zeros(len(self._cost), dtype=bool), []
        by_pipe, relief = csc_array(self._now + self._undone), self._relief
        by_row = csr_array(by_pipe)
        for link in links.tolist():
            cells = slice(relief.indptr[link], relief.indptr[link + 1])
            pipes = relief.indices[cells][relief.data[cells] > 0]
            if not claimed[pipes].any():
                picked.append(link)
                claimed[by_row[np.unique(by_pipe[:, pipes].indices)].indices] = True
        return picked

    def _saved(self, relief: csr_array) -> Floats:
        freed = (self._now @ relief.T).toarray()
        room = np.stack([freed + self._room[:, None]] * 2)
        saved, backs, undone = np.zeros((2, relief.shape[0])), csc_array(relief), self._undone
        works = np.flatnonzero(np.diff(undone.indptr))
        use = undone.sum(axis=0)[works] / self._cost[works]
        for pipe in works[np.argsort(use, kind="stable")].tolist():
            cells = slice(undone.indptr[pipe], undone.indptr[pipe + 1])
            rows, risk = undone.indices[cells], undone.data[cells]
            backing = slice(backs.indptr[pipe], backs.indptr[pipe + 1])
            left = np.ones(relief.shape[0])
            left[backs.indices[backing]] -= backs.data[backing]
            links = np.flatnonzero(
                (freed[rows[(self._room[rows] / risk).argmin()]] > 0) | (left < 1)
            )
            if len(links) * len(rows) > _CELLS_A_WORK:
                # Most links do next to nothing for a busy pipe, and a few of its rows show that.
                blocking = np.argsort(self._room[rows] / risk, kind="stable")[: 1 + len(rows) // 2]
                few = blocking[np.linspace(0, len(blocking) - 1, _SAMPLED_ROWS).astype(int)]
                fits = room[1][rows[few]] >= _LEAST_SHARE * risk[few, None] * left
                links = links[fits.all(axis=0)[links]]
            if len(links):
                added = risk[:, None] * left[links]
                own = room[:, rows[:, None], links]
                dropped = np.clip((own / np.maximum(added, 1e-300)).min(axis=1), 0, 1)
                dropped[:, left[links] == 0] = 1
                dropped[0] = dropped[0] == 1
                room[:, rows[:, None], links] = own - dropped[:, None] * added
                saved[:, links] += dropped * self._cost[pipe]
        return saved


def _tight_rows(needs: Needs, room: Floats, undone: Floats) -> Ints:
    """Pick the rows closest to their limits, and for each work the row that needs it most. Rows
    that exceed their limits anyway are ignored.
    """
    cells = np.flatnonzero((undone > 0) & (room[needs.row] > -1e-9))
    cells = cells[np.lexsort((room[needs.row[cells]] / undone[cells], needs.pipe[cells]))]
    first = np.unique(needs.pipe[cells], return_index=True)[1]
    rows = np.unique(needs.row[cells])
    tightest = rows[np.argsort(room[rows], kind="stable")[:_TIGHT_ROWS]]
    return np.union1d(tightest, needs.row[cells[first]])
