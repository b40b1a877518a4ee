"""What the main conclusions say beyond the systems' conclusions themselves."""

from typing import Any

from reportgen.calc.conventions import Convention
from reportgen.calc.elements import LAST_SOUND_AGE
from reportgen.calc.results import Results
from reportgen.chapter.context.conditions import conditions
from reportgen.chapter.context.plain import group


def findings_variable(results: Results, cause: Any) -> Any:
    """Collect the caveats of the main conclusions.

    `cause` describes the pipes that carry most of the risk of the consumers below the norm.
    `deciding_cap` is the calculation with the other age cap, or None if that changes no verdict.
    """
    cap = next((one for one in results.conventions if one.changed == "age_cap"), None)
    return group(
        conditions=conditions(results),
        prominent=[entry.text for entry in results.assumptions if entry.prominent],
        unworn_cause=bool(cause and cause.mean_age <= LAST_SOUND_AGE),
        cap_case="capped" if results.rules.age_cap else "uncapped",
        cap_outcome=cap and _cap_outcome(cap),
        deciding_cap=cap if cap and cap.changed_verdicts else None,
    )


def _cap_outcome(cap: Convention) -> str:
    """Which of the two norms would be broken under the other age cap."""
    if cap.below_probability and cap.below_availability:
        return "both" if cap.below_probability == cap.below_availability else "each"
    if cap.below_probability or cap.below_availability:
        return "probability" if cap.below_probability else "availability"
    return "neither"
