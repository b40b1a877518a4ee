"""A new project: one workbook to fill in, and the templates if they are to be edited."""

import json
from pathlib import Path

from reportgen import resources
from reportgen.model.findings import Problem
from reportgen.problems import BuildError, InputError

_KIND = "Проект не создан"


def example_names() -> list[str]:
    return sorted(file.parent.name for file in resources.EXAMPLES.glob("*/project.toml"))


def init_project(folder: Path, example: str | None, templates: bool) -> list[Path]:
    """Create a project, blank or from an example, and return the files written.

    No existing file is changed. If the folder holds a project already, `templates` adds the
    template files that it lacks.
    """
    from reportgen.intake.finding.discovery import holds_project

    if example is not None and example not in example_names():
        advice = f"Есть примеры: {', '.join(example_names())}."
        raise InputError([Problem(_KIND, f"Примера «{example}» нет.", advice)])
    if folder.exists() and not folder.is_dir():
        raise _taken(folder, "Это файл, а нужна папка.")
    files: dict[Path, bytes] = {}
    if not (folder.is_dir() and holds_project(folder)):
        files = {folder / name: data for name, data in _project_files(example).items()}
    elif example is not None or not templates:
        raise _taken(folder, "В папке уже есть проект; он оставлен без изменений.")
    for path in files:
        if path.exists():
            raise _taken(path, "Такой файл уже есть; он оставлен без изменений.")
    if templates:
        files |= _missing_templates(folder / "templates")
    for path, data in files.items():
        _write_new(path, data)
    if templates:
        _note_origins(folder / "templates", list(files))
    return list(files)


def _taken(path: Path, message: str) -> InputError:
    return InputError([Problem(_KIND, message, "Укажите другую папку.", file=str(path))])


def _project_files(example: str | None) -> dict[str, bytes]:
    from reportgen.intake.finding.discovery import PROJECT_WORKBOOK, read_input
    from reportgen.intake.settings.climate import stations
    from reportgen.writers.project_workbook import project_workbook

    names = sorted(set(stations()["station"]))
    if example is None:
        return {PROJECT_WORKBOOK: project_workbook(None, {}, names)}
    root = resources.EXAMPLES / example
    files = sorted(file for file in root.rglob("*") if file.is_file())
    if any(file.suffix in (".xlsx", ".docx") for file in files):
        # This example shows files as operators keep them, so copy them without conversion.
        return {file.relative_to(root).as_posix(): file.read_bytes() for file in files}
    given = read_input(resources.EXAMPLES / example, [])
    frames = {name: table.frame for name, table in given.tables.items()}
    written = {PROJECT_WORKBOOK: project_workbook(given.settings, frames, names)}
    if previous := given.settings.previous:
        written[previous] = (given.folder / previous).read_bytes()
    return written


def _missing_templates(target: Path) -> dict[Path, bytes]:
    bundled = (file for file in sorted(resources.TEMPLATES.rglob("*")) if file.is_file())
    copies = {target / file.relative_to(resources.TEMPLATES): file for file in bundled}
    return {copy: file.read_bytes() for copy, file in copies.items() if not copy.exists()}


def _note_origins(target: Path, written: list[Path]) -> None:
    """Record which edition each template was copied from, so that later versions can tell whether
    the standard text has changed since.
    """
    copied = {path.name: resources.fingerprint(path) for path in written if path.parent == target}
    text = json.dumps(resources.origins(target) | copied, indent=1, sort_keys=True)
    (target / resources.ORIGINS).write_text(text, "utf-8")


def _write_new(path: Path, data: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("xb") as file:
            file.write(data)
    except OSError as error:
        raise BuildError(
            f"Не удалось записать файл «{path}». Проверьте права доступа и свободное место."
        ) from error
