"""The fields of `findings` that only released templates read."""

from typing import Any

import pandas as pd

from reportgen.calc.results import Results
from reportgen.chapter.context.conditions import HOLDERS
from reportgen.chapter.context.plain import group, records
from reportgen.chapter.released.verdict_table import verdict_table

_NAMED_SYSTEMS, _NAMED_CONSUMERS = 3, 2


def released_findings(findings: Any, results: Results, abridged: bool) -> Any:
    by_change = {convention.changed: convention for convention in results.conventions}
    cap, rate = by_change.get("age_cap"), by_change.get("rate")
    by_log = rate if rate and rate.rules.rate_from_log else None
    worse = by_log and by_log.below_probability > by_change[""].below_probability
    weak = [system for system in results.whole_systems if system.ok is False]
    conditions = [group(one, scenarios=[]) for one in findings.conditions]

    def sources_failing(criterion: str) -> list[Any]:
        return [group(name=one.name) for one in results.breaches if one.criterion == criterion]

    return group(
        findings,
        table=verdict_table(results, abridged),
        conditions=conditions,
        provisos=_provisos(conditions),
        below_norm=_below_norm(results.survey.consumers),
        worse_at_true_ages=bool(cap and not cap.rules.age_cap and cap.changed_verdicts),
        log_excess=_log_excess(results),
        by_log=by_log,
        worse_by_log=by_log if worse else None,
        short_sources=sources_failing("boiler_out"),
        failing_sources=sources_failing("source_probability"),
        weak_systems=len(weak),
        weak_with_any_source=all(system.source_probability is None for system in weak),
    )


def _provisos(conditions: list[Any]) -> list[Any]:
    """Join the conditions that concern the very same verdicts."""
    joined: list[Any] = []
    for one in conditions:
        for earlier in joined:
            if all(getattr(earlier, name) == getattr(one, name) for name in HOLDERS):
                earlier.condition += f" и что {one.condition}"
                earlier.needs = "; ".join(dict.fromkeys(filter(None, (earlier.needs, one.needs))))
                break
        else:
            joined.append(group(one))
    return joined


def _below_norm(consumers: pd.DataFrame) -> list[Any]:
    """List the systems with the most consumers below the norm of P or K, and their worst
    consumers."""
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


def _log_excess(results: Results) -> float | None:
    """Return the ratio of the log's λ₀ to the adopted one, if it is significantly above one."""
    own, rules = results.statistics and results.statistics.own_rate, results.rules
    if not own or rules.rate_from_log or own.low <= rules.base_rate:
        return None
    return own.value / rules.base_rate
