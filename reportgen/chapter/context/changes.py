"""The variable on the comparison with last year: its figures, and the case of each sentence."""

from typing import Any

from reportgen.calc.changes.comparison import Changes
from reportgen.calc.changes.indicators import PlaceChange, Totals
from reportgen.calc.changes.pipes import PipeChange
from reportgen.calc.changes.works import WorkOutcome
from reportgen.calc.results import Results
from reportgen.calc.sources.grading import INCOMPLETE
from reportgen.chapter.context.plain import group

# With more systems than this, the table of conclusions lists only those that changed.
_MOST_SYSTEMS = 15
_STATES = ("before", "after", "like_for_like", "unrelaid")


def changes_variable(results: Results) -> Any:
    """Return the changes since last year with the case of each sentence, or None if there is
    nothing to compare with.

    `comparable` means that both years have indicators, so that there is a table of them.
    """
    if (changes := results.changes) is None:
        return None
    regraded = [source for source in changes.sources if source.before != source.after]
    on_paths = results.paths is not None
    paths = sum(place.is_path for place in changes.places)
    compared: list[Changes | PlaceChange] = [*changes.places, changes] if changes.places else []
    return group(
        changes,
        pipes=changes.pipes and [_pipe(change, changes) for change in changes.pipes],
        works=[_work(work, len(changes.places) - paths > 1) for work in changes.works],
        places=[group(one, name_case=_place_case(one, changes, paths)) for one in changes.places],
        total=group({s: getattr(changes, s) for s in _STATES}, name="", name_case="total"),
        regraded=regraded,
        comparable=any(one.before and one.after for one in compared),
        places_case="paths" if paths == len(changes.places) else "mixed" if paths else "systems",
        settings_case=_settings_case(changes),
        pipes_case=_pipes_case(changes),
        roster=_roster(changes, on_paths),
        tally=_tally(changes.statuses),
        works_left=any(changes.statuses[s] for s in ("overdue", "open", "waiting", "partial")),
        probability_case=_probability_case(changes.before, changes.after),
        verdicts_case=_verdicts_case(changes, on_paths),
        grades_case=_grades_case(results, changes, regraded),
        **_conclusions(results, changes),
    )


def _settings_case(changes: Changes) -> str:
    if changes.settings is None:
        return "unknown"
    if changes.settings or changes.log_settings:
        return "changed"
    return "same_but_method" if changes.method_revised else "same"


def _pipes_case(changes: Changes) -> str:
    if not changes.pipe_totals:
        return "unknown" if changes.pipes is None else "same"
    return "records" if changes.pipe_totals[-1].kind in ("listed", "corrected") else "works"


def _pipe(change: PipeChange, changes: Changes) -> Any:
    """Add what a changed pipe can be called by, and its system if that needs naming."""
    pipe = change.after or change.before
    assert pipe is not None
    case = "ends" if pipe.start else "id" if pipe.id_given else "path" if pipe.path else "nothing"
    return group(change, name_case=case, shown_system=pipe.system if changes.places[1:] else "")


def _work(work: WorkOutcome, several_systems: bool) -> Any:
    needs_system = several_systems and work.system not in work.place
    return group(work, shown_system=work.system if needs_system else "")


def _place_case(place: PlaceChange, changes: Changes, paths: int) -> str:
    """How to name a system or path. A path is called one only in a table that has systems too."""
    if not place.name:
        return "unnamed" if len(changes.places) > 1 else "total"
    return "path" if place.is_path and paths < len(changes.places) else "named"


def _roster(changes: Changes, on_paths: bool) -> list[Any]:
    """The consumers or paths that were added and those that are gone, or that none has changed."""
    if not (changes.before and changes.after):
        return []
    found = []
    for kind in ("added", "gone"):
        changed = (one.after or one.before for one in changes.consumers if one.kind == kind)
        if own := list(filter(None, changed)):
            names = [c.id if c.basis == "paths" else c.label or c.name or c.id for c in own]
            case = f"{kind}_paths" if own[0].basis == "paths" else f"{kind}_consumers"
            found.append(group(case=case, count=len(own), names=names))
    return found or [group(case="same_paths" if on_paths else "same_consumers", count=0, names=[])]


def _tally(statuses: dict[str, int]) -> list[Any]:
    """Last year's works counted by their state, leaving out the states that none is in."""
    early, unknown = statuses["early"], statuses["unknown"]
    counts = {
        "done_some_early" if early else "done": statuses["done"] + early,
        "partial": statuses["partial"],
        "overdue": statuses["overdue"],
        "also_open" if statuses["overdue"] else "open": statuses["open"],
        "removed": statuses["removed"],
        "waiting": statuses["waiting"],
        "also_unknown" if unknown < sum(statuses.values()) else "unknown": unknown,
    }
    return [group(case=case, count=count) for case, count in counts.items() if count]


def _probability_case(before: Totals | None, after: Totals | None) -> str:
    """How the number of consumers below the norm of probability has changed."""
    if not (before and after and (before.below_probability or after.below_probability)):
        return "nobody_below"
    same = before.below_probability == after.below_probability
    return "same" if same and before.consumers == after.consumers else "changed"


def _verdicts_case(changes: Changes, on_paths: bool) -> str:
    if not changes.turned:
        if not any(change.kind == "same" for change in changes.consumers):
            return "unknown"
        return "same_on_paths" if on_paths else "same"
    as_before, after = changes.like_for_like, changes.after
    by_settings = as_before and after and as_before.below_probability != after.below_probability
    return "changed_by_settings" if by_settings else "changed"


def _grades_case(results: Results, changes: Changes, regraded: list[Any]) -> str:
    if regraded:
        return "changed_by_method" if changes.method_revised else "changed"
    return "same" if any(one.found.grade != INCOMPLETE for one in results.sources) else "unknown"


def _conclusions(results: Results, changes: Changes) -> dict[str, Any]:
    """Each system's conclusion last year and now. It is "absent" in a year without the system."""
    before = changes.conclusions_before
    after = {one.name: one.overall for one in results.conclusions}
    rows = [
        group(name=name, before=before.get(name, "absent"), after=after.get(name, "absent"))
        for name in (after | before if before else ())
    ]
    changed = [row for row in rows if row.before != row.after]
    if not changed:
        case = "same" if len(rows) > 1 else "only_system_same" if rows else "unknown"
        return {"conclusions": rows, "conclusions_case": case}
    if len(changed) < len(rows) > _MOST_SYSTEMS:
        return {"conclusions": changed, "conclusions_case": "changed_of_many"}
    return {"conclusions": rows, "conclusions_case": "changed"}
