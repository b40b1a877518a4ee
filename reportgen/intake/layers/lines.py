"""A pipe's geometry as one line, and the length that the line gives."""

import numpy as np
import pandas as pd
import shapely

from reportgen.intake.layers import reports
from reportgen.intake.layers.junctions import TOLERANCE_M
from reportgen.intake.tables.table import Table
from reportgen.model.geography import Trace

_LINE = shapely.GeometryType.LINESTRING
_MOST_LOOSE_PARTS = 200
_WIDEST_PAIR_M = 3.0
# Stated lengths of a drawing to scale are about this many times the drawn ones.
_TO_SCALE = (2 / 3, 1.5)
_SAME_LENGTH = (0.8, 1.5)
_LEAST_TO_JUDGE_SCALE = 3
_FAR_OFF_TIMES, _FAR_OFF_M = 2.0, 20.0


def traces_of(segments: Table, shapes: dict[int, object]) -> dict[int, Trace]:
    """Each pipe's line, by row. A shape that is not one line is reported and left out."""
    rows, lines = list(shapes), np.array(list(shapes.values()), object)
    doubled = []
    for place in np.flatnonzero(shapely.get_type_id(lines) != _LINE):
        lines[place], had_twins = _single(lines[place])
        doubled += [rows[place]] * had_twins
    reports.twin_lines(segments, doubled)
    points, owners = shapely.get_coordinates(lines, return_index=True)
    flat = (points[:, 0] + 1j * points[:, 1]).tolist()
    bounds = np.searchsorted(owners, np.arange(len(rows) + 1)).tolist()
    spans = zip(rows, bounds, bounds[1:], strict=False)
    traces = {row: tuple(flat[start:end]) for row, start, end in spans if end - start > 1}
    for row in shapes.keys() - traces.keys():
        is_named = all(segments.frame.at[row, end] for end in ("from", "to"))
        reports.not_a_line(segments, row, is_named)
    return traces


def _single(geometry: shapely.Geometry) -> tuple[shapely.LineString | None, bool]:
    """The one line that the parts make, if any; and whether some of them ran side by side."""
    parts = shapely.get_parts(geometry)
    parts = parts[~shapely.is_empty(parts)]
    if not len(parts) or (shapely.get_type_id(parts) != _LINE).any():
        return None, False
    if len(parts) == 1:
        return parts[0], False
    # Twins are looked for twice: they may share an end, or each be in pieces of its own.
    axes = _axes(list(parts))
    merged = list(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(axes))))
    if not 0 < len(merged) <= _MOST_LOOSE_PARTS:
        return None, False
    pieces = _axes(merged)
    return _chained(pieces), len(axes) < len(parts) or len(pieces) < len(merged)


def _axes(parts: list[shapely.LineString]) -> list[shapely.LineString]:
    """The parts, with one line in place of each supply and return drawn side by side."""
    if len(parts) > _MOST_LOOSE_PARTS:
        return parts
    axes: list[shapely.LineString] = []
    for part in parts:
        gaps = shapely.hausdorff_distance(part, axes)
        # Short pieces that continue each other are close too, but no closer than they are long.
        twins = np.flatnonzero((gaps <= _WIDEST_PAIR_M) & (4 * gaps < part.length))
        if not len(twins):
            axes.append(part)
            continue
        axis, other = shapely.get_coordinates(axes[twins[0]]), shapely.get_coordinates(part)
        ends = min(other[[0, -1]], other[[-1, 0]], key=lambda e: np.abs(e - axis[[0, -1]]).sum())
        axis[[0, -1]] = (axis[[0, -1]] + ends) / 2
        axes[twins[0]] = shapely.LineString(axis)
    return axes


def _chained(pieces: list[shapely.LineString]) -> shapely.LineString | None:
    """Join pieces of any order and direction into one line; None if a gap is too wide."""
    chain, *loose = map(shapely.get_coordinates, pieces)
    while loose:
        joints = [
            (np.hypot(*(chain[::own][-1] - part[::way][0])), place, own, way)
            for place, part in enumerate(loose)
            for own in (1, -1)
            for way in (1, -1)
        ]
        gap, place, own, way = min(joints)
        if gap > TOLERANCE_M:
            return None
        chain = np.vstack([chain[::own], loose.pop(place)[::way]])[::own]
    return shapely.LineString(chain)


def fill_lengths(segments: Table, rows: list[int], drawn: np.ndarray) -> bool:
    """Take missing and zero lengths from the lines, unless the drawing is out of scale, and check
    the stated lengths against the lines. Return whether any length was taken from a line.
    """
    frame, numbers = segments.frame, np.array(rows)
    stated = frame.loc[rows, "length_m"].to_numpy(float)
    refused = np.isin(numbers, list(segments.refused.get("length_m", ())))
    wanted = (np.isnan(stated) | ((stated == 0) & (drawn > TOLERANCE_M))) & ~refused
    both = (stated > 0) & (drawn > TOLERANCE_M)
    ratio = float(np.median(stated[both] / drawn[both])) if both.any() else 1.0
    if both.sum() >= _LEAST_TO_JUDGE_SCALE and not _TO_SCALE[0] <= ratio <= _TO_SCALE[1]:
        reports.out_of_scale(segments, numbers[wanted].tolist(), ratio)
        segments.refused.setdefault("length_m", set()).update(numbers[wanted].tolist())
        _compare_sums(segments, numbers[both], stated[both], drawn[both])
        return False
    frame.loc[numbers[wanted], "length_m"] = drawn[wanted].round(2)
    reports.lengths_from_lines(segments, numbers[wanted].tolist())
    longer, shorter = np.maximum(stated, drawn), np.minimum(stated, drawn)
    far_off = both & (longer > _FAR_OFF_TIMES * shorter) & (longer - shorter > _FAR_OFF_M)
    for row, own, length in zip(
        numbers[far_off].tolist(), stated[far_off], drawn[far_off], strict=True
    ):
        reports.length_differs(segments, row, own, length)
    close = both & ~far_off
    _compare_sums(segments, numbers[close], stated[close], drawn[close])
    return bool(wanted.any())


def _compare_sums(segments: Table, rows: np.ndarray, stated: np.ndarray, drawn: np.ndarray) -> None:
    """Compare each system's stated length with its drawn one. They agree if the stated sum is 0.8
    to 1.5 times the drawn: the range is wider above, since loops and slopes are not drawn.
    """
    lengths = pd.DataFrame({"stated": stated, "drawn": drawn}, rows)
    for _, own in lengths.groupby(segments.frame["system"]):
        total, on_map = own.sum().round()
        if len(own) >= _LEAST_TO_JUDGE_SCALE:
            agrees = bool(_SAME_LENGTH[0] * on_map <= total <= _SAME_LENGTH[1] * on_map)
            reports.lengths_compared(segments, own.index.tolist(), total, on_map, agrees)
