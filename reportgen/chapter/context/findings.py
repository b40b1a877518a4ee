"""What the main conclusions say beyond the verdicts themselves."""

from typing import Any

import pandas as pd

from reportgen.calc.results import Results
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.sources.grading import UNRELIABLE
from reportgen.chapter.context.conditions import conditions, provisos
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.context.verdict_table import verdict_table

_NAMED_SYSTEMS, _NAMED_CONSUMERS = 3, 2
# Up to this age a pipe's failure rate has not begun to grow, so a new one would be no better.
_UNWORN_YEARS = 17
_SUPPLY_CHECKS, _PROBABILITY_CHECKS = (26, 27), (30,)


def findings_variable(results: Results, cause: Any) -> Any:
    """`deciding_cap` and `by_log` are conventions, or None where there is nothing to say.

    `cause` is the pipes that carry most of the risk of those below the norm.
    """
    by_change = {convention.changed: convention for convention in results.conventions}
    cap, rate = by_change.get("age_cap"), by_change.get("rate")
    by_log = rate if rate and rate.rules.rate_from_log else None
    worse = by_log and by_log.below_probability > by_change[""].below_probability
    weak = [system for system in results.whole_systems if system.ok is False]
    stated = conditions(results)
    return group(
        table=verdict_table(results),
        conditions=stated,
        provisos=provisos(stated),
        prominent=[entry.text for entry in results.assumptions if entry.prominent],
        below_norm=_below_norm(results.survey.consumers),
        unworn_cause=bool(cause and cause.mean_age <= _UNWORN_YEARS),
        deciding_cap=cap if cap and cap.changed_verdicts else None,
        worse_at_true_ages=bool(cap and not cap.rules.age_cap and cap.changed_verdicts),
        log_excess=_log_excess(results),
        by_log=by_log,
        worse_by_log=by_log if worse else None,
        short_sources=_unreliable_by(results, _SUPPLY_CHECKS),
        failing_sources=_unreliable_by(results, _PROBABILITY_CHECKS),
        weak_systems=len(weak),
        weak_with_any_source=all(system.source_probability is None for system in weak),
    )


def _below_norm(consumers: pd.DataFrame) -> list[Any]:
    """The systems with most consumers below P or K, each with its worst ones."""
    below = consumers[
        consumers["probability_ok"].eq(False) | consumers["availability_ok"].eq(False)
    ]
    by_system = below.sort_values("probability", kind="stable").groupby("system_row", sort=False)
    worst = sorted((own for _, own in by_system), key=len, reverse=True)[:_NAMED_SYSTEMS]
    return [
        group(
            system=own["system_name"].iloc[0],
            count=len(own),
            worst=records(own.head(_NAMED_CONSUMERS), "id name basis"),
            others=len(below) - sum(map(len, worst)),
        )
        for own in worst
    ]


def _unreliable_by(results: Results, numbers: tuple[int, ...]) -> list[Any]:
    return [group(name=s.inputs.name) for s in results.sources if _is_unreliable_by(s, numbers)]


def _is_unreliable_by(source: SourceResult, numbers: tuple[int, ...]) -> bool:
    checks = (check for category in source.found.categories for check in category.checks)
    fails = any(check.number in numbers and check.passed is False for check in checks)
    return fails and source.found.grade == UNRELIABLE


def _log_excess(results: Results) -> float | None:
    """How many times the log's λ₀ exceeds the adopted one, where that cannot be chance."""
    own, rules = results.statistics and results.statistics.own_rate, results.rules
    if not own or rules.rate_from_log or own.low <= rules.base_rate:
        return None
    return own.value / rules.base_rate
