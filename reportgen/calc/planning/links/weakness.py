"""What a link may cost on top of its price, because its ring would miss the emergency norm."""

from collections.abc import Collection

import numpy as np
from scipy.sparse import csr_array

from reportgen.calc.arrays import Floats, Ints


class Weakness:
    """Tracks the extra cost of links that are too weak to meet the emergency norm. The cost is
    waived if other links cover the failures concerned.
    """

    def __init__(self, margin: csr_array, extra: Floats) -> None:
        """`margin`: links × pipes, above zero where the link alone should meet the norm."""
        self._margin = margin
        links = np.unique(margin.tocoo().row[margin.data < 0]).tolist()
        self._weak = {link: self._pipes(link, held=False) for link in links}
        self._extra = np.zeros(len(extra))
        self._extra[links] = extra[links]

    def extra_cost(self, links: Collection[int], asked: Ints) -> Floats:
        """The extra cost of each `asked` link, given that `links` are built."""
        held = np.zeros(self._margin.shape[1], dtype=bool)
        for link in links:
            held[self._pipes(link, held=True)] = True
        extra = self._extra[asked]
        for index in np.flatnonzero(extra > 0).tolist() if held.any() else ():
            pipes = self._weak[asked[index]]
            if len(pipes) and held[pipes].all():
                extra[index] = 0
        return extra

    def found(self, link: int, spoilt: Ints, extra: float) -> None:
        """Records that the full calculation found the link too weak for these pipes. With none, it
        pays whatever else is built."""
        self._weak[link], self._extra[link] = spoilt, extra
        cells = self._cells(link)
        self._margin.data[cells][np.isin(self._margin.indices[cells], spoilt)] = -1

    def cleared(self, links: Collection[int]) -> None:
        """Records that the full calculation found these links sufficient together."""
        own = np.array(sorted(links), dtype=np.intp)
        self._extra[own[self.extra_cost(links, own) > 0]] = 0

    def _cells(self, link: int) -> slice:
        return slice(self._margin.indptr[link], self._margin.indptr[link + 1])

    def _pipes(self, link: int, held: bool) -> Ints:
        cells = self._cells(link)
        return self._margin.indices[cells][(self._margin.data[cells] > 0) == held]
