"""Finds each label a place near its point: inside the frame, off other labels, off the pipes."""

import numpy as np

from reportgen.chapter.figures.canvas import INK
from reportgen.chapter.maps.geometry import Box, Points, along, compass
from reportgen.chapter.maps.lettering import Caption, caption
from reportgen.chapter.maps.sheet import Sheet, Stroke

_LEADER = Stroke(INK, 0.4, layer=5)
_NEAR_MM = (2.6, 4.5, 7, 10, 14, 19)
_FAR_MM = (25, 32, 40, 50, 65, 80)
_DIRECTIONS = 1j * np.array(compass(16))
# What a square millimetre of covered drawing costs, against a millimetre of distance.
_INK_COST = 2.0
_STRAY_COST = 30
_CROSSED_LABEL_COST = 200
_FORBIDDEN = 1e6
_WIDTHS_MM = (26, 44, 78)


class Labels:
    """Keeps the cost of covering each square millimetre of the sheet."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._landmarks: list[complex] = []
        self._cost = np.zeros((int(sheet.frame.height) + 1, int(sheet.frame.width) + 1))

    def avoid(self, points: Points, weight: float = 1) -> None:
        points = points[self._sheet.frame.holds(points)]
        cells = points.imag.astype(int), points.real.astype(int)
        self._cost[cells] = np.maximum(self._cost[cells], weight * _INK_COST)

    def forbid(self, box: Box) -> None:
        rows = slice(max(int(box.bottom), 0), max(int(box.top) + 1, 0))
        self._cost[rows, max(int(box.left), 0) : max(int(box.right) + 1, 0)] = _FORBIDDEN

    def reserve(self, point: complex) -> None:
        """Announce a point that will get a label, so that no other label seems to be its own."""
        self._landmarks.append(point)
        self.forbid(Box.centred(point, 1.6, 1.6))

    def place(self, name: str, point: complex, *, essential: bool) -> None:
        """Write the label, with a leader if it stands off.

        One that is not essential is smaller, and is left out unless there is room nearby.
        """
        distances = np.array(_NEAR_MM + _FAR_MM if essential else _NEAR_MM[:3])[:, None]
        anchors = point + distances * _DIRECTIONS
        sideways, upwards = (np.clip(2 * v, -1, 1) for v in (_DIRECTIONS.real, _DIRECTIONS.imag))
        remoteness = distances + self._crossed(point, anchors)
        options = []
        for text in _wrappings(name, 9 if essential else 7.5, bold=essential):
            centres = anchors + (sideways * text.width + 1j * upwards * text.height) / 2
            costs = self._covered(centres, text) + remoteness + text.height
            costs += _STRAY_COST * self._beside_others(point, centres, text)
            best = costs.argmin()
            options.append((costs.flat[best], text, centres.flat[best], anchors.flat[best]))
        cost, text, centre, anchor = min(options, key=lambda option: option[0])
        if cost >= _FORBIDDEN:
            return
        self._sheet.write(text, centre, backed=True)
        self.forbid(Box.centred(centre, text.width + 1, text.height))
        if abs(anchor - point) > _NEAR_MM[0] + 0.1:
            self._sheet.lines([(point, anchor)], _LEADER)
            self.avoid(along(np.array([point]), np.array([anchor]), 0.5), weight=10)

    def _covered(self, centres: Points, text: Caption) -> np.ndarray:
        sums = np.pad(self._cost.cumsum(axis=0).cumsum(axis=1), ((1, 0), (1, 0)))
        half = complex(text.width + 0.6, text.height + 0.4) / 2
        low, high = centres - half, centres + half
        inside = self._sheet.frame.holds(low) & self._sheet.frame.holds(high)
        low, high = np.where(inside, low, 0), np.where(inside, high, 0) + (1 + 1j)
        left, bottom, right, top = (
            v.astype(int) for v in (low.real, low.imag, high.real, high.imag)
        )
        covered = sums[top, right] - sums[top, left] - sums[bottom, right] + sums[bottom, left]
        return np.where(inside, covered, _FORBIDDEN)

    def _beside_others(self, point: complex, centres: Points, text: Caption) -> np.ndarray:
        offsets = centres[..., None] - np.array([p for p in self._landmarks if p != point], complex)
        across = np.abs(offsets.real) < text.width / 2 + _NEAR_MM[1]
        return (across & (np.abs(offsets.imag) < text.height / 2 + _NEAR_MM[1])).any(axis=-1)

    def _crossed(self, point: complex, anchors: Points) -> np.ndarray:
        """A penalty for leaders that would run through another label."""
        path = point + (anchors[..., None] - point) * np.linspace(0, 1, 24)
        path = np.where(self._sheet.frame.holds(path), path, point)
        blocked = self._cost[path.imag.astype(int), path.real.astype(int)] >= _FORBIDDEN
        return _CROSSED_LABEL_COST * (blocked & (np.abs(path - point) > 4)).any(axis=-1)


def _wrappings(name: str, size_pt: float, *, bold: bool) -> list[Caption]:
    """The shapes a label may take: those that keep every word whole, else the widest."""
    shapes = list(dict.fromkeys(caption(name, w, size_pt, bold=bold) for w in _WIDTHS_MM))
    return [shape for shape in shapes if shape.text.split() == name.split()] or shapes[-1:]
