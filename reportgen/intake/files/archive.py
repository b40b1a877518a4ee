"""A zip archive as a folder. Its files are read in memory, and nothing is unpacked to disk."""

import io
import re
import stat
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from reportgen.intake.files import grid
from reportgen.intake.files.grid import SHRINK, past_limit, unreadable
from reportgen.intake.text import figure, tidy
from reportgen.model.findings import Problem
from reportgen.problems import InputError

MAX_FILES = 2000
UNSAFE = "Недопустимый архив"
# What zipfile raises for a damaged archive.
ZIP_ERRORS = (BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError, RuntimeError)
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_OUTSIDE = re.compile(r"^/|^[A-Za-z]:|(^|/)\.\.(/|$)")
_REPACK = "Распакуйте архив и положите его файлы в папку проекта."


@dataclass(frozen=True, eq=False)
class Member:
    """A file in an archive, with as much of `Path` as the readers use.

    `name` is the whole way to it, such as «Ответы.zip/МУП/Реестр.xlsx».
    """

    name: str
    size: int
    _archive: ZipFile
    _entry: ZipInfo
    _all: list["Member"] = field(repr=False)

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix

    @property
    def stem(self) -> str:
        return self.name.removesuffix(self.suffix)

    def siblings(self) -> Iterator["Member"]:
        """The files of the same archive."""
        return iter(self._all)

    def read_bytes(self) -> bytes:
        try:
            return read_entry(self._archive, self._entry)
        except ZIP_ERRORS:
            message = "Файл в архиве поврежден."
            raise unreadable(self.name, message, "Запросите архив заново.") from None


InputFile = Path | Member


def files_beside(file: InputFile) -> Iterator[InputFile]:
    """The files of the same folder or archive, this one included."""
    return file.siblings() if isinstance(file, Member) else file.parent.iterdir()


def read_entry(archive: ZipFile, entry: ZipInfo) -> bytes:
    """Unpack one entry, but never more than its declared size, which the limits were checked on."""
    with archive.open(entry) as stream:
        return stream.read(entry.file_size + 1)


@dataclass
class Room:
    """How much has been unpacked so far. Archives inside an archive share its limits."""

    files: int = 0
    size: int = 0


def members(name: str, data: bytes, room: Room | None = None) -> list[Member]:
    """The archive's files. Raises InputError if it is damaged, locked, too large or unsafe."""
    try:
        archive = ZipFile(io.BytesIO(data))
    except ZIP_ERRORS:
        advice = "Запросите его заново. Архив rar или 7z распакуйте сами."
        raise unreadable(name, "Архив поврежден, или это не zip.", advice) from None
    entries, room = archive.infolist(), room or Room()
    room.files += len(entries)
    room.size += sum(entry.file_size for entry in entries)
    if room.files > MAX_FILES:
        raise past_limit(name, f"В архиве больше {figure(MAX_FILES)} файлов.", SHRINK)
    if room.size > grid.MAX_UNPACKED_BYTES:
        raise past_limit(name, "В распакованном виде архив больше 1 ГБ.", SHRINK)
    found: list[Member] = []
    taken: set[str] = set()
    for entry in entries:
        inner = _inner_name(entry)
        _check_entry(name, inner, entry)
        if inner.casefold() in taken:
            raise unreadable(name, f"В архиве два файла с именем «{inner}».", _REPACK)
        if not inner.endswith("/"):
            taken.add(inner.casefold())
            found.append(Member(f"{name}/{inner}", entry.file_size, archive, entry, found))
    return sorted(found, key=lambda member: member.name)


def _inner_name(entry: ZipInfo) -> str:
    """The entry's path inside the archive, decoded and with forward slashes.

    Windows writes Russian names in DOS-866, and macOS in UTF-8, both without saying so.
    """
    name = entry.filename
    if not entry.flag_bits & _UTF8_NAME and not name.isascii():
        try:
            name = name.encode("cp437").decode("utf-8")
        except UnicodeDecodeError:
            name = name.encode("cp437").decode("cp866")
        except UnicodeEncodeError:
            pass  # zipfile has found the real name in an extra field.
    return tidy(name).replace("\\", "/").removeprefix("./")


def _check_entry(name: str, inner: str, entry: ZipInfo) -> None:
    if _OUTSIDE.search(inner) or stat.S_ISLNK(entry.external_attr >> 16):
        message = f"Запись «{inner[:120]}» указывает на место за пределами архива."
        advice = "Не распаковывайте его: уберите архив из проекта и запросите файлы заново."
        raise InputError([Problem(UNSAFE, message, advice, file=name)])
    if entry.flag_bits & _ENCRYPTED:
        raise unreadable(name, "Архив защищен паролем.", _REPACK)
    if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise unreadable(name, "Архив сжат редким способом.", _REPACK)
