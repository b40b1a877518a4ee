"""Saves what-ifs as measures, in a separate table beside the user's files."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reportgen.intake.settings.overlay import saved_measures_file
from reportgen.intake.text import name_key
from reportgen.model.project import Project
from reportgen.model.tables import ACTIONS, MEASURES
from reportgen.page.files import write_whole
from reportgen.page.messages import Refusal
from reportgen.page.own_table import Row, read_rows, write_rows
from reportgen.page.session import Session, checked

if TYPE_CHECKING:
    from reportgen.calc.whatif import Work

_COLUMNS = "action year variant segment system from to to_system length_m diameter_mm reserve"
_HEADINGS = {name: MEASURES[name].heading for name in _COLUMNS.split()}


def variants(project: Project) -> list[str]:
    from reportgen.calc.whatif.measures import variant_names

    return [name for name in variant_names(project) if name]


def saved_rows(session: Session) -> list[dict[str, Any]]:
    rows = [{name: row.get(h) or "" for name, h in _HEADINGS.items()} for row in _read(session)]
    return [
        {
            "text": f"{row['action']} {_place(row)}",
            "about": f"{row['year']} г., вариант «{row['variant']}»",
        }
        for row in rows
    ]


def _place(row: Row) -> str:
    if row["action"] == ACTIONS["valves"]:
        return f"на участке {row['segment']} в узле {row['from']}"
    return row["segment"] or f"{row['from']} – {row['to']}"


def keep(session: Session, works: Sequence[Work], variant: str, year: int, adopt: bool) -> None:
    """Adds the draft's works to that table. The change is kept only if the project then reads with
    exactly these measures added."""
    from reportgen.calc.whatif.measures import chosen_variant

    project = session.project()
    first, last = project.settings.base_year + 1, project.settings.horizon_year
    if last is None:
        raise Refusal("Мероприятиям нужен расчетный срок. Укажите его на шаге «Проект».")
    if not first <= year <= last:
        raise Refusal(f"Год мероприятия должен быть от {first} до {last}.")
    if not works or not variant.strip():
        raise Refusal("Отметьте хотя бы одну работу и назовите вариант.")
    known = {name_key(name): name for name in variants(project)}
    variant = known.get(name_key(variant), variant.strip())
    _refuse_repeats(project, works, variant)
    file, rows = _file(session), _read(session)
    earlier = file.read_bytes() if file.exists() else None
    write_rows(file, rows + [_row(work, variant, year) for work in works])
    found = checked(session.path)
    if found.project is None or _count(found.project) != _count(project) + len(works):
        if earlier is None:
            file.unlink()
        else:
            write_whole(file, earlier)
        errors = (problem.message for problem in found.problems if problem.severity == "error")
        reason = next(errors, f"Файл «{file.name}» отключен на шаге «Данные».")
        raise Refusal(f"Мероприятия не сохранены. {reason}")
    # By default the first variant by name is adopted. Do not let a new one displace it.
    wanted = variant if adopt else chosen_variant(project)
    if wanted and wanted != chosen_variant(found.project):
        choices = session.choices()
        choices.set("variant", wanted)
        choices.save()


def forget(session: Session, at: int) -> None:
    rows = _read(session)
    if not 0 <= at < len(rows):
        raise Refusal("Такого мероприятия уже нет.")
    variant = rows.pop(at).get(_HEADINGS["variant"]) or ""
    project = session.review().project
    write_rows(_file(session), rows)
    if project is None or project.measures is None:
        return
    was_its_last = (project.measures["variant"] == variant).sum() == 1
    if was_its_last and variant and project.settings.plan.variant == variant:
        choices = session.choices()
        choices.set("variant", "")
        choices.save()


def _refuse_repeats(project: Project, works: Sequence[Work], variant: str) -> None:
    if project.measures is None:
        return
    own = project.measures[project.measures["variant"].isin(["", variant])]
    relaid = set(own["segment"][own["action"] == "replace"])
    ends = own[["system", "from", "to_system", "to"]].to_numpy()
    linked = {frozenset([(near, start), (far, end)]) for near, start, far, end in ends}
    valved = set(own[own["action"] == "valves"][["segment", "from"]].itertuples(False, None))
    for work in works:
        pair = frozenset([(work.system, work.start), (work.to_system, work.end)])
        repeats = {"link": pair in linked, "valves": (work.segment, work.start) in valved}
        if repeats.get(work.kind, work.segment in relaid):
            name = work.segment or f"{work.start} – {work.end}"
            raise Refusal(
                f"Участок {name} уже есть в мероприятиях варианта «{variant}». "
                "Уберите его из списка или назовите другой вариант."
            )


def _count(project: Project) -> int:
    return 0 if project.measures is None else len(project.measures)


def _row(work: Work, variant: str, year: int) -> Row:
    own = {"action": ACTIONS["replace"], "segment": work.segment}
    if work.kind == "valves":
        own |= {"action": ACTIONS["valves"], "from": work.start}
    if work.kind == "link":
        own = {"action": ACTIONS["link"], "from": work.start, "to": work.end, "reserve": "да"}
        own |= {"system": work.system, "to_system": work.to_system}
        for name in ("length_m", "diameter_mm"):
            own[name] = f"{getattr(work, name):g}".replace(".", ",")
    own |= {"year": str(year), "variant": variant}
    return {heading: own.get(name, "") for name, heading in _HEADINGS.items()}


def _file(session: Session) -> Path:
    return saved_measures_file(session.folder, session.settings_file())


def _read(session: Session) -> list[Row]:
    return read_rows(_file(session), _HEADINGS["action"])
