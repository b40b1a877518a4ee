"""Files → Project → Results → Document → files. Each stage imports its libraries as it begins."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.common.collector import rarely_collecting
from reportgen.model.findings import Problem
from reportgen.problems import BuildError, InputError
from reportgen.running import earlier_files
from reportgen.writers import output

if TYPE_CHECKING:
    from reportgen.calc.results import Results
    from reportgen.chapter.compose import Chapter
    from reportgen.model.findings import Assumption
    from reportgen.model.project import Project
    from reportgen.model.reading import WhatWasRead
    from reportgen.writers.files import Written

FORMATS = output.DEFAULT_FORMATS
AnyPath = str | os.PathLike[str]
OnStage = Callable[[str], None]


@dataclass(frozen=True)
class Outcome:
    """`warnings` are about the data, and `notes` about the templates and the files.

    `pdf_error` says why a PDF that was asked for is not among `files`; `pdf_mistakes` are the
    errors in the templates, if they are the reason.
    """

    warnings: list[Problem]
    notes: list[Problem]
    summary: list[str]
    missing: list[str]
    files: list[Path]
    archived: list[Path]
    rescued: list[Path]
    pdf_error: str
    pdf_mistakes: Sequence[Problem]
    assumptions: Sequence[Assumption] = ()
    town_and_year: str = ""


def load(path: AnyPath, *, previous: AnyPath | None = None) -> Project:
    """Read and check a workbook or a folder. Raises InputError with every problem found."""
    from reportgen.intake.loader import load_project
    from reportgen.running.previous import with_previous

    return with_previous(load_project(Path(path)), None if previous is None else Path(previous))


def assess(project: Project) -> Results:
    """Calculate everything that the project's tables allow."""
    from reportgen.calc.assessment import assess_project

    return assess_project(project)


def build(
    path: AnyPath,
    out: AnyPath | None = None,
    *,
    formats: Sequence[str] = FORMATS,
    previous: AnyPath | None = None,
) -> list[Path]:
    """Write the chapter and the results into `out`, and return the files.

    Raises InputError for wrong input and BuildError for the rest. If no PDF can be made, the
    other files are written before either is raised.
    """
    outcome = run_build(path, out, formats, previous, lambda _: None)
    if outcome.pdf_mistakes:
        raise InputError(outcome.pdf_mistakes)
    if outcome.pdf_error:
        raise BuildError(outcome.pdf_error)
    return outcome.files


def check(
    path: AnyPath, on_read: Callable[[WhatWasRead | None], None] = lambda _: None
) -> tuple[Problem, ...]:
    """The warnings of a project that can be built; raises InputError for one that cannot.

    `on_read` is given what was understood of the files, errors or not.
    """
    try:
        project = load(path)
    except InputError as error:
        on_read(error.read)
        raise
    on_read(project.read)
    from reportgen.calc.checking import data_problems

    problems = (*project.warnings, *data_problems(project))
    if any(problem.severity == "error" for problem in problems):
        raise InputError(problems)
    return problems


@rarely_collecting()
def run_build(
    path: AnyPath,
    out: AnyPath | None,
    formats: Sequence[str],
    previous: AnyPath | None,
    on_stage: OnStage,
) -> Outcome:
    formats = _known_formats(formats)
    on_stage("read")
    from reportgen.running.production import Production

    with Production(formats) as production:
        project = load(path, previous=previous)
        if "gpkg" in formats:
            from reportgen.writers.geopackage import require_coordinates

            require_coordinates(project)
        folder = Path("output", project.name) if out is None else Path(out)
        names = output.files_of(formats)
        output.ensure_writable(folder, names)
        production.expect(project)
        results, year = _assess(project, on_stage), project.settings.base_year
        with output.staging(folder) as stage:
            chapter, written = production.write(results, stage, on_stage)
            if failed := [volume for volume in written if volume.pdf_error]:
                names = [name for name in names if (stage / name).exists() or ".pdf" not in name]
            output.ensure_writable(folder, names)
            archived = earlier_files.archive_other_year(folder, year)
            rescued = earlier_files.rescue_edited(folder, names, year)
            removed = earlier_files.unwanted(stage, folder, names)
            files = output.publish(stage, folder, names)
            earlier_files.remember(folder, files, year)
    notes = [
        *chapter.warnings,
        *dict.fromkeys(note for volume in written for note in volume.notes),
        *removed,
        *earlier_files.leftovers(folder, names, year),
    ]
    return Outcome(
        warnings=list(results.warnings),
        notes=notes,
        summary=chapter.summary,
        missing=chapter.missing,
        files=files,
        archived=archived,
        rescued=rescued,
        pdf_error=_pdf_error(chapter, failed[0], folder, files) if failed else "",
        pdf_mistakes=failed[0].pdf_mistakes if failed else (),
        assumptions=results.assumptions,
        town_and_year=f"{project.settings.municipality} {year}",
    )


def _pdf_error(chapter: Chapter, first: Written, folder: Path, files: list[Path]) -> str:
    """Word the message on the PDFs that failed, with a warning of any old files of those names."""
    wanted = output.FILES["pdf"][: len(chapter.documents)] + output.HEARING[: len(chapter.hearing)]
    failed = [name for name in wanted if folder / name not in files]
    lines = [f"Не удалось получить PDF: {', '.join(failed)}. Остальные файлы записаны."]
    lines.append(first.pdf_error)
    if set(failed) & set(output.HEARING):
        lines.append("Редакцию для слушаний из файла DOCX не получить: в нем ничего не исключено.")
    if stale := [name for name in failed if (folder / name).exists()]:
        lines.append(f"Не отправляйте то, что осталось от прежнего расчета: {', '.join(stale)}.")
    return "\n".join(lines)


def _assess(project: Project, on_stage: OnStage) -> Results:
    from reportgen.calc.assessment import assess_project

    try:
        return assess_project(project, on_stage)
    except InputError as error:
        raise InputError([*project.warnings, *error.problems]) from error


def _known_formats(formats: Sequence[str]) -> list[str]:
    names = formats.split(",") if isinstance(formats, str) else formats
    wanted = {name.strip().lower() for name in names} - {""}
    if not wanted or wanted - set(output.FILES):
        message = f"Неизвестный формат в списке «{','.join(names)}»."
        advice = f"Перечислите через запятую любые из: {', '.join(output.FILES)}."
        raise InputError([Problem("Ошибка в команде", message, advice)])
    return [kind for kind in output.FILES if kind in wanted]
