"""Notes under a table of boilers or sources, which may say that a boiler is out of use."""

import re
from collections.abc import Iterator
from textwrap import shorten
from typing import NamedTuple

from reportgen.intake.cells.values import shown
from reportgen.intake.files.captions import is_note
from reportgen.intake.files.grid import Grid
from reportgen.intake.tables.marking import MarkedGrid
from reportgen.intake.tables.sheets import Sheet
from reportgen.intake.vocabulary import mentions
from reportgen.model.findings import Question

_OF_ONE_BOILER = {"boiler_name", "boiler_gcal_h"}
_NOTE_LABEL = re.compile(r"^[*\s]*(примечани\w*)?\W*", re.IGNORECASE)
# A whole note that only says where the figures are from, names the fuel, or says that all is well.
_HARMLESS = re.compile(
    r"((данные|сведения|информация) \w+[лд]ен[аы]( \w+(ой|ей|ом|ем)){1,3}"
    r"|((мощност\w+( котлов)?|таблица) \w+[ае]н[аы] )?"
    r"по (паспорт\w+( данным| котлов)?|режимным картам)"
    r"|все котлы (в работе|исправны)"
    r"|(основное |резервное )?топливо ?[-–—:] ?(\w+ый )?\w+)\.?",
    re.IGNORECASE,
)
# A whole note that only dates the table or says who gave it.
_PROVENANCE = re.compile(
    r"((данные|сведения|информация|по данным) (\w+[лд]ен[аы] )?"
    r"((?-i:[А-Я]{2,5})( ?[«\"][^»\"]*[»\"])? ?)?)?"
    r"((по состоянию )?(на|за) [\d. ]+([а-я]{3,8} \d{4} ?)?(г|года?)?)?\.?",
    re.IGNORECASE,
)
_INITIALS = re.compile(r"\b[А-ЯЁ]\. ?[А-ЯЁ]\.")
_SENTENCE_END = re.compile(r"(?<=\w{4})[.!;] ")
_MAKE = re.compile(r"\bК[А-Я]{1,3}[а-я]?-\d")
_BROKEN = re.compile(r"не ?работа|неиспр|списан", re.IGNORECASE)
_LONGEST_NOTE = 200


class _Line(NamedTuple):
    """Text in or near a table. `is_under` marks a row that follows the last one read."""

    row: int | None
    text: str
    is_under: bool = False


def ask_about_notes(sheet: Sheet) -> None:
    """A note under a table may take back a boiler, as a remark in its row may.

    A letter's table that only repeats a register is left out, but its notes are still news.
    """
    is_letter = sheet.is_excerpt and not (sheet.of_scheme or sheet.is_skipped or sheet.is_forecast)
    if not (sheet.grid and sheet.header and (sheet.parts or is_letter)):
        return
    lists_boilers = sheet.kind == "boilers" or sheet.header.columns & _OF_ONE_BOILER
    rows = tuple((part.grid.place, row) for part in sheet.parts for row in part.read_rows)
    for row, text, is_under in _lines_around(sheet, sheet.grid, sheet.header.rows[-1]):
        body = _NOTE_LABEL.sub("", text)
        if _PROVENANCE.fullmatch(body) or _HARMLESS.fullmatch(body):
            continue
        if not (matters := is_note(text) and bool(lists_boilers)):
            # A sub-heading, a signature or a document's prose may name boilers and mean no fault.
            unsigned = [own for own in _SENTENCE_END.split(text) if not _INITIALS.search(own)]
            is_remark = is_note(text) or mentions("out_of_service", text) or _BROKEN.search(text)
            remarks = [text] if is_remark else unsigned * is_under
            matters = any(mentions("boiler", own) or _MAKE.search(own) for own in remarks)
        if matters:
            said = shorten(text, _LONGEST_NOTE, placeholder="…")
            problem = sheet.grid.problem(
                "Непрочитанные примечания",
                f"Запись «{said}» при таблице не прочитана, а котлы считаются исправными.",
                "Если запись этому противоречит, исправьте данные; иначе подтвердите.",
                severity="warning",
                row=row,
                question=Question("запись не учтена", table=sheet.kind),
                about=rows,
            )
            sheet.problems.append(problem)


def _lines_around(sheet: Sheet, grid: Grid, header_end: int) -> Iterator[_Line]:
    """The text among a table's rows and after it. A bare «Примечания:» joins the next line."""
    lines = _unread_lines(sheet, grid, header_end)
    if grid.caption:
        lines += [_Line(None, text) for text in (*grid.caption.notes, grid.caption.after) if text]
    label = ""
    for line in lines:
        if is_note(line.text) and not _NOTE_LABEL.sub("", line.text):
            label = f"{line.text} "
        else:
            yield line._replace(text=label + line.text)
            label = ""


def _unread_lines(sheet: Sheet, grid: Grid, header_end: int) -> list[_Line]:
    """The short rows of text that were not read, down to the next table on the sheet."""
    rows, end = grid.rows, max(grid.rows, default=0)
    if grid.caption and isinstance(grid, MarkedGrid) and not grid.area:
        # Reshaping an excerpt drops its lines of text, so they are taken from the file.
        rows = {row: cells for row, cells in grid.whole.items() if row not in grid.skipped}
    read = {row for part in sheet.parts for row in (*part.read_rows, *part.totals)}
    last, lines = max(read, default=end), list[_Line]()
    for row, cells in rows.items():
        if row <= header_end or (row in read and not grid.caption):
            continue
        texts = [text for text in map(shown, cells) if text]
        if len(texts) == 1 or (texts and is_note(texts[0])):
            lines.append(_Line(row, " ".join(texts), row > last))
        elif row > end:
            # Another table begins, and the last lines may be its title.
            return [line._replace(is_under=False) for line in lines]
    return lines
