"""Draws a route whose pipes have an order but no coordinates, as a strip winding across the
page."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from reportgen.chapter.figures.canvas import BLUE, INK, TEXT_WIDTH_MM
from reportgen.chapter.maps.basemap import ROUTE_END, SOURCE
from reportgen.chapter.maps.lettering import Caption, caption
from reportgen.chapter.maps.sheet import Sheet, Stroke, Symbol

_SIDE_MM = 5.0
_SPAN_MM = TEXT_WIDTH_MM - 2 * _SIDE_MM
_NAME_WIDTH_MM = 75.0
_TALLEST_MM = 135.0
_JOINT = Symbol("o", "white", INK, 3.5)


@dataclass(frozen=True)
class _Detail:
    """How much text each segment gets. Longer routes get less."""

    per_row: int
    size_pt: float
    below: str
    explanation: str


_FULL = "Над участком – его номер, под ним – диаметр, длина и год прокладки"
_DETAILS = (
    _Detail(7, 9.5, "{diameter}\u00a0мм\n{length}\u00a0м\n{year}", _FULL),
    _Detail(11, 8, "{diameter}\u00a0мм\n{length}\u00a0м\n{year}", _FULL),
    _Detail(13, 7.5, "{diameter}", "Над участком – его номер, под ним – диаметр, мм"),
    _Detail(16, 7.5, "", "Над участком – его номер; толщина линии растет с диаметром"),
)
_BY_POSITION = "его порядковый номер от источника"


def route_scheme(source_name: str, consumer_name: str, rows: pd.DataFrame) -> Figure:
    """Draw a route from its source to its consumer, not to scale.

    `rows` run from the source and need `id`, `length_m`, `diameter_mm` and `year`.
    """
    for detail in _DETAILS:
        row_count = math.ceil(len(rows) / detail.per_row)
        per_row = math.ceil(len(rows) / row_count)
        step = _SPAN_MM / per_row
        above, below, explanation = _captions(rows, detail, step - 1)
        rise = 1.5 + max(text.height for text in above)
        drop = 1.5 + max(text.height if text.text else 0 for text in below)
        if row_count * (rise + drop + 2) <= _TALLEST_MM:
            break
    pitch = rise + drop + 2
    source, consumer = (
        caption(n, _NAME_WIDTH_MM, 10, bold=True) for n in (source_name, consumer_name)
    )
    note = caption(f"{explanation}. Без масштаба", _SPAN_MM, 9)
    top = note.height + consumer.height + 6 + drop + (row_count - 1) * pitch
    sheet = Sheet(top + rise + source.height + 3)

    widths = np.interp(rows["diameter_mm"], [50, 300, 1000], [1.0, 3.0, 4.5])
    start = end = complex(_SIDE_MM, top)
    joints = []
    for number, width in enumerate(widths):
        line, place = divmod(number, per_row)
        heading = -1 if line % 2 else 1
        trace = [end]
        if line and not place:
            trace += [end - 2 * heading, end - 2 * heading - 1j * pitch, end - 1j * pitch]
        end = trace[-1] + heading * step
        middle = end - heading * step / 2
        sheet.lines([[*trace, end]], Stroke(BLUE, width))
        sheet.write(above[number], middle + 1j * (1.2 + above[number].height / 2))
        if below[number].text:
            sheet.write(below[number], middle - 1j * (1.5 + below[number].height / 2))
        joints.append(end)
    sheet.symbols(joints[:-1], _JOINT)
    _draw_end(sheet, start, SOURCE, source, rise + 1)
    _draw_end(sheet, end, ROUTE_END, consumer, -drop - 1)
    sheet.write(note, complex(TEXT_WIDTH_MM / 2, 1 + note.height / 2))
    return sheet.finish()


def _captions(
    rows: pd.DataFrame, detail: _Detail, width_mm: float
) -> tuple[list[Caption], list[Caption], str]:
    """Return the captions above and below each segment, and the note that explains them."""
    above = [caption(str(name), width_mm, detail.size_pt, bold=True) for name in rows["id"]]
    explanation = detail.explanation
    most_lines = 3 if detail is _DETAILS[0] else 1
    if any(not text.text or text.text.count("\n") >= most_lines for text in above):
        numbers = range(1, len(rows) + 1)
        above = [caption(str(number), width_mm, detail.size_pt, bold=True) for number in numbers]
        explanation = explanation.replace("его номер", _BY_POSITION)
    facts = (detail.below.format(**_facts(row)) for row in rows.itertuples())
    return above, [caption(text, _SPAN_MM, detail.size_pt) for text in facts], explanation


def _facts(row: Any) -> dict[str, str]:
    return {
        "diameter": f"{row.diameter_mm:.0f}",
        "length": f"{round(row.length_m, 1):g}".replace(".", ","),
        "year": f"{row.year:.0f}\u00a0г.",
    }


def _draw_end(sheet: Sheet, point: complex, symbol: Symbol, name: Caption, offset: float) -> None:
    """Draw the source or the consumer, with its name on a leader line clear of the captions."""
    sheet.symbols([point], symbol)
    if name.text:
        sheet.lines([(point, point + 1j * offset)], Stroke(INK, 0.4))
        x = np.clip(point.real, name.width / 2 + 1, TEXT_WIDTH_MM - name.width / 2 - 1)
        sheet.write(name, complex(x, point.imag + offset + math.copysign(name.height / 2, offset)))
