"""Which values can move a verdict. That decides how much is made of a cell that was not read."""

from dataclasses import replace

from reportgen.intake.cells.ranges import range_of
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.findings import Problem, Question
from reportgen.model.shared_assumptions import UNCLEAR_HEADING

# The tables that verdicts are calculated from.
JUDGED_TABLES = ("segments", "paths", "consumers", "sources", "boilers", "stations", "valves")
# Numbers that no verdict uses, or whose absence has a cautious case of its own.
_SAFE_IF_EMPTY = {
    *("order", "loss_reduction_cost_rub", "tanks_m3", "steam_t_h"),
    *("supply_head_m", "return_head_m", "age_years", "pump_head_m", "mode"),
}
# Whether it is an unusually high value of these (True) or a low one that favours a pass.
_FLATTERS_IF_HIGH = {
    **dict.fromkeys(("beta_h", "indoor_temp"), True),
    **dict.fromkeys(("failure_rate", "repair_h"), False),
}
# These only describe an object, or put a price on it.
_DESCRIPTIVE = {
    *("address", "settlement", "street", "house", "remark", "operator", "official_grade"),
    *("x", "y", "longitude", "latitude", "cost_rub", "loss_reduction_cost_rub", "undersupply_gcal"),
}
# The assumptions that change a wording or a side table, but no verdict.
_HARMLESS = {
    *("long_name", "length_sum", "failures_after_base_year", "failures_counted_once"),
    *("failure_segment_unknown",),
}


def can_move_verdict(table: str, column: str) -> bool:
    return table not in ("prices", "work_prices", "operators") and column not in _DESCRIPTIVE


def by_impact(problems: list[Problem]) -> list[Problem]:
    """In the order of what they can change. A warning that can move no verdict becomes a note."""

    def weighed(problem: Problem) -> Problem:
        kind = problem.assumption.kind if problem.assumption else ""
        if problem.severity != "warning" or problem.question:
            return problem
        if kind == UNCLEAR_HEADING.kind:
            return replace(problem, question=Question("строки отнесены к системе по узлам"))
        return replace(problem, severity="note") if kind in _HARMLESS else problem

    return sorted(map(weighed, problems), key=lambda p: (p.rank, p.file, p.sheet, p.row or 0))


def is_flattering(table: str, column: str, value: float) -> bool:
    """Whether an unusual value errs on the side of a pass. A rate of zero counts as a blank."""
    limits = range_of(table, column)
    if table not in JUDGED_TABLES or column not in _FLATTERS_IF_HIGH or not (limits and value):
        return False
    return (value > limits.usual[1]) == _FLATTERS_IF_HIGH[column]


def is_optimistic_if_empty(table: str, column: str) -> bool:
    """Whether the default that replaces this value could give a pass that the true one would not.

    An unknown reserve counts as none and an unclear pipe gives no ring, so most flags are safe.
    """
    if table not in JUDGED_TABLES or column in _SAFE_IF_EMPTY:
        return False
    if table in ("boilers", "sources") and column == "in_service":
        return True
    if table == "valves":
        return column in ("closed", "in_service")
    if column in ("open_system", "hot_water_shed"):
        # Blank, they let the source shed its hot water.
        return True
    return COLUMNS[table][column].kind in ("number", "integer", "diameter", "category")
