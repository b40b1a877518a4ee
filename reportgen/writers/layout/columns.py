"""Column widths and the font size of a table, from the measured text."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reportgen.writers.layout.text import Content, Ruler, width

# Sizes below SMALLEST are a last resort before breaking words.
SMALLEST = 8
_SIZES = (14, 13, 12, 11, 10, 9, 8.5, 8, 7.5, 7)
# In font sizes. A longer word may be broken, so that it does not shrink the table's font.
_LONGEST_WORD = 20
_ROOMY_COLUMN = 15
# Word rounds widths its own way; without a reserve the last letter drops to a new line.
RESERVE = 0.8
_SAMPLE_ROWS = 60
_STEPS = 24


def side_padding(size: float) -> float:
    return 4.0 if size >= 11 else 3.0 if size >= 9 else 1.5


@dataclass
class Demand:
    """A column's widths in font sizes: `least` keeps every word whole, `roomy` suits most cells,
    and `full` wraps none. `sample` is its title followed by some of its cells."""

    least: float
    roomy: float
    full: float
    sample: list[Ruler]


def measure_column(title: Ruler, cells: Sequence[Content], totals: Sequence[Ruler]) -> Demand:
    least = max((word for ruler in (title, *totals) for word in ruler.words()), default=1.0)
    widths = {cell: width(cell) for cell in dict.fromkeys(cells)}
    for cell, cell_width in widths.items():
        if cell_width > least:
            least = max([least, *Ruler(cell).words()])
    least = min(least, _LONGEST_WORD)
    sample = [Ruler(cell) for cell in cells[:: len(cells) // _SAMPLE_ROWS + 1]]
    usual = float(np.quantile([ruler.edges[-1] for ruler in sample] or [0], 0.8))
    full = max([least, *widths.values()])
    return Demand(least, max(least, min(usual, _ROOMY_COLUMN)), full, [title, *sample])


def _points(ems: Sequence[float], size: float, stretch: float) -> np.ndarray:
    return np.array(ems) * size * stretch + 2 * side_padding(size) + RESERVE


def choose_size(
    demands: list[Demand], room: float, sizes: tuple[float, float], stretch: float
) -> float | None:
    """The largest size that keeps every word whole, if there is one.

    `sizes` are the largest size and the one down to which the font shrinks merely to give
    text columns room.
    """
    largest, compact = sizes
    for size in (largest, *(size for size in _SIZES if size < largest)):
        needs = [d.roomy if size > compact else d.least for d in demands]
        if _points(needs, size, stretch).sum() <= room:
            return size
    return None


def choose_widths(demands: list[Demand], room: float, size: float, stretch: float) -> list[float]:
    """Column widths, in points, that add up to `room` and give the table the fewest lines."""
    widths = _points([d.least for d in demands], size, stretch)
    if widths.sum() > room:
        return _trim_widest(widths, room).tolist()
    widths = _save_lines(demands, widths, room, size, stretch)
    unmet = np.maximum(_points([d.full for d in demands], size, stretch) - widths, 0)
    if unmet.any():
        widths += unmet * min(1, (room - widths.sum()) / unmet.sum())
    return (widths + (room - widths.sum()) / len(widths)).tolist()


def _trim_widest(widths: np.ndarray, room: float) -> np.ndarray:
    """Narrows the widest columns to one common width, so that the total is `room`."""
    ordered = np.sort(widths)
    caps = (room - (ordered.cumsum() - ordered)) / np.arange(len(widths), 0, -1)
    return np.minimum(widths, caps.max())


def _save_lines(
    demands: list[Demand], least: np.ndarray, room: float, size: float, stretch: float
) -> np.ndarray:
    """Shares out the spare width step by step, each time to the column where it saves the most
    lines per point."""
    spare = room - least.sum()
    extras = spare * np.linspace(0, 1, _STEPS + 1) ** 2
    lines = np.array([_line_counts(d, extras / size / stretch) for d in demands])
    columns, steps = np.arange(len(demands)), np.zeros(len(demands), dtype=int)
    while True:
        now = lines[columns, steps]
        # Give each cell's own lines some weight. Otherwise neither of two equally tall columns
        # would ever gain from widening.
        gain = 0.2 * (now[:, None] - lines).sum(axis=2)
        for column in columns:
            others = np.delete(now, column, axis=0).max(axis=0, initial=1)
            gain[column] += now.max(axis=0).sum() - np.maximum(lines[column], others).sum(axis=1)
        cost = extras - extras[steps, None]
        affordable = (cost > 0) & (cost <= spare - extras[steps].sum())
        worth = np.divide(gain, cost, out=np.zeros_like(gain), where=affordable)
        if worth.max() <= 0:
            return least + extras[steps]
        column, step = np.unravel_index(worth.argmax(), worth.shape)
        steps[column] = step


def _line_counts(demand: Demand, extras: np.ndarray) -> np.ndarray:
    counts = np.ones((len(extras), len(demand.sample)), dtype=int)
    rooms = (demand.least + extras + 1e-6).tolist()
    for index, ruler in enumerate(demand.sample):
        for step, room in enumerate(rooms):
            if ruler.edges[-1] <= room:
                break
            # A two-line cell stays at two lines until it fits on one, so skip measuring it.
            is_settled = step and counts[step - 1, index] == 2
            counts[step, index] = 2 if is_settled else len(ruler.cell_lines(room))
    return counts
