"""From results to files, on two cores.

While the project is read and calculated, a helper compiles the templates and loads the writers.
It writes the results while the text is composed here, and both then draw figures. Pages need only
the figures' sizes, so the helper lays them out while the last figures are being rendered here.
A city's appendix volume gets a helper of its own.
"""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Self

from reportgen.document.tree import Document, Figure
from reportgen.running import warm_up
from reportgen.running.background import Helper
from reportgen.writers.files import Written, write_results, write_volume
from reportgen.writers.output import FILES
from reportgen.writers.pdf_engines import make_pdf, office_first

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

    from reportgen.calc.results import Results
    from reportgen.chapter.compose import Chapter
    from reportgen.model.project import Project

# Rendering so many figures takes about as long as WeasyPrint does over a chapter.
_RENDERED_LATE = 30
# The helper writes the results of a project with so many rows. Smaller ones are written here while
# the PDF is laid out, and a copy of larger ones would cost the helper hundreds of megabytes.
_ROWS_WORTH_COPYING = range(2_000, 10_000)
_POLL_SECONDS = 0.01


class Production:
    """Writes a build's files with helper processes. A context manager, which stops them on exit."""

    def __init__(self, formats: Sequence[str]) -> None:
        self._formats = formats
        self._has_documents = "docx" in formats or "pdf" in formats
        self._helpers = ExitStack()
        self._volume_writer: Helper | None = None

    def __enter__(self) -> Self:
        self._writer = self._helpers.enter_context(Helper(worth_it=self._has_documents))
        self._templates = self._writer.submit(warm_up.compile_templates)
        self._has_weasyprint = self._writer.submit(warm_up.load_writers, self._formats)
        self._formulas = self._writer.submit(warm_up.load_formulas)
        self._optional = [
            self._writer.submit(warm_up.load_chapter),
            self._writer.submit(warm_up.rehearse, self._formats),
        ]
        return self

    def __exit__(self, *_: object) -> None:
        self._helpers.close()

    def expect(self, project: Project) -> None:
        """Gets ready for a project that is about to be calculated."""
        if _rows(project) > project.settings.document.volume_rows:
            self._volume_writer = self._helpers.enter_context(Helper(self._has_documents))
            self._volume_writer.submit(warm_up.load_writers, ())

    def write(
        self, results: Results, stage: Path, on_stage: Callable[[str], None]
    ) -> tuple[Chapter, list[Written]]:
        """The helpers are stopped on return, so that nothing more is written to `stage`."""
        with self._helpers:
            return self._write(results, stage, on_stage)

    def _write(
        self, results: Results, stage: Path, on_stage: Callable[[str], None]
    ) -> tuple[Chapter, list[Written]]:
        on_stage("chapter")
        scribe = self._writer if _rows(results.project) in _ROWS_WORTH_COPYING else Helper(False)
        results_written = scribe.submit(write_results, results, stage, self._formats)
        from reportgen.chapter.compose import compose
        from reportgen.chapter.templating import adopt_compiled

        if self._templates.is_done():
            adopt_compiled(self._templates.result())
        chapter = compose(results, with_figures=False)
        # A helper that is behind must not keep the pages waiting.
        for preparation in (*self._optional, results_written):
            preparation.withdraw()
        engine = results.project.settings.document.pdf_engine
        volumes = self._start_documents(chapter, stage, engine, on_stage)
        on_stage("results")
        results_written.result()
        # Finish in reverse order, so that this process takes the jobs that a helper has not begun.
        return chapter, [finish() for finish in reversed(volumes)][::-1]

    def _start_documents(
        self, chapter: Chapter, stage: Path, engine: str, on_stage: Callable[[str], None]
    ) -> list[Callable[[], Written]]:
        """Start writing the documents and render the figures. Return, for each document, a function
        that waits for it.
        """
        from reportgen.chapter.figures.drawing import render

        def start(helper: Helper, document: Document, volume: int, hearing: bool) -> Callable:
            look = chapter.overrides, engine, hearing
            return helper.submit(write_volume, document, volume, stage, self._formats, *look).claim

        if not self._has_documents:
            return []
        jobs, illustrated = [], []
        for hearing, edition in ((False, chapter.documents), (True, chapter.hearing)):
            for volume, document in enumerate(edition):
                has_figures = any(isinstance(block, Figure) for block in document.blocks)
                if self._volume_writer and volume and not has_figures:
                    jobs.append(start(self._volume_writer, document, volume, hearing))
                else:
                    illustrated.append((document, volume, hearing))
        late = self._share_figures(chapter)
        on_stage("documents")
        folder = self._writer.folder
        files = {id(f): folder / f"{n}.png" for n, (f, _) in enumerate(late)} if folder else {}
        if len(illustrated) == 1 and not jobs and self._can_split(engine, chapter.overrides):
            jobs.append(
                self._start_split(chapter, _awaiting(illustrated[0][0], files), stage, engine)
            )
        else:
            for document, volume, hearing in illustrated:
                jobs.append(start(self._writer, _awaiting(document, files), volume, hearing))
        while late:
            figure, canvas = late.pop()
            render(figure, canvas)
            unfinished = files[id(figure)].with_suffix("")
            unfinished.write_bytes(figure.png)
            unfinished.replace(files[id(figure)])
        return jobs

    def _can_split(self, engine: str, overrides: Path | None) -> bool:
        """Whether two processes can write the PDF and the Word file at once. Not with an office
        suite, which makes the PDF from the Word file.
        """
        has_weasyprint = self._has_weasyprint.is_done() and self._has_weasyprint.result()
        return has_weasyprint and "docx" in self._formats and not office_first(engine, overrides)

    def _start_split(
        self, chapter: Chapter, awaiting: Document, stage: Path, engine: str
    ) -> Callable[[], Written]:
        """Have the helper make the PDF. Return a function that writes the Word file
        here meanwhile.
        """
        docx, pdf = (stage / FILES[kind][0] for kind in ("docx", "pdf"))
        job = self._writer.submit(make_pdf, awaiting, None, pdf, chapter.overrides, engine)

        def finish() -> Written:
            from reportgen.writers.layout.formulas import DRAWN
            from reportgen.writers.side_by_side import write_docx_meanwhile

            DRAWN.update(self._formulas.result() if self._formulas.is_done() else {})
            return write_docx_meanwhile(job.result, chapter.documents[0], docx, chapter.overrides)

        return finish

    def _share_figures(self, chapter: Chapter) -> list[tuple[Figure, Canvas]]:
        """The helper draws from the end and this process from the start, until they meet.

        Returns the figures that have their size but are not rendered yet.
        """
        from reportgen.chapter.figures.drawing import draw_into, render, sketch

        jobs = [self._writer.submit(draw_into, *pair) for pair in reversed(chapter.drawings)]
        is_slow = not self._has_weasyprint.is_done() or self._has_weasyprint.result()
        most = _RENDERED_LATE if self._writer.folder and is_slow else 0
        late: deque[tuple[Figure, Canvas]] = deque()
        for (figure, drawing), job in zip(chapter.drawings, reversed(jobs), strict=True):
            if not job.withdraw():
                vars(figure).update(vars(job.result()))
                continue
            late.append((figure, sketch(figure, drawing)))
            if len(late) > most:
                render(*late.popleft())
        return list(late)


class _AwaitedFigure(Figure):
    """A figure that another process is rendering. Reading `png` waits for its file."""

    def __init__(self, figure: Figure, file: Path) -> None:
        vars(self).update(vars(figure), file=file)
        del self.png

    @cached_property
    def png(self) -> bytes:  # type: ignore[override]
        while not (file := vars(self)["file"]).exists():
            time.sleep(_POLL_SECONDS)
        return file.read_bytes()


def _awaiting(document: Document, files: dict[int, Path]) -> Document:
    blocks = [
        _AwaitedFigure(block, files[id(block)])
        if isinstance(block, Figure) and id(block) in files
        else block
        for block in document.blocks
    ]
    return replace(document, blocks=blocks)


def _rows(project: Project) -> int:
    listed = (project.segments, project.consumers, project.paths)
    return sum(len(table) for table in listed if table is not None)
