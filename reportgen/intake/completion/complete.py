"""One sheet's table on its own: what a row must have, and which module completes it."""

from reportgen.intake.completion.consumers import complete_consumers
from reportgen.intake.completion.failures import complete_failures
from reportgen.intake.completion.fittings import complete_stations, complete_valves
from reportgen.intake.completion.idle_boilers import drop_idle_boilers
from reportgen.intake.completion.makes import ask_about_makes
from reportgen.intake.completion.modes import apply_modes
from reportgen.intake.completion.pipes import check_years, complete_segments
from reportgen.intake.completion.sources import complete_sources
from reportgen.intake.completion.unknowns import ask_about_unknowns
from reportgen.intake.tables.table import EMPTY, Table
from reportgen.intake.vocabulary import COLUMNS, STAND_INS
from reportgen.model.settings import Settings

# Years may be assumed, and a failure may be counted instead of dated: each has its own check.
_CHECKED_APART = {("segments", "year"), ("paths", "year"), ("failures", "date")}


def complete(table: Table, settings: Settings) -> None:
    ask_about_unknowns(table)
    ask_about_makes(table)
    drop_idle_boilers(table)
    apply_modes(table)
    if table.name == "segments":
        complete_segments(table)
    if table.name in ("segments", "paths"):
        check_years(table, settings)
    elif table.name == "consumers":
        complete_consumers(table, settings)
    elif table.name == "sources":
        complete_sources(table)
    elif table.name == "failures":
        complete_failures(table, settings.input.dash_is_zero)
    elif table.name == "valves":
        complete_valves(table)
    elif table.name == "stations":
        complete_stations(table)


def require_cells(table: Table) -> None:
    """Report the empty required cells. Runs after titles and sub-headings have filled some in."""
    if table.name in ("valves", "stations"):
        # A row without a node is reported with those whose node is unknown.
        return
    for column in COLUMNS[table.name].values():
        if not column.required or (table.name, column.name) in _CHECKED_APART:
            continue
        others = STAND_INS.get((table.name, column.name), ())
        named = next((n for n in (column.name, *others) if n in table.places), column.name)
        empty = table.missing(column.name, *others)
        table.report(empty, named, EMPTY, "Обязательное значение не указано.", "Заполните ячейку.")
    if table.name == "segments":
        for end, other in (("from", "to"), ("to", "from")):
            message, advice = "У участка указан только один конец.", "Заполните ячейку."
            table.report(table.missing(end) & table.given(other), end, EMPTY, message, advice)


def check_prices(prices: Table) -> None:
    repeated = prices.frame.duplicated(["diameter_mm", "laying"]) & prices.given("diameter_mm")
    message = "Цена для этого диаметра и способа прокладки уже есть выше."
    prices.report(repeated, "diameter_mm", "Повтор", message, "Оставьте одну строку.")
