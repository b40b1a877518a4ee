"""The files of a project's folder: watching, adding, writing and showing them."""

import hashlib
import os
import re
import subprocess
import sys
import time
import uuid
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from reportgen.intake.files import grid
from reportgen.intake.files.books import TABLE_SUFFIXES, UNREAD_SUFFIXES
from reportgen.page.messages import Refusal
from reportgen.running.earlier_files import copy_aside

_LAYER_PARTS = {".shx", ".prj", ".cpg", ".mid", ".dat", ".map", ".id"}
INPUT_SUFFIXES = TABLE_SUFFIXES | _LAYER_PARTS | {".toml", ".json"}
# Paths, hidden files, and what Windows would refuse or take for a device.
_BAD_NAME = re.compile(r'[\\/:*?"<>|\x00-\x1f]|^[~. ]|^(con|prn|aux|nul|(com|lpt)\d) *\.', re.I)
_LONGEST_NAME_BYTES = 240
_RETRY_SECONDS = 0.3


def input_files(folder: Path) -> list[Path]:
    listed = sorted(folder.iterdir()) if folder.is_dir() else []
    known = (file for file in listed if file.suffix.lower() in INPUT_SUFFIXES)
    return [file for file in known if file.name[0] not in "~." and file.is_file()]


def signature(files: list[Path]) -> str:
    """A hash that changes when one of the files is saved, added or removed."""
    stamps = []
    for file in files:
        # Excel saves by renaming, so a file can be gone for a moment.
        with suppress(OSError):
            status = file.stat()
            stamps.append((file.name, status.st_mtime_ns, status.st_size))
    return hashlib.sha256(ascii(stamps).encode()).hexdigest()[:16]


def check_name(name: str) -> None:
    if not name or _BAD_NAME.search(name) or len(name.encode()) > _LONGEST_NAME_BYTES:
        raise Refusal(
            f'Имя «{name}» не подходит. Сократите его и уберите знаки \\ / : * ? " < > |.'
        )


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    file = folder / f".part-{uuid.uuid4().hex[:8]}"
    try:
        yield file
    finally:
        file.unlink(missing_ok=True)


def write_whole(file: Path, data: bytes) -> None:
    """Writes the file atomically, so that an interruption leaves either the old contents or the
    new."""
    with _scratch(file.parent) as part:
        part.write_bytes(data)
        try:
            part.replace(file)
        except PermissionError:
            # Windows refuses while an antivirus, or our own reader, has the file open.
            time.sleep(_RETRY_SECONDS)
            part.replace(file)


async def receive(folder: Path, name: str, chunks: AsyncIterator[bytes], replace: bool) -> None:
    """Saves an uploaded file in the folder. A file that it replaces is copied aside first."""
    check_name(name)
    if (suffix := Path(name).suffix.lower()) not in INPUT_SUFFIXES:
        why = " ".join(UNREAD_SUFFIXES.get(suffix, ["Нужны Word, Excel, CSV, слои ГИС или zip."]))
        raise Refusal(f"Файл «{name}» не добавлен. {why}")
    with _scratch(folder) as part:
        with part.open("xb") as written:
            async for chunk in chunks:
                if written.tell() + len(chunk) > grid.MAX_FILE_BYTES:
                    raise Refusal(f"Файл «{name}» не добавлен: он больше 100 МБ.", 413)
                written.write(chunk)
        taken = next((f for f in folder.iterdir() if f.name.casefold() == name.casefold()), None)
        if taken and not replace:
            raise Refusal(f"Файл «{taken.name}» уже есть в проекте.", 409)
        if taken:
            copy_aside(taken)
        part.replace(taken or folder / name)


def launch(path: Path) -> None:
    """Opens a file or a folder as a double click would."""
    try:
        if sys.platform == "win32":
            os.startfile(path)
        else:
            opener = "open" if sys.platform == "darwin" else "xdg-open"
            subprocess.Popen([opener, path], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    except OSError as error:
        raise Refusal(f"Не нашлось программы, которая откроет {path}.") from error
