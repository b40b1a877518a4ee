"""A system's one conclusion, with what it rests on and what is still needed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reportgen.calc.conclusions.breaches import Breach, binding_ring_pipes
from reportgen.calc.conclusions.whole_system import WholeSystem
from reportgen.calc.doubts import DOUBTS
from reportgen.calc.sources.assessment import SourceResult
from reportgen.calc.verdicts import CONDITIONAL, FAIL, NO_VERDICT, PASS, Survey, gaps
from reportgen.model.findings import Assumption
from reportgen.model.project import Project


@dataclass(frozen=True)
class Need:
    """A doubt or a gap in one system, with the ids of the consumers, sources and pipes concerned.

    `about.needs` says what would settle it, and `about.condition` what a pass assumes meanwhile.
    """

    about: Assumption
    consumers: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()
    segments: tuple[str, ...] = ()


@dataclass(frozen=True)
class Conclusion:
    """`overall` is "fail" with any breach and "none" if nothing was assessed. Otherwise it is
    "conditional" with any of `conditions` or `gaps`, and else "pass".

    conditions: the doubts that would undo a pass. gaps: what could not be assessed.
    """

    name: str
    overall: str
    breaches: tuple[Breach, ...]
    conditions: tuple[Need, ...]
    gaps: tuple[Need, ...]

    @property
    def needs(self) -> tuple[Need, ...]:
        return (*self.conditions, *self.gaps)


# A system's row, the doubt or gap, the field of Need that names its object, and that object's id.
_Finding = tuple[int, Assumption, str, str]


def conclude(
    project: Project,
    survey: Survey,
    sources: Sequence[SourceResult],
    wholes: Sequence[WholeSystem],
    breaches: Sequence[Breach],
) -> list[Conclusion]:
    """Draw the conclusion for each row of `survey.systems`."""
    conditions = _by_system(_conditions(project, survey, sources, wholes))
    lacking = _by_system(_gaps(survey, sources))
    broken = defaultdict(list)
    for breach in breaches:
        broken[breach.system_row].append(breach)
    assessed = set(survey.consumers["system_row"][survey.consumers["verdict"] != NO_VERDICT])
    assessed |= {survey.row_of_source[s.inputs.id] for s in sources if s.verdict.code != NO_VERDICT}
    found = []
    for row, system in enumerate(survey.systems.to_dict("records")):
        if broken[row]:
            overall = FAIL
        elif row not in assessed and system["verdict"] == NO_VERDICT:
            overall = NO_VERDICT
        else:
            overall = CONDITIONAL if row in conditions or row in lacking else PASS
        needs = conditions.get(row, ()), lacking.get(row, ())
        found.append(Conclusion(system["name"], overall, tuple(broken[row]), *needs))
    return found


def _conditions(
    project: Project, survey: Survey, sources: Sequence[SourceResult], wholes: Sequence[WholeSystem]
) -> Iterator[_Finding]:
    for row in gaps.with_unlisted_first_category(project, survey):
        yield row, gaps.UNLISTED_FIRST_CATEGORY, "", ""
    conditional = survey.consumers[survey.consumers["verdict"] == CONDITIONAL]
    for row, id, kinds in conditional[["system_row", "id", "depends_on"]].to_numpy().tolist():
        yield from ((row, DOUBTS[kind], "consumers", id) for kind in kinds)
    for row, kinds in enumerate(survey.systems.get("depends_on", ())):
        yield from ((row, DOUBTS[kind], "", "") for kind in kinds)
    pipes = binding_ring_pipes(survey, project.settings.norms).dropna(subset="depends_on")
    for row, id, kinds in pipes[["system_row", "id", "depends_on"]].to_numpy().tolist():
        yield from ((row, DOUBTS[kind], "segments", id) for kind in kinds)
    for source in sources:
        id = source.inputs.id
        yield from ((survey.row_of_source[id], d, "sources", id) for d in source.verdict.conditions)
    for whole in wholes:
        yield from ((whole.system_row, doubt, "", "") for doubt in whole.conditions)


def _gaps(survey: Survey, sources: Sequence[SourceResult]) -> Iterator[_Finding]:
    consumers = survey.consumers
    unproven = consumers[(consumers["verdict"] == NO_VERDICT) & (consumers["basis"] == "network")]
    for row, id in unproven[["system_row", "id"]].to_numpy().tolist():
        yield row, gaps.UNKNOWN_NODE, "consumers", id
    for row, system in enumerate(survey.systems.to_dict("records")):
        if system["basis"] == "none":
            yield row, gaps.NO_PIPES, "", ""
        elif system["basis"] == "totals" and system["verdict"] == NO_VERDICT:
            yield row, gaps.TOTALS_ONLY, "", ""
        elif system["basis"] == "network" and not system["consumers"]:
            yield row, gaps.NO_CONSUMERS_ON_SCHEME, "", ""
        if not system["source_ids"]:
            yield row, gaps.NO_SOURCE, "", ""
    for source in sources:
        id = source.inputs.id
        yield from ((survey.row_of_source[id], gap, "sources", id) for gap in source.verdict.gaps)


def _by_system(findings: Iterator[_Finding]) -> dict[int, tuple[Need, ...]]:
    objects: dict[int, dict[Assumption, dict[str, list[str]]]] = defaultdict(dict)
    for row, about, field, id in findings:
        named = objects[row].setdefault(about, {})
        if field:
            named.setdefault(field, []).append(id)
    return {
        row: tuple(
            Need(about, **{field: tuple(ids) for field, ids in named.items()})
            for about, named in needs.items()
        )
        for row, needs in objects.items()
    }
