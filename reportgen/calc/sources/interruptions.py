"""Interruptions at boiler houses by year, as form П10.6 asks for them."""

from collections.abc import Sequence
from dataclasses import dataclass

from reportgen.calc.sources.inputs import mean_known
from reportgen.calc.sources.log import Event, read_log
from reportgen.common.ordering import natural_key
from reportgen.model.project import Project


@dataclass(frozen=True)
class YearOfInterruptions:
    year: int
    count: int
    mean_repair_h: float | None
    mean_undersupply_gcal: float | None


@dataclass(frozen=True)
class InterruptionForm:
    """One system's, or the total with no name. Summer's interruptions are in it too."""

    system: str
    operators: list[str]
    years: list[YearOfInterruptions]


@dataclass(frozen=True)
class Interruptions:
    """`unrecorded` names the systems of which the log says nothing, and `faultless` those that are
    stated to have had no interruption."""

    forms: list[InterruptionForm]
    total: InterruptionForm | None
    unrecorded: list[str]
    states_no_failures: bool
    faultless: list[str]


def interruptions(project: Project) -> Interruptions:
    log = read_log(project)
    systems: dict[str, list[dict]] = {}
    for row in [] if project.sources is None else project.sources.to_dict("records"):
        systems.setdefault(row["system"] or row["name"], []).append(row)

    def form(name: str, sources: Sequence[dict]) -> InterruptionForm | None:
        events = [event for source in sources for event in log.of(source["id"]) or ()]
        operators = sorted({source["operator"] for source in sources} - {""})
        return (
            InterruptionForm(name, operators, [_year(y, events) for y in log.years])
            if events
            else None
        )

    forms = {name: form(name, systems[name]) for name in sorted(systems, key=natural_key)}
    faultless = [name for name in forms if all(row["id"] in log.faultless for row in systems[name])]
    return Interruptions(
        [found for found in forms.values() if found],
        form("", [row for name, rows in systems.items() if forms[name] for row in rows]),
        [name for name, found in forms.items() if not found and name not in faultless],
        log.states_no_failures,
        faultless,
    )


def _year(year: int, events: list[Event]) -> YearOfInterruptions:
    own = [event for event in events if event.year == year]
    hours, undersupply = (event.repair_h for event in own), (event.undersupply for event in own)
    return YearOfInterruptions(year, len(own), mean_known(hours), mean_known(undersupply))
