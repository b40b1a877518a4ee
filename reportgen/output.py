"""Putting finished files in place: all or none, and never over an earlier year's only copy."""

import filecmp
import json
import re
import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from reportgen.problems import BuildError, Problem

RESULTS = "results.json"
HEARING = ("chapter-hearing.pdf", "appendices-hearing.pdf")
FILES = {
    "docx": ("chapter.docx", "appendices.docx"),
    "pdf": ("chapter.pdf", "appendices.pdf", *HEARING),
    "xlsx": ("results.xlsx",),
    "gpkg": ("results.gpkg",),
    # Last: see `archive_other_year`.
    "json": (RESULTS,),
}
DEFAULT_FORMATS = ("docx", "pdf", "xlsx", "json")


def files_of(formats: Sequence[str]) -> list[str]:
    return [name for kind in formats for name in FILES[kind]]


def ensure_writable(folder: Path, formats: Sequence[str]) -> None:
    """Word and Excel lock an open file; better to say so before the work than after it."""
    for name in files_of(formats):
        if (path := folder / name).exists():
            try:
                path.open("r+b").close()
            except OSError as error:
                raise _held_open(path) from error


@contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A scratch folder on the output's own disk, so that moving a file out of it is atomic."""
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not mkdtemp's private folder: on Windows, files moved out would keep its access list.
        stage = folder / f".building-{uuid.uuid4().hex[:8]}"
        stage.mkdir()
    except OSError as error:
        raise BuildError(
            f"Не удается писать в папку {folder}. Укажите другую папку ключом -o."
        ) from error
    try:
        yield stage
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        with suppress(OSError):  # They stay if anything was written.
            for path in created:
                path.rmdir()


def publish(stage: Path, folder: Path, formats: Sequence[str]) -> list[Path]:
    """Replace these formats' files with the staged ones; on any failure, put the old ones back."""
    backup = stage / "previous"
    backup.mkdir()
    names = files_of(formats)
    for name in names:
        if (folder / name).exists():
            shutil.copy2(folder / name, backup / name)
    written = [folder / name for name in names if (stage / name).exists()]
    touched: list[str] = []
    try:
        for name in names:
            touched.append(name)
            _move_or_remove(stage / name, folder / name)
    except BaseException as error:
        refused = isinstance(error, PermissionError)
        for name in touched[:-1] if refused else touched:
            _move_or_remove(backup / name, folder / name)
        if refused:
            raise _held_open(folder / touched[-1]) from error
        raise
    return written


def archive_other_year(folder: Path, base_year: int) -> list[Path]:
    """Copy aside, as `results-2024.json` and so on, an output that belongs to another year."""
    results = folder / RESULTS
    if not results.is_file():
        return []
    try:
        year = str(int(json.loads(results.read_text("utf-8-sig"))["base_year"]))
    except (ValueError, KeyError, TypeError):
        year = "old"
    if year == str(base_year):
        return []
    # The results go last: their copy is the sign that the whole set is safe.
    present = [folder / name for name in files_of(list(FILES)) if (folder / name).is_file()]
    for attempt in count(1):
        tag = year if attempt == 1 else f"{year}-{attempt}"
        copies = [path.with_stem(f"{path.stem}-{tag}") for path in present]
        if copies[-1].exists() and filecmp.cmp(copies[-1], results, shallow=False):
            return []
        if not any(copy.exists() for copy in copies):
            break
    for path, copy in zip(present, copies, strict=True):
        shutil.copy2(path, copy)
    return copies


def leftovers(folder: Path, formats: Sequence[str], base_year: int) -> list[Problem]:
    """Names the files that this build did not rewrite, and removes those of an archived year.

    results.json stays, since a project may name it as last year's.
    """
    notes = []
    for name in files_of([kind for kind in FILES if kind not in formats]):
        if not (path := folder / name).is_file():
            continue
        message, advice = "Файл остался от прежнего расчета.", "Он может не совпадать с новыми."
        if copy := _archived_copy(path, base_year):
            message = f"Файл относится к другому году; его копия – {copy.name}."
            advice = "Не отправляйте его вместе с новыми."
            if name != RESULTS:
                with suppress(OSError):
                    path.unlink()
                    message = f"Файл относился к другому году и убран; его копия – {copy.name}."
                    advice = ""
        notes.append(Problem("Прежние файлы", message, advice, "note", file=str(path)))
    return notes


def _archived_copy(path: Path, base_year: int) -> Path | None:
    for copy in sorted(path.parent.glob(f"{path.stem}-*{path.suffix}")):
        tag = re.fullmatch(r"-(\d{4}|old)(-\d+)?", copy.stem.removeprefix(path.stem))
        if tag and tag[1] != str(base_year) and filecmp.cmp(copy, path, shallow=False):
            return copy
    return None


def _move_or_remove(source: Path, target: Path) -> None:
    if source.exists():
        source.replace(target)
    else:
        target.unlink(missing_ok=True)


def _held_open(path: Path) -> BuildError:
    return BuildError(
        f"Файл {path} открыт в другой программе (Word, Excel, просмотр PDF) или защищен от записи. "
        "Закройте его и повторите команду. Прежние файлы не изменены."
    )
