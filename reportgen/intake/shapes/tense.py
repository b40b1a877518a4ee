"""Whether a table of a scheme describes the present state, or forecasts and proposed works."""

import re

from reportgen.intake.cells.values import shown
from reportgen.intake.files.grid import Grid
from reportgen.intake.shapes.grids import Shaped, header_rows, lone_text, top, without_rows
from reportgen.intake.shapes.wording import own_title, plain, years_in
from reportgen.intake.tables.table import SKIPPED

_PLANS = (
    r"перспектив|прогноз|планир|предлага|предложени|мероприят|рекоменд|намеч|проектиру|прирост"
    r"|мастер.план|инвестиц|расчетный срок|индикатор|целев|\bвариант"
)
_PLANNED = re.compile(_PLANS)
# These may also be said of the past, so in the chapter on the present state they mean nothing.
_WORKS = re.compile(
    r"(?<!года )(?<!годам )(?<!году )строительств|реконструкц|модернизац|перевооруж|\bзамен[аеы]\b"
    r"|\bнов\w+ (котельн|участ|сет|теплов|источн|потребит|абонент|объект)|\bпосле\b"
)
_SELECTION = re.compile(
    r"(подлежащ|требующ|нуждающ)\w+ (в )?(\w+ )?(замен|рекон|ремонт|переклад|демонт|снос)|ветх"
    r"|исчерпа|выработавш|изношен|выведенн|демонтирован|замененн|отключенн|недействующ"
)
_EXISTING = re.compile(r"существующ|действующ|фактическ")
_WORKS_COLUMN = re.compile(
    r"^(?!.*(балансов|инвентар|остаточн|первонач)).*(стоимость|капитальные (влож|затр))|мероприят"
    r"|(год|срок)\w* (реализ|выполн|провед)|(нов|предлаг|перспект|рекоменд)\w+ диаметр"
)
_PLANNED_ROW = re.compile(r".*\((перспект|проект|план)\w*\.?\)", re.IGNORECASE)
PLANNED = "это прогноз или предлагаемые работы, а не существующее положение"


def why_not_present(grid: Grid, base_year: int) -> str:
    """Why the table is not of the present state, to follow «Не используется: »; "" if it is."""
    title = own_title(grid.caption)
    headings = [plain(text) for text in grid.caption.headings] if grid.caption else []
    is_in_present = any(_is_only_existing(heading) for heading in headings)
    years = years_in(title)
    if _PLANNED.search(title) or (years and min(years) > base_year):
        return PLANNED
    if _SELECTION.search(title):
        return "это выборка, а не полный перечень действующих объектов"
    if _has_future_years(grid, base_year):
        return PLANNED
    if is_in_present:
        return ""
    if _WORKS.search(title) or _has_works_columns(grid):
        return PLANNED
    if _EXISTING.search(title):
        return ""
    is_planned = (_PLANNED.search(h) or _WORKS.search(h) for h in headings if not _is_mixed(h))
    return PLANNED if any(is_planned) else ""


def _is_only_existing(heading: str) -> bool:
    return bool(_EXISTING.search(heading)) and not re.search(f"{_PLANS}|реконструкц", heading)


def _is_mixed(heading: str) -> bool:
    return re.search(r"существующ\w+ и перспектив", heading) is not None


def _titles(grid: Grid) -> list[tuple[int, str]]:
    rows = (grid.rows[row] for row in header_rows(grid))
    return [(at, plain(shown(cell))) for cells in rows for at, cell in enumerate(cells)]


def _has_works_columns(grid: Grid) -> bool:
    """Whether the header has a cost or a date of works. A dated journal does not count."""
    titles = [title for _, title in _titles(grid)]
    return any(map(_WORKS_COLUMN.search, titles)) and not any(t.startswith("дата") for t in titles)


def _has_future_years(grid: Grid, base_year: int) -> bool:
    """Whether most of a column's years, of laying or of connection, are still to come."""
    rows = top(grid).rows.values()
    for at, title in _titles(grid):
        if re.match(r"(год|срок) (ввод|прокл|стро|замен|перекл|рекон|подкл|реализ|выполн)", title):
            years = [y for cells in rows for y in years_in(" ".join(map(shown, cells[at:][:1])))]
            if 2 * sum(year > base_year for year in years) > len(years):
                return True
    return False


def drop_planned_rows(table: Shaped) -> None:
    """Remove the rows marked «(проект)» or standing under a sub-heading about the future."""
    grid, gone, is_under = table.grid, {}, False
    for number, cells in grid.rows.items():
        if number <= table.header.rows[-1]:
            continue
        if heading := lone_text(cells):
            is_under = _PLANNED.search(plain(heading)) is not None
        texts = [cell for cell in cells if isinstance(cell, str) and cell]
        if is_under or any(text[-1] == ")" and _PLANNED_ROW.match(text) for text in texts):
            gone[number] = shown(max(texts, key=len, default=""))
    table.grid = without_rows(grid, gone) if gone else grid
    message = "Строка относится к перспективе и пропущена."
    table.problems += [
        grid.problem(SKIPPED, message, severity="note", row=row, value=text, aside="row")
        for row, text in gone.items()
    ]
