"""Last year's works of every kind, and what this year's data says of each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from reportgen.calc.changes.evidence import Evidence, Finding
from reportgen.common.ordering import natural_key
from reportgen.model.stored import StoredResults, StoredWork

# "overdue" and "open" are both not done: the first was due, the second had no year. "waiting" is
# not due yet. "removed": its pipe or source is gone. "unknown": the data cannot tell.
Status = Literal["done", "early", "partial", "overdue", "open", "removed", "unknown", "waiting"]
_KINDS = {"replace": "relay", "duplicate": "twin", "capacity": "boiler"}


@dataclass(frozen=True)
class WorkOutcome:
    """`place` is the pipe, source or consumer as the reader knows it."""

    kind: str
    name: str
    system: str
    place: str
    segment: str
    year: int | None
    length_m: float | None
    cost_rub: float | None
    status: Status


@dataclass(frozen=True)
class PlannedWork:
    """A relaying that was due, or is already done."""

    segment: str
    year: int
    length_m: float | None
    status: Status


def work_outcomes(previous: StoredResults, evidence: Evidence, base_year: int) -> list[WorkOutcome]:
    """Give each work of the previous plan its status, ordered by year, kind and place."""
    outcomes = []
    # A recommended work was not promised, so it is reported only once it is done.
    recommended = previous.plan.recommended if previous.plan else []
    done = [w.model_copy(update={"name": ""}) for w in recommended if evidence.finding(w) == "done"]
    for work in (*_proposed(previous), *done):
        pipe = evidence.old_pipe(work)
        outcomes.append(
            WorkOutcome(
                work.kind,
                work.name,
                work.system or (pipe.system if pipe else ""),
                evidence.place(work),
                work.segment,
                work.year,
                work.length_m or (pipe.length_m if pipe else None),
                work.cost_rub,
                _status(evidence.finding(work), work.year, base_year),
            )
        )
    return sorted(outcomes, key=lambda w: (w.year or 10_000, w.kind, natural_key(w.place)))


def status_counts(outcomes: Sequence[WorkOutcome]) -> dict[str, int]:
    counts = Counter(work.status for work in outcomes)
    return {status: counts[status] for status in get_args(Status)}


def relaying_outcomes(outcomes: Sequence[WorkOutcome]) -> list[PlannedWork]:
    """Select the relaying works, reduced to the four statuses that `changes.plan` stores."""
    return [
        PlannedWork(w.segment, w.year, w.length_m, "overdue" if w.status == "partial" else w.status)
        for w in outcomes
        if w.kind == "relay" and w.year and w.status not in ("waiting", "unknown")
    ]


def _status(finding: Finding, year: int | None, base_year: int) -> Status:
    ahead = year is not None and year > base_year
    if finding == "done":
        return "early" if ahead else "done"
    if ahead and finding != "removed":
        return "waiting"
    if finding == "not_done":
        return "open" if year is None else "overdue"
    return finding


def _proposed(previous: StoredResults) -> Iterator[StoredWork]:
    """Yield the previous plan's works and measures in one form, whichever release stored them."""

    def as_work(row: StoredWork, kind: str, **fields: object) -> StoredWork:
        return row.model_copy(update={"kind": _KINDS.get(kind, kind), **fields})

    plan = previous.plan
    if plan and plan.works is not None:
        # A work's name is that of its source or consumer, which is its place.
        for row in plan.works:
            yield as_work(row, row.kind, name="" if row.source or row.consumer else row.name)
    else:
        for row in [*plan.replacements, *plan.redundancy] if plan else []:
            yield as_work(row, row.kind or "relay")
        for row in previous.enlargements:
            yield as_work(row, "enlarge", diameter_mm=row.new_diameter_mm)
        for source in previous.sources:
            yield from (as_work(row, row.kind, source=source.id) for row in source.measures)
    # The user's measures may be among the works already.
    listed = {_identity(work) for work in (plan.works or [] if plan else []) if not work.source}
    for row in plan.measures if plan else []:
        if _identity(row) not in listed:
            yield as_work(row, row.action)


def _identity(work: StoredWork) -> tuple[int | None, str]:
    return work.year, work.name or work.segment or work.source
