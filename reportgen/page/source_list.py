"""A first table of sources, for those who keep only registers of pipes and consumers."""

import io
from pathlib import Path

from xlsxwriter import Workbook

from reportgen.intake.review import SheetView
from reportgen.intake.text import name_key
from reportgen.model.tables import SOURCES
from reportgen.page.files import write_whole
from reportgen.page.messages import Refusal
from reportgen.page.session import Session
from reportgen.running.earlier_files import unused

_COLUMNS = "id node net_capacity_gcal_h losses_gcal_h reserve_power reserve_fuel reserve_water"
_WIDTH = 24


def write_source_list(session: Session) -> Path:
    """Write a workbook of the sources that the registers name, for the user to fill in."""
    if not session.path.is_dir():
        raise Refusal("Проект открыт как один файл. Добавьте в него лист «Источники».")
    sheets = session.review().sheets
    names = _systems(sheets, "segments") or _systems(sheets, "consumers")
    if not names:
        raise Refusal(
            "В реестрах котельные не названы. Добавьте в проект перечень источников: "
            "достаточно таблицы с одним столбцом «Источник»."
        )
    headings = [SOURCES[name].heading for name in _COLUMNS.split()]
    with Workbook(data := io.BytesIO(), {"in_memory": True}) as book:
        table = book.add_worksheet(SOURCES.title)
        table.set_column(0, len(headings) - 1, _WIDTH)
        table.write_row(0, 0, headings, book.add_format({"bold": True, "text_wrap": True}))
        for row, name in enumerate(names, 1):
            table.write_string(row, 0, name)
    write_whole(file := unused(session.folder / "Источники.xlsx", is_file=True), data.getvalue())
    return file


def _systems(sheets: tuple[SheetView, ...], kind: str) -> list[str]:
    """One spelling of each system that the rows of these sheets name."""
    parts = (part for sheet in sheets if sheet.kind == kind for part in sheet.parts)
    named = [name for part in parts for name in part.frame["system"].unique() if name]
    spellings: dict[str, str] = {}
    for name in named:
        spellings.setdefault(name_key(name), name)
    return list(spellings.values())
