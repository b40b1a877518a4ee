"""The workbook that the engineer fills in: settings, a sheet per table, hints and lists."""

import io
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs
from xlsxwriter.worksheet import Worksheet

from reportgen.model.settings import SECTIONS, SETTING_WORDS, SETTINGS, Setting, Settings
from reportgen.model.tables import LOGS, NO_FAILURES, TABLES, Column, TableSpec

_HEADER_ROW = 3
_LAST_ROW = 200_000 + _HEADER_ROW
_LINE_HEIGHT = 12.5
_YES_NO = ("да", "нет")
_BORDER = {"border": 1, "border_color": "#BFBFBF"}
_HEADER = {"bold": True, "text_wrap": True, "align": "center", "valign": "vcenter", **_BORDER}
_CELL = {"text_wrap": True, "valign": "vcenter", "align": "left", **_BORDER}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "lead": {"font_color": "#404040"},
    "prose": {"text_wrap": True, "valign": "top"},
    "hint": {"font_size": 9, "font_color": "#595959", "text_wrap": True, "align": "center"},
    "required": {**_HEADER, "bg_color": "#FFE699"},
    "optional": {**_HEADER, "bg_color": "#DDEBF7"},
    "section": {"bold": True, "bg_color": "#EDEDED", **_BORDER},
    "label": _CELL,
    "remark": {**_CELL, "font_color": "#595959"},
    "value": _CELL,
    # Excel would turn «1-2» into a date and «1+2» into 3.
    "text_value": {**_CELL, "num_format": "@"},
    "required_value": {**_CELL, "bg_color": "#FFF2CC"},
    "text": {"num_format": "@"},
    "day": {"num_format": "dd.mm.yyyy"},
    "moment": {"num_format": "dd.mm.yyyy hh:mm"},
}
_INSTRUCTIONS = (
    "1. На листе «Параметры» укажите муниципальное образование, базовый год и метеостанцию.",
    "2. Опишите объект одним из трех способов: листы «Участки», «Потребители» и «Источники» (вся "
    "сеть); лист «Пути» (только расчетные пути); лист «Источники» (без сетей).",
    "3. Остальные листы заполняйте, если есть данные. Пустой лист означает, что данные не "
    f"предоставлены. Если отказов не было, так и напишите в первой строке: «{NO_FAILURES}».",
    "4. Желтые столбцы обязательны, голубые – нет. Можно очистить лист и вставить свою таблицу "
    "или выгрузку ZuluThermo вместе с ее заголовками: лишние столбцы не мешают.",
    "5. Сохраните книгу. Команда «check ПАПКА» проверит данные, а «build ПАПКА» составит главу.",
)


def project_workbook(
    settings: Settings | None, tables: Mapping[str, pd.DataFrame], stations: Sequence[str]
) -> bytes:
    """The project as an xlsx file. Only the values that were given are written, so an empty cell
    still means the default."""
    stream = io.BytesIO()
    with Workbook(stream, {"in_memory": True}) as book:
        writer = _Writer(book)
        writer.instructions()
        writer.settings(settings, len(stations))
        for spec in TABLES.values():
            writer.table(spec, tables.get(spec.name))
        lists = book.add_worksheet("Списки")
        lists.write_column(0, 0, stations)
        lists.hide()
    return stream.getvalue()


class _Writer:
    def __init__(self, book: Workbook) -> None:
        self._book = book
        self._styles = {name: book.add_format(style) for name, style in _STYLES.items()}

    def _sheet(self, name: str, title: str) -> Worksheet:
        sheet = self._book.add_worksheet(name)
        sheet.write_string(0, 0, title, self._styles["title"])
        sheet.set_row(0, 22)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:Z1048576"})
        return sheet

    def instructions(self) -> None:
        sheet = self._sheet("Инструкция", "Исходные данные для оценки надежности теплоснабжения")
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 28)
        sheet.set_column(1, 1, 90)
        for row, step in enumerate(_INSTRUCTIONS, 2):
            sheet.merge_range(row, 0, row, 1, step, self._styles["prose"])
            sheet.set_row(row, 15 * _lines(step, 118) + 5)
        top = len(_INSTRUCTIONS) + 3
        sheet.write_row(top, 0, ("Лист", "Что в нем"), self._styles["optional"])
        for row, spec in enumerate(TABLES.values(), top + 1):
            sheet.write_url(row, 0, f"internal:'{spec.title}'!A1", string=spec.title)
            sheet.write_string(row, 1, spec.hint)

    def settings(self, settings: Settings | None, station_count: int) -> None:
        sheet = self._sheet("Параметры", "Параметры проекта")
        lead = "Заполните столбец «Значение». Пустая ячейка означает значение по умолчанию."
        sheet.write_string(1, 0, lead, self._styles["lead"])
        titles = {"Параметр": 62, "Значение": 44, "По умолчанию": 15, "Пояснение": 70}
        for column, (title, width) in enumerate(titles.items()):
            sheet.set_column(column, column, width)
            sheet.write_string(2, column, title, self._styles["optional"])
        sheet.freeze_panes(3, 0)
        given = _given_values(settings)
        row = 3
        for section, title in {"": "Общие сведения", **SECTIONS}.items():
            sheet.merge_range(row, 0, row, len(titles) - 1, title, self._styles["section"])
            row += 1
            for setting in (s for s in SETTINGS.values() if s.section == section):
                self._setting(sheet, row, setting, given.get(setting.name))
                if setting.name == "station":
                    _offer(
                        sheet, row, row, 1, f"=Списки!{xl_range_abs(0, 0, station_count - 1, 0)}"
                    )
                row += 1

    def _setting(self, sheet: Worksheet, row: int, setting: Setting, value: Any) -> None:
        info, styles = setting.info, self._styles
        is_text = bool({str, tuple, dict} & set(setting.types))
        style = "required_value" if info.is_required() else "text_value" if is_text else "value"
        default = None if info.is_required() or info.default_factory else info.default
        texts = (
            (setting.title, 62),
            (str(_as_typed(setting, value)), 44),
            (info.description or "", 70),
        )
        sheet.set_row(row, 15 * max(_lines(*text) for text in texts) + 2)
        sheet.write_string(row, 0, setting.title, styles["label"])
        _write(sheet, row, 1, _as_typed(setting, value), styles[style])
        _write(sheet, row, 2, _as_typed(setting, default), styles["remark"])
        _write(sheet, row, 3, info.description or "", styles["remark"])
        listed = [_as_typed(setting, t) for t in setting.types if isinstance(t, str | int)]
        if options := (_YES_NO if bool in setting.types else listed):
            _offer(sheet, row, row, 1, list(options), strict=len(options) > 1)

    def table(self, spec: TableSpec, frame: pd.DataFrame | None) -> None:
        sheet = self._sheet(spec.title, spec.title)
        log_hint = f" Если их не было, напишите в первой строке «{NO_FAILURES}»."
        sheet.write_string(
            1, 0, f"{spec.hint}." + log_hint * (spec.name in LOGS), self._styles["lead"]
        )
        sheet.freeze_panes(_HEADER_ROW + 1, 0)
        sheet.repeat_rows(_HEADER_ROW)
        widths = []
        for position, column in enumerate(spec.columns):
            values = [] if frame is None else [_cell(column, v) for v in frame[column.name]]
            widths.append(_width(column, values))
            self._column(sheet, position, column, values, widths[-1])
        sized = list(zip(spec.columns, widths, strict=True))
        hint_lines = max(_lines(_hint(column), width + 1) for column, width in sized)
        sheet.set_row(_HEADER_ROW - 1, _LINE_HEIGHT * hint_lines + 6)
        sheet.set_row(_HEADER_ROW, 15 * max(_lines(c.heading, w - 2) for c, w in sized) + 6)
        if frame is not None:
            sheet.set_tab_color("#70AD47")
            if frame.empty:
                sheet.write_string(_HEADER_ROW + 1, 0, NO_FAILURES)

    def _column(
        self, sheet: Worksheet, position: int, column: Column, values: list[Any], width: int
    ) -> None:
        styles = self._styles
        has_time = any(isinstance(v, pd.Timestamp) and v != v.normalize() for v in values)
        date_style = "day" if column.name == "date" and not has_time else "moment"
        style = {"text": styles["text"], "date": styles[date_style]}.get(column.kind)
        sheet.set_column(position, position, width, style)
        _write(sheet, _HEADER_ROW - 1, position, _hint(column), styles["hint"])
        header_style = styles["required" if column.required else "optional"]
        sheet.write_string(_HEADER_ROW, position, column.heading, header_style)
        for row, value in enumerate(values, _HEADER_ROW + 1):
            _write(sheet, row, position, value, style)
        lists = {"flag": _YES_NO, "category": (1, 2, 3), "choice": column.choices.values()}
        if column.kind in lists:
            _offer(
                sheet, _HEADER_ROW + 1, _LAST_ROW, position, list(lists[column.kind]), strict=True
            )


def _given_values(settings: Settings | None) -> dict[str, Any]:
    dumped = settings.model_dump(exclude_unset=True) if settings else {}
    return dumped | {name: v for section in SECTIONS for name, v in dumped.get(section, {}).items()}


def _as_typed(setting: Setting, value: Any) -> Any:
    """A setting's value as the engineer would type it."""
    if isinstance(value, bool):
        return _YES_NO[not value]
    if isinstance(value, dict):
        return "; ".join(f"{theirs} = {ours}" for theirs, ours in value.items())
    if setting.name == "hearing_omits" and value:
        return "; ".join(SETTING_WORDS[part] for part in value)
    if isinstance(value, tuple):
        return "; ".join(item if isinstance(item, str) else "+".join(item) for item in value)
    return SETTING_WORDS[value] if value in setting.words else "" if value is None else value


def _cell(column: Column, value: Any) -> Any:
    if pd.isna(value):
        return ""
    return _YES_NO[not value] if column.kind == "flag" else column.choices.get(value, value)


def _hint(column: Column) -> str:
    default = str(_cell(column, column.default)).replace(".", ",")
    return ". ".join(filter(None, (column.hint, default and f"Если пусто: {default}")))


def _write(sheet: Worksheet, row: int, column: int, value: Any, style: Any) -> None:
    """Writes one cell. Text stays text even where it looks like a formula or a link."""
    if isinstance(value, str) and value:
        sheet.write_string(row, column, value, style)
    else:
        sheet.write(row, column, value, style)


def _offer(
    sheet: Worksheet, first: int, last: int, column: int, source: Any, strict: bool = False
) -> None:
    rule = {"validate": "list", "source": source, "show_error": strict, "error_type": "warning"}
    rule["error_message"] = "Такого значения нет в списке."
    sheet.data_validation(first, column, last, column, rule)


def _width(column: Column, values: list[Any]) -> int:
    header_word = max(map(len, column.heading.split()))
    texts = [text for text in (*values, *column.choices.values()) if isinstance(text, str)]
    least = {"text": 18, "date": 17}.get(column.kind, 13)
    return min(60, max(least, header_word + 4, *(len(text) + 3 for text in texts)))


def _lines(text: str, width: int) -> int:
    return max(1, len(textwrap.wrap(text, width)))
