"""Which values can move a verdict. That decides how much is made of a cell that was not read."""

from reportgen.intake.vocabulary import COLUMNS

# The tables that verdicts are calculated from.
JUDGED_TABLES = ("segments", "paths", "consumers", "sources", "boilers", "stations", "valves")
# Numbers that no verdict uses, or whose absence has a cautious case of its own.
_SAFE_IF_EMPTY = {
    *("order", "losses_gcal_h", "loss_reduction_cost_rub", "tanks_m3", "steam_t_h"),
    *("supply_head_m", "return_head_m", "age_years", "pump_head_m", "mode"),
}


def is_optimistic_if_empty(table: str, column: str) -> bool:
    """Whether the default that replaces this value could give a pass that the true one would not.

    An unknown reserve counts as none and an unclear pipe gives no ring, so most flags are safe.
    """
    if table not in JUDGED_TABLES or column in _SAFE_IF_EMPTY:
        return False
    if table == "valves":
        return column in ("closed", "in_service")
    return COLUMNS[table][column].kind in ("number", "integer", "diameter", "category")
