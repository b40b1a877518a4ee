"""Putting finished files in place: all or none."""

import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from reportgen.problems import BuildError

RESULTS = "results.json"
HEARING = ("chapter-hearing.pdf", "appendices-hearing.pdf")
FILES = {
    "docx": ("chapter.docx", "appendices.docx"),
    "pdf": ("chapter.pdf", "appendices.pdf", *HEARING),
    "xlsx": ("results.xlsx",),
    "gpkg": ("results.gpkg",),
    # Must be published last; see `earlier_files.archive_other_year`.
    "json": (RESULTS,),
}
DEFAULT_FORMATS = ("docx", "pdf", "xlsx", "json")


def files_of(formats: Sequence[str]) -> list[str]:
    return [name for kind in formats for name in FILES[kind]]


def ensure_writable(folder: Path, names: Sequence[str]) -> None:
    """Raise an error before the build if Word or Excel has one of these output files locked."""
    for name in names:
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


def publish(stage: Path, folder: Path, names: Sequence[str]) -> list[Path]:
    """Replace these files, or remove those not staged; on any failure, put the old ones back."""
    backup = stage / "previous"
    backup.mkdir()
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
