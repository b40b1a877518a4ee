"""The open project. Its files are the only state; everything else is recalculated from them."""

from __future__ import annotations

import hashlib
import threading
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from reportgen.intake.files.folder import settings_file
from reportgen.intake.finding.discovery import holds_project
from reportgen.intake.finding.subfolders import named_folders
from reportgen.intake.review import Review, review
from reportgen.intake.settings.overlay import overlay_file, page_tables
from reportgen.model.project import Project
from reportgen.page import files
from reportgen.page.building import Builder
from reportgen.page.choices import Choices
from reportgen.page.messages import Refusal
from reportgen.page.tasks import Task
from reportgen.problems import InputError
from reportgen.running import pipeline
from reportgen.running.previous import with_previous
from reportgen.writers import output

if TYPE_CHECKING:
    from reportgen.page.results import Overview


class Session:
    def __init__(self, path: Path) -> None:
        self.path, self.folder = path, path if path.is_dir() else path.parent
        self.name = path.name if path.is_dir() else path.stem
        self.id = hashlib.sha256(ascii(path).encode()).hexdigest()[:16]
        own = "" if path.is_dir() else path.stem
        self.builder = Builder(path, self.folder / "output" / own)
        # Held while a file of the project is read, changed and written back.
        self.lock = threading.RLock()
        self._revision = ""
        self._reading: Task[Review] | None = None
        self._calculation: Task[Overview] | None = None
        self._source_file = ""
        self._subfolders: list[Path] = []

    def inputs(self) -> list[Path]:
        if self.path.is_dir() or ".toml" in self.path.name.lower():
            return [f for own in (self.folder, *self._subfolders) for f in files.input_files(own)]
        companions = (
            overlay_file(self.folder, self.path.name),
            *page_tables(self.folder, self.path.name),
        )
        return [file for file in (self.path, *companions) if file.exists()]

    def name_of(self, file: Path) -> str:
        return file.relative_to(self.folder).as_posix()

    def revision(self) -> str:
        """A signature of the input files as they are now. If it has changed, the cached reading and
        results are dropped."""
        with self.lock:
            if (found := files.signature(self.inputs())) != self._revision:
                self._forget()
                self._revision = found
            return found

    def build_revision(self) -> str:
        """Like `revision`, but it also covers the templates, which change the chapter and not the
        results."""
        return self.revision() + files.signature(sorted(self.folder.glob("templates/*")))

    def has_current_results(self) -> bool:
        is_written = (self.builder.folder / output.RESULTS).is_file()
        return is_written and self.builder.is_current(self.build_revision())

    def review(self) -> Review:
        with self.lock:
            self.revision()
            task = self._reading = self._reading or Task(lambda _: checked(self.path))
        found = task.result()
        self._source_file = found.source.file if found.source else ""
        if found.settings:
            self._subfolders = named_folders(self.folder, found.settings.input)
        return found

    def project(self) -> Project:
        if (project := self.review().project) is None:
            raise Refusal("В исходных данных есть ошибки. Исправьте их на шаге «Данные».", 422)
        return project

    def overview(self) -> Overview:
        with self.lock:
            project = self.project()
            task = self._calculation = self._calculation or Task(lambda on: _assess(project, on))
        return task.result()

    def settings_file(self) -> str:
        """The name of the file that holds the settings; "project.toml" if there is none yet."""
        if self.path.is_file():
            return self.path.name
        if toml := settings_file(self.folder):
            return toml.name
        if not (self._source_file and (self.folder / self._source_file).exists()):
            found = self.review()
            if found.source is None and holds_project(self.folder):
                raise Refusal(f"{found.problems[0].message} Откройте нужную книгу как проект.")
        return self._source_file or "project.toml"

    def choices(self) -> Choices:
        return Choices(self.folder, self.settings_file())

    def close(self) -> None:
        self._forget()
        self.builder.cancel()

    def _forget(self) -> None:
        if self._calculation:
            self._calculation.abandon()
        self._reading = self._calculation = None


def checked(path: Path) -> Review:
    """Reads the project and adds every problem that the command `check` would find."""
    found = review(path)
    if found.project is None:
        return found
    try:
        project = with_previous(found.project, None)
    except InputError as error:
        return replace(found, project=None, problems=(*error.problems, *found.problems))
    from reportgen.calc.checking import data_problems

    problems = tuple(sorted((*data_problems(project), *project.warnings), key=lambda p: p.rank))
    has_errors = any(problem.severity == "error" for problem in problems)
    return replace(found, project=None if has_errors else project, problems=problems)


def _assess(project: Project, on_stage: pipeline.OnStage) -> Overview:
    from reportgen.calc.assessment import assess_project
    from reportgen.page.results import Overview

    return Overview(assess_project(project, on_stage))
