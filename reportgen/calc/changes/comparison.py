"""This year's network, consumers and verdicts against the previous scheme's."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from reportgen.calc.changes import indicators, records, verdicts
from reportgen.calc.changes.evidence import Evidence
from reportgen.calc.changes.indicators import PlaceChange, Totals
from reportgen.calc.changes.lineage import Lineage, trace
from reportgen.calc.changes.matching import match_consumers
from reportgen.calc.changes.method import SettingChange, setting_changes, under_previous_method
from reportgen.calc.changes.pipes import (
    PipeChange,
    PipeTotal,
    pipe_changes,
    pipe_totals,
    without_relaying,
)
from reportgen.calc.changes.records import Assessed
from reportgen.calc.changes.verdicts import ConsumerChange, SourceChange
from reportgen.calc.changes.works import (
    PlannedWork,
    WorkOutcome,
    relaying_outcomes,
    status_counts,
    work_outcomes,
)
from reportgen.calc.network import NetworkReliability
from reportgen.calc.reliability import Reliability
from reportgen.calc.rules import Rules
from reportgen.calc.sources.assessment import SourceResult
from reportgen.model.project import Project
from reportgen.model.stored import METHOD_EDITION, StoredResults
from reportgen.problems import InputError

# Kept out of `settings`, since a firm's template looks the title of each of those up by name.
_LOG_SETTINGS = ("system_rates", "repair_up_to_mm")


@dataclass(frozen=True)
class Changes:
    """Everything that the chapter reports about the change since the previous scheme.

    like_for_like: this year's network under last year's settings, where those differ.

    unrelaid: this year's network and settings, had nothing been relaid. Only its difference from
    `after` is the effect of works.
    method_revised: last year was calculated by an earlier edition of the method.
    plan: the relaying among `works`.
    conclusions_before: last year's conclusion on each system, under the name that it has now.
    """

    year: int | None
    pipes: list[PipeChange] | None
    consumers: list[ConsumerChange]
    sources: list[SourceChange]
    settings: list[SettingChange] | None
    plan: list[PlannedWork] | None
    unplanned: int
    before: Totals | None
    after: Totals | None
    like_for_like: Totals | None
    unrelaid: Totals | None
    places: list[PlaceChange]
    works: list[WorkOutcome]
    statuses: dict[str, int]
    pipe_totals: list[PipeTotal]
    renamed_nodes: int
    turned: list[ConsumerChange]
    log_settings: list[SettingChange]
    method_revised: bool
    conclusions_before: dict[str, str]


def compare_years(
    project: Project,
    previous: StoredResults,
    rules: Rules,
    found: Assessed | None,
    network: NetworkReliability | None,
    paths: Reliability | None,
    sources: Sequence[SourceResult],
    assess: Callable[[Project, Rules], Assessed | None],
) -> Changes:
    """Compare this year's pipes, consumers, sources and settings with the stored results.

    `found` is this year's assessment, of this `network` and these `paths`. `assess` calculates the
    variants that separate the effect of works from that of changed settings.
    """
    base_year, norms = project.settings.base_year, project.settings.norms
    old_norms = norms.model_copy(update=previous.norms)
    old_pipes = [pipe for pipe in previous.segments or () if pipe.in_service]
    new_pipes = records.pipe_records(project)
    comparable = bool(old_pipes and new_pipes)
    lineage = trace(old_pipes, new_pipes) if comparable else Lineage([], {}, set())
    pipes = pipe_changes(lineage, previous.base_year or base_year - 1)

    old, new = records.previous_consumers(previous), records.consumer_records(project, found)
    pairs = match_consumers(old, new, lineage.renamed)
    consumers = verdicts.consumer_changes(old, new, pairs, old_norms, norms)
    source_pairs = verdicts.match_sources(previous, sources)
    evidence = Evidence(
        project,
        previous,
        lineage,
        {old[then].id: new[now] for now, then in pairs.items()},
        {previous.sources[then].id: sources[now].inputs.id for now, then in source_pairs.items()},
        network,
        paths,
    )
    outcomes = work_outcomes(previous, evidence, base_year)
    planned = {work.segment for work in outcomes if work.kind in ("relay", "enlarge")}
    relaid = [change.before for change in pipes if change.kind == "relaid" and change.before]

    def again(other: Project, other_rules: Rules) -> Assessed | None:
        # Last year's settings may leave this year's rings without head. That is not the user's
        # mistake, so the variant is skipped.
        try:
            return None if found is None else assess(other, other_rules)
        except InputError:
            return None

    settings, as_before = setting_changes(project, rules, previous), None
    if settings and previous.method and previous.climate:
        as_before = again(*under_previous_method(project, previous.method, previous.climate))
    unrelaid = again(without_relaying(project, pipes), rules) if relaid else None

    states = [(found, norms), (as_before, old_norms), (unrelaid, norms)]
    renamed = indicators.renamed_places(consumers)
    columns = [(old, previous.systems, old_norms, renamed)] + [
        (records.consumer_records(project, state), records.system_records(state), own_norms, {})
        for state, own_norms in states
    ]
    overall = [indicators.totals(column[0], column[2]) for column in columns]
    known = previous.method and previous.climate
    return Changes(
        year=previous.base_year,
        pipes=pipes if comparable else None,
        consumers=consumers,
        sources=verdicts.source_changes(previous, sources, source_pairs),
        settings=[one for one in settings if one.name not in _LOG_SETTINGS] if known else None,
        plan=relaying_outcomes(outcomes) if previous.plan and comparable else None,
        unplanned=sum(pipe.id not in planned for pipe in relaid),
        before=overall[0],
        after=overall[1],
        like_for_like=overall[2],
        unrelaid=overall[3],
        places=indicators.place_changes(*(indicators.totals_by_place(*c) for c in columns)),
        works=outcomes,
        statuses=status_counts(outcomes),
        pipe_totals=pipe_totals(pipes),
        renamed_nodes=len(lineage.renamed),
        turned=[change for change in consumers if change.kind in ("improved", "worsened")],
        log_settings=[one for one in settings if one.name in _LOG_SETTINGS],
        method_revised=previous.method is not None and previous.method.edition < METHOD_EDITION,
        conclusions_before=indicators.conclusions_by_system(previous.systems, renamed),
    )
