"""Cells whose emptiness says "nobody knows", where the default would flatter the system.

A column that a sheet lacks takes its default, and the chapter says so. A «н/д», or a gap in a
column that the operator keeps up, is a statement about one object, so it becomes a question.
"""

from reportgen.intake.cells.values import says_unknown
from reportgen.intake.tables.remarks import DECIDE_RINGS
from reportgen.intake.tables.table import Table
from reportgen.intake.tables.titles import is_one_of
from reportgen.intake.vocabulary import COLUMNS, mentions

UNKNOWN = "Нет сведений, от которых зависит вывод"


def ask_about_unknowns(table: Table) -> None:
    """Runs on one sheet's table, after the corrections and before any default is filled in."""
    if table.name == "segments":
        rows = [row for row in _unknown_states(table) if not table.frame.at[row, "doubt"]]
        if rows:
            table.frame.loc[rows, "doubt"] = DECIDE_RINGS["in_service"]
    elif table.name == "consumers":
        _ask_about_loads(table)
        _ask_about_ventilation(table)
        _ask_about_categories(table)
    elif table.name == "boilers" or (table.name == "sources" and "boiler_gcal_h" in table.places):
        table.ask(
            _unknown_states(table),
            "in_service",
            UNKNOWN,
            "Неизвестно, действует ли котел; пока он учтен в мощности источника.",
            "Введите «да», если он в работе или в резерве, иначе «нет».",
            assumed="котел действует",
        )


def ask_about_limits(sources: Table) -> None:
    """Ask where the nameplate is about to stand in for a capacity that is said to be unknown.

    Runs once the lists of sources are joined, since another list may give the figure.
    """
    frame = sources.frame
    waiting = set(frame.index[sources.missing("net_capacity_gcal_h", "available_gcal_h")])
    for column in ("available_gcal_h", "net_capacity_gcal_h"):
        is_kept_up = 2 * sources.given(column).sum() > len(frame)
        for row in sorted(waiting):
            part, number = sources.origin(row)
            if not frame.at[row, "installed_gcal_h"] > 0 or not _is_untouched(part, number, column):
                continue
            if says_unknown(text := part.text(number, column)) or (is_kept_up and _is_gap(text)):
                waiting.remove(row)
                sources.ask(
                    row,
                    column,
                    UNKNOWN,
                    "Неизвестно, какую мощность источник выдает на самом деле; пока принято, что "
                    "ограничений мощности нет.",
                    "Введите мощность по режимным картам или подтвердите, что ограничений нет.",
                    assumed="принята установленная мощность",
                )


def _is_untouched(part: Table, row: int, column: str) -> bool:
    """Whether the sheet has this column, and no correction has emptied the cell on purpose."""
    return column in part.places and (row, column) not in part.corrected


def _is_gap(text: str) -> bool:
    return not any(map(str.isalnum, text))


def _empty_cells(table: Table, column: str) -> dict[int, str]:
    """What the sheet shows in each row that has no value in this column."""
    if column not in table.places:
        return {}
    rows = table.frame.index[table.missing(column)].tolist()
    return {row: table.text(row, column) for row in rows if _is_untouched(table, row, column)}


def _said_unknown(table: Table, column: str) -> list[int]:
    return [row for row, text in _empty_cells(table, column).items() if says_unknown(text)]


def _unknown_states(table: Table) -> list[int]:
    """A blank means "at work" under our own title, or in a column that marks the exceptions.

    Where most rows spell out «в работе», the row that does not is an exception itself.
    """
    if not (empty := _empty_cells(table, "in_service")):
        return []
    column = COLUMNS[table.name]["in_service"]
    is_ours = table.is_zulu or is_one_of(table.places[column.name][1], (column.title, column.name))
    is_kept_up = not is_ours and table.frame["in_service"].eq(True).sum() > len(empty)
    return [r for r, text in empty.items() if says_unknown(text) or (is_kept_up and _is_gap(text))]


def _ask_about_loads(consumers: Table) -> None:
    """With hot water or ventilation beside it, an unknown heating load would count as zero."""
    frame = consumers.frame
    if not consumers.places.keys() & {"hot_water_gcal_h", "ventilation"}:
        return
    has_other = (frame["hot_water_gcal_h"] > 0) | consumers.given("ventilation")
    is_zeroed = consumers.missing("load_gcal_h", "heating", "flow_t_h") & has_other
    is_zeroed &= ~frame["in_service"].eq(False)
    column = "heating" if "heating" in consumers.places else "load_gcal_h"
    rows = [
        row
        for row, text in _empty_cells(consumers, column).items()
        if is_zeroed[row] and (says_unknown(text) or frame.at[row, "category"] == 1)
    ]
    consumers.ask(
        rows,
        column,
        UNKNOWN,
        "Нагрузка на отопление неизвестна; пока принято, что здание от сети не отапливается.",
        "Введите нагрузку или подтвердите, что отопления от сети нет.",
        assumed="отопления нет",
    )


def _ask_about_ventilation(consumers: Table) -> None:
    """Where the load is the sum of its parts, an unknown ventilation would count as zero."""
    if rows := _said_unknown(consumers, "ventilation"):
        is_summed = consumers.missing("load_gcal_h") & ~consumers.frame["in_service"].eq(False)
        consumers.ask(
            [row for row in rows if is_summed[row]],
            "ventilation",
            UNKNOWN,
            "Нагрузка на вентиляцию неизвестна; пока учтено только отопление.",
            "Введите нагрузку или подтвердите, что вентиляции от сети нет.",
            assumed="вентиляции нет",
        )


def _ask_about_categories(consumers: Table) -> None:
    """A dwelling is of the second category, and so by default is a list that names none."""
    if not consumers.given("category").any():
        return
    frame = consumers.frame
    rows = [
        row
        for row in _said_unknown(consumers, "category")
        if frame.at[row, "building"] != "residential"
        and not mentions("dwelling", str(frame.at[row, "name"]))
    ]
    consumers.ask(
        rows,
        "category",
        UNKNOWN,
        "Категория неизвестна, хотя у других потребителей она указана; пока принята вторая.",
        "Введите 1, 2 или 3.",
        assumed="принято: 2",
    )
