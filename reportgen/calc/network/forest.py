"""Sums along the branches of rooted trees.

Each pass doubles the distance covered, so a chain 5,000 deep takes 13 passes and no recursion.
Nothing is ever subtracted: one huge value cannot spoil the sums of other branches.
"""

import numpy as np
from scipy.sparse import csr_array

from reportgen.calc.arrays import Flags, Floats, Ints, Values

NONE = -1


def _distinct(values: Ints) -> Ints:
    """np.unique, several times faster on long arrays of integers."""
    ordered = np.sort(values)
    return ordered[np.diff(ordered, prepend=-1) > 0]


class Forest:
    """Items 0..n−1, each with a `parent`, which is NONE for a root."""

    def __init__(self, parent: Ints) -> None:
        self.parent = parent
        self._jumps: list[Ints] = []
        top = len(parent)
        jump = np.append(np.where(parent == NONE, top, parent), top)
        while (jump != top).any():
            self._jumps.append(jump)
            jump = jump[jump]

    def from_root(self, values: Values, combine: np.ufunc = np.add) -> Floats:
        """Combine each item's value with its ancestors'. Zero must not affect `combine`."""
        total = np.append(values, 0.0)
        for jump in self._jumps:
            total = combine(total, total[jump])
        return total[:-1]

    def below(self, values: Values) -> Floats:
        """For each item, the sum of its own value and its descendants'."""
        total = np.append(values, 0.0)
        for jump in self._jumps:
            total = total + np.bincount(jump, total)
        return total[:-1]

    def nearest(self, marked: Flags) -> Ints:
        """Each item itself if marked, else its closest marked ancestor, else NONE."""
        found = np.append(np.where(marked, np.arange(len(marked)), NONE), NONE)
        for jump in self._jumps:
            found = np.where(found == NONE, found[jump], found)
        return found[:-1]

    def path(self, item: int) -> Ints:
        """The items from the root down to this one."""
        items = []
        while item != NONE:
            items.append(item)
            item = self.parent[item]
        return np.array(items[::-1], dtype=np.intp)

    def copies(self, items: Ints, label: Ints) -> tuple["Forest", Ints, Ints, Ints]:
        """For each label, copy the paths from the roots to the `items` that have that label.

        Returns the forest of copies, each copy's item and label, and the copy of each of `items`.
        """
        top = len(self.parent)
        wanted = label * top + items
        keys = _distinct(wanted[items != NONE])
        for jump in self._jumps:
            item = keys % top
            keys = _distinct(np.append(keys, (keys - item + jump[item])[jump[item] != top]))
        copy_label, item = np.divmod(keys, top)
        above = self.parent[item]
        parent = np.where(above == NONE, NONE, np.searchsorted(keys, keys - item + above))
        found = np.where(items == NONE, NONE, np.searchsorted(keys, wanted))
        return Forest(parent), item, copy_label, found

    def paths(self, items: Ints) -> csr_array:
        """A row for each of `items`, with ones at it and its ancestors; empty for NONE."""
        row = np.arange(len(items))
        rows, columns, current = [row[:0]], [items[:0]], items
        while (going := current != NONE).any():
            row, current = row[going], current[going]
            rows.append(row)
            columns.append(current)
            current = self.parent[current]
        cells = np.concatenate(rows), np.concatenate(columns)
        return csr_array((np.ones(len(cells[0])), cells), shape=(len(items), len(self.parent)))
