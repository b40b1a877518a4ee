"""Writes the district example's returned request, with one fictional operator's answers.

Run it after changing the request's layout: python -m tools.make_returned_request
"""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any

import openpyxl

import reportgen
from reportgen.request.letters import letters
from reportgen.request.workbook import request_workbook

DISTRICT = Path(__file__).resolve().parent.parent / "inputs" / "district"
OPERATOR = "ЗаречьеТепло"
# By the beginning of a field's title. The operator leaves the other questions unanswered.
ANSWERS = {
    "Работал без отказов": "да",
    "Потери в сетях": 0.02,
    "Время ремонта котла": 16,
    "Резервные насосы": "да",
    "ГВС отключается при аварии": "да",
}


def filled_in(request: bytes, answer: Callable[[str, str], Any]) -> bytes:
    """`answer` is given each question's object and field, and returns None to leave it blank."""
    book = openpyxl.load_workbook(io.BytesIO(request))
    rows = list(book.worksheets[0].iter_rows())
    top = next(at for at, row in enumerate(rows) if "Ответ" in [cell.value for cell in row])
    for row in rows[top + 1 :]:
        cells = {title.value: cell for title, cell in zip(rows[top], row, strict=True)}
        cells["Ответ"].value = answer(cells["Объект"].value, cells["Поле"].value)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def main() -> None:
    results = reportgen.assess(reportgen.load(DISTRICT))
    [letter] = [own for own in letters(results) if OPERATOR in own.operator]
    file = DISTRICT / "Ответ на запрос" / f"Ответ {OPERATOR}.xlsx"
    file.parent.mkdir(exist_ok=True)
    file.write_bytes(
        filled_in(request_workbook(letter), lambda _, field: ANSWERS.get(field.split(",")[0]))
    )
    print(file)


if __name__ == "__main__":
    main()
