"""Which of a sheet's columns to read for each of ours, and what to say of the rest."""

from collections import defaultdict
from dataclasses import replace

from reportgen.intake.cells.spans import split_span
from reportgen.intake.cells.units import unit_names
from reportgen.intake.cells.values import BROKEN, Ambiguous, BadValue, shown
from reportgen.intake.files.grid import is_blank
from reportgen.intake.tables.columns import ColumnReader
from reportgen.intake.tables.fallbacks import agreeing_diameters
from reportgen.intake.tables.headers import Header
from reportgen.intake.tables.impact import is_optimistic_if_empty
from reportgen.intake.tables.meaning import CHOSEN_BY_USER, Meaning
from reportgen.intake.tables.rows import Body
from reportgen.intake.tables.table import Table
from reportgen.intake.tables.titles import column_titled, is_one_of
from reportgen.intake.text import fold, perhaps, quoted, similar
from reportgen.intake.vocabulary import COLUMNS, STAND_INS, ZULU_RESULTS, mentions
from reportgen.intake.vocabulary.schema import ESSENTIAL, INCIDENTAL
from reportgen.model.findings import Assumption, Mend
from reportgen.model.tables import Column

MAP_IT = "или укажите свой заголовок в параметре «Соответствие столбцов»."
NO_COLUMN = "Нет нужного столбца"
# Of these a register often has several, and an empty cell in the best is filled from the next.
_WITH_FALLBACKS = {"diameter_mm", "year"}
Positions = dict[str, list[int]]
_RELAID_WHOLE = Assumption(
    "relaying_column", "Год замены, указанный в реестре сетей, отнесен ко всей длине участка."
)


def column_mend(table: Table, title: str, *choices: str) -> Mend:
    return Mend("input.columns", title and f"{table.grid.place}!{title}", choices)


def unread_column(table: Table, *titles: str) -> Assumption:
    return Assumption(
        "unread_columns",
        "Отдельные столбцы исходных таблиц не удалось истолковать однозначно; их значения в "
        "расчете не использованы.",
        tuple(f"«{title}» ({table.grid.file})" for title in titles),
    )


def stops_build(table: str, meaning: Meaning, error: BadValue) -> bool:
    """Whether an unreadable cell is an error. In an optional column it is only a warning, unless it
    is ambiguous or an Excel error.
    """
    column = COLUMNS[table][meaning.column]
    is_count = table == "failures" and column.name == "count"
    if column.required or column.name in ESSENTIAL or is_count:
        return True
    is_sure = not meaning.is_loose and column.name not in INCIDENTAL
    return is_sure and (isinstance(error, Ambiguous) or error.kind == BROKEN)


def refuse_column(table: Table, meaning: Meaning, error: BadValue) -> None:
    name, title = meaning.column, table.places[meaning.column][1]
    mend = column_mend(table, title, COLUMNS[table.name][name].heading)
    if stops_build(table.name, meaning, error):
        table.report(None, name, error.kind, error.message, error.advice, mend=mend)
        table.refused[name] = set(table.frame.index)
    else:
        message = f"{error.message} Столбец не использован."
        advice, entry = error.advice, unread_column(table, title)
        if "%" in title and is_optimistic_if_empty(table.name, name):
            # A share does state the value, and it may exceed what the cautious case allows for.
            assumed = "столбец не учтен"
            table.ask(
                None,
                name,
                error.kind,
                message,
                advice,
                assumed=assumed,
                assumption=entry,
                mend=mend,
            )
        else:
            table.warn(None, name, error.kind, message, advice, entry, mend)


def by_content(name: str, header: Header, body: Body) -> Header:
    """Correct the columns' meanings by their values. For example, «Участок» may hold ids or spans
    such as «ТК-1 – ТК-2».
    """
    meanings = dict(header.meanings)
    if name == "segments" and not header.columns & {"from", "to", "span"}:
        for position, meaning in header.meanings.items():
            texts = [shown(cells[position]) for cells in body.rows.values()]
            is_id = meaning.column == "id" and meaning.rank != CHOSEN_BY_USER
            is_named = "участ" in header.titles[position].lower() and len(set(texts)) < len(texts)
            if is_id and (is_named or any(map(split_span, texts))):
                meanings[position] = replace(meaning, column="span")
    if name == "failures" and "year" in header.columns and not header.columns & {"count", "date"}:
        # Years down the side and boiler houses across the top.
        for position, title in header.titles.items():
            is_free = position not in header.ignored and (
                position not in meanings or meanings[position].is_loose
            )
            is_free = is_free and any(shown(row[position]).isdigit() for row in body.rows.values())
            if is_free and mentions("boiler_house", title):
                meanings[position] = Meaning("count", 0, fixed=(("system", title),))
    return replace(header, meanings=meanings)


def choose_positions(table: Table, header: Header, body: Body) -> Positions:
    """The file's columns to read for each of ours, best first."""
    found = defaultdict(list)
    merit = _merit(header)
    for position in sorted(merit, key=merit.__getitem__):
        if not _is_false_friend(table, header, body, position):
            found[header.meanings[position].column].append(position)
    _choose_load(found, header, body)
    chosen = {}
    for name, positions in found.items():
        usable = [p for p in positions if not header.meanings[p].foreign_unit]
        filled = [p for p in usable if is_filled(body, p)] or usable[:1]
        best = (filled or positions)[0]
        table.places[name] = best, header.titles[best]
        if not usable and is_filled(body, best):
            heading = COLUMNS[table.name][name].heading
            units = ", ".join(unit_names(name, COLUMNS[table.name][name].unit).values())
            advice = f"Допустимы: {units}. Пересчитайте значения и назовите столбец «{heading}»."
            error = BadValue("Единица не распознана.", advice, "Столбцы")
            refuse_column(table, header.meanings[best], error)
        if len(filled) > 1 and merit[best] == merit[filled[1]]:
            filled = filled if _twins_agree(table, header, body, best, filled[1]) else []
        if name == "diameter_mm":
            filled = agreeing_diameters(table.name, header, body, filled)
        chosen[name] = filled if name in _WITH_FALLBACKS else filled[:1]
    years = chosen.get("year", [])
    if len(years) > 1 and header.meanings[years[0]].is_loose:
        _disclose_relaying(table, header.titles[years[0]])
    return chosen


def _disclose_relaying(table: Table, title: str) -> None:
    if mentions("relaying", title):
        message = "Принят за год перекладки всего участка; от него считается возраст."
        advice = "Если это не так, задайте «пропустить» в параметре «Соответствие столбцов»."
        assumption = replace(_RELAID_WHOLE, subjects=(f"«{title}» ({table.grid.file})",))
        mend = column_mend(table, title, "пропустить")
        table.warn(None, "year", "Столбцы", message, advice, assumption, mend)


def _choose_load(found: Positions, header: Header, body: Body) -> None:
    """Choose between a total load and its parts. The parts are preferred, since the total may
    include hot water.
    """
    totals = [header.meanings[position] for position in found.get("load_gcal_h", ())]
    for part in ("heating", "ventilation") if totals and not totals[0].is_loose else ():
        if part in found and header.meanings[found[part][0]].is_loose:
            del found[part]
    has_parts = any(is_filled(body, position) for position in found.get("heating", ()))
    if has_parts and totals and totals[0].rank != CHOSEN_BY_USER:
        del found["load_gcal_h"]


def _merit(header: Header) -> dict[int, tuple[bool, bool, bool, int, float]]:
    """A sort key for each column, lowest best, to choose among columns of one meaning. In
    ZuluThermo's exports, inputs («Расчетная…») go before results.
    """
    is_zulu = header.is_zulu
    return {
        position: (
            meaning.rank != CHOSEN_BY_USER,
            meaning.single_pipe,
            is_zulu
            and (meaning.is_loose or not fold(header.titles[position]).startswith("расчетн")),
            _precedence(meaning, header.titles[position]),
            meaning.rank,
        )
        for position, meaning in header.meanings.items()
    }


def _precedence(meaning: Meaning, title: str) -> int:
    """A sort key that puts a year of relaying first and a return pipe's column last."""
    if meaning.column in ("length_m", "diameter_mm", "year") and mentions("return_pipe", title):
        return 1
    return -1 if meaning.column == "year" and mentions("relaying", title) else 0


def _is_false_friend(table: Table, header: Header, body: Body, position: int) -> bool:
    """Whether a vague title was matched wrongly, judging by the values. A «Тип» with no kind of
    network in it is not «Тип сети».
    """
    meaning = header.meanings[position]
    column = COLUMNS[table.name][meaning.column]
    if column.name == "segment" and meaning.by_gist and not meaning.is_loose:
        # A log's «№» counts its rows.
        numbers = [shown(row[position]).rstrip(".") for row in body.rows.values()]
        return numbers == [str(number + 1) for number in range(len(numbers))]
    is_ours = is_one_of(header.titles[position], (column.title, column.name))
    is_vague = meaning.by_gist or (column.name in ("role", "in_service") and not is_ours)
    if not is_vague or meaning.rank == CHOSEN_BY_USER or column.kind not in ("choice", "flag"):
        return False
    cells = [row[position] for row in body.rows.values()]
    outcomes = ColumnReader(table.name, meaning, table.is_zulu).read(cells)
    return column.name != "laying" and all(outcome.value is None for outcome in outcomes)


def _twins_agree(table: Table, header: Header, body: Body, first: int, second: int) -> bool:
    if all(cells[first] == cells[second] for cells in body.rows.values()):
        return True
    one, other, meaning = header.titles[first], header.titles[second], header.meanings[first]
    message = f"«{one}»: То же самое означает столбец «{other}», а значения в них разные."
    advice = (
        "Если здесь две таблицы рядом, перенесите вторую на отдельный лист. Иначе отключите "
        "лишний столбец в параметре «Соответствие столбцов» или переименуйте его."
    )
    mend = column_mend(table, f"#{second + 1}", "пропустить")
    is_needed = COLUMNS[table.name][meaning.column].required or meaning.column == "heating"
    if is_needed or not (meaning.is_loose or meaning.column in INCIDENTAL):
        table.report(header.rows[-1], "", "Столбцы", message, advice, mend=mend)
        return True
    table.warn(header.rows[-1], "", "Столбцы", message, advice, unread_column(table, one), mend)
    return False


def is_filled(body: Body, position: int) -> bool:
    return any(not is_blank(cells[position]) for cells in body.rows.values())


def absent_columns(name: str, present: set[str]) -> list[Column]:
    return [
        column
        for column in COLUMNS[name].values()
        if column.required and not {column.name, *STAND_INS.get((name, column.name), ())} & present
    ]


def require_columns(table: Table, header: Header, body: Body, present: set[str]) -> None:
    unknown = {at: title for at, title in header.titles.items() if at not in header.meanings}
    absent = absent_columns(table.name, present)
    if table.name == "segments" and "span" not in present:
        if present & {"from", "to"} or _may_hold_ends(body, unknown.keys() - header.ignored):
            absent += [COLUMNS["segments"][end] for end in ("from", "to") if end not in present]
    elif table.name == "consumers" and not present & {"node", "name", "address", "street"}:
        absent.append(COLUMNS["consumers"]["node"])
    for column in absent:
        # Missing years are the project's to assume, so they are reported with that advice.
        is_told_otherwise = column.name == "year" and table.name != "measures"
        is_drawn = table.grid.shapes and column.name in ("length_m", "from", "to", "id", "node")
        if is_told_otherwise or is_drawn or (column.name == "source" and body.headings):
            continue
        likely = similar(column.heading, unknown.values())
        others = f" Не распознаны: {quoted(unknown.values())}." if unknown else ""
        message, advice = f"Нет столбца «{column.heading}».{others}", f"Добавьте столбец {MAP_IT}"
        mend = column_mend(table, "".join(likely), column.heading)
        table.report(header.rows[-1], "", NO_COLUMN, message, perhaps(likely) + advice, mend=mend)
        table.refused[column.name] = set(table.frame.index)


def _may_hold_ends(body: Body, positions: set[int]) -> bool:
    """Whether these unread columns seem to hold pipes' ends, so that the rows are not
    mere totals.
    """
    seen: set[str] = set()
    for position in positions:
        texts = {shown(cells[position]) for cells in body.rows.values()}
        names = {text for text in texts if any(map(str.isalpha, text))}
        is_varied = len(names) > max(1, len(body.rows) / 3)
        if is_varied and (names & seen or 2 * sum(map(bool, map(split_span, names))) > len(names)):
            return True
        seen |= names
    return False


def list_unused(table: Table, header: Header, body: Body, used: set[int]) -> None:
    unused = {at: title for at, title in header.titles.items() if at not in used}
    if listed := [title for title in unused.values() if not is_one_of(title, ("№ п/п",))]:
        message = f"Не использованы: {quoted(listed, limit=100)}."
        note = table.grid.problem(
            "Неиспользованные столбцы", message, severity="note", aside="column"
        )
        table.problems.append(note)
    for place, title in unused.items():
        if place in header.meanings or place in header.ignored or not is_filled(body, place):
            continue
        if table.is_zulu and is_one_of(title, ZULU_RESULTS):
            # Beside Zulu's own column for the input, there is no doubt which is which.
            if (meaning := column_titled(table.name, title)) and meaning.column in table.places:
                continue
            message = f"Столбец «{title}» принят за результат расчета ZuluThermo и не использован."
            advice = f"Если это исходные данные, начните заголовок со слова «Расчетное» {MAP_IT}"
            likely = []
        elif table.name in ("segments", "paths") and mentions("overhaul", title):
            message = f"Столбец «{title}» не использован: ремонт не всегда означает замену труб."
            likely = [COLUMNS[table.name]["year"].heading]
            advice = (
                "Если участки переложены целиком, задайте в параметре «Соответствие столбцов» "
                f"«{title}» = «{likely[0]}», иначе – «пропустить»."
            )
        else:
            continue
        mend = column_mend(table, title, *likely)
        table.warn(None, "", "Столбцы", message, advice, unread_column(table, title), mend)
