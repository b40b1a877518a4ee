"""Files → Project → Results → Document → files. Each stage imports its libraries as it begins."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen import output
from reportgen.problems import BuildError, InputError, Problem

if TYPE_CHECKING:
    from reportgen.calc.results import Results
    from reportgen.chapter.compose import Chapter
    from reportgen.model.project import Project

FORMATS = tuple(output.FILES)
AnyPath = str | os.PathLike[str]
OnStage = Callable[[str], None]


@dataclass(frozen=True)
class Outcome:
    """`pdf_error` says why a PDF that was asked for is not among `files`."""

    results: Results
    summary: list[str]
    missing: list[str]
    files: list[Path]
    archived: list[Path]
    pdf_error: str


def load(path: AnyPath, *, previous: AnyPath | None = None) -> Project:
    """Read and check a workbook or a folder. Raises InputError with every problem found."""
    from reportgen.intake.loader import load_project
    from reportgen.previous import with_previous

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

    Raises InputError for wrong input and BuildError for the rest. Without Pango, the other files
    are written before BuildError is raised.
    """
    outcome = run_build(path, out, formats, previous, lambda _: None)
    if outcome.pdf_error:
        raise BuildError(outcome.pdf_error)
    return outcome.files


def check(path: AnyPath) -> tuple[Problem, ...]:
    """The warnings of a project that can be built; raises InputError for one that cannot."""
    project = load(path)
    if project.segments is None:
        return project.warnings
    from reportgen.calc.network import check_hydraulics

    try:
        problems = (*project.warnings, *check_hydraulics(project))
    except InputError as error:
        problems = (*project.warnings, *error.problems)
    if any(problem.severity == "error" for problem in problems):
        raise InputError(problems)
    return problems


def run_build(
    path: AnyPath,
    out: AnyPath | None,
    formats: Sequence[str],
    previous: AnyPath | None,
    on_stage: OnStage,
) -> Outcome:
    formats = _known_formats(formats)
    on_stage("read")
    project = load(path, previous=previous)
    folder = Path("output", project.name) if out is None else Path(out)
    output.ensure_writable(folder, formats)

    from reportgen.calc.assessment import assess_project

    try:
        results = assess_project(project, on_stage)
    except InputError as error:
        raise InputError([*project.warnings, *error.problems]) from error

    on_stage("chapter")
    from reportgen.chapter.compose import compose

    chapter = compose(results, with_figures="docx" in formats or "pdf" in formats)
    results = replace(results, warnings=(*results.warnings, *chapter.warnings))
    with output.staging(folder) as stage:
        pdf_error = _write_documents(chapter, stage, formats, on_stage)
        _write_results(results, stage, formats, on_stage)
        made = [kind for kind in formats if not (kind == "pdf" and pdf_error)]
        output.ensure_writable(folder, made)
        archived = output.archive_other_year(folder, project.settings.base_year)
        files = output.publish(stage, folder, made)
    if pdf_error and (stale := folder / output.FILES["pdf"][0]).exists():
        pdf_error += f"\nФайл {stale} остался от прежнего расчета."
    return Outcome(results, chapter.summary, chapter.missing, files, archived, pdf_error)


def _known_formats(formats: Sequence[str]) -> list[str]:
    names = formats.split(",") if isinstance(formats, str) else formats
    wanted = {name.strip().lower() for name in names} - {""}
    if not wanted or wanted - set(FORMATS):
        message = f"Неизвестный формат в списке «{','.join(names)}»."
        advice = f"Перечислите через запятую любые из: {', '.join(FORMATS)}."
        raise InputError([Problem("Ошибка в команде", message, advice)])
    return [kind for kind in FORMATS if kind in wanted]


def _write_documents(
    chapter: Chapter, stage: Path, formats: Sequence[str], on_stage: OnStage
) -> str:
    """Returns why there is no PDF, if one was asked for and cannot be made."""
    if "docx" not in formats and "pdf" not in formats:
        return ""
    from reportgen.writers.docx import write_docx
    from reportgen.writers.pdf import PdfUnavailable, write_pdf

    pdf_error = ""
    names = zip(chapter.documents, output.FILES["pdf"], output.FILES["docx"], strict=False)
    for document, pdf_name, docx_name in names:
        pages = None
        on_stage("pdf")
        try:  # Even for the DOCX alone: its contents take their page numbers from this layout.
            pages = write_pdf(document, stage / pdf_name, chapter.overrides)
        except PdfUnavailable as error:
            pdf_error = str(error) if "pdf" in formats else ""
        if "docx" in formats:
            on_stage("docx")
            write_docx(document, stage / docx_name, chapter.overrides, pages)
    return pdf_error


def _write_results(
    results: Results, stage: Path, formats: Sequence[str], on_stage: OnStage
) -> None:
    on_stage("results")
    if "xlsx" in formats:
        from reportgen.writers.results_workbook import write_workbook

        write_workbook(results, stage / output.FILES["xlsx"][0])
    if "json" in formats:
        from reportgen.writers.results_json import write_json

        write_json(results, stage / output.RESULTS)
