"""What follows from the things that were set aside, once the tables are linked.

Rings are dealt with where they are found, in `checks/rings.py`.
"""

from dataclasses import replace
from itertools import islice

from reportgen.intake.boiler_notes import ask_about_notes
from reportgen.intake.cells.units import unit_sizes
from reportgen.intake.cells.values import BadValue, parse_category, shown
from reportgen.intake.files.grid import WITHIN, Cells, Grid, is_blank
from reportgen.intake.tables.aside import is_all_set_aside, marked_rows, unread_columns
from reportgen.intake.tables.choosing import column_mend, unread_column
from reportgen.intake.tables.headers import holds_numbers
from reportgen.intake.tables.impact import JUDGED_TABLES
from reportgen.intake.tables.marking import MarkedGrid, row_text, whole_place
from reportgen.intake.tables.meaning import readings
from reportgen.intake.tables.sheets import UNUSED, Sheet
from reportgen.intake.tables.table import SKIPPED, Table, Tables
from reportgen.intake.tables.titles import is_one_of
from reportgen.intake.text import listed, name_key, perhaps, quoted, similar, words
from reportgen.intake.vocabulary import COLUMNS, mentions
from reportgen.model.findings import Assumption, Mend, Problem, Question
from reportgen.model.tables import LOGS

UNREAD_COLUMNS = "Непрочитанные столбцы"
# Tables in which one wrongly counted row would add a reserve that does not exist.
_OF_EQUIPMENT = ("sources", "boilers", "stations", "valves")
_NAMING = (("sources", ("id", "name")), ("segments", ("system", "from", "to")))
_REMARK_TITLES = ("Примечание", "Прим.", "Комментарий", "Замечания")
_CLAIMS = {
    "boilers": "котел считается действующим",
    "sources": "котлы считаются исправными",
    "consumers": "местный резервный источник считается исправным",
}
_ROWS_LOOKED_AT = 300
_NAME_OR_SKIP = (
    "Укажите смысл столбца или задайте «пропустить» в параметре «Соответствие столбцов»."
)
_HIDDEN = Assumption(
    "hidden_rows",
    "Строки, скрытые в исходных таблицах, учтены наравне с остальными.",
    needs="подтверждение, что скрытые строки относятся к действующим объектам",
)
_STRUCK = Assumption(
    "struck_rows",
    "Строки, зачеркнутые в исходных таблицах, учтены наравне с остальными.",
    needs="подтверждение, что зачеркнутые строки относятся к действующим объектам",
)
_LOG_NOT_READ = Assumption(
    "log_not_read",
    "Представленный журнал отказов не удалось прочитать; сведения из него не использованы.",
    needs="журнал отказов с датой и местом каждого отказа",
)
_LEFT_OUT = Assumption(
    "rows_skipped_by_user", "Отдельные строки исходных таблиц исключены при подготовке главы."
)


def account_for(sheets: list[Sheet], tables: Tables) -> None:
    """Report the marks, columns and rows that were not used, and drop a log with nothing left."""
    asked: set[tuple[str, str]] = set()
    for sheet in sheets:
        # The tables of a cross-table's columns share their rows, so the first speaks for all.
        for part in {id(part.read_rows): part for part in reversed(sheet.parts)}.values():
            _ask_about_marks(part)
            _ask_about_columns(part, asked)
        if sheet.parts and isinstance(sheet.grid, MarkedGrid):
            _report_marked_out(sheet, sheet.grid)
        if sheet.kind in ("boilers", "sources"):
            ask_about_notes(sheet)
    _ask_about_unused_sheets(sheets, tables)
    _ask_about_unused_neighbours(sheets)
    for name in tables.keys() & LOGS:
        if not _check_log(tables[name]):
            del tables[name]


def _check_log(log: Table) -> bool:
    """Warn of a log in which no row was understood, and return False if it should be dropped. Such
    a log must not count as "no failures".
    """
    parts = log.parts or [log]
    unread = [part for part in parts if is_all_set_aside(part)]
    if log.frame.empty and not any(part.says_none for part in parts):
        unread += [part for part in parts if part.read_rows]
    for part in unread:
        problem = part.grid.problem(
            "Журнал не прочитан",
            "Ни одна строка журнала не принята за отказ, поэтому он считается непрочитанным.",
            "Укажите смысл его столбцов. Если отказов не было, напишите в нем «Отказов не было».",
            severity="warning",
            question=Question("сведений об отказах нет", decisive=False),
            mend=Mend("input.columns"),
            aside="sheet",
        )
        entry = replace(_LOG_NOT_READ, subjects=(problem.place,))
        part.problems.append(replace(problem, assumption=entry))
    return not (unread and log.frame.empty)


def _ask_about_unused_sheets(sheets: list[Sheet], tables: Tables) -> None:
    """A table under unknown titles may hold the project's data if it names the project's objects.

    One that resembles a table of ours is judged in `left_out.py`, and a document's in its reader.
    """
    unknown = [
        sheet
        for sheet in sheets
        if sheet.grid and not (sheet.kind or sheet.header or sheet.hidden or sheet.grid.caption)
        if [problem.severity for problem in sheet.problems] == ["note"]
    ]
    names = {
        name_key(name): name
        for table, columns in (_NAMING if unknown else ())
        if table in tables
        for column in columns
        for name in tables[table].frame[column].unique()
        if any(map(str.isalpha, name)) and len(name) > 2
    }
    for sheet in unknown:
        assert sheet.grid is not None
        rows = list(islice(sheet.grid.rows.values(), _ROWS_LOOKED_AT))
        keys = (name_key(shown(cell)) for cells in rows for cell in cells)
        named = list(dict.fromkeys(names[key] for key in keys if key in names))
        if named and any(map(holds_numbers, rows)):
            _ask_whether_needed(sheet, f"Не использован, хотя в нем названы {quoted(named, 3)}.")


def _ask_about_unused_neighbours(sheets: list[Sheet]) -> None:
    """A table that shares its sheet with one of ours is likely to be of the same boiler house."""
    in_use = {whole_place(sheet.file, sheet.name) for sheet in sheets if sheet.parts}
    for sheet in sheets:
        is_unused = not (sheet.parts or sheet.of_scheme or sheet.is_skipped)
        is_neighbour = WITHIN in sheet.name and whole_place(sheet.file, sheet.name) in in_use
        notes = [p for p in sheet.problems if p.kind == UNUSED and p.severity == "note"]
        if is_unused and is_neighbour and notes and notes[0] is sheet.problems[0]:
            _ask_whether_needed(sheet, f"{notes[0].message} Не нужна ли эта таблица?")


def _ask_whether_needed(sheet: Sheet, message: str) -> None:
    """Turns the note on an unused sheet into a question, which keeps its way of mending."""
    note, *others = sheet.problems
    sheet.leave_out(message)
    question = Question("таблица не нужна", decisive=False)
    asked = replace(sheet.problems[0], question=question, mend=note.mend, aside="sheet")
    sheet.problems = [asked, *others]


def _ask_about_marks(part: Table) -> None:
    """A hidden row may be only filtered out, and a struck one only marked, so both are read."""
    if hidden := marked_rows(part, part.grid.hidden_rows):
        message = f"Скрытые строки прочитаны: {listed(hidden, 30)}."
        advice = "Если они не действуют, пропустите их; иначе подтвердите."
        decisive = _may_add_reserve(part, hidden)
        part.ask_once(hidden, "Скрытые строки", message, advice, decisive, _HIDDEN)
    for row in marked_rows(part, part.grid.struck_rows):
        text = row_text(_as_in_file(part.grid, row))
        part.ask(
            row,
            "",
            "Зачеркнутые строки",
            f"Строка «{text}» зачеркнута целиком или частично, но прочитана вся.",
            "Если она не действует, пропустите ее; если устарело одно значение, исправьте его; "
            "иначе подтвердите.",
            assumed="строка действует",
            decisive=_may_add_reserve(part, [row]),
            assumption=_STRUCK,
            mend=Mend(
                "input.skip_rows", f"{whole_place(part.grid.file, part.grid.sheet)}!{row}", (text,)
            ),
        )


def _as_in_file(grid: Grid, row: int) -> Cells:
    """The row as `skip_rows` will see it, before the names in a document's table were rewritten.

    If the rows were renumbered since, the file's row of this number has other cells.
    """
    cells = grid.rows[row]
    original = grid.whole.get(row, []) if isinstance(grid, MarkedGrid) else []
    is_same = original and all(is_blank(cell) or cell in original for cell in cells[:-1])
    return original if is_same else cells


def _may_add_reserve(part: Table, rows: list[int]) -> bool:
    """Whether these rows are of equipment, or give a consumer a backup source."""
    if part.name in _OF_EQUIPMENT:
        return True
    return "backup" in part.places and bool(part.frame["backup"].reindex(rows).eq(True).any())


def _ask_about_columns(part: Table, asked: set[tuple[str, str]]) -> None:
    """A column under an unknown title may be one of ours, whose default is now in its place.

    `asked` holds the file and the text of each such question so far, so as not to repeat it.
    """
    if part.name not in JUDGED_TABLES or part.is_zulu:
        return
    others = {}
    for position in unread_columns(part):
        title = part.header.titles[position]
        if guess := _dangerous_meaning(part, position):
            named = f"«{title}»{_lone_cells(part, position)}"
            message = f"Столбец {named} не прочитан, а в нем может быть {guess[0]}."
            mend = column_mend(part, f"#{position + 1}", *guess[1:], "пропустить")
            part.ask(
                None,
                "",
                UNREAD_COLUMNS,
                message,
                _NAME_OR_SKIP,
                assumed="столбец не учтен",
                mend=mend,
            )
            continue
        if _holds_ids(part, position):
            continue
        if part.name in ("boilers", "sources") or "backup" in part.places:
            _ask_about_remarks(part, position)
        if not any(f"«{title}»" in p.message for p in part.problems if p.severity == "warning"):
            others[title] = f"«{title}»{_lone_cells(part, position)}"
    message = f"Не прочитаны: {listed(list(others.values()), 30)}. Нет ли в них данных для расчета?"
    if not others or (part.grid.file, message) in asked:
        return
    asked.add((part.grid.file, message))
    absent = [c.heading for c in COLUMNS[part.name].values() if c.name not in part.places]
    likely = perhaps([one for title in others for one in similar(title, absent, cutoff=0.85)])
    part.ask(
        None,
        "",
        UNREAD_COLUMNS,
        message,
        f"{likely}{_NAME_OR_SKIP} Если они не нужны, подтвердите это.",
        assumed="столбцы не нужны",
        decisive=False,
        mend=Mend("input.columns"),
        assumption=unread_column(part, *others),
    )


def _lone_cells(part: Table, position: int) -> str:
    """The first cells of a column of remarks, which is one that most rows leave empty."""
    filled = [text for row in part.read_rows if (text := part.cell(row, position))]
    if 2 * len(filled) > len(part.read_rows):
        return ""
    quotes = [f"«{row_text([text])}»" for text in filled[:3]]
    return f" ({', '.join(quotes)}{' и др.' * (len(filled) > len(quotes))})"


def _dangerous_meaning(part: Table, position: int) -> tuple[str, ...]:
    """Guess from its values whether an unread column holds consumers' categories or boilers'
    states, which could undo a pass. Return its description and our column's heading, or ().
    """
    is_of_boilers = part.name == "boilers" or _has_row_for_each_boiler(part)
    if part.name not in ("consumers", "boilers", "sources"):
        return ()
    values = {part.cell(row, position) for row in part.read_rows}
    if part.name == "consumers" and "category" not in part.places:
        categories = set(map(_category, values - {""}))
        if 1 in categories and None not in categories:
            return "категория надежности", COLUMNS["consumers"]["category"].heading
    if part.name == "sources" and _may_limit_capacity(part, position):
        return "располагаемая мощность", COLUMNS["sources"]["available_gcal_h"].heading
    meaning = part.header.meanings.get(position)
    is_state = meaning is not None and meaning.column == "in_service"
    if is_state and part.name != "consumers" and "in_service" not in part.places:
        return "состояние котлов", COLUMNS["boilers"]["in_service"].heading
    is_words = all(not text[:1].isdigit() for text in values)
    is_varied = is_of_boilers and is_words and len(values) > 1
    # A list of sources has many columns of words that are not about its boilers.
    names_boilers = part.name == "sources" and part.places.keys() & {"boiler_name", "boiler_gcal_h"}
    says_off = names_boilers and mentions("out_of_service", *values)
    if says_off or (is_varied and not part.given("in_service").any()):
        return "состояние котлов", COLUMNS["boilers"]["in_service"].heading
    return ()


def _may_limit_capacity(sources: Table, position: int) -> bool:
    """Whether this is a column of heat rates, in a list whose only capacity is the nameplate's.

    It cannot be if it equals the nameplate throughout, or if the title speaks of a demand.
    """
    title = sources.header.titles[position]
    if sources.places.keys() & {"available_gcal_h", "net_capacity_gcal_h"}:
        return False
    if "installed_gcal_h" not in sources.places or mentions("demand", title):
        return False
    units = unit_sizes("available_gcal_h", "Гкал/ч")
    return any(unit in units for _, unit in readings(words(title)) if unit) and any(
        sources.cell(row, position) not in ("", sources.text(row, "installed_gcal_h"))
        for row in sources.read_rows
    )


def _ask_about_remarks(part: Table, position: int) -> None:
    """A remark may take back the reserve that its row claims, so that row's passes wait for it."""
    title = part.header.titles[position]
    filled = {row: text for row in part.frame.index if (text := part.cell(row, position))}
    if not (is_one_of(title, _REMARK_TITLES) or 2 * len(filled) <= len(part.frame)):
        return
    backed = set(part.frame.index[part.frame["backup"].eq(True)]) if "backup" in part.frame else ()
    for row, text in filled.items():
        is_claimed = part.name == "boilers" or row in backed
        is_claimed |= part.name == "sources" and mentions("boiler", text)
        if is_claimed and any(map(str.isalpha, text)):
            reserve = _CLAIMS[part.name]
            message = f"Запись «{row_text([text])}» в столбце «{title}» не прочитана, а {reserve}."
            advice = "Если запись этому противоречит, исправьте данные; иначе подтвердите."
            part.ask(row, "", UNREAD_COLUMNS, message, advice, assumed="запись не учтена")


def _has_row_for_each_boiler(part: Table) -> bool:
    return part.name == "sources" and any(len(own) > 1 for own in part.frame["boiler_rows"])


def _holds_ids(part: Table, position: int) -> bool:
    """Whether a column holds long unique whole numbers, such as account numbers. Such a column
    cannot affect the calculation, so the user is not asked about it.
    """
    cells = [part.cell(row, position) for row in islice(part.read_rows, _ROWS_LOOKED_AT)]
    return len(set(cells)) == len(cells) and all(len(c) > 4 and c.isdecimal() for c in cells)


def _category(text: str) -> float | None:
    try:
        return parse_category(text)
    except BadValue:
        return None


def _report_marked_out(sheet: Sheet, grid: MarkedGrid) -> None:
    """Next year's table may have outgrown its range, or lost a row that was to be skipped."""
    part = sheet.parts[-1]
    for row in grid.skipped:
        text = row_text(grid.whole[row])
        assumption = replace(_LEFT_OUT, subjects=(f"{text} ({grid.file})",))
        sheet.problems.append(
            Problem(
                *(SKIPPED, "Строка пропущена по вашему указанию.", "", "note"),
                *(grid.file, grid.sheet, row),
                value=text,
                assumption=assumption,
                aside="row",
            )
        )
    for text in grid.not_found:
        message = f"Строка «{text}», которую задано пропускать, не найдена."
        advice = "Если она изменилась, пропустите ее заново; иначе удалите это указание."
        part.ask(None, "", SKIPPED, message, advice, decisive=part.name in _OF_EQUIPMENT)
    if grid.area and part.read_rows:
        last = max(part.read_rows)
        below = next((row for row in grid.whole if row > grid.area.bottom), None)
        if below == last + 1 and _looks_alike(grid.rows[last], grid.whole[below]):
            message = f"За границей таблицы есть похожая строка: «{row_text(grid.whole[below])}»."
            advice = "Если таблица стала длиннее, измените ее границы; иначе подтвердите их."
            part.ask(None, "", SKIPPED, message, advice, assumed="строка не учтена")


def _looks_alike(cells: Cells, other: Cells) -> bool:
    """Whether `other` has a number in every column in which `cells` has one."""
    numeric = [at for at, cell in enumerate(cells) if shown(cell)[:1].isdigit()]
    return bool(numeric) and all(
        at < len(other) and not is_blank(other[at]) and shown(other[at])[:1].isdigit()
        for at in numeric
    )
