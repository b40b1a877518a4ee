"""The variable on the networks' failure log: its figures, and the case of each sentence on it."""

from typing import Any

from reportgen.calc.results import Results
from reportgen.calc.statistics import Statistics
from reportgen.calc.statistics.own_rate import OwnRate
from reportgen.chapter.context.plain import group
from reportgen.model.settings import DEFAULT_FAILURE_RATE


def statistics_variable(results: Results) -> Any:
    """Return the log's statistics with the case of each sentence, or None without a log.

    `rated` counts the failures that enter the rates. `only_stated` means that there is no real log,
    only the operators' own forms П18.1.
    """
    if (log := results.statistics) is None:
        return None
    stated, own = results.project.stated_rates, log.own_rate
    rated = log.failures - log.unrated
    return group(
        log,
        rated=rated,
        only_stated=bool(stated) and (len(stated) >= len(log.covered) or not stated[0].system),
        coverage_case=_coverage_case(log),
        rate_case=_rate_case(log, rated),
        form_case=_form_case(log, rated),
        unknown_case=_unknown_case(log, rated),
        interval_case=own and ("two_sided" if own.events else "upper_limit"),
        reference_case=own and _reference_case(own),
        adoption_case=own and _adoption_case(own, results),
        repairs_case=_repairs_case(log),
        lateness_case=_lateness_case(log),
    )


def _coverage_case(log: Statistics) -> str:
    if log.covered and log.uncovered:
        return "some"
    if len(log.covered) < 2:
        return "one"
    return "all_measured" if log.unrated else "both" if len(log.covered) == 2 else "all"


def _rate_case(log: Statistics, rated: int) -> str:
    if rated:
        return "failures_with_hot_water" if log.with_hot_water else "failures"
    if log.off_paths or not log.covered:
        return "unknown"
    return "none_where_measured" if log.unrated else "none"


def _form_case(log: Statistics, rated: int) -> str:
    """Which lines of form П18.1 the log can fill."""
    if log.without_role == log.without_period == rated:
        return "totals_only"
    return "no_periods" if log.without_period == rated else "periods"


def _unknown_case(log: Statistics, rated: int) -> str:
    """What the note under the form says is unknown of some failures; "" if it needs no note."""
    if _form_case(log, rated) == "totals_only":
        return ""
    if log.without_role:
        return "role_and_period" if log.without_period else "role"
    return "period" if log.without_period else ""


def _reference_case(own: OwnRate) -> str:
    """Where the log's confidence interval for λ₀ lies against the reference value."""
    if own.low > DEFAULT_FAILURE_RATE:
        return "above"
    return "below" if own.high < DEFAULT_FAILURE_RATE else "consistent"


def _adoption_case(own: OwnRate, results: Results) -> str:
    """Which λ₀ the calculation uses."""
    if results.rules.rate_from_log:
        return "log_by_system" if own.systems else "log"
    if not own.usable:
        return "too_few"
    return "reference" if results.rules.base_rate == DEFAULT_FAILURE_RATE else "stated"


def _repairs_case(log: Statistics) -> str:
    if log.repairs == 1:
        return "one"
    if log.repairs:
        return "by_system" if len(log.repair_by_system) > 1 else "many"
    if log.failures:
        return "not_recorded"
    return "off_paths" if log.off_paths else "no_failures"


def _lateness_case(log: Statistics) -> str:
    """How the recorded repairs compare with the norm of repair time."""
    if not log.repairs:
        return "no_repairs"
    if not log.sized_repairs:
        return "no_sizes"
    if not log.late_repairs:
        return "in_time" if log.sized_repairs == log.repairs else "in_time_where_sized"
    return "late_on_average" if log.slow_sizes else "some_late"
