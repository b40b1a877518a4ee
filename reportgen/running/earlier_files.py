"""What a build finds in its output folder: nothing is lost, and nothing stale goes unmentioned."""

import filecmp
import hashlib
import json
import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from reportgen.model.findings import Problem
from reportgen.writers.output import FILES, RESULTS, files_of

REPLACED = "Замененные файлы"
# Beside the files: each one's base year and checksum, as it was written.
RECORD = ".written"
_KIND = "Прежние файлы"


def numbered(path: Path, is_file: bool = False) -> Iterator[Path]:
    """The names «Проект», «Проект (2)», «Проект (3)» and so on, without end."""
    stem, suffix = (path.stem, path.suffix) if is_file else (path.name, "")
    return (path.with_name(f"{stem} ({n}){suffix}") if n > 1 else path for n in count(1))


def unused(path: Path, is_file: bool = False) -> Path:
    """The first free name among `path` and its numbered forms."""
    return next(name for name in numbered(path, is_file) if not name.exists())


def copy_aside(file: Path) -> Path:
    (file.parent / REPLACED).mkdir(exist_ok=True)
    copy = unused(file.parent / REPLACED / file.name, is_file=True)
    shutil.copy2(file, copy)
    return copy


def rescue_edited(folder: Path, names: Sequence[str], base_year: int) -> list[Path]:
    """Back up the output files that were edited since this year's last build, or that it did not
    write, unless they are archived already. Return the copies.
    """
    return [
        copy_aside(path)
        for name in names
        if name != RESULTS and (path := folder / name).is_file()
        if not is_untouched(path, base_year) and not _archived_copy(path, base_year)
    ]


def is_untouched(file: Path, base_year: int) -> bool:
    """Whether the file is exactly as it was written for this base year."""
    return _record(file.parent).get(file.name) == _stamp(file, base_year)


def remember(folder: Path, written: Sequence[Path], base_year: int) -> None:
    """Record the written files' checksums. A failure is ignored, since it only makes the next build
    keep needless copies.
    """
    with suppress(OSError):
        stamps = {path.name: _stamp(path, base_year) for path in written if path.name != RESULTS}
        if stamps:
            (folder / RECORD).write_text(json.dumps(_record(folder) | stamps), "ascii")


def _record(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / RECORD).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _stamp(path: Path, base_year: int) -> str:
    with path.open("rb") as file:
        return f"{base_year} {hashlib.file_digest(file, 'sha256').hexdigest()}"


def unwanted(stage: Path, folder: Path, names: Sequence[str]) -> list[Problem]:
    """Names the volumes and editions that the project no longer has, and publishing will remove."""
    message = "Файл убран: при нынешних данных и параметрах он не создается."
    return [
        Problem(_KIND, message, severity="note", file=str(folder / name))
        for name in names
        if (folder / name).exists() and not (stage / name).exists()
    ]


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


def leftovers(folder: Path, replaced: Sequence[str], base_year: int) -> list[Problem]:
    """Names the files that this build did not rewrite, and removes those of an archived year.

    results.json stays, since a project may name it as last year's.
    """
    notes = []
    for name in files_of(list(FILES)):
        if name in replaced or not (path := folder / name).is_file():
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
        notes.append(Problem(_KIND, message, advice, "note", file=str(path)))
    return notes


def _archived_copy(path: Path, base_year: int) -> Path | None:
    for copy in sorted(path.parent.glob(f"{path.stem}-*{path.suffix}")):
        tag = re.fullmatch(r"-(\d{4}|old)(-\d+)?", copy.stem.removeprefix(path.stem))
        if tag and tag[1] != str(base_year) and filecmp.cmp(copy, path, shallow=False):
            return copy
    return None
