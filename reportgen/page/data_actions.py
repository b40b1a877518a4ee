"""The actions of the data step. Requests name a sheet by position, so they carry a revision."""

from math import inf
from typing import Any, Literal

from reportgen.intake.cells.values import shown
from reportgen.intake.corrections.objects import Row
from reportgen.intake.finding.correction_rows import Correction
from reportgen.intake.loader import Attempt
from reportgen.intake.review import Review, SheetView
from reportgen.intake.tables.marking import Area, area_text, parse_areas, parse_rows, row_text
from reportgen.model.tables import TABLES
from reportgen.page import corrections
from reportgen.page.data import sheet_rows
from reportgen.page.messages import Refusal
from reportgen.page.session import Session
from reportgen.page.similar import choices_to_copy

CHANGED = "Данные изменились, и страница сейчас обновится. Повторите действие."
_ROWS_AT_A_TIME = 300


class DataActions:
    _session: Session

    def more_rows(self, revision: str, sheet: int, after: int) -> list[Any]:
        view = self._sheet(revision, sheet)
        numbers = [number for number in view.cells if number > after]
        return sheet_rows(view, numbers[:_ROWS_AT_A_TIME])

    def row(self, revision: str, sheet: int, row: int, position: int | None = None) -> Any:
        """The card of a data row; None for any other row. In a cross-table, the column `position`
        selects the pipe.
        """
        parts = [part for part in self._sheet(revision, sheet).parts if row in part.read_rows]
        own = [part for part in parts if position in part.header.meanings] or parts
        return corrections.row_card(self._attempt(), Row(own[0], row)) if own else None

    def objects(self, table: str) -> list[tuple[str, str]]:
        return corrections.objects_of(self._attempt(), table) if table in TABLES else []

    def correct(
        self, table: str, system: str, object: str, field: str, value: str, reason: str = ""
    ) -> None:
        with self._session.lock:
            target = Correction(table, system, object, field, value=value, reason=reason)
            corrections.correct(self._session, self._attempt(), target)

    def confirm(self, revision: str, key: str = "", kind: str = "") -> None:
        """Confirm one question by its key, or every question of one kind."""
        with self._session.lock:
            asked = [p for p in self._review(revision).problems if p.question]
            own = (p for p in asked if p.kind == kind or (p.question and p.question.key == key))
            corrections.confirm(self._session, own)

    def take_back(self, revision: str, at: int) -> None:
        with self._session.lock:
            self._review(revision)
            corrections.take_back(self._session, at)

    def confirm_rings(self, revision: str) -> None:
        """Confirm all present rings by name, so that one that appears next year is
        still queried.
        """
        with self._session.lock:
            choices = self._session.choices()
            mends = (problem.mend for problem in self._review(revision).problems if problem.mend)
            named = [mend.key for mend in mends if mend.setting == "input.confirmed_rings"]
            for segment in dict.fromkeys(named):
                choices.add("confirmed_rings", segment, "")
            choices.save()

    def skip_row(self, revision: str, sheet: int, row: int) -> None:
        with self._session.lock:
            view = self._sheet(revision, sheet)
            written, seen = view.in_file.get(row, []), set(map(shown, view.cells.get(row, [])))
            texts = list(filter(None, map(shown, written)))
            if 2 * sum(text in seen for text in texts) <= len(texts):
                raise Refusal(
                    "Программа перестроила эту таблицу, и такой строки в файле нет. Исправьте ее "
                    "значения или не используйте таблицу."
                )
            self._choose("skip_rows", f"{view.whole_place}!{row}", row_text(written))

    def mark(
        self,
        revision: str,
        sheet: int,
        setting: Literal["ranges", "header_rows", "turned"],
        value: str,
    ) -> None:
        """Set a sheet's range, header rows or orientation. An empty value clears the setting."""
        if setting == "ranges" and parse_areas(value) is None:
            raise Refusal("Укажите ячейки, как в Excel: A5:H40. Несколько таблиц – через запятую.")
        if setting == "header_rows" and parse_rows(value) is None:
            raise Refusal("Укажите номера строк заголовка, например 5 или 5-6.")
        with self._session.lock:
            self._choose(setting, self._sheet(revision, sheet).whole_place, value)

    def mark_edge(
        self, revision: str, sheet: int, row: int, edge: Literal["top", "bottom"]
    ) -> None:
        """Make this row, as the page shows it, the first or the last of the sheet's table."""
        with self._session.lock:
            view = self._sheet(revision, sheet)
            written = self._attempt().given.settings.input.ranges.get(view.whole_place, "")
            if len(areas := parse_areas(written) or [Area()]) > 1:
                raise Refusal("На листе размечено несколько таблиц: измените их границы в поле.")
            area = areas[0].turned() if view.is_turned else areas[0]
            if edge == "top":
                area = area._replace(top=row, bottom=area.bottom if area.bottom >= row else inf)
            else:
                area = area._replace(top=area.top if area.top <= row else 0, bottom=row)
            area = area.turned() if view.is_turned else area
            self._choose("ranges", view.whole_place, area_text(area))

    def apply_to_similar(self, revision: str, sheet: int) -> None:
        with self._session.lock:
            view, choices = self._sheet(revision, sheet), self._session.choices()
            own = self._attempt().given.settings.input
            for copied in choices_to_copy(view, self._review(revision).sheets, own).values():
                for choice in copied:
                    choices.add(*choice)
            choices.save()

    def _choose(self, setting: str, key: str, value: str) -> None:
        choices = self._session.choices()
        if value.strip():
            choices.add(setting, key, value)
        else:
            choices.remove(setting, key)
        choices.save()

    def _review(self, revision: str) -> Review:
        if revision != self._session.revision():
            raise Refusal(CHANGED, 409)
        return self._session.review()

    def _sheet(self, revision: str, at: int) -> SheetView:
        if not 0 <= at < len(sheets := self._review(revision).sheets):
            raise Refusal(CHANGED, 409)
        return sheets[at]

    def _attempt(self) -> Attempt:
        if (attempt := self._session.review().attempt) is None:
            raise Refusal("Сначала заполните параметры на шаге «Проект».")
        return attempt
