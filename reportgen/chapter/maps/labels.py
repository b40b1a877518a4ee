"""Finds each label a place near its point: inside the frame, off other labels, off the pipes."""

from dataclasses import dataclass

import numpy as np

from reportgen.chapter.figures.canvas import INK
from reportgen.chapter.maps.geometry import Box, Points, along, compass
from reportgen.chapter.maps.lettering import Caption, caption
from reportgen.chapter.maps.sheet import Sheet, Stroke

_LEADER = Stroke(INK, 0.35, layer=5)
_NEAR_MM = (2.2, 3.7, 5.5, 8, 11, 15)
_FAR_MM = (20, 26, 33, 41, 50, 65, 80)
_DIRECTIONS = 1j * np.array(compass(24))
_CELLS_PER_MM = 2
# What a square millimetre of covered drawing costs, against a millimetre of distance.
_INK_COST = 3.0
_STRAY_COST = 12
_CROSSED_LABEL_COST = 200
_CROSSED_LEADER_COST = 25
_LEADER_WEIGHT = 40
_FORBIDDEN = 1e6
_WIDTHS_MM = (26, 44, 78)


@dataclass(frozen=True)
class Lettering:
    """`tagged` text stands in a frame. An `optional` label is left out where it is cramped."""

    size_pt: float
    bold: bool = False
    tagged: bool = False
    optional: bool = False


class Labels:
    """Keeps the cost of covering each spot of one frame of the sheet."""

    def __init__(self, sheet: Sheet, frame: Box) -> None:
        self._sheet, self._frame = sheet, frame
        self._landmarks: list[complex] = []
        self._leaders: list[tuple[complex, complex]] = []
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
        """Announce a point that will get a label, so that no other label seems to be its own."""
        self._landmarks.append(point)
        self.forbid(Box.centred(point, size_mm, size_mm))

    def place(self, name: str, point: complex, look: Lettering) -> None:
        """Write the label, with a leader if it stands off."""
        shapes = _wrappings(name, look)
        sums = np.pad(self._cost.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        best = self._best(point, shapes, _NEAR_MM[:4] if look.optional else _NEAR_MM, sums)
        if best[0] > _FAR_MM[0] + shapes[0].height and not look.optional:
            best = min(best, self._best(point, shapes, _FAR_MM, sums), key=lambda found: found[0])
        cost, text, centre, anchor = best
        if cost >= (_CROSSED_LABEL_COST if look.optional else _FORBIDDEN):
            return
        if look.tagged:
            self._sheet.tag(text, centre)
        else:
            self._sheet.write(text, centre, backed=True)
        self.forbid(Box.centred(centre, text.width, text.height).grown(0.4 * look.tagged))
        if not look.bold or look.tagged or abs(anchor - point) > _NEAR_MM[0] + 0.1:
            self._leaders.append((point, anchor))
            self.avoid(along(np.array([point]), np.array([anchor]), 0.3), _LEADER_WEIGHT)

    def finish(self) -> None:
        if self._leaders:
            self._sheet.lines(self._leaders, _LEADER)

    def crowding(self, point: complex) -> int:
        """How many labelled points compete for the room around this one."""
        return int((np.abs(np.array(self._landmarks) - point) < _NEAR_MM[2]).sum())

    def _best(
        self, point: complex, shapes: list[Caption], reaches: tuple[float, ...], sums: np.ndarray
    ) -> tuple[float, Caption, complex, complex]:
        """The cheapest place: its cost, the label's shape and centre, and the leader's end."""
        distances = np.array(reaches)[:, None]
        anchors = point + distances * _DIRECTIONS
        sideways, upwards = (np.clip(2 * v, -1, 1) for v in (_DIRECTIONS.real, _DIRECTIONS.imag))
        remoteness = distances + self._crossed(point, anchors)
        options = []
        for text in shapes:
            centres = anchors + (sideways * text.width + 1j * upwards * text.height) / 2
            costs = self._covered(centres, text, sums) + remoteness + text.height
            costs += _STRAY_COST * self._beside_others(point, centres, text)
            best = costs.argmin()
            options.append((costs.flat[best], text, centres.flat[best], anchors.flat[best]))
        return min(options, key=lambda option: option[0])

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

    def _beside_others(self, point: complex, centres: Points, text: Caption) -> np.ndarray:
        offsets = centres[..., None] - np.array([p for p in self._landmarks if p != point], complex)
        across = np.abs(offsets.real) < text.width / 2 + _NEAR_MM[0]
        return (across & (np.abs(offsets.imag) < text.height / 2 + _NEAR_MM[0])).any(axis=-1)

    def _crossed(self, point: complex, anchors: Points) -> np.ndarray:
        """A penalty for leaders that would run through a label, a leader or a key pipe."""
        path = point + (anchors[..., None] - point) * np.linspace(0, 1, 32)
        counts = self._frame.holds(path) & (np.abs(path - point) > 2.6)
        under = self._cost[self._cells(np.where(counts, path, self._frame.centre))] * counts
        worst = under.max(axis=-1)
        is_leader = worst >= _LEADER_WEIGHT * _INK_COST / _CELLS_PER_MM
        return np.where(worst >= _FORBIDDEN, _CROSSED_LABEL_COST, _CROSSED_LEADER_COST * is_leader)


def _wrappings(name: str, look: Lettering) -> list[Caption]:
    """The shapes a label may take: those that keep every word whole, else the widest."""
    shapes = [caption(name, width, look.size_pt, bold=look.bold) for width in _WIDTHS_MM]
    shapes = list(dict.fromkeys(shapes))
    return [shape for shape in shapes if shape.text.split() == name.split()] or shapes[-1:]
