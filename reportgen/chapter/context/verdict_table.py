"""The table of the main conclusions: a row of verdicts for each system."""

from collections import defaultdict
from typing import Any

from reportgen.calc.results import Results
from reportgen.calc.scenarios import ScenarioResult
from reportgen.calc.sources import grading
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.verdicts.judging import CONDITIONAL, FAIL, NO_VERDICT, PASS
from reportgen.chapter.context.plain import group

# More rows than this would push the conclusions past two pages.
_MOST_ROWS, _WORST_ROWS = 15, 8


def verdict_table(results: Results) -> Any:
    """`shown` are all the `rows` or, of many, the worst. A verdict has `code`, `failed`, `of`."""
    sources = {source.inputs.id: source for source in results.sources}
    scenarios = defaultdict(list)
    for scenario in results.scenarios:
        scenarios[scenario.system_index].append(scenario)
    rows = [
        _row(
            s, [sources[i] for i in s["source_ids"] if i in sources], scenarios[s["network_index"]]
        )
        for s in results.survey.systems.to_dict("records")
    ]
    rows.sort(key=lambda row: (not row.operator, row.operator))
    worst = sorted(rows, key=lambda row: (-row.breaches, -row.network.failed))[:_WORST_ROWS]
    operators = {row.operator for row in rows}
    return group(
        rows=rows,
        shown=rows if len(rows) <= _MOST_ROWS else worst,
        troubled=sum(row.breaches > 0 for row in rows),
        below_network=sum(row.network.failed for row in rows),
        counted=any(
            v.failed for r in rows for v in (r.network, r.category, r.accidents) if v.of > 1
        ),
        without_scenarios=sum(row.basis != "network" for row in rows),
        operator=rows[0].operator if len(operators) == 1 else "",
        several_operators=len(operators) > 1,
        several_bases=len({row.basis for row in rows}) > 1,
    )


def _row(
    system: dict[Any, Any], sources: list[SourceResult], scenarios: list[ScenarioResult]
) -> Any:
    network, category = (
        group(code=system[f"{n}_verdict"], failed=system[f"below_{n}"], of=system["consumers"])
        for n in ("network", "category")
    )
    source, accidents = _source(sources), _accidents(scenarios)
    return group(
        {name: system[name] for name in ("name", "operator", "basis")},
        network=network,
        category=category,
        source=source,
        accidents=accidents,
        breaches=sum(one.code == FAIL for one in (network, category, source, accidents)),
    )


def _source(sources: list[SourceResult]) -> Any:
    """The worst grade among those that carry a load."""
    working = [source for source in sources if not source.standby]
    grades = [source.found.grade for source in working]
    grade = min(grades, key=grading.WORST_FIRST.index, default=grading.INCOMPLETE)
    conditional = any(source.conditions for source in working)
    codes = {grading.UNRELIABLE: FAIL, grading.INCOMPLETE: NO_VERDICT}
    code = codes.get(grade, CONDITIONAL if conditional else PASS)
    return group(code=code, grade=grade, failed=grades.count(grading.UNRELIABLE), of=len(grades))


def _accidents(scenarios: list[ScenarioResult]) -> Any:
    failed = sum(scenario.ok is False for scenario in scenarios)
    if failed:
        code = FAIL
    elif not scenarios or any(scenario.ok is None for scenario in scenarios):
        code = NO_VERDICT
    else:
        code = CONDITIONAL if any(scenario.conditions for scenario in scenarios) else PASS
    return group(code=code, failed=failed, of=len(scenarios))
