"""Places each label near its point, inside the frame and clear of other labels and pipes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from reportgen.chapter.figures.canvas import INK
from reportgen.chapter.maps.geometry import Box, Points, along, compass
from reportgen.chapter.maps.lettering import Caption, caption
from reportgen.chapter.maps.sheet import Sheet, Stroke

_LEADER = Stroke(INK, 0.4, layer=8)
_NEAR_MM = (2.2, 3.7, 5.5, 8, 11, 15)
_FAR_MM = (20, 26, 33, 41, 50, 65, 80)
_DIRECTIONS = 1j * np.array(compass(24))
_CELLS_PER_MM = 2
# What a square millimetre of covered drawing costs, against a millimetre of distance.
_INK_COST = 3.0
_STRAY_COST = 12
_CROSSED_LABEL_COST = 90
_CROSSED_LEADER_COST = 25
_LEADER_WEIGHT = 40
_FORBIDDEN = 1e6
_POOR_COST = 32
_MOST_TRIES = 6
_MOST_PLACEMENTS = 130
_WIDTHS_MM = (26, 44, 78)


@dataclass(frozen=True)
class Lettering:
    """A label's style. A `tagged` label is boxed; an `optional` one is dropped if it has no
    room."""

    size_pt: float
    bold: bool = False
    tagged: bool = False
    optional: bool = False


class Label(NamedTuple):
    name: str
    point: complex
    look: Lettering


class _Spot(NamedTuple):
    """A candidate position for a label. Its leader line ends at `anchor`."""

    cost: float
    text: Caption
    centre: complex
    anchor: complex


class Labels:
    """Places the labels of one frame, using a grid of the cost of covering each cell."""

    def __init__(self, sheet: Sheet, frame: Box) -> None:
        self._sheet, self._frame = sheet, frame
        self._landmarks: list[complex] = []
        top, right = self._cells(np.array(complex(frame.right, frame.top)))
        self._cost = np.zeros((top + 1, right + 1))

    def avoid(self, points: Points, weight: float = 1) -> None:
        cells = self._cells(points[self._frame.holds(points)])
        self._cost[cells] = np.maximum(self._cost[cells], weight * _INK_COST / _CELLS_PER_MM)

    def forbid(self, box: Box) -> None:
        corners = np.array([complex(box.left, box.bottom), complex(box.right, box.top)])
        (bottom, top), (left, right) = np.maximum(self._cells(corners), 0)
        self._cost[bottom : top + 1, left : right + 1] = _FORBIDDEN

    def reserve(self, point: complex, size_mm: float) -> None:
        """Keep labels off a point that will be labelled, and other points' labels away from it."""
        self._landmarks.append(point)
        self.forbid(Box.centred(point, size_mm, size_mm))

    def write(self, labels: Sequence[Label]) -> None:
        """Place and draw the labels, starting with the most crowded points.

        If a label gets a poor spot, try again with that label first, and keep the best attempt.
        """
        order = sorted(
            labels, key=lambda one: 0 if one.look.optional else -self._crowding(one.point)
        )
        blank, tries = self._cost, []
        for _ in range(int(np.clip(_MOST_PLACEMENTS // max(len(order), 1), 1, _MOST_TRIES))):
            self._cost = blank.copy()
            spots = {label: self._take_spot(label) for label in order}
            tries.append(spots)
            costs = {label: spot.cost for label, spot in spots.items() if not label.look.optional}
            if not costs or costs[worst := max(costs, key=costs.__getitem__)] < _POOR_COST:
                break
            order = [worst, *(label for label in order if label != worst)]
        best = min(tries, key=lambda spots: sum(spot.cost**2 for spot in spots.values()))
        placed = [(label, spot) for label, spot in best.items() if _is_fit(label, spot)]
        for label, spot in placed:
            if label.look.tagged:
                self._sheet.tag(spot.text, spot.centre)
            else:
                self._sheet.write(spot.text, spot.centre, backed=True)
        if leaders := [(one.point, spot.anchor) for one, spot in placed if _has_leader(one, spot)]:
            self._sheet.lines(leaders, _LEADER)

    def _take_spot(self, label: Label) -> _Spot:
        name, point, look = label
        shapes = _wrappings(name, look)
        sums = np.pad(self._cost.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        spot = self._best(point, shapes, _NEAR_MM[:4] if look.optional else _NEAR_MM, sums)
        if spot.cost > _FAR_MM[0] + shapes[0].height and not look.optional:
            spot = min(spot, self._best(point, shapes, _FAR_MM, sums), key=lambda one: one.cost)
        if _is_fit(label, spot):
            box = Box.centred(spot.centre, spot.text.width, spot.text.height)
            self.forbid(box.grown(0.4 * look.tagged))
            self.avoid(along(np.array([point]), np.array([spot.anchor]), 0.3), _LEADER_WEIGHT)
        return spot

    def _crowding(self, point: complex) -> int:
        return int((np.abs(np.array(self._landmarks) - point) < _NEAR_MM[2]).sum())

    def _best(
        self, point: complex, shapes: list[Caption], reaches: tuple[float, ...], sums: np.ndarray
    ) -> _Spot:
        distances = np.array(reaches)[:, None]
        anchors = point + distances * _DIRECTIONS
        sideways, upwards = (np.clip(2 * v, -1, 1) for v in (_DIRECTIONS.real, _DIRECTIONS.imag))
        remoteness = distances + self._crossed(point, anchors)
        options = []
        for text in shapes:
            centres = anchors + (sideways * text.width + 1j * upwards * text.height) / 2
            costs = self._covered(centres, text, sums) + remoteness + text.height
            costs += _STRAY_COST * self._nearer_to_other_points(point, centres, text)
            best = costs.argmin()
            options.append(_Spot(costs.flat[best], text, centres.flat[best], anchors.flat[best]))
        return min(options, key=lambda option: option.cost)

    def _cells(self, points: Points) -> tuple[np.ndarray, np.ndarray]:
        inside = (points - complex(self._frame.left, self._frame.bottom)) * _CELLS_PER_MM
        return inside.imag.astype(int), inside.real.astype(int)

    def _covered(self, centres: Points, text: Caption, sums: np.ndarray) -> np.ndarray:
        half = complex(text.width + 1, text.height + 0.5) / 2
        room = self._frame.grown(-0.4)
        inside = room.holds(centres - half) & room.holds(centres + half)
        bottom, left = self._cells(np.where(inside, centres - half, room.centre))
        top, right = np.add(self._cells(np.where(inside, centres + half, room.centre)), 1)
        covered = sums[top, right] - sums[top, left] - sums[bottom, right] + sums[bottom, left]
        return np.where(inside, covered, _FORBIDDEN)

    def _nearer_to_other_points(self, point: complex, centres: Points, text: Caption) -> np.ndarray:
        offsets = centres[..., None] - np.array([p for p in self._landmarks if p != point], complex)
        across = np.abs(offsets.real) < text.width / 2 + _NEAR_MM[0]
        return (across & (np.abs(offsets.imag) < text.height / 2 + _NEAR_MM[0])).any(axis=-1)

    def _crossed(self, point: complex, anchors: Points) -> np.ndarray:
        """Return a penalty for each leader line that would cross a label, a leader or a key
        pipe."""
        path = point + (anchors[..., None] - point) * np.linspace(0, 1, 48)
        counts = self._frame.holds(path) & (np.abs(path - point) > 2.6)
        under = self._cost[self._cells(np.where(counts, path, self._frame.centre))] * counts
        worst = under.max(axis=-1)
        is_leader = worst >= _LEADER_WEIGHT * _INK_COST / _CELLS_PER_MM
        return np.where(worst >= _FORBIDDEN, _CROSSED_LABEL_COST, _CROSSED_LEADER_COST * is_leader)


def _is_fit(label: Label, spot: _Spot) -> bool:
    return spot.cost < (_CROSSED_LABEL_COST if label.look.optional else _FORBIDDEN)


def _has_leader(label: Label, spot: _Spot) -> bool:
    """Whether a label needs a leader line. Only a bold name right beside its symbol does not."""
    is_adjacent = abs(spot.anchor - label.point) < _NEAR_MM[1] - 0.1
    return not (label.look.bold and is_adjacent) or label.look.tagged


@lru_cache(maxsize=512)
def _wrappings(name: str, look: Lettering) -> list[Caption]:
    """Return the ways to wrap a label without breaking a word, or the widest if there are none."""
    shapes = [caption(name, width, look.size_pt, bold=look.bold) for width in _WIDTHS_MM]
    shapes = list(dict.fromkeys(shapes))
    return [shape for shape in shapes if shape.text.split() == name.split()] or shapes[-1:]
