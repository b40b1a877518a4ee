"""`findings.table`, the rows of the last release's table of verdicts.

The safeguards replace that table with today's, but a firm's text may read its figures.
"""

from typing import Any

from reportgen.calc.results import Results
from reportgen.calc.sources import grading
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.verdicts import CONDITIONAL, FAIL, NO_VERDICT, PASS
from reportgen.chapter.context.conclusions import WORST_ROWS
from reportgen.chapter.context.plain import group


def verdict_table(results: Results, abridged: bool) -> Any:
    """Build the old table of verdicts. `shown` is all its `rows`, or the worst if `abridged`."""
    sources = {source.inputs.id: source for source in results.sources}
    systems = zip(results.survey.systems.to_dict("records"), results.conclusions, strict=True)
    rows = [
        _row(system, [sources[id] for id in system["source_ids"]], len(conclusion.breaches))
        for system, conclusion in systems
    ]
    rows.sort(key=lambda row: (not row.operator, row.operator))
    worst = sorted(rows, key=lambda row: -row.breaches)[:WORST_ROWS]
    operators = {row.operator for row in rows}
    return group(
        rows=rows,
        shown=worst if abridged else rows,
        troubled=sum(row.breaches > 0 for row in rows),
        below_network=sum(row.network.failed for row in rows),
        counted=any(v.failed for r in rows for v in (r.network, r.category) if v.of > 1),
        without_scenarios=sum(row.basis != "network" for row in rows),
        operator=rows[0].operator if len(operators) == 1 else "",
        several_operators=len(operators) > 1,
        several_bases=len({row.basis for row in rows}) > 1,
    )


def _row(system: dict[Any, Any], sources: list[SourceResult], breaches: int) -> Any:
    network, category = (
        group(code=system[f"{n}_verdict"], failed=system[f"below_{n}"], of=system["consumers"])
        for n in ("network", "category")
    )
    return group(
        {name: system[name] for name in ("name", "operator", "basis")},
        network=network,
        category=category,
        source=_source([source for source in sources if not source.standby]),
        # Accidents have no verdict any more.
        accidents=group(code=NO_VERDICT, failed=0, of=0),
        breaches=breaches,
    )


def _source(sources: list[SourceResult]) -> Any:
    """Return the worst verdict of these sources by today's criteria, and their worst reference
    grade."""
    grades = [source.found.grade for source in sources]
    codes = [source.verdict.code for source in sources]
    return group(
        code=min(codes, key=(FAIL, NO_VERDICT, CONDITIONAL, PASS).index, default=NO_VERDICT),
        grade=min(grades, key=grading.WORST_FIRST.index, default=grading.INCOMPLETE),
        failed=codes.count(FAIL),
        of=len(codes),
    )
