"""The variable on what the assessment covers, for the general provisions and the appendices."""

from typing import Any

from reportgen.calc.results import Results
from reportgen.chapter.context.plain import group


def coverage_variable(results: Results, variables: dict[str, Any]) -> Any:
    """Describe what the assessment covers. `variables` are the other template variables.

    `partial` means that some consumers or systems were not calculated on a scheme or on paths.
    `hydraulic` means that the chapter relies on a hydraulic calculation somewhere.
    """
    survey, verdict, programme = (variables[name] for name in ("survey", "verdict", "programme"))
    partial = bool(
        verdict
        and (verdict.total < survey.total or survey.by_basis["none"] or survey.by_basis["totals"])
    )
    rings = results.network is not None and bool(variables["pipes"].emergency.on_ring)
    with_heads = any(one.detail and one.detail.heads for one in variables["scenarios"])
    new_lines = results.network is not None and any(
        programme.kinds[kind].count for kind in ("link", "twin")
    )
    return group(
        case=_case(results, survey, partial, rings),
        partial=partial,
        rings=rings,
        hydraulic=rings or new_lines or with_heads,
        method_case=results.rules.method if survey else "no_networks",
        gaps=_gaps(variables),
        source_undersupply_case=_source_undersupply_case(variables["sources"]),
    )


def _gaps(variables: dict[str, Any]) -> dict[str, str]:
    """Why a prescribed section has no results, by the section's label."""
    stops = variables["source_summary"].interruptions
    sections = {
        "failures": (variables["statistics"], "no_log"),
        "repairs": (variables["statistics"], "no_log"),
        "probability": (variables["survey"], "no_pipes"),
        "availability": (variables["survey"], "no_pipes"),
        "undersupply": (variables["verdict"], "no_scheme"),
        "sources": (stops.forms, "no_stops" if stops.states_no_failures else "no_log"),
        "scenarios": (variables["scenarios"], "no_scheme"),
        "changes": (variables["changes"], "no_previous"),
    }
    return {label: reason for label, (content, reason) in sections.items() if not content}


def _source_undersupply_case(sources: list[Any]) -> str:
    """For how many of the sources the undersupply is known."""
    known = sum(source.undersupply_gcal is not None for source in sources)
    if not known:
        return "none"
    if known == len(sources):
        return "only_source" if known == 1 else "all"
    return "one" if known == 1 else "some"


def _case(results: Results, survey: Any, partial: bool, rings: bool) -> str:
    if survey is None:
        return "sources_only"
    if survey.only_paths:
        return "one_path" if survey.total == 1 else "paths"
    if results.network is None:
        return "no_scheme"
    if rings:
        return "placed_on_rings" if partial else "all_on_rings"
    return "placed" if partial else "all"
