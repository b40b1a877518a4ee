"""A request as a workbook that the operator prints or fills in, and that is read back as it is.

The hidden columns of the first sheet make it a table of `corrections`. The other sheets are blank
tables under the project's own titles.
"""

import io
import textwrap
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs
from xlsxwriter.worksheet import Worksheet

from reportgen.intake.cells.ranges import range_of
from reportgen.intake.finding.correction_rows import ANSWER, QUESTIONS
from reportgen.intake.text import listed
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.tables import CORRECTIONS, TABLES, Column
from reportgen.request.letters import ConclusionSummary, Letter
from reportgen.request.questions import WORDING, Question

# A hidden sheet that intake skips. Its first columns hold each system and its `ConclusionSummary`.
LISTS_SHEET = "Списки"
_SUMMARY_COLUMNS = len(ConclusionSummary._fields)
_WIDTHS = {
    "№": 4,
    "О чем вопрос": 30,
    "Вопрос": 56,
    "Пока принято": 16,
    "На что влияет ответ": 18,
    ANSWER: 16,
}
_HIDDEN = ("table", "system", "object", "field", "was")
_BLANK_COLUMNS = {
    "segments": ("system", "from", "to", "length_m", "diameter_mm", "year", "laying"),
    "consumers": (
        "system",
        "name",
        "address",
        "node",
        "load_gcal_h",
        "hot_water_gcal_h",
        "category",
    ),
    "boilers": ("source", "name", "capacity_gcal_h", "count", "repair_h"),
    "source_failures": ("source", "date", "repair_h", "cause", "shortfall_gcal_h"),
    "failures": ("system", "date", "segment", "repair_h", "year", "count"),
}
_BLANK_ROWS, _RULED_ROWS = 2000, 20
_MOST_LISTED = 30
_LINE_HEIGHT = 13
_CELL = {
    "text_wrap": True,
    "valign": "top",
    "border": 1,
    "border_color": "#999999",
    "font_size": 10,
}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 13},
    "prose": {"text_wrap": True, "valign": "top", "font_size": 10},
    "header": {
        **_CELL,
        "bold": True,
        "align": "center",
        "valign": "vcenter",
        "bg_color": "#DDEBF7",
    },
    "cell": _CELL,
    "number": {**_CELL, "align": "center"},
    "answer": {**_CELL, "bg_color": "#FFF8DC", "align": "center"},
    # Excel would turn the node «1-2» into a date.
    "text_answer": {**_CELL, "bg_color": "#FFF8DC", "num_format": "@"},
    "date_answer": {**_CELL, "bg_color": "#FFF8DC", "num_format": "dd.mm.yyyy"},
}


def request_workbook(letter: Letter) -> bytes:
    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as book:
        _Writer(book, letter).write()
    return stream.getvalue()


class _Writer:
    """Writes the sheets of one request.

    Users' text goes through `write_string` alone, so that none of it can become a formula.
    """

    def __init__(self, book: Workbook, letter: Letter) -> None:
        self._book, self._letter = book, letter
        self._styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        # The lists that cells offer, each with its column on the hidden sheet.
        self._lists: dict[tuple[str, ...], int] = {}

    def write(self) -> None:
        self._questions()
        for table, systems in self._letter.tables.items():
            self._blank_table(table, systems)
        lists = self._book.add_worksheet(LISTS_SHEET)
        conclusions = self._letter.conclusions
        summaries = (
            [str(own[at]) for own in conclusions.values()] for at in range(_SUMMARY_COLUMNS)
        )
        columns = (list(conclusions), *summaries, *map(list, self._lists))
        for column, values in enumerate(columns):
            for row, value in enumerate(values):
                lists.write_string(row, column, value)
        lists.hide()

    def _sheet(self, name: str, title: str, widths: list[int]) -> Worksheet:
        sheet = self._book.add_worksheet(name)
        sheet.write_string(0, 0, title, self._styles["title"])
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.set_margins(0.4, 0.4, 0.5, 0.6)
        sheet.fit_to_pages(1, 0)
        sheet.set_footer(
            "&L&9Ответил (должность, фамилия, телефон): ______________________&R&9&P из &N"
        )
        sheet.hide_gridlines(2)
        return sheet

    def _prose(self, sheet: Worksheet, lines: list[str], widths: list[int]) -> int:
        """Writes the lines under the title, and returns the first free row after a gap."""
        for row, line in enumerate(lines, 1):
            sheet.merge_range(row, 0, row, len(widths) - 1, "", self._styles["prose"])
            sheet.write_string(row, 0, line, self._styles["prose"])
            sheet.set_row(row, _LINE_HEIGHT * _lines(line, sum(widths)) + 2)
        sheet.set_row(len(lines) + 1, 6)
        return len(lines) + 2

    def _questions(self) -> None:
        letter, widths = self._letter, list(_WIDTHS.values())
        title = f"Запрос данных для схемы теплоснабжения: {letter.municipality}"
        sheet = self._sheet(QUESTIONS, title, widths)
        top = self._prose(sheet, _introduction(letter), widths)
        hidden = [CORRECTIONS[name].title for name in _HIDDEN]
        sheet.write_row(top, 0, [*_WIDTHS, *hidden], self._styles["header"])
        sheet.set_row(top, 2 * _LINE_HEIGHT + 2)
        sheet.set_column(len(widths), len(widths) + len(hidden) - 1, 12, None, {"hidden": True})
        for number, question in enumerate(letter.questions, 1):
            self._question(sheet, top + number, number, question)
        sheet.repeat_rows(top)
        sheet.print_area(0, 0, top + len(letter.questions), len(widths) - 1)

    def _question(self, sheet: Worksheet, row: int, number: int, question: Question) -> None:
        subject = "\n".join(dict.fromkeys(filter(None, (question.system, question.subject))))
        texts = subject, question.text, question.assumed, question.rank.effect
        sheet.write_number(row, 0, number, self._styles["number"])
        for column, text in enumerate(texts, 1):
            sheet.write_string(row, column, text, self._styles["cell"])
        for column, name in enumerate(_HIDDEN, len(_WIDTHS)):
            sheet.write_string(row, column, getattr(question.row, name))
        heights = map(_lines, texts, list(_WIDTHS.values())[1:])
        sheet.set_row(row, _LINE_HEIGHT * max(heights) + 4)
        at = len(_WIDTHS) - 1
        sheet.write_blank(row, at, None, self._answer_style(question.column))
        table = next((own.name for own in TABLES.values() if own.title == question.row.table), "")
        if rule := self._rule(table, question.column, question.allowed):
            sheet.data_validation(row, at, row, at, rule)

    def _blank_table(self, name: str, systems: list[str]) -> None:
        spec, columns = TABLES[name], [COLUMNS[name][own] for own in _BLANK_COLUMNS[name]]
        widths = [
            34 if column.kind == "text" and not at else 18 for at, column in enumerate(columns)
        ]
        sheet = self._sheet(spec.title, spec.title, widths)
        # Intake uses this hint to tell an untouched log from one that reports no failures.
        top = self._prose(sheet, [f"{spec.hint}.{self._now_assumed(name)}"], widths)
        sheet.write_row(top, 0, [column.heading for column in columns], self._styles["header"])
        sheet.set_row(top, 2 * _LINE_HEIGHT + 4)
        for at, column in enumerate(columns):
            for row in range(top + 1, top + 1 + _RULED_ROWS):
                sheet.write_blank(row, at, None, self._answer_style(column))
            is_owner = column.name in ("system", "source")
            allowed = tuple(filter(None, systems)) if is_owner else tuple(column.choices.values())
            if rule := self._rule(name, column, allowed):
                sheet.data_validation(top + 1, at, top + _BLANK_ROWS, at, rule)
        sheet.freeze_panes(top + 1, 0)

    def _now_assumed(self, table: str) -> str:
        if table != "boilers" or not (boilers := self._letter.boilers):
            return ""
        return f" Сейчас в расчете: {'; '.join(boilers[:_MOST_LISTED])}."

    def _answer_style(self, column: Column | None) -> Any:
        kind = column.kind if column else ""
        return self._styles[f"{kind}_answer" if kind in ("text", "date") else "answer"]

    def _rule(self, table: str, column: Column | None, allowed: tuple[str, ...]) -> dict | None:
        """Excel's check of the cell: a list of values, or a number within its range."""
        refusal = {"error_title": "Ответ не подходит"}
        if allowed:
            is_short = len(",".join(allowed)) < 200 and all(
                v.replace(" ", "").isalnum() for v in allowed
            )
            source = list(allowed) if is_short else self._list(allowed)
            advice = "Выберите значение из списка."
            return {"validate": "list", "source": source, "error_message": advice, **refusal}
        if column is None or column.kind not in ("number", "integer", "year"):
            return None
        limits = range_of(table, column.name)
        low, high = (limits.low, limits.high) if limits else (0, 1e9)
        low, high = (1900, 2200) if column.kind == "year" else (max(low, -1e9), min(high, 1e9))
        return {
            "validate": "decimal" if column.kind == "number" else "integer",
            "criteria": "between",
            "minimum": low,
            "maximum": high,
            "error_message": f"Введите одно число: {column.heading}.",
            **refusal,
        }

    def _list(self, values: tuple[str, ...]) -> str:
        column = self._lists.setdefault(values, 1 + _SUMMARY_COLUMNS + len(self._lists))
        return f"={LISTS_SHEET}!{xl_range_abs(0, column, len(values) - 1, column)}"


def _introduction(letter: Letter) -> list[str]:
    def whose(systems: list[str]) -> str:
        named = listed([name for name in systems if name], 8)
        return f": {named}" if named and len(systems) < len(letter.conclusions) else ""

    lines = [f"Кому: {letter.operator}"] * bool(letter.operator)
    lines.append(
        "Ответьте в желтых ячейках и верните этот файл. Если ответа не знаете, оставьте ячейку "
        "пустой: в расчете останется значение из столбца «Пока принято». Самые важные вопросы "
        "стоят первыми."
    )
    for table, systems in letter.tables.items():
        what = WORDING["sheets"][table].format(years=letter.years[table])
        lines.append(f"На листе «{TABLES[table].title}» просим указать {what}{whose(systems)}.")
    lines += [
        f"Просим сообщить письмом: {what}{whose(systems)}."
        for what, systems in letter.others.items()
    ]
    if letter.postponed:
        lines.append(f"Менее важные вопросы ({letter.postponed}) отложены до следующего запроса.")
    return [line.replace("..", ".") for line in lines]


def _lines(text: str, width: int) -> int:
    """How many lines the text takes in a column of this width."""
    return sum(len(textwrap.wrap(line, width)) or 1 for line in text.split("\n"))
