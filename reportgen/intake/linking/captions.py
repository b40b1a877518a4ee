"""What names each row's system: its own cell, a sub-heading, a title, the sheet or the file."""

from bisect import bisect_left
from dataclasses import replace
from math import inf
from typing import NamedTuple

from reportgen.intake.completion.pipes import says_kind
from reportgen.intake.files.folder import bare_name
from reportgen.intake.linking.boiler_houses import BoilerHouses, parse_name
from reportgen.intake.tables.places import scoped, set_for, set_for_rows
from reportgen.intake.tables.rows import SKIPPED, skipped_row
from reportgen.intake.tables.table import Table, Tables
from reportgen.intake.text import name_key, quoted
from reportgen.intake.vocabulary import mentions
from reportgen.model.findings import Assumption, Mend
from reportgen.model.settings import InputSettings
from reportgen.model.shared_assumptions import UNCLEAR_HEADING

UNCLEAR = "Система не определена"
ALIAS_IT = "Сопоставьте имя с источником в параметре «Другие названия»."
_OF_SYSTEMS = ("segments", "consumers")
_UNCLEAR_ROW = "under_unclear_heading"


class Label(NamedTuple):
    """The text that names a system, and the sources that it may mean."""

    text: str = ""
    sources: tuple[int, ...] = ()
    in_cell: bool = False


class Captions:
    """Reads one sheet. `is_one_of_many` if other sheets hold the same table."""

    def __init__(
        self, part: Table, houses: BoilerHouses, own: InputSettings, is_one_of_many: bool
    ) -> None:
        self._part, self._houses, self._is_one_of_many = part, houses, is_one_of_many
        grid = part.grid
        aliases = scoped(own.aliases, grid.file, grid.sheet)
        self._aliases = {name_key(theirs): ours for theirs, ours in aliases.items()}
        self._chosen = set_for(own.systems, grid.file, grid.sheet)
        self._of_rows = set_for_rows(own.systems, grid.file, grid.sheet)
        self._around = [text for text in (*part.titles, grid.sheet, bare_name(grid.file)) if text]

    def labels(self, column: str) -> list[Label]:
        """Find the label that names the system of each row."""
        part, frame = self._part, self._part.frame
        cells = frame[column].tolist()
        places = frame["settlement"].tolist() if "settlement" in frame else [""] * len(cells)
        of_sheet = self._of_sheet() if self._chosen or not any(cells) else Label()
        for rows, name in self._of_rows:
            numbered = zip(frame.index, cells, strict=True)
            cells = [name if row in rows else cell for row, cell in numbered]
        starts, sections = self._sections(of_sheet, cells)
        by_settlement = not any(cells) and self._are_settlements_systems(set(places))
        known: dict[tuple[str, str, int], Label] = {}
        labels = []
        for row, cell, place in zip(part.frame.index.tolist(), cells, places, strict=True):
            key = cell, place, bisect_left(starts, row)
            if key not in known:
                label, clues = sections[key[2]]
                if cell:
                    label = self.of_cell(cell, [place, *clues])
                elif by_settlement and not label.text:
                    label = Label(place, tuple(self._houses.find(place)))
                known[key] = label
            labels.append(known[key])
        return labels

    def of_cell(self, text: str, clues: list[str]) -> Label:
        text = self._aliases.get(name_key(text), text)
        exact = self._houses.exactly(text)
        found = exact if len(exact) == 1 else self._houses.find(text, [*clues, *self._around])
        return Label(text, tuple(found), in_cell=True)

    def _are_settlements_systems(self, places: set[str]) -> bool:
        is_clear = all(place and len(self._houses.find(place)) == 1 for place in places)
        return (
            is_clear
            and len(places) > 1
            and not self._part.frame.get("node_given", self._part.given("system")).any()
        )

    def _of_caption(self, text: str, clues: list[str]) -> Label:
        if name_key(text) in self._aliases:
            return self.of_cell(text, clues)._replace(in_cell=False)
        is_prose = mentions("boiler_house", text) or text in self._part.titles
        return Label(text, tuple(self._houses.find(text, [*clues, *self._around], is_prose)))

    def _of_sheet(self) -> Label:
        if self._chosen:
            return self.of_cell(self._chosen, [])
        doubtful = Label()
        for text in self._around if len(self._houses) > 1 else ():
            # A lone table titled after the town is not thereby that of the town's boiler house.
            is_house = mentions("boiler_house", text)
            if not (is_house or self._is_one_of_many or name_key(text) in self._aliases):
                continue
            label = self._of_caption(text, [])
            if len(label.sources) == 1:
                return label
            if is_house and parse_name(text).number and not parse_name(text).is_plural:
                doubtful = label
                break
        if doubtful.text and not self._part.headings:
            self._doubt(None, doubtful, Mend("input.systems", self._part.grid.place))
        return Label()

    def _sections(
        self, of_sheet: Label, cells: list[str]
    ) -> tuple[list[int], list[tuple[Label, list[str]]]]:
        """The sub-headings' rows; the label and the clues before the first and under each."""
        part, clue = self._part, ""
        sections: list[tuple[Label, list[str]]] = [(of_sheet, [])]
        unnamed = [row for row, cell in zip(part.frame.index, cells, strict=True) if not cell]
        for (row, text), end in zip(part.headings.items(), [*part.headings, inf][1:], strict=True):
            is_house = mentions("boiler_house", text) and len(self._houses) > 1
            is_place = mentions("settlement", text) or mentions("operator", text)
            is_street = mentions("street", text) and not is_house
            label = sections[-1][0]
            named = Label() if is_street or self._chosen else self._of_caption(text, [clue])
            if len(named.sources) == 1 and len(self._houses) > 1:
                label = named
                part.note(row, "", SKIPPED, f"Подзаголовок «{text}» задает систему строк под ним.")
            elif (
                rows := unnamed[bisect_left(unnamed, row) : bisect_left(unnamed, end)]
            ) and self._may_begin_another_system(row, named):
                label = Label() if is_house or (is_place and label != of_sheet) else label
                self._doubt_rows(row, text, rows)
            elif is_house and not self._chosen:
                label = Label()
                self._doubt(row, named, Mend("input.aliases", text))
            elif is_place or says_kind(text) or mentions("boiler_house", text) or is_street:
                label = Label() if is_place and not is_street and label != of_sheet else label
                part.note(row, "", SKIPPED, f"Строка «{text}» принята за подзаголовок.")
            elif named.sources or (rows and _names_a_part(text)):
                part.note(row, "", SKIPPED, f"Строка «{text}» принята за подзаголовок.")
            else:
                message = f"Строка «{text}» принята за подпись и пропущена."
                advice = (
                    "Если это данные, исправьте строку; имя системы внесите в «Другие названия»."
                )
                assumption = skipped_row(part.grid, row, text)
                part.warn(
                    row, "", SKIPPED, message, advice, assumption, Mend("input.aliases", text)
                )
            clue = text if is_place and not is_house else clue
            sections.append((label, [clue]))
        return list(part.headings), sections

    def _may_begin_another_system(self, row: int, named: Label) -> bool:
        """Whether a sub-heading that names no known source may still begin another
        system's rows.
        """
        part, text = self._part, named.text
        if part.name not in _OF_SYSTEMS or not text or named.sources or not len(self._houses):
            return False
        if len(self._houses) == 1 and len(part.headings) == 1 and row < part.frame.index[0]:
            return False
        if mentions("boiler_house", text):
            return len(self._houses) > 1 or bool(parse_name(text).number)
        is_plain = says_kind(text) or _names_a_part(text) or mentions("operator", text)
        return mentions("settlement", text) or not is_plain

    def _doubt_rows(self, heading: int, text: str, rows: list[int]) -> None:
        part, frame = self._part, self._part.frame
        frame[_UNCLEAR_ROW] = frame.index.isin(rows) | frame.get(_UNCLEAR_ROW, False)
        if part.name == "segments":
            frame.loc[rows, "doubt"] = "участок записан под нераспознанным подзаголовком"
        message = (
            f"Подзаголовок «{text}» не найден среди источников. Строки {rows[0]}-{rows[-1]} могут "
            "относиться к другой системе, поэтому выводы о той, в которую они попали, условны."
        )
        advice = (
            "Сопоставьте подзаголовок с источником этих строк в параметре «Другие названия»; "
            "недостающий источник добавьте в таблицу источников."
        )
        assumption = replace(UNCLEAR_HEADING, subjects=(f"«{text}» ({part.grid.file})",))
        part.warn(heading, "", UNCLEAR, message, advice, assumption, Mend("input.aliases", text))

    def _doubt(self, row: int | None, label: Label, mend: Mend) -> None:
        fault = (
            "подходит к нескольким источникам" if label.sources else "не найден среди источников"
        )
        message = f"Заголовок {quoted([label.text])} {fault}; система определяется по узлам."
        advice = ALIAS_IT if row else "Укажите ее в параметре «Системы файлов и листов»."
        if label.sources and parse_name(label.text).number:
            message = f"Заголовок «{label.text}» {fault}."
            self._part.report(row, "", UNCLEAR, message, advice, mend=mend)
            return
        text = (
            "Отдельные заголовки исходных таблиц не удалось сопоставить с источниками; строки под "
            "ними отнесены к системам по именам узлов."
        )
        assumption = Assumption("unmatched_heading", text, (f"«{label.text}»",))
        self._part.warn(row, "", UNCLEAR, message, advice, assumption, mend)


def under_unclear_headings(tables: Tables) -> frozenset[str]:
    """The systems that such rows have come to, once the tables are linked."""
    frames = (table.frame for table in tables.values() if _UNCLEAR_ROW in table.frame)
    return frozenset(name for own in frames for name in own["system"][own[_UNCLEAR_ROW].eq(True)])


def _names_a_part(text: str) -> bool:
    return any(mentions(sign, text) for sign in ("system_part", "consumer_group", "out_of_service"))
