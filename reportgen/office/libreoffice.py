"""LibreOffice with a profile of its own, which makes it a separate instance from the user's."""

import os
import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from reportgen.office.process import OfficeError, run

_SETTINGS = Path(__file__).with_name("profile.xcu")


def find() -> str | None:
    """The path of `soffice`, or None. Its Windows and macOS installers do not add it to PATH, so
    their usual folders are searched too."""
    roots = filter(None, map(os.environ.get, ("ProgramFiles", "ProgramFiles(x86)")))
    usual = [f for root in roots for f in Path(root).glob("LibreOffice*/program/soffice.exe")]
    usual.append(Path("/Applications/LibreOffice.app/Contents/MacOS/soffice"))
    on_path = shutil.which("soffice") or shutil.which("libreoffice")
    return on_path or next((str(file) for file in usual if file.is_file()), None)


def _save_as(program: str, file: Path, kind: str, seconds: float) -> Path:
    """Write the file beside itself in the format that has the extension `kind`."""
    profile, written = file.parent.resolve() / "profile", file.with_suffix(f".{kind}")
    if not profile.exists():
        (profile / "user").mkdir(parents=True)
        shutil.copyfile(_SETTINGS, profile / "user" / "registrymodifications.xcu")
    options = f"-env:UserInstallation={profile.as_uri()}", "--headless", "--norestore"
    run([program, *options, "--convert-to", kind, "--outdir", file.parent, file], seconds, {})
    if not written.is_file():
        raise OfficeError("файл не записан; возможно, не установлен LibreOffice Writer")
    return written


def save_as_docx(program: str, file: Path, seconds: float) -> Path:
    return _save_as(program, file, "docx", seconds)


def convert(program: str, docx: Path, bookmarks: Sequence[str], seconds: float) -> dict[str, int]:
    from pypdf import PdfReader

    with _save_as(program, docx, "pdf", seconds).open("rb") as file:
        reader = PdfReader(file)
        # Versions differ in how they spell a name's leading «_».
        sheets = {
            re.sub(r"^/?(#?5F|_)?", "", name): reader.get_destination_page_number(place)
            for name, place in reader.named_destinations.items()
        }
    found = {name: sheets.get(name.lstrip("_")) for name in bookmarks}
    return {name: sheet + 1 for name, sheet in found.items() if sheet is not None}
