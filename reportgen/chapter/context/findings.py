"""What the main conclusions say beyond the verdicts themselves."""

from typing import Any

from reportgen.calc.results import Results
from reportgen.chapter.context.plain import group


def findings_variable(results: Results) -> Any:
    """`deciding_cap` and `worse_by_log` are conventions, or None where they change nothing."""
    by_change = {convention.changed: convention for convention in results.conventions}
    cap, rate = by_change.get("age_cap"), by_change.get("rate")
    logged = rate and rate.rules.rate_from_log
    worse = rate and logged and rate.below_probability > by_change[""].below_probability
    weak = [system for system in results.whole_systems if system.ok is False]
    return group(
        prominent=[entry.text for entry in results.assumptions if entry.prominent],
        deciding_cap=cap if cap and cap.changed_verdicts else None,
        worse_by_log=rate if worse else None,
        weak_systems=len(weak),
        weak_with_any_source=all(system.source_probability is None for system in weak),
    )
