"""Finding the header: it may lie under titles, and take up to four rows with merged cells."""

from dataclasses import dataclass, replace
from itertools import islice, pairwise

from reportgen.intake import vocabulary
from reportgen.intake.cells.units import KNOWN_UNITS
from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import HEADER_SEARCH_ROWS, Cells, Grid, is_blank
from reportgen.intake.tables.clipped_titles import restored
from reportgen.intake.tables.marking import marked_header
from reportgen.intake.tables.meaning import CHOSEN_BY_USER, Meaning
from reportgen.intake.tables.titles import Glossary, column_titled, is_one_of
from reportgen.intake.tables.wording import count_of_year, is_year, loosely_titled, qualified
from reportgen.intake.text import words

_DEEPEST = 4
_LONGEST_GROUP_TITLE = 60
_WIDEST = 500
_PLACES = ("boiler_house", "settlement", "operator")
_NAMING_WORDS = (words("наименование"), words("название"))
# A lone «Г» or «Р» is more likely the name of a node.
_SURE_UNITS = {unit for unit in KNOWN_UNITS if len("".join(unit)) > 1} | set(map(words, "мчh"))


@dataclass(frozen=True)
class Header:
    """`titles` and `meanings` are keyed by the column's position."""

    rows: tuple[int, ...]
    titles: dict[int, str]
    meanings: dict[int, Meaning]
    # The positions that the project's settings switch off.
    ignored: frozenset[int] = frozenset()

    @property
    def columns(self) -> set[str]:
        """The table's columns that it names, or gives a value to."""
        found = self.meanings.values()
        return {m.column for m in found} | {column for m in found for column, _ in m.fixed}

    @property
    def fit(self) -> int:
        """How many of the table's columns it names."""
        return len({meaning.column for meaning in self.meanings.values()})

    @property
    def is_zulu(self) -> bool:
        return any(is_one_of(title, vocabulary.ZULU_SIGNS) for title in self.titles.values())


def find_header(grid: Grid, table: str, glossary: Glossary) -> Header | None:
    """The rows that name the most columns and units; the first and fewest of equals."""
    if rows := marked_header(grid):
        return read_header(grid, rows, table, glossary)
    # A layer has the names of its fields in row 0.
    top = [0] if 0 in grid.rows else list(islice(grid.rows, HEADER_SEARCH_ROWS))
    grid = replace(grid, merges=[m for m in grid.merges if top and m[0][0] < top[-1]])
    margin = min((_indent(grid.rows[row]) for row in top), default=0)
    best, best_score = None, (0, 0, 0)
    for start in range(len(top)):
        for depth in range(1, _DEEPEST + 1):
            rows = tuple(top[start : start + depth])
            if len(rows) < depth or (depth > 1 and _is_title(grid.rows[rows[0]][margin:])):
                break
            last = grid.rows[rows[-1]]
            if holds_numbers(last) and not (table == "failures" and _lists_years(last)):
                break
            if depth > 1 and _is_sub_heading(last) and not _is_lone(grid.rows[rows[-2]]):
                break
            header = read_header(grid, rows, table, glossary)
            if depth > 1 and _is_under_idle_title(grid, header, margin, table, glossary):
                continue
            score = (header.fit, _detail(grid, header), -depth)
            if header.fit and score > best_score:
                best, best_score = header, score
    if best and (rows := _down_to_merges(grid, best)) != best.rows:
        best = read_header(grid, rows, table, glossary)
    if best and table in ("segments", "paths") and best.is_zulu:
        _drop_zulu_results(best)
    return best


def _down_to_merges(grid: Grid, header: Header) -> tuple[int, ...]:
    """The header's rows, extended down to the rows that its titles are merged into."""
    ends = [end + 1 for (top, _), (end, _) in grid.merges if top + 1 in header.rows]
    below = [end for end in ends if end > header.rows[-1]]
    if len(below) < 2:
        return header.rows
    further = [row for row in range(header.rows[-1] + 1, min(below) + 1) if row in grid.rows]
    is_header = len(further) < _DEEPEST and not any(
        holds_numbers(grid.rows[row]) for row in further
    )
    return (*header.rows, *further) if is_header else header.rows


def holds_numbers(cells: Cells) -> bool:
    filled = [shown(cell) for cell in cells[:_WIDEST] if not is_blank(cell)]
    return 3 * sum(
        any(map(str.isdigit, text)) and not any(map(str.isalpha, text)) for text in filled
    ) > len(filled)


def _indent(cells: Cells) -> int:
    return next((at for at, cell in enumerate(cells) if not is_blank(cell)), 0)


def _is_lone(cells: Cells) -> bool:
    return sum(not is_blank(cell) for cell in cells[:_WIDEST]) == 1


def _is_sub_heading(cells: Cells) -> bool:
    """Whether a row is a lone name of a place, which heads the rows below rather than a column."""
    text = shown(cells[_indent(cells)])
    is_place = any(vocabulary.mentions(sign, text) for sign in _PLACES)
    return _is_lone(cells) and is_place and not text.isalpha() and not text[0].islower()


def _is_title(cells: Cells) -> bool:
    filled = [shown(cell) for cell in cells[:_WIDEST] if not is_blank(cell)]
    is_long = len(filled) == 1 and len(filled[0]) > _LONGEST_GROUP_TITLE
    return len(filled) == 1 and not is_blank(cells[0]) and (is_long or _names_a_table(filled[0]))


def _is_under_idle_title(
    grid: Grid, header: Header, margin: int, table: str, glossary: Glossary
) -> bool:
    """Whether the header's first row is only a title over the table. «Договорные нагрузки» there
    must not turn «№ договора» into a load.
    """
    first, *rest = grid.rows[header.rows[0]][margin:_WIDEST] or [""]
    if is_blank(first) or not all(map(is_blank, rest)):
        return False
    bare = read_header(grid, header.rows[1:], table, glossary).meanings
    gained = (meaning for at, meaning in header.meanings.items() if meaning != bare.get(at))
    return all(meaning.by_gist and meaning.is_loose and meaning.size is None for meaning in gained)


def _names_a_table(text: str) -> bool:
    signs = "boiler_house", "operator", "document"
    return " " in text and any(vocabulary.mentions(sign, text) for sign in signs)


def _numbers_in(cells: Cells) -> list[str]:
    texts = (shown(cell) for cell in cells[:_WIDEST])
    return [text for text in texts if text[:1].isdigit() and not any(map(str.isalpha, text))]


def _lists_years(cells: Cells) -> bool:
    numbers = _numbers_in(cells)
    return len(numbers) > 1 and all(map(is_year, numbers))


def _detail(grid: Grid, header: Header) -> int:
    """What a further row adds even when it names no new column: units, sub-columns, halving."""
    last = list(filter(None, (words(shown(cell)) for cell in grid.rows[header.rows[-1]][:_WIDEST])))
    units = sum(cell in _SURE_UNITS for cell in last)
    is_units_row = len(header.rows) > 1 and 2 * units > len(last)
    meanings = header.meanings.values()
    with_unit = {meaning.column for meaning in meanings if meaning.size is not None}
    in_single_pipe = any(meaning.single_pipe for meaning in meanings)
    return len(set(meanings)) + len(with_unit) + is_units_row + in_single_pipe


def read_header(grid: Grid, rows: tuple[int, ...], table: str, glossary: Glossary) -> Header:
    titles, meanings, ignored = {}, {}, set()
    # A pattern would match a title just as well with a row of data joined to it.
    loosely = all(map(is_year, _numbers_in(grid.rows[rows[-1]]))) if table == "failures" else False
    loosely = loosely or not _numbers_in(grid.rows[rows[-1]])
    for position, parts in enumerate(zip(*spread(grid, rows), strict=True)):
        parts = tuple(dict.fromkeys(part for part in parts if words(part) or part == "%"))
        if not parts and glossary.names_place(position):
            parts = (f"#{position + 1}",)
        if not parts:
            continue
        titles[position] = " ".join(parts)
        wordings = _wordings(parts)
        if position in grid.clipped and not glossary.meaning(table, wordings[0], position):
            is_wanted = not glossary.ignores(wordings[0], position)
            wordings = [restored(table, wordings[0])] if is_wanted else wordings
        if any(glossary.ignores(title, position) for title in wordings):
            ignored.add(position)
        elif meaning := _meaning(table, wordings, position, glossary, loosely):
            meanings[position] = meaning
    return Header(rows, titles, meanings, frozenset(ignored))


def _meaning(
    table: str, wordings: list[str], position: int, glossary: Glossary, loosely: bool
) -> Meaning | None:
    """Find a column's meaning: from the user's settings, else the known titles, else
    the patterns.
    """
    found = [glossary.meaning(table, title, position) for title in wordings]
    if table == "failures" and loosely:
        found.append(count_of_year(wordings[0]))
    found += [column_titled(table, title) for title in wordings]
    # «Наименование, адрес котельной» is the name, though «наименование» is usually a filler.
    if words(wordings[0])[:1] in _NAMING_WORDS:
        found = [m for m in found if not (m and m.by_gist and m.column == "address")]
    if loosely and all(meaning is None or meaning.foreign_unit for meaning in found):
        # «Длина, футы» is not to be read as metres, but «Длина, в двухтрубном, м» is.
        guesses = filter(None, (loosely_titled(table, title) for title in wordings))
        found += [one for one in guesses if one.size is not None or not any(found)]
    meaning = min(filter(None, found), key=lambda one: one.foreign_unit, default=None)
    is_pipe = table in ("segments", "paths")
    return qualified(meaning, wordings[0]) if meaning and is_pipe else meaning


def spread(grid: Grid, rows: tuple[int, ...]) -> list[list[str]]:
    """The header's text, with a group's title repeated over each of its sub-columns."""
    width = min(_WIDEST, max(len(grid.rows[row]) for row in rows))
    lines = [[shown(cell) for cell in grid.rows[row][:width]] for row in rows]
    lines = [line + [""] * (width - len(line)) for line in lines]
    closed = set()
    for (top, left), (bottom, right) in grid.merges if len(rows) > 1 else ():
        closed.add((top, right))
        if top + 1 in rows[:-1] and bottom + 1 < rows[-1] and left < min(right, width):
            line = lines[rows.index(top + 1)]
            line[left : right + 1] = [line[left]] * len(line[left : right + 1])
    for level, (line, below) in enumerate(pairwise(lines)):
        for position in range(1, width):
            same_group = all(up[position] == up[position - 1] for up in lines[:level])
            is_open = not line[position] and (rows[level] - 1, position - 1) not in closed
            if is_open and below[position] and below[position - 1] and same_group:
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
