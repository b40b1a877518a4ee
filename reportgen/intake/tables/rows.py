"""The rows under the header that hold data. Any other row is skipped, and said to be."""

import re

from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import Cells, Grid, has_content, is_blank
from reportgen.intake.tables.headers import Header, holds_numbers
from reportgen.intake.tables.repeats import AMOUNTS, fill_repeats
from reportgen.intake.tables.sums import bare_totals, breakdowns
from reportgen.intake.tables.table import SKIPPED
from reportgen.intake.vocabulary import COLUMNS, mentions
from reportgen.model.findings import Assumption, Problem
from reportgen.model.tables import LOGS

_TOTAL = re.compile(
    r"\s*(?:итого?|всего|общий итог|сумма|total|grand total|в т\. ?ч|в том числе|из них"
    r"|по (?:району|округу|поселению|предприятию))\b(.*)",
    re.I | re.S,
)
_AFTER_TOTAL = re.compile(r"\s*(?:(?:по|за|на) .*|.*:|[.:]?)\s*", re.I | re.S)
_A_PART = re.compile(r"\s*(в т\. ?ч|в том числе|из них)\W+(ветх|нужда|требу|изнош|надз|подз)", re.I)
_NOTHING_FAILED = r"(отказ|авари|поврежд|инцидент)[\w, ]*? (не |нет|отсутств)|no failures"
_NO_FAILURES = re.compile(rf"{_NOTHING_FAILED}|нет\b(?! (данн|свед|инф))", re.I)
_LETTER_OR_DIGIT = re.compile(r"[^\W_]")
_FOOTNOTE = re.compile(
    r"[*#]|примечани|исполнител|исп\.|составил|(главный|гл\.) ?инженер|(ген\S* )?директор\b"
    r"|начальник|руководител|глава\b|м\.п\.|тел\.|note",
    re.I,
)
_SERIAL = re.compile(r"(\d{1,3}(\.\d\d?)?|[IVX]+)\.?")
_NOT_A_COUNT = re.compile(
    r"недоотпуск|время|продолж|удельн|интенсивн|\bкм\b|протяж|источник|%|потер|затрат|отпуск"
)
_SENTENCE = "Текст под таблицей в расчет не идет."
_ENTER_IT = "Если в нем есть нужные сведения, внесите их как уточнения."
_PERIOD = re.compile(r"[^\W\d]*[ .]?(19|20)\d\d( ?\W ?(19|20)\d\d)? ?(гг?\.?|года?)?", re.I)
_SURELY_NUMBERING = 5
_IDENTITY = {"from", "to", "node", "name"}
_HEADING_SIGNS = ("boiler_house", "settlement", "operator")


def skipped_row(grid: Grid, number: int, text: str) -> Assumption:
    where = ", ".join(filter(None, (grid.file, grid.sheet and f"лист «{grid.sheet}»")))
    return Assumption(
        "skipped_rows",
        "Отдельные строки исходных таблиц не распознаны как данные и в расчете не учтены.",
        (f"«{text[:80]}» ({where}, строка {number})" if text else f"{where}, строка {number}",),
    )


def _counts_from_one(filled: Cells) -> bool:
    """Whether a row is a long run of 1, 2, 3 and so on, which numbers the columns."""
    if len(filled) < _SURELY_NUMBERING or filled[1] not in (2, "2"):
        return False
    return all(shown(cell) == str(number) for number, cell in enumerate(filled, 1))


class Body:
    """`rows` are padded to the header's width, with merged cells and ditto marks filled in.

    `headings` are the sub-headings, which the systems' names may come from. `says_none` are a
    log's rows of «Отказов не было», and `repeated`, the rows that took each position from above.
    """

    def __init__(self, grid: Grid, header: Header, table: str, problems: list[Problem]) -> None:
        self._grid, self._header, self._table, self._problems = grid, header, table, problems
        self._width = max(header.titles) + 1
        self._header_rows = [self._padded(grid.rows[number]) for number in header.rows]
        columns = {at: COLUMNS[table][meaning.column] for at, meaning in header.meanings.items()}
        self._required = [at for at, c in columns.items() if c.required or c.name in _IDENTITY]
        self._read = [at for at, c in columns.items() if c.name != "remark"]
        self._amounts = [at for at, c in columns.items() if c.name in AMOUNTS]
        self._particulars = [
            at for at, c in columns.items() if c.name not in AMOUNTS and c.kind != "text"
        ]
        is_counted = "count" in header.columns
        named = (at for at, c in columns.items() if c.name == "indicator" and is_counted)
        self._indicator = next(named, None)
        self._banners = {first[0] + 1 for first, last in grid.merges if last[1] > first[1]}
        self._numbering: Cells | None = None
        self.says_none: list[int] = []
        self.unread: list[int] = []
        self.totals: dict[int, Cells] = {}
        self.footnotes: list[str] = []
        self.headings: dict[int, str] = {}
        self.rows: dict[int, Cells] = {}
        for number, cells in grid.rows.items():
            if number < header.rows[0] and holds_numbers(cells):
                self._skip(number, "", "Строка стоит выше заголовка и пропущена.", sure=False)
            elif number > header.rows[-1]:
                cells = self._padded(cells)
                # A dBASE table has its header in row 0, and no captions.
                is_record = header.rows == (0,) and has_content(cells)
                if grid.shapes or is_record or self._is_data(number, cells):
                    self.rows[number] = cells
        if table in ("segments", "consumers") and self._amounts and not grid.shapes:
            self._skip_bare_totals()
        self.repeated = fill_repeats(self.rows, grid, header, table)

    @property
    def titles(self) -> tuple[str, ...]:
        """The lines above the header, nearest first."""
        above = [n for n in self._grid.rows if n < self._header.rows[0]]
        lines = (" ".join(filter(None, map(shown, self._grid.rows[n]))) for n in above[::-1])
        return (*lines, *self._grid.titles)

    def _padded(self, cells: Cells) -> Cells:
        return cells + [""] * (self._width - len(cells))

    def _is_data(self, number: int, cells: Cells) -> bool:
        filled = [cell for cell in cells if not isinstance(cell, str) or cell.strip()]
        if self._table in LOGS and self._says_none(number, cells, filled):
            return self._table == "failures"
        if indicator := self._other_indicator(cells):
            self.unread.append(number)
            self._skip(number, indicator, "Это не число отказов сетей; строка пропущена.")
        elif total := self._total(cells, filled):
            self.totals[number] = cells
            self._skip(number, total, "Итоговая строка пропущена.")
        elif len(filled) > 3 and self.rows and self._is_like_data(cells, filled):
            self._check_width(number, cells)
            return True
        elif all(isinstance(cell, str) and not _LETTER_OR_DIGIT.search(cell) for cell in filled):
            self._skip(number, filled[0], "Строка из одних прочерков пропущена.")
        elif cells in self._header_rows:
            self._skip(number, filled[0], "Повтор заголовка пропущен.")
        elif (
            filled == self._numbering
            or _counts_from_one(filled)
            or (not self.rows and self._numbers_the_columns(filled))
        ):
            self._numbering, sure = filled, len(filled) > 3
            self._skip(number, "", "Строка принята за нумерацию столбцов и пропущена.", sure)
        elif len(filled) <= 3 and self._is_footnote(filled):
            self.footnotes.append(" ".join(map(shown, filled)))
            self.unread.append(number)
            self._skip(number, filled[0], "Строка принята за подпись и пропущена.")
        elif len(filled) == 1 and self._is_period_heading(number, filled[0]):
            self._skip(number, filled[0], "Строка называет период записей под ней и пропущена.")
        elif len(filled) == 1 and self._is_sentence_below(number, filled[0]):
            self.footnotes.append(shown(filled[0]))
            self._skip(number, filled[0], _SENTENCE, False, _ENTER_IT)
        elif heading := self._heading(number, cells, self._without_remark(cells, filled)):
            self.headings[number] = heading
            self.unread += [number] * (shown(filled[-1]) != heading)
        elif all(map(is_blank, map(cells.__getitem__, self._header.meanings))):
            self._skip(number, filled[0], "В строке нет данных для расчета; она пропущена.", False)
        else:
            self._check_width(number, cells)
            return True
        return False

    def _is_like_data(self, cells: Cells, filled: Cells) -> bool:
        """A quick way past the other tests, for the rows that have an amount."""
        cell = cells[self._amounts[0]] if self._amounts else ""
        is_number = isinstance(cell, float) or (isinstance(cell, str) and cell[:1].isdigit())
        is_number = is_number and not _counts_from_one(filled)
        return is_number and filled != self._numbering and cells not in self._header_rows

    def _other_indicator(self, cells: Cells) -> str:
        """The row's label if it gives something other than a count, such as repair
        times; else "".
        """
        text = shown(cells[self._indicator]) if self._indicator is not None else ""
        return text if text and _NOT_A_COUNT.search(text.lower()) else ""

    def _says_none(self, number: int, cells: Cells, filled: Cells) -> bool:
        """Whether a log's row says that nothing failed. If so, record it and blank that cell."""
        if len(filled) == 1 and _NO_FAILURES.match(shown(filled[0])):
            places = [cells.index(filled[0])]
        else:
            places = [
                at
                for at, meaning in self._header.meanings.items()
                if meaning.column in ("date", "start", "segment")
                and re.match(_NOTHING_FAILED, shown(cells[at]), re.I)
            ]
        for at in places:
            cells[at] = ""
        self.says_none += [number] * bool(places)
        return bool(places)

    def _total(self, cells: Cells, filled: Cells) -> str:
        """The row's label if it is a total, else "". A shop named «Всего понемногу» is no total."""
        for cell in filled[:3]:
            found = _TOTAL.match(cell) if isinstance(cell, str) and len(cell) > 3 else None
            if found and (
                _AFTER_TOTAL.fullmatch(found[1])
                or any(is_blank(cells[position]) for position in self._required)
                or mentions("boiler_house", cell)
                or _A_PART.match(cell)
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

    def _is_footnote(self, filled: Cells) -> bool:
        is_prose = all(isinstance(cell, str) and not cell[:1].isdigit() for cell in filled)
        found = is_prose and _FOOTNOTE.match(shown(filled[0]))
        return bool(found) and (len(filled) == 1 or found[0] not in "*#")  # type: ignore[index]

    def _is_period_heading(self, number: int, cell: object) -> bool:
        """«2023 год» alone in a row of a journal, above a fuller row, is not a failure."""
        if self._table not in LOGS or "count" in self._header.columns:
            return False
        below = next((cells for row, cells in self._grid.rows.items() if row > number), [])
        is_above_record = sum(not is_blank(one) for one in below) > 1
        return is_above_record and _PERIOD.fullmatch(shown(cell)) is not None

    def _is_sentence_below(self, number: int, cell: object) -> bool:
        """A letter's prose after its table. Above further rows it could be a sub-heading."""
        text = shown(cell)
        if self._header.fit < 2 or len(text.split()) < 5 or not text.endswith((".", "!")):
            return False
        below = (cells for row, cells in self._grid.rows.items() if row > number)
        full = min(3, len(self._header.titles))
        return all(sum(not is_blank(one) for one in cells) < full for cells in below)

    def _without_remark(self, cells: Cells, filled: Cells) -> Cells:
        """The row's filled cells, without the remarks if the rest is a sub-heading."""
        if not 1 < len(filled) <= 4 or len(self._read) >= len(self._header.titles):
            return filled
        own = [cells[at] for at in self._read if not is_blank(cells[at])]
        if len(own) != 1 or self._table == "sources":
            return filled
        return own if any(mentions(sign, shown(own[0])) for sign in _HEADING_SIGNS) else filled

    def _heading(self, number: int, cells: Cells, filled: Cells) -> str:
        """A lone text, perhaps after a serial number, unless it could be an unfinished row."""
        if not 0 < len(filled) <= 2:
            return ""
        text = shown(filled[-1])
        is_numbered = len(filled) == 2 and self._is_serial(cells, filled[0])
        if (len(filled) == 2 and not is_numbered) or not isinstance(filled[-1], str):
            return ""
        if not any(map(str.isalpha, text)):
            return ""
        is_beside = cells.index(filled[-1]) not in self._header.meanings
        signs = {sign for sign in _HEADING_SIGNS if mentions(sign, text)}
        if self._table == "sources":
            is_group = signs and "boiler_house" not in signs and self._header.fit > 2
            return text if is_group or is_beside or number in self._banners else ""
        if is_numbered:
            return text if signs or number in self._banners else ""
        stands_apart = number - 1 not in self._grid.rows or number in self._banners
        is_heading = stands_apart or is_beside or self._table in ("segments", "paths")
        return text if is_heading or (signs and self._table != "nodes") else ""

    def _is_serial(self, cells: Cells, cell: object) -> bool:
        meaning = self._header.meanings.get(cells.index(cell))
        is_free = meaning is None or (meaning.column == "id" and self._table != "sources")
        return is_free and _SERIAL.fullmatch(shown(cell)) is not None

    def _skip_bare_totals(self) -> None:
        for number in breakdowns(self.rows, self.totals, self._amounts[0]):
            text = next(filter(None, map(shown, self.rows.pop(number))))
            self._skip(number, text, "Строка лишь раскрывает итог над ней и пропущена.")
        found = bare_totals(self.rows, self._header, self._amounts, self._particulars)
        for number, name in found.items():
            self.totals[number] = self.rows.pop(number)
            self.headings |= {number: name} if mentions("boiler_house", name) else {}
            self._skip(number, name, "Строка с суммой соседних строк пропущена.")
        self.headings = dict(sorted(self.headings.items()))

    def _check_width(self, number: int, cells: Cells) -> None:
        beyond = cells[len(self._header_rows[-1]) :] if self._grid.delimiter else []
        if beyond and (surplus := [cell for cell in beyond if not is_blank(cell)]):
            message = "В строке больше значений, чем столбцов в заголовке."
            advice = f"Значение со знаком «{self._grid.delimiter}» заключите в кавычки."
            self._problems.append(
                self._grid.problem("Лишние значения", message, advice, row=number, value=surplus[0])
            )

    def _skip(
        self, number: int, cell: object, message: str, sure: bool = True, advice: str = ""
    ) -> None:
        self.unread += [] if sure else [number]
        self._problems.append(
            self._grid.problem(
                SKIPPED,
                message,
                "" if sure else advice or "Если это данные, исправьте строку.",
                severity="note" if sure else "warning",
                row=number,
                value=shown(cell),
                aside="row",
                assumption=None if sure else skipped_row(self._grid, number, shown(cell)),
            )
        )
