"""The rows under the header that hold data. Any other row is skipped, and said to be."""

import re
from bisect import bisect_left, bisect_right

from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import Cells, Grid, is_blank
from reportgen.intake.tables.headers import Header, holds_numbers
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.tables import LOGS
from reportgen.problems import Problem

_TOTAL = re.compile(r"\s*(?:итого|всего|общий итог|сумма|total|grand total)\b(.*)", re.I | re.S)
_AFTER_TOTAL = re.compile(r"\s*(?:(?:по|за|на) .*|.*:|[.:]?)\s*", re.I | re.S)
_NO_FAILURES = re.compile(r"(отказ|авари|поврежд)\w* (не |нет|отсутств)|нет\b|no failures", re.I)
_LETTER_OR_DIGIT = re.compile(r"[^\W_]")
_FOOTNOTE = re.compile(r"[*#]|(примечани|исполнител|исп\.|составил|главный инженер|note)", re.I)
# One merged cell of these is one amount for all its rows, so it cannot be repeated in each.
_AMOUNTS = {
    "length_m",
    "heating",
    "ventilation",
    "hot_water_gcal_h",
    "undersupply_gcal",
    "cost_rub",
}


class Body:
    """`rows` are padded to the header's width. `says_none` is a log's «Отказов не было»."""

    def __init__(self, grid: Grid, header: Header, table: str, problems: list[Problem]) -> None:
        self._grid, self._header, self._table, self._problems = grid, header, table, problems
        self._width = max(header.titles) + 1
        self._header_rows = [self._padded(grid.rows[number]) for number in header.rows]
        self._required = [
            position
            for position, meaning in header.meanings.items()
            if COLUMNS[table][meaning.column].required
        ]
        self._banners = {first[0] + 1 for first, last in grid.merges if last[1] > first[1]}
        self.says_none = False
        self.rows: dict[int, Cells] = {}
        for number, cells in grid.rows.items():
            if number < header.rows[0] and holds_numbers(cells):
                self._skip(number, "", "Строка стоит выше заголовка и пропущена.", sure=False)
            elif number > header.rows[-1] and self._is_data(number, cells := self._padded(cells)):
                self.rows[number] = cells
        self._fill_merged()

    def _padded(self, cells: Cells) -> Cells:
        return cells + [""] * (self._width - len(cells))

    def _is_data(self, number: int, cells: Cells) -> bool:
        filled = [cell for cell in cells if (cell.strip() if isinstance(cell, str) else True)]
        first = shown(filled[0]) if len(filled) == 1 else ""
        if self._table in LOGS and _NO_FAILURES.match(first):
            self.says_none = True
        elif total := self._total(cells, filled):
            self._skip(number, total, "Итоговая строка пропущена.")
        elif all(isinstance(cell, str) and not _LETTER_OR_DIGIT.search(cell) for cell in filled):
            self._skip(number, filled[0], "Строка из одних прочерков пропущена.")
        elif cells in self._header_rows:
            self._skip(number, filled[0], "Повтор заголовка пропущен.")
        elif not self.rows and self._numbers_the_columns(filled):
            sure = len(filled) > 3
            self._skip(number, "", "Строка принята за нумерацию столбцов и пропущена.", sure)
        elif all(map(is_blank, map(cells.__getitem__, self._header.meanings))):
            self._skip(number, filled[0], "В строке нет данных для расчета; она пропущена.", False)
        elif first and self._is_caption(number, first):
            self._skip(number, first, "Строка принята за подпись и пропущена.", False)
        else:
            self._check_width(number, cells)
            return True
        return False

    def _total(self, cells: Cells, filled: Cells) -> str:
        """«Итого по котельной» is a total; a shop named «Всего понемногу» is not."""
        for cell in filled[:3]:
            found = _TOTAL.match(cell) if isinstance(cell, str) else None
            if found and (
                _AFTER_TOTAL.fullmatch(found[1])
                or any(is_blank(cells[position]) for position in self._required)
            ):
                return cell
        return ""

    def _numbers_the_columns(self, filled: Cells) -> bool:
        texts = [shown(cell).strip("()") for cell in filled]
        if len(texts) < max(2, len(self._header.titles)) or not all(map(str.isdecimal, texts)):
            return False
        numbers = [int(text) for text in texts]
        # Deleted columns leave gaps, but only a table with years has no such row of data.
        has_year = any(m.column in ("year", "date") for m in self._header.meanings.values())
        last = 100 if has_year else len(numbers)
        return numbers == sorted(set(numbers)) and numbers[0] >= 1 and numbers[-1] <= last

    def _is_caption(self, number: int, text: str) -> bool:
        """A lone text is a subheading or a footnote, unless it could be a row left unfinished."""
        if _FOOTNOTE.match(text):
            return True
        if not any(map(str.isalpha, text)) or self._table == "sources":
            return False
        stands_apart = number - 1 not in self._grid.rows
        return stands_apart or number in self._banners or self._table in ("segments", "paths")

    def _check_width(self, number: int, cells: Cells) -> None:
        beyond = cells[len(self._header_rows[-1]) :] if self._grid.delimiter else []
        if beyond and (surplus := [cell for cell in beyond if not is_blank(cell)]):
            message = "В строке больше значений, чем столбцов в заголовке."
            advice = f"Значение со знаком «{self._grid.delimiter}» заключите в кавычки."
            self._problems.append(
                self._grid.problem("Лишние значения", message, advice, row=number, value=surplus[0])
            )

    def _skip(self, number: int, cell: object, message: str, sure: bool = True) -> None:
        self._problems.append(
            self._grid.problem(
                "Пропущенные строки",
                message,
                "" if sure else "Если это данные, исправьте строку.",
                severity="note" if sure else "warning",
                row=number,
                value=shown(cell),
            )
        )

    def _fill_merged(self) -> None:
        """A cell merged down several rows belongs to each of them."""
        amounts = _AMOUNTS | ({"load_gcal_h"} if self._table != "paths" else set())
        numbers = list(self.rows)
        for (top, column), (bottom, _) in self._grid.merges:
            meaning = self._header.meanings.get(column)
            if meaning and meaning.column not in amounts and top + 1 in self.rows:
                below = numbers[bisect_left(numbers, top + 2) : bisect_right(numbers, bottom + 1)]
                for number in below:
                    self.rows[number][column] = self.rows[top + 1][column]
