"""One map, or several titled ones side by side on a sheet with a common legend."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from reportgen.chapter.figures.canvas import TEXT_WIDTH_MM
from reportgen.chapter.maps.geometry import Box, length_of
from reportgen.chapter.maps.layout import Layout, ends_of
from reportgen.chapter.maps.lettering import caption
from reportgen.chapter.maps.sheet import Sheet
from reportgen.model.geography import Trace

MOST_PANELS = 8
MOST_PIPES_IN_HALF = 70
_TALLEST_SHEET_MM = 185.0
_LEAST_HEIGHT_MM = 26.0
_MARGIN_MM = 7.0
_GAP_MM = 2.0
_ROOM_FOR_NAME_MM = 3.0
_LONGEST_MEAN_PIPE_MM = 17.0
_LONGEST_MEAN_PIPE_IN_PANEL_MM = 8.0


@dataclass(frozen=True, eq=False)
class Scene:
    """The pipes and sources that one frame shows, zoomed to the `focus` points if there are any.

    `names` are the labels that it will get besides the sources'. Long ones need wider margins.
    """

    layout: Layout
    segments: pd.DataFrame
    sources: pd.DataFrame
    title: str = ""
    focus: Sequence[complex] = ()
    names: Sequence[str] = ()
    stations: pd.DataFrame | None = None

    @cached_property
    def name_room_mm(self) -> float:
        """The height, above and below together, that the longest name adds to the margins."""
        longest = max([*self.names, *self.sources["name"]], key=len, default="")
        return 2 * max(caption(longest, TEXT_WIDTH_MM / 2.2, 8.5, bold=True).height - 4, 0)

    @cached_property
    def traces(self) -> list[Trace]:
        return self.layout.traces(self.segments)

    @cached_property
    def view(self) -> Box:
        if len(self.focus):
            return Box.around(self.focus)
        points = [point for trace in self.traces for point in trace]
        return Box.around(points + self.layout.points(self.sources).tolist())

    @cached_property
    def in_view(self) -> list[Trace]:
        starts, ends = (np.array([t[side] for t in self.traces], complex) for side in (0, -1))
        seen = self.view.holds(starts) & self.view.holds(ends)
        return [self.traces[row] for row in np.flatnonzero(seen)]

    @property
    def is_small(self) -> bool:
        return len(self.in_view) <= MOST_PIPES_IN_HALF

    def closer(self, points: Sequence[complex], least_share: float) -> "Scene":
        """Zoom in on the points, keeping at least this share of the present view."""
        if not len(points):
            return self
        half = complex(self.view.width, self.view.height) * least_share / 2
        centre = Box.around(points).centre
        return replace(self, focus=[*points, centre - half, centre + half])

    @property
    def to_scale(self) -> bool:
        nodes = (node for pair in ends_of(self.segments) for node in pair)
        return bool(len(self.segments)) and self.layout.sketched.isdisjoint(nodes)

    def scale(self, width_mm: float, height_mm: float) -> float:
        """Millimetres of paper per unit of the layout."""
        mean_pipe = sum(map(length_of, self.in_view)) / max(len(self.in_view), 1)
        is_panel = width_mm < TEXT_WIDTH_MM / 2
        limits = [
            (width_mm - 3 * _MARGIN_MM, self.view.width),
            (max(height_mm - 2 * _MARGIN_MM - self.name_room_mm, _MARGIN_MM), self.view.height),
            (_LONGEST_MEAN_PIPE_IN_PANEL_MM if is_panel else _LONGEST_MEAN_PIPE_MM, mean_pipe),
        ]
        return min((room / extent for room, extent in limits if extent > 0), default=1)

    def height(self, width_mm: float, tallest_mm: float) -> float:
        scale = self.scale(width_mm, tallest_mm + self.name_room_mm)
        needed = self.view.height * scale + 2 * _MARGIN_MM + self.name_room_mm
        least = _LEAST_HEIGHT_MM + len(self.in_view) / 3 + _ROOM_FOR_NAME_MM * len(self.names)
        return max(needed, min(least, tallest_mm))

    @property
    def usual_height(self) -> float:
        """A suitable height for a map with this many pipes in view, mm."""
        return float(np.interp(len(self.in_view), [10, 40, 150, 600], [46, 68, 105, 135]))


def arrange(scenes: Sequence[Scene], tallest_mm: float | None = None) -> tuple[Sheet, list[Box]]:
    """Create a sheet with the scenes' titles, and return it with their frames.

    Small scenes go two to a row.
    """
    rows: list[list[Scene]] = []
    for scene in scenes:
        pair = [*rows[-1], scene] if rows else []
        if len(pair) == 2 and all(one.is_small for one in pair):
            rows[-1] = pair
        else:
            rows.append([scene])
    whole = TEXT_WIDTH_MM - 0.4
    widths = [
        (whole - _GAP_MM) / 2 if len(scenes) > 1 and row[0].is_small else whole for row in rows
    ]
    titles, heads, heights = [], [], []
    for row, width in zip(rows, widths, strict=True):
        titles.append([caption(scene.title, width, 9.5, bold=True) for scene in row])
        heads.append(max(title.height + _GAP_MM if title.text else 0 for title in titles[-1]))
        heights.append(max(s.height(width, tallest_mm or s.usual_height) for s in row))
    squeeze = min(1, (_TALLEST_SHEET_MM - sum(heads)) / sum(heights))
    top = squeeze * sum(heights) + sum(heads)
    sheet, frames = Sheet(top + 0.2), []
    for row_titles, width, head, height in zip(titles, widths, heads, heights, strict=True):
        top -= head
        for place, title in enumerate(row_titles):
            left = 0.2 + place * (width + _GAP_MM)
            frames.append(Box(left, top - squeeze * height, left + width, top))
            if title.text:
                sheet.write(title, complex(left + width / 2, top + 0.4 + title.height / 2))
        top -= squeeze * height
    return sheet, frames
