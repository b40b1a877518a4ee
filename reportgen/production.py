"""From results to files, on two cores.

While the project is read and calculated, a helper loads the writers' libraries. Both processes
then draw figures. Pages need only the figures' sizes, so the helper lays them out while the last
figures are being rendered here. A city's appendix volume gets a helper of its own.
"""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Self

from reportgen.background import Helper, Job
from reportgen.document.tree import Document, Figure
from reportgen.writers.files import Written, write_results, write_volume

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

    from reportgen.calc.results import Results
    from reportgen.chapter.compose import Chapter
    from reportgen.model.project import Project

# Rendering so many figures takes about as long as laying out a chapter.
_RENDERED_LATE = 16
_POLL_SECONDS = 0.01


class Production:
    """Leaving its block stops the helpers."""

    def __init__(self, formats: Sequence[str]) -> None:
        self._formats = formats
        self._has_documents = "docx" in formats or "pdf" in formats
        self._helpers = ExitStack()

    def __enter__(self) -> Self:
        self._writer = self._volume_writer = self._start_writer()
        self._writer.submit(_load_formulas)
        self._writer.submit(_load, "reportgen.chapter.context")
        return self

    def __exit__(self, *_: object) -> None:
        self._helpers.close()

    def expect(self, project: Project) -> None:
        """Gets ready for a project that is about to be calculated."""
        listed = (project.segments, project.consumers, project.paths)
        rows = sum(len(table) for table in listed if table is not None)
        if rows > project.settings.document.volume_rows:
            self._volume_writer = self._start_writer()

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
        from reportgen.chapter.compose import compose
        from reportgen.chapter.figures.drawing import render

        chapter = compose(results, with_figures=False)
        engine = results.project.settings.document.pdf_engine
        jobs: dict[int, Job[Written]] = {}

        def submit(helper: Helper, volume: int, document: Document) -> None:
            arguments = document, volume, stage, self._formats, chapter.overrides, engine
            jobs[volume] = helper.submit(write_volume, *arguments)

        documents = dict(enumerate(chapter.documents)) if self._has_documents else {}
        for volume, document in documents.items():
            has_figures = any(isinstance(block, Figure) for block in document.blocks)
            if self._volume_writer is not self._writer and volume and not has_figures:
                submit(self._volume_writer, volume, document)
        late = self._share_figures(chapter) if documents else []
        on_stage("documents")
        folder = self._writer.folder
        files = {id(f): folder / f"{n}.png" for n, (f, _) in enumerate(late)} if folder else {}
        for volume in sorted(documents.keys() - jobs.keys()):
            submit(self._writer, volume, _awaiting(documents[volume], files))
        while late:
            figure, canvas = late.pop()
            render(figure, canvas)
            if file := files.get(id(figure)):
                file.with_suffix("").write_bytes(figure.png)
                file.with_suffix("").replace(file)
        on_stage("results")
        write_results(results, stage, self._formats)
        on_stage("documents")
        # From the last: what a busy helper has not begun is better done here.
        written = {}
        for volume in sorted(jobs, reverse=True):
            jobs[volume].withdraw()
            written[volume] = jobs[volume].result()
        return chapter, [written[volume] for volume in sorted(written)]

    def _start_writer(self) -> Helper:
        helper = self._helpers.enter_context(Helper(worth_it=self._has_documents))
        if "pdf" in self._formats:
            helper.submit(_load, "reportgen.writers.pdf.assembly")
        helper.submit(_load, "reportgen.writers.docx.assembly")
        return helper

    def _share_figures(self, chapter: Chapter) -> list[tuple[Figure, Canvas]]:
        """The helper draws from the end and this process from the start, until they meet.

        Returns the figures that have their size but are not rendered yet.
        """
        from reportgen.chapter.figures.drawing import draw_into, render, sketch

        jobs = [self._writer.submit(draw_into, *pair) for pair in reversed(chapter.drawings)]
        late: deque[tuple[Figure, Canvas]] = deque()
        for (figure, drawing), job in zip(chapter.drawings, reversed(jobs), strict=True):
            if not job.withdraw():
                vars(figure).update(vars(job.result()))
                continue
            if len(late) == _RENDERED_LATE:
                render(*late.popleft())
            late.append((figure, sketch(figure, drawing)))
        return list(late)


class _AwaitedFigure(Figure):
    """Its picture is being rendered by another process, and comes in a file."""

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


def _load(module: str) -> None:
    import_module(module)


def _load_formulas() -> None:
    from reportgen.writers.layout.formulas import draw_standard

    draw_standard()
