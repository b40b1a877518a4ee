"""Steps 1 and 2: the settings, and what was understood of each sheet."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, replace
from itertools import islice
from typing import Any

from reportgen.common.ordering import natural_key
from reportgen.intake.cells.units import unit_names
from reportgen.intake.cells.values import shown
from reportgen.intake.finding.correction_rows import allowed_values
from reportgen.intake.review import ColumnView, Review, SheetView, column_key
from reportgen.intake.settings.climate import stations
from reportgen.intake.settings.overlay import is_collection
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.findings import Problem
from reportgen.model.reading import WhatWasRead, check_shown, figures_shown
from reportgen.model.settings import SECTIONS, SETTING_WORDS, SETTINGS, InputSettings, Setting
from reportgen.model.tables import TABLES
from reportgen.page.corrections import saved_corrections
from reportgen.page.files import INPUT_SUFFIXES
from reportgen.page.messages import Refusal
from reportgen.page.session import Session
from reportgen.page.similar import choices_to_copy
from reportgen.page.workspace import EXAMPLES

# A wrong column can draw the same complaint on each of 50,000 rows.
_MOST_ALIKE = 50
_MOST_OFFERED = 2000
_FIRST_ROWS = 40
_PROBLEM_FIELDS = (
    *("kind", "message", "advice", "severity", "rank", "aside"),
    *("file", "sheet", "row", "column", "value", "place"),
)


def vocabulary() -> dict[str, Any]:
    """What the page can offer, whatever the project."""
    return {
        "examples": [[name, *words] for name, words in EXAMPLES.items()],
        "stations": stations()[["station", "region"]].to_numpy().tolist(),
        "suffixes": sorted(INPUT_SUFFIXES),
        "sections": {"": "Проект", **SECTIONS},
        "settings": {name: _setting(one) for name, one in SETTINGS.items() if name != "format"},
        "tables": {
            kind: {"title": table.title, "columns": _meanings(kind)}
            for kind, table in TABLES.items()
        },
    }


def _setting(setting: Setting) -> dict[str, Any]:
    default, words = setting.info.default, [SETTING_WORDS[word] for word in setting.words]
    has_default = not setting.info.is_required() and isinstance(default, str | int | float)
    return {
        "title": setting.title,
        "hint": setting.info.description or "",
        "section": setting.section,
        "collection": is_collection(setting),
        "words": ["да", "нет"] if bool in setting.types else words,
        "default": _typed(default) if has_default else "",
    }


def _meanings(kind: str) -> dict[str, Any]:
    return {
        name: {
            "title": column.title,
            "unit": column.unit,
            "units": list(unit_names(name, column.unit).values()),
            "values": allowed_values(kind, name),
            "hint": column.hint,
        }
        for name, column in COLUMNS[kind].items()
    }


def _typed(value: Any) -> str:
    """Format a setting's value as the user would type it into a field."""
    if isinstance(value, list):
        return "; ".join(
            "+".join(map(shown, v)) if isinstance(v, list) else shown(v) for v in value
        )
    if isinstance(value, bool):
        return "да" if value else "нет"
    return SETTING_WORDS.get(value, value) if isinstance(value, str) else shown(value)


def data_view(session: Session) -> dict[str, Any]:
    revision, found = session.revision(), session.review()
    entries = found.source.entries if found.source else {}
    saved, saved_in, corrections = [], "", []
    try:
        choices = session.choices()
        saved = [[setting.name, key, value] for setting, key, value in choices.entries()]
        saved_in = choices.file.name
        corrections = saved_corrections(session)
    except Refusal as refusal:
        # Without a project, the cause is among its errors already.
        if found.project:
            note = Problem("Сохраненные уточнения не показаны", str(refusal), severity="note")
            found = replace(found, problems=(*found.problems, note))
    problems = _problems(found)
    marked = {(one["file"], one["sheet"], one["row"]) for one in problems}
    climate = found.project.climate if found.project else None
    return {
        "revision": revision,
        "ready": found.project is not None,
        # The folder has data files but no settings yet, which is not shown as an error.
        "fresh": saved_in == "project.toml" and not (session.folder / saved_in).exists(),
        "saved": saved,
        "saved_in": saved_in,
        "corrections": corrections,
        "read": _read(found.attempt.read if found.attempt else WhatWasRead()),
        "settings": {
            name: _typed(entry.value)
            for name, entry in entries.items()
            if not is_collection(SETTINGS[name])
        },
        "climate": climate and [climate.design_temp, climate.season_days],
        "sheets": [_sheet(sheet, found, marked) for sheet in found.sheets],
        "rings": [asdict(ring) for ring in found.rings],
        "systems": _source_names(found),
        "nodes": _node_names(found),
        "counts": Counter(problem.severity for problem in found.problems),
        "ranks": Counter(problem.rank for problem in found.problems),
        "problems": problems,
    }


def _read(read: WhatWasRead) -> dict[str, Any]:
    return {
        "figures": list(figures_shown(read).items()),
        "rows": [
            {
                "name": row.name,
                "sources": [name for name in row.sources if name not in row.name],
                "checks": [[bool(check.agrees), check_shown(check)] for check in row.checks],
                "questions": row.questions,
                "is_total": row is read.total,
            }
            for row in read.rows
        ],
    }


def _source_names(found: Review) -> list[str]:
    if found.project is not None and found.project.sources is not None:
        return found.project.sources["id"].tolist()
    mends = [problem.mend for problem in found.problems if problem.mend]
    named = (mend.choices for mend in mends if mend.setting in ("input.systems", "input.aliases"))
    return sorted({name for names in named for name in names})


def _node_names(found: Review) -> list[str]:
    if found.project is None or (pipes := found.project.segments) is None:
        return []
    return sorted({*pipes["from"], *pipes["to"]}, key=natural_key)[:_MOST_OFFERED]


def _sheet(sheet: SheetView, found: Review, marked: set[tuple]) -> dict[str, Any]:
    first = list(islice(sheet.cells, _FIRST_ROWS))
    header_rows, columns = sheet.header_rows, sheet.columns
    if not columns and first:
        header_rows, columns = _likely_header(sheet, header_rows or first)
    own = found.settings.input if found.settings else InputSettings()
    wanted = {*first, *header_rows, *(row for part in sheet.parts for row, _ in part.corrected)}
    wanted = {*islice(sorted(wanted), 10 * _FIRST_ROWS)}
    wanted |= {row for file, name, row in marked if (file, name) == (sheet.file, sheet.sheet)}
    numbers = sorted(wanted & sheet.cells.keys())
    return {
        **{name: getattr(sheet, name) for name in ("file", "sheet", "place", "kind", "basis")},
        "data_rows": sheet.data_rows,
        "system": own.systems.get(sheet.place, ""),
        "range": own.ranges.get(sheet.whole_place, ""),
        "marked_header": own.header_rows.get(sheet.whole_place, ""),
        "turned": sheet.is_turned,
        "similar": list(choices_to_copy(sheet, found.sheets, own)),
        "takes_system": sheet.takes_system,
        "header_rows": header_rows,
        "columns": [asdict(column) for column in columns],
        "rows": sheet_rows(sheet, numbers),
        "all_rows": len(sheet.cells),
        "last_first_row": first[-1] if first else 0,
    }


def sheet_rows(sheet: SheetView, numbers: Iterable[int]) -> list[Any]:
    """Each row's number, its cells, whether it is data, and its corrected cells by position."""
    corrected: dict[int, dict[int, str]] = {}
    for part in sheet.parts:
        for (row, column), text in part.corrected.items():
            if column in part.places:
                corrected.setdefault(row, {})[part.places[column][0]] = text
    return [
        (
            number,
            list(map(shown, sheet.cells[number])),
            any(number in part.read_rows for part in sheet.parts),
            corrected.get(number, {}),
        )
        for number in numbers
    ]


def _likely_header(
    sheet: SheetView, rows: Iterable[int]
) -> tuple[tuple[int, ...], tuple[ColumnView, ...]]:
    """Guess the header of an unrecognised sheet, so that the user has columns to assign. It is the
    first row with the most filled cells.
    """
    row = max(rows, key=lambda number: sum(bool(shown(cell)) for cell in sheet.cells[number]))
    titles = list(map(shown, sheet.cells[row]))
    return (row,), tuple(
        ColumnView(at, title, "", "", column_key(sheet.place, titles, title, at))
        for at, title in enumerate(titles)
        if title
    )


def _problems(found: Review) -> list[dict[str, Any]]:
    """List the problems for the page, at most `_MOST_ALIKE` of one kind on one sheet. `alike` is
    the full count of that kind.
    """

    def kind(problem: Problem) -> tuple[object, ...]:
        return problem.rank, problem.kind, problem.file, problem.sheet

    totals = Counter(map(kind, found.problems))
    seen: Counter[tuple[object, ...]] = Counter()
    listed = []
    for problem in found.problems:
        seen[kind(problem)] += 1
        if seen[kind(problem)] <= _MOST_ALIKE:
            mend = problem.mend and asdict(problem.mend)
            if mend:
                mend["setting"] = mend["setting"].rpartition(".")[2]
            fields = {name: getattr(problem, name) for name in _PROBLEM_FIELDS}
            question = problem.question and asdict(problem.question)
            listed.append(
                fields | {"mend": mend, "question": question, "alike": totals[kind(problem)]}
            )
    return listed
