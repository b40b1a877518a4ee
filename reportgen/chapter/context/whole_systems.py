"""Variables about the systems as wholes: their P, and the facts for the official assessment."""

from typing import Any

from reportgen.calc.conclusions.whole_system import WholeSystem
from reportgen.calc.results import Results
from reportgen.calc.verdicts import CONDITIONAL, FAIL, NO_VERDICT, PASS
from reportgen.chapter.context.plain import group, plain, records
from reportgen.model.tables import OPERATORS


def whole_system_variables(results: Results) -> dict[str, Any]:
    wholes = results.whole_systems
    codes = list(map(_code, wholes))
    return {
        "whole_systems": [
            group(one, depends_on=one.depends_on, code=code, total_is=_total_is(one))
            for one, code in zip(wholes, codes, strict=True)
        ],
        "whole_summary": group(
            decided=any(code != NO_VERDICT for code in codes),
            case=_case(codes),
            failing=codes.count(FAIL),
            conditions=CONDITIONAL in codes,
            without_source=any(_total_is(one) == "upper" for one in wholes),
        ),
        "official": _official(results),
    }


def _code(whole: WholeSystem) -> str:
    if not whole.ok:
        return NO_VERDICT if whole.ok is None else FAIL
    return CONDITIONAL if whole.conditions else PASS


def _total_is(whole: WholeSystem) -> str:
    """Whether the product is "exact", a "lower" or an "upper" bound, or "unknown"."""
    if whole.source_probability is None:
        return "unknown" if whole.bound else "upper"
    return "lower" if whole.bound else "exact"


def _case(codes: list[str]) -> str:
    if FAIL in codes:
        return "fails" if len(codes) == 1 else "fails_in_some"
    if CONDITIONAL in codes and NO_VERDICT in codes:
        return "holds_where_known_conditionally"
    if CONDITIONAL in codes:
        return "holds_partly_conditionally" if PASS in codes else "holds_conditionally"
    return "holds_where_known" if NO_VERDICT in codes else "holds"


def _official(results: Results) -> Any:
    """Collect the facts for the official assessment. `known` marks the fields that any row has."""
    systems, given = plain(results.system_facts), results.project.operators
    operators = [] if given is None else records(given, " ".join(c.name for c in OPERATORS.columns))
    known: dict[str, bool] = {}
    for row in (*systems, *operators):
        for name, value in vars(row).items():
            known[name] = known.get(name, False) or value not in (None, "")
    has_facts = any(
        value is not None for s in systems for n, value in vars(s).items() if n != "name"
    )
    return group(systems=systems if has_facts else [], operators=operators, known=group(known))
