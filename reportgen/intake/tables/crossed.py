"""Lengths in a cross-table: a column for each diameter, age, period of laying or boiler house."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import islice, pairwise

from reportgen.intake.cells.diameters import nominal_diameter
from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import HEADER_SEARCH_ROWS, Grid, is_blank
from reportgen.intake.tables.choosing import column_mend
from reportgen.intake.tables.headers import Header, find_header, read_header, spread
from reportgen.intake.tables.meaning import BAND, Meaning
from reportgen.intake.tables.rows import Body
from reportgen.intake.tables.sums import amount
from reportgen.intake.tables.table import CONTRADICTION, Table
from reportgen.intake.tables.titles import Glossary
from reportgen.intake.tables.wording import qualified
from reportgen.intake.text import DASHES, figure, words
from reportgen.intake.vocabulary import mentions

_NUMBERS = re.compile(r"\d+")
_BOUND = r"до|менее|от|с|после|свыше|св\.|более|старше|ранее|[<>]"
_RANGE = rf"(?:{_BOUND})? ?\d+(?: ?(?:[{DASHES}]|до|по) ?\d+)?"
_AND_MORE = r"(?: и (?:более|выше|старше|позже|позднее|ранее))?"
_AGE = re.compile(rf"{_RANGE}{_AND_MORE} ?(?:лет|года?){_AND_MORE}")
_PLAIN = re.compile(rf"{_RANGE}(?: ?(?:мм|гг?\.?|года?))?{_AND_MORE}")
_MARKED_SIZE = re.compile(r"2?(?:[ø⌀∅]|[дd](?:н|у|n|y)?) ?=? ?\d{2,4}(?: ?мм)?(?:, ?к?м)?")
_SUM = re.compile(r"всего|итого|сумма|общая")
_OF_DIAMETERS = re.compile(r"диам|\b[дd][унn]\b|[ø⌀∅]")
_OUTER = re.compile(r"наружн|\b2?[дd]н")
_OF_LENGTH = re.compile(r"протяж|длин")
_ROWS_ABOVE = 3
_SURELY_METRES = 30

Fact = tuple[str, str | float]


def find_any_header(grid: Grid, table: str, glossary: Glossary) -> Header | None:
    """The plain header, unless reading the sheet as a cross-table says more about its pipes."""
    best = find_header(grid, table, glossary)
    if table != "segments" or 0 in grid.rows:
        return best
    top = list(islice(grid.rows, HEADER_SEARCH_ROWS))
    if best and best.fit > 1:
        top = top[: top.index(best.rows[-1]) + 2]
    grid = replace(grid, merges=[m for m in grid.merges if top and m[0][0] < top[-1]])
    for end, number in enumerate(top):
        if sum(_may_be_band(shown(cell).lower()) for cell in grid.rows[number]) < 2:
            continue
        for start in range(end, max(end - _ROWS_ABOVE, 0) - 1, -1):
            above = " ".join(shown(cell) for row in top[:start] for cell in grid.rows[row])
            found = _crossed(grid, tuple(top[start : end + 1]), above, glossary)
            if found and found.fit > 1 and _told(found) > _told(best):
                best = found
    return best


def check_sums(table: Table, header: Header, body: Body) -> None:
    """Report the rows of a cross-table whose «Всего» exceeds the sum of their columns, since some
    pipes would be missed.
    """
    bands = [at for at, meaning in header.meanings.items() if BAND in dict(meaning.fixed)]
    others = header.titles.keys() - header.meanings.keys() - header.ignored
    sums = [at for at in others if _SUM.search(header.titles[at].lower())] if bands else []
    for row, cells in body.rows.items() if len(sums) == 1 else ():
        total, parts = amount(cells[sums[0]]), sum(amount(cells[at]) for at in bands)
        # The total may count each pipe apart, or be in metres beside kilometres.
        if total > 1.02 * parts and all(abs(total - n * parts) > 0.02 * total for n in (2, 1000)):
            title = header.titles[sums[0]]
            message = (
                f"В столбце «{title}» стоит {figure(total)}, а сумма частей – {figure(parts)}."
            )
            advice = "Добавьте недостающие сети; неверный итог отключите в «Соответствии столбцов»."
            mend = column_mend(table, f"#{sums[0] + 1}", "пропустить")
            table.report(row, "", CONTRADICTION, message, advice, mend=mend)


def _told(header: Header | None) -> int:
    return len(header.columns) if header else 0


def _may_be_band(label: str) -> bool:
    is_number = any(form.fullmatch(label) for form in (_AGE, _PLAIN, _MARKED_SIZE))
    return is_number or mentions("boiler_house", label)


def _crossed(grid: Grid, rows: tuple[int, ...], above: str, glossary: Glossary) -> Header | None:
    *upper, labels = spread(grid, rows)
    groups = [
        " ".join(dict.fromkeys(filter(None, (line[at] for line in upper))))
        for at in range(len(labels))
    ]
    by_group: dict[str, dict[int, Fact]] = defaultdict(dict)
    for at, label in enumerate(labels):
        if fact := _band(label, groups[at].lower(), above.lower()):
            by_group[groups[at]][at] = fact
    bands = {at: f for own in by_group.values() if _is_series(own, labels) for at, f in own.items()}
    if not bands:
        return None
    sums = {at for at, label in enumerate(labels) if _SUM.match(label.lower())}
    rest = {at for at, label in enumerate(labels) if label} - bands.keys() - sums
    # «Прочие» and «Нет данных» are pipes too, though they lack what the other bands tell.
    vague = {at for at in rest if groups[at] and groups[at] in {groups[band] for band in bands}}
    if any(groups[at] and (at < min(bands) or labels[at][0].isdigit()) for at in rest - vague):
        return None
    members = sorted({*bands, *vague})
    plain = ["" if at in members else cell for at, cell in enumerate(grid.rows[rows[-1]])]
    header = read_header(
        replace(grid, rows=grid.rows | {rows[-1]: plain}), rows, "segments", glossary
    )
    meanings = {
        at: meaning
        for at, meaning in header.meanings.items()
        if at not in (*members, *sums) and meaning.column != "length_m"
    }
    titles = header.titles | {at: f"{groups[at]} {labels[at]}".strip() for at in members}
    titles |= {at: f"{groups[at]} {labels[at]}".strip() for at in sums}
    totals = " ".join(title for title in titles.values() if _SUM.match(title.lower()))
    ignored = {at for at in members if glossary.ignores(titles[at], at)}
    for at in (at for at in members if at not in ignored):
        chosen = glossary.meaning("segments", titles[at], at)
        size = (chosen and chosen.size) or _unit(titles[at], totals, above)
        own = qualified(Meaning("length_m", 0, size or _metres(grid, rows, members)), groups[at])
        facts = (*([bands[at]] if at in bands else ()), (BAND, labels[at]))
        meanings[at] = replace(own, fixed=(*own.fixed, *facts))
    return Header(rows, dict(sorted(titles.items())), meanings, header.ignored | ignored)


def _band(label: str, group: str, above: str) -> Fact | None:
    """Of a range, the end that is worse for reliability: the oldest pipe, or the widest."""
    text, around = label.lower(), f"{group} {above}"
    numbers = [float(number) for number in _NUMBERS.findall(text)]
    if _MARKED_SIZE.fullmatch(text):
        return _diameter(numbers[-1], f"{text} {around}")
    if not _OF_LENGTH.search(around):
        return None
    if mentions("boiler_house", text):
        return ("system", label) if len(words(label)) > 1 else None
    is_plain = _PLAIN.fullmatch(text)
    if is_plain and min(numbers) >= 1900:
        is_before = text.startswith(("до", "ранее", "<"))
        return ("year", min(numbers) - is_before) if not re.search("замен|ремонт", group) else None
    if _AGE.fullmatch(text) or (is_plain and re.search(r"срок|возраст|\bлет\b", group)):
        return "age_years", max(numbers) + bool(re.match(r"свыше|св\.|более|старше|>", text))
    return _diameter(max(numbers), around) if is_plain and _OF_DIAMETERS.search(around) else None


def _diameter(size: float, around: str) -> Fact | None:
    bore = nominal_diameter(size) if _OUTER.search(around) else size
    return ("diameter_mm", bore) if 10 <= bore <= 2000 else None


def _is_series(bands: dict[int, Fact], labels: list[str]) -> bool:
    """Whether the labels form a header: several bands of one kind, with any bare
    numbers in order.
    """
    bare = [int(labels[at]) for at in bands if labels[at].isdecimal()]
    steps = {(after > before) - (after < before) for before, after in pairwise(bare)}
    is_of_one_kind = len({column for column, _ in bands.values()}) == 1
    return len(bands) > 1 and is_of_one_kind and steps in (set(), {1}, {-1})


def _unit(*texts: str) -> float | None:
    units = ({"м", "км", "пм"}.intersection(words(text)) for text in texts)
    found = next(filter(None, units), set())
    return None if len(found) != 1 else 1000 if "км" in found else 1


def _metres(grid: Grid, rows: tuple[int, ...], members: list[int]) -> float | None:
    """Return 1 (metres) if any length in these columns is too large for kilometres, else None."""
    below = (cells for number, cells in grid.rows.items() if number > rows[-1])
    filled = (cells[at] for cells in below for at in members if at < len(cells))
    wholes = (re.match(r"\d+", shown(cell)) for cell in filled if not is_blank(cell))
    return 1 if any(whole and int(whole[0]) >= _SURELY_METRES for whole in wholes) else None
