"""Files → Project → Results → Document → files. Each stage imports its libraries as it begins."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen import output
from reportgen.background import meanwhile
from reportgen.collector import rarely_collecting
from reportgen.problems import BuildError, InputError, Problem
from reportgen.writers.files import write_results, write_volume

if TYPE_CHECKING:
    from reportgen.calc.results import Results
    from reportgen.chapter.compose import Chapter
    from reportgen.model.assumptions import Assumption
    from reportgen.model.project import Project

# Those written by default; `output.FILES` has them all.
FORMATS = ("docx", "pdf", "xlsx", "json")
AnyPath = str | os.PathLike[str]
OnStage = Callable[[str], None]
_PIPES_WORTH_A_PROCESS = 1_500


@dataclass(frozen=True)
class Outcome:
    """`pdf_error` says why a PDF that was asked for is not among `files`."""

    warnings: list[Problem]
    summary: list[str]
    missing: list[str]
    files: list[Path]
    archived: list[Path]
    pdf_error: str
    assumptions: Sequence[Assumption] = ()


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
    project = load(path, previous=previous)
    if "gpkg" in formats:
        from reportgen.writers.geopackage import require_coordinates

        require_coordinates(project)
    folder = Path("output", project.name) if out is None else Path(out)
    output.ensure_writable(folder, formats)

    from reportgen.calc.assessment import assess_project

    try:
        results = assess_project(project, on_stage)
    except InputError as error:
        raise InputError([*project.warnings, *error.problems]) from error

    with output.staging(folder) as stage:
        chapter, pdf_error = _write_files(results, stage, formats, on_stage)
        made = [kind for kind in formats if not (kind == "pdf" and pdf_error)]
        output.ensure_writable(folder, made)
        archived = output.archive_other_year(folder, project.settings.base_year)
        files = output.publish(stage, folder, made)
    if pdf_error and (stale := folder / output.FILES["pdf"][0]).exists():
        pdf_error += f"\nФайл {stale} остался от прежнего расчета."
    warnings = [*results.warnings, *chapter.warnings]
    return Outcome(
        warnings, chapter.summary, chapter.missing, files, archived, pdf_error, results.assumptions
    )


def _known_formats(formats: Sequence[str]) -> list[str]:
    names = formats.split(",") if isinstance(formats, str) else formats
    wanted = {name.strip().lower() for name in names} - {""}
    if not wanted or wanted - set(output.FILES):
        message = f"Неизвестный формат в списке «{','.join(names)}»."
        advice = f"Перечислите через запятую любые из: {', '.join(output.FILES)}."
        raise InputError([Problem("Ошибка в команде", message, advice)])
    return [kind for kind in output.FILES if kind in wanted]


def _write_files(
    results: Results, stage: Path, formats: Sequence[str], on_stage: OnStage
) -> tuple[Chapter, str]:
    """A city's results and appendix volume are written on a second core."""
    on_stage("chapter")
    has_documents = "docx" in formats or "pdf" in formats
    pipes = 0 if results.reliability is None else len(results.reliability.segments)
    aside = partial(meanwhile, worth_it=has_documents and pipes >= _PIPES_WORTH_A_PROCESS)
    with ExitStack() as jobs:
        results_written = jobs.enter_context(aside(write_results, results, stage, formats))
        from reportgen.chapter.compose import compose

        chapter = compose(results, with_figures=has_documents)
        on_stage("documents")
        main, *volumes = chapter.documents
        volumes_written = [
            jobs.enter_context(aside(write_volume, volume, n, stage, formats, chapter.overrides))
            for n, volume in enumerate(volumes, 1)
        ]
        pdf_error = write_volume(main, 0, stage, formats, chapter.overrides)
        for written in volumes_written:
            written()
        on_stage("results")
        results_written()
    return chapter, pdf_error
