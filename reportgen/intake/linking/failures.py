"""The segment and the system of each failure in the log."""

from reportgen.intake.cells.spans import split_span
from reportgen.intake.linking.editions import count_failures_once
from reportgen.intake.linking.ids import Directory, ends_label
from reportgen.intake.linking.targets import Targets
from reportgen.intake.tables.table import CONTRADICTION, Table
from reportgen.model.assumptions import Assumption
from reportgen.problems import Mend

_UNBOUND = "Отказ не привязан к участку"
_BY_SEGMENT = Assumption(
    "failure_system_conflict",
    "Отказы, у которых указанная система не совпадает с системой участка, отнесены к "
    "системе участка.",
)
_NO_SEGMENT = Assumption(
    "failure_segment_unknown",
    "Место отдельных отказов не найдено среди участков сети; такие отказы учтены только в итогах.",
    needs="номера участков, на которых произошли отказы",
)
_NO_SYSTEM = Assumption(
    "failure_system_unknown",
    "Для отдельных отказов не установлена система теплоснабжения; они учтены только в "
    "общих итогах.",
    needs="системы теплоснабжения, в которых произошли отказы",
)


def resolve_failures(log: Table, targets: Targets) -> None:
    """A row that finds no segment stays in the log, with its text."""
    if log.frame.empty:
        return
    pipes, known = targets.pipes, set(targets.pipes.system_of.values())
    if "segments" in targets.tables:
        known |= set(targets.sources.system_of.values()) - {""}
    # «Отказов не было» with no system is an empty log; with one, it speaks of that system alone.
    log.drop(log.frame["says_none"] & ~log.given("system"))
    segments, systems = [], []
    reached = _systems_reached(targets)
    without_scheme = known - {""} - set().union(*reached.values())
    for row, text, start, end, label in log.rows("segment", "from", "to", "system"):
        texts = list(filter(None, (text, start and end and ends_label(start, end)))) or [""]
        system = _system_labelled(label, known, targets)
        found = next(filter(None, (pipes.find(one, system) for one in texts if one)), [])
        is_by_ends = (start and end and not text) or (text and split_span(text))
        if found and is_by_ends and system in known - {""}:
            # Every village has its «ТК-1 – ТК-2», so ends say nothing of the system.
            found = [one for one in found if system in reached.get(one, {system})]
            if not found and texts[0] in pipes.system_of:
                texts[0] = f"{system}/{texts[0]}"
        if not found and texts[0] and system in without_scheme:
            message = "У системы нет схемы, поэтому отказ отнесен к системе в целом."
            log.note(row, "segment", _UNBOUND, message)
        elif len(found) == 1:
            if system in known - {"", pipes.system_of[found[0]]}:
                message = f"Участок «{found[0]}» относится к системе «{pipes.system_of[found[0]]}»."
                log.warn(
                    row,
                    "system",
                    CONTRADICTION,
                    message,
                    "Отказ отнесен к системе участка.",
                    _BY_SEGMENT,
                )
        else:
            _warn_unmatched(log, row, texts[0], found, system, known, pipes)
        if len(homes := {pipes.system_of[one] for one in found}) == 1:
            system = homes.pop()
        segments.append(found[0] if len(found) == 1 else texts[0])
        systems.append(system)
    log.put("segment", segments)
    log.put("system", systems)
    count_failures_once(log)
    log.frame["diameter_mm"] = log.frame["diameter_mm"].fillna(
        log.frame["segment"].map(targets.diameters)
    )


def _systems_reached(targets: Targets) -> dict[str, set[str]]:
    """For each pipe of a scheme or of a path, the systems at its ends."""
    reached: dict[str, set[str]] = {}
    if "segments" in targets.tables:
        rows = targets.tables["segments"].rows("id", "from", "system", "to_system")
        reached = {own: {near, far} for _, own, start, near, far in rows if start}
    for _, own, source in (
        targets.tables["paths"].rows("id", "source") if "paths" in targets.tables else ()
    ):
        reached.setdefault(own, set()).add(source)
    return reached


def _system_labelled(label: str, known: set[str], targets: Targets) -> str:
    """A log may name the system by its source, or not at all where there is only one."""
    if label in known - {""}:
        return label
    if label and len(found := targets.find_source(label)) == 1:
        is_on_paths = found[0] in known or "segments" not in targets.tables
        return found[0] if is_on_paths else targets.sources.system_of[found[0]]
    return min(known) if len(known) == 1 and (not label or known == {""}) else label


def _warn_unmatched(
    log: Table,
    row: int,
    text: str,
    found: list[str],
    system: str,
    known: set[str],
    pipes: Directory,
) -> None:
    kind, kept = _UNBOUND, "Отказ учтен только в общих итогах."
    if text:
        message, advice = pipes.why_not(text, found)
        column = "from" if "segment" not in log.places and "from" in log.places else "segment"
        log.warn(row, column, kind, f"{message} {kept}", advice, _NO_SEGMENT)
    elif system not in known:
        message = "Такой системы нет." if system else "Не указаны ни участок, ни система."
        log.warn(
            row,
            "system",
            kind,
            f"{message} {kept}",
            "Укажите участок или систему.",
            _NO_SYSTEM,
            Mend("input.aliases", system) if system else None,
        )
