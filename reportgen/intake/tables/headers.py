"""Finding the header: it may lie under titles, and take up to three rows with merged cells."""

from dataclasses import dataclass
from itertools import islice, pairwise

from reportgen.intake import vocabulary
from reportgen.intake.cells.units import KNOWN_UNITS
from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import HEADER_SEARCH_ROWS, Cells, Grid, is_blank
from reportgen.intake.tables.titles import CHOSEN_BY_USER, Glossary, Meaning, is_one_of
from reportgen.intake.text import words

_DEEPEST = 3
_WIDEST = 500
# A lone «Г» or «Р» is more likely the name of a node.
_SURE_UNITS = {unit for unit in KNOWN_UNITS if len("".join(unit)) > 1} | set(map(words, "мчh"))


@dataclass(frozen=True)
class Header:
    """`titles` and `meanings` are keyed by the column's position."""

    rows: tuple[int, ...]
    titles: dict[int, str]
    meanings: dict[int, Meaning]

    @property
    def fit(self) -> int:
        """How many of the table's columns it names."""
        return len({meaning.column for meaning in self.meanings.values()})

    @property
    def is_zulu(self) -> bool:
        return any(is_one_of(title, vocabulary.ZULU_SIGNS) for title in self.titles.values())


def find_header(grid: Grid, table: str, glossary: Glossary) -> Header | None:
    """The rows that name the most columns and units; the first and fewest of equals."""
    top = list(islice(grid.rows, HEADER_SEARCH_ROWS))
    best, best_score = None, (0, 0, 0)
    for start in range(len(top)):
        for depth in range(1, _DEEPEST + 1):
            rows = tuple(top[start : start + depth])
            if len(rows) < depth or holds_numbers(grid.rows[rows[-1]]):
                break
            header = _read(grid, rows, table, glossary)
            score = (header.fit, _detail(grid, header), -depth)
            if header.fit and score > best_score:
                best, best_score = header, score
    if best and table in ("segments", "paths") and best.is_zulu:
        _drop_zulu_results(best)
    return best


def holds_numbers(cells: Cells) -> bool:
    filled = [shown(cell) for cell in cells[:_WIDEST] if not is_blank(cell)]
    return 3 * sum(
        any(map(str.isdigit, text)) and not any(map(str.isalpha, text)) for text in filled
    ) > len(filled)


def _detail(grid: Grid, header: Header) -> int:
    """What a further row adds even when it names no new column: units and sub-columns."""
    last = list(filter(None, (words(shown(cell)) for cell in grid.rows[header.rows[-1]][:_WIDEST])))
    units = sum(cell in _SURE_UNITS for cell in last)
    is_units_row = len(header.rows) > 1 and 2 * units > len(last)
    meanings = header.meanings.values()
    with_unit = {meaning.column for meaning in meanings if meaning.size is not None}
    return len(set(meanings)) + len(with_unit) + is_units_row


def _read(grid: Grid, rows: tuple[int, ...], table: str, glossary: Glossary) -> Header:
    titles, meanings = {}, {}
    for position, parts in enumerate(zip(*_spread(grid, rows), strict=True)):
        parts = tuple(dict.fromkeys(part for part in parts if words(part)))
        if not parts:
            continue
        titles[position] = " ".join(parts)
        found = (glossary.meaning(table, title) for title in _wordings(parts))
        ranked = sorted(filter(None, found), key=lambda meaning: meaning.foreign_unit)
        if ranked:
            meanings[position] = ranked[0]
    return Header(rows, titles, meanings)


def _spread(grid: Grid, rows: tuple[int, ...]) -> list[list[str]]:
    """The header's text, with a group's title repeated over each of its sub-columns."""
    width = min(_WIDEST, max(len(grid.rows[row]) for row in rows))
    lines = [[shown(cell) for cell in grid.rows[row][:width]] for row in rows]
    lines = [line + [""] * (width - len(line)) for line in lines]
    for level, (line, below) in enumerate(pairwise(lines)):
        for position in range(1, width):
            same_group = all(up[position] == up[position - 1] for up in lines[:level])
            if not line[position] and below[position] and below[position - 1] and same_group:
                line[position] = line[position - 1]
    return lines


def _wordings(parts: tuple[str, ...]) -> list[str]:
    """The whole title, then the title without the groups above it but with their unit."""
    wordings = [" ".join(parts)]
    for start in range(1, len(parts)):
        lower = " ".join(parts[start:])
        if words(lower) in KNOWN_UNITS:
            break
        _, comma, unit = parts[start - 1].rpartition(",")
        if comma and words(unit) in KNOWN_UNITS:
            wordings.append(f"{lower},{unit}")
        wordings.append(lower)
    return wordings


def _drop_zulu_results(header: Header) -> None:
    for position, meaning in list(header.meanings.items()):
        is_result = is_one_of(header.titles[position], vocabulary.ZULU_RESULTS)
        if is_result and meaning.rank != CHOSEN_BY_USER:
            del header.meanings[position]
