"""Steps 1 and 2: the settings, and what was understood of each sheet."""

from collections import Counter
from dataclasses import asdict
from typing import Any

from reportgen.intake.cells.units import unit_names
from reportgen.intake.cells.values import shown
from reportgen.intake.review import ColumnView, Review, SheetView, column_key
from reportgen.intake.settings.climate import stations
from reportgen.intake.settings.overlay import is_collection
from reportgen.intake.vocabulary import COLUMNS
from reportgen.model.settings import SECTIONS, SETTING_WORDS, SETTINGS, Setting
from reportgen.model.tables import TABLES
from reportgen.ordering import natural_key
from reportgen.page.files import INPUT_SUFFIXES
from reportgen.page.messages import Refusal
from reportgen.page.session import FIRST_ROWS, Session
from reportgen.page.workspace import EXAMPLES
from reportgen.problems import Problem

# A wrong column can draw the same complaint on each of 50,000 rows.
_MOST_ALIKE = 50
_MOST_OFFERED = 2000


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
        }
        for name, column in COLUMNS[kind].items()
    }


def _typed(value: Any) -> str:
    """As the user would type it into a field."""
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
    try:
        choices = session.choices()
        saved = [[setting.name, key, value] for setting, key, value in choices.entries()]
        saved_in = choices.file.name
    except Refusal:
        saved, saved_in = [], ""
    problems = _problems(found)
    marked = {(one["file"], one["sheet"], one["row"]) for one in problems}
    climate = found.project.climate if found.project else None
    return {
        "revision": revision,
        "ready": found.project is not None,
        # Registers alone: nothing is wrong, the form is just not filled in yet.
        "fresh": saved_in == "project.toml" and not (session.folder / saved_in).exists(),
        "saved": saved,
        "saved_in": saved_in,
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
        "problems": problems,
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
    header_rows, columns = sheet.header_rows, sheet.columns
    if not columns and sheet.rows:
        header_rows, columns = _likely_header(sheet)
    systems = found.settings.input.systems if found.settings else {}
    return {
        **{name: getattr(sheet, name) for name in ("file", "sheet", "place", "kind", "basis")},
        "data_rows": sheet.data_rows,
        "system": systems.get(sheet.place, ""),
        "header_rows": header_rows,
        "columns": [asdict(column) for column in columns],
        "rows": [
            (row, cells)
            for at, (row, cells) in enumerate(sheet.rows.items())
            if at < FIRST_ROWS or row in header_rows or (sheet.file, sheet.sheet, row) in marked
        ],
    }


def _likely_header(sheet: SheetView) -> tuple[tuple[int, ...], tuple[ColumnView, ...]]:
    """With no title known, the first of the fullest rows gives the user something to point at."""
    row = max(sheet.rows, key=lambda number: sum(map(bool, sheet.rows[number])))
    titles = list(sheet.rows[row])
    return (row,), tuple(
        ColumnView(at, title, "", "", column_key(sheet.place, titles, title, at))
        for at, title in enumerate(titles)
        if title
    )


def _problems(found: Review) -> list[dict[str, Any]]:
    """`alike` counts those of its kind on its sheet, listed or not."""

    def kind(problem: Problem) -> tuple[str, ...]:
        return problem.severity, problem.kind, problem.file, problem.sheet

    totals = Counter(map(kind, found.problems))
    seen: Counter[tuple[str, ...]] = Counter()
    listed = []
    for problem in found.problems:
        seen[kind(problem)] += 1
        if seen[kind(problem)] <= _MOST_ALIKE:
            mend = problem.mend and asdict(problem.mend)
            if mend:
                mend["setting"] = mend["setting"].rpartition(".")[2]
            fields = {name: v for name, v in vars(problem).items() if name != "assumption"}
            listed.append(
                fields | {"mend": mend, "place": problem.place, "alike": totals[kind(problem)]}
            )
    return listed
