"""Microsoft Word, driven through its object model by Windows PowerShell."""

import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from reportgen.office.process import OfficeError, run

_STOP_SECONDS = 30
# The exit codes of export.ps1.
_FAILURES = {
    2: "программа не запускается; откройте ее вручную и проверьте, что она активирована",
    3: "программа занята открытым документом; закройте ее окна",
}


def find() -> str | None:
    """PowerShell's path, if Word is installed."""
    if sys.platform == "win32":
        import winreg

        shell = Path(os.environ["SYSTEMROOT"], "System32/WindowsPowerShell/v1.0/powershell.exe")
        with suppress(OSError), winreg.OpenKey(winreg.HKEY_CLASSES_ROOT, r"Word.Application\CLSID"):
            return str(shell) if shell.is_file() else None
    return None


def convert(shell: str, docx: Path, bookmarks: Sequence[str], seconds: float) -> dict[str, int]:
    kinds = ("docx", "pdf", "bookmarks", "sheets", "instance")
    files = {kind: docx.resolve().with_suffix(f".{kind}") for kind in kinds}
    files["bookmarks"].write_text("\n".join(bookmarks), "ascii")
    for kind in ("sheets", "instance"):
        files[kind].unlink(missing_ok=True)
    _export(shell, files, seconds)
    if not (files["pdf"].is_file() and files["sheets"].is_file()):
        raise OfficeError("файл не записан")
    lines = map(str.split, files["sheets"].read_text("ascii").splitlines())
    return {name: int(sheet) for name, sheet in lines}


def save_as_docx(shell: str, file: Path, seconds: float) -> Path:
    """Write a .doc, .rtf or .odt file beside itself as .docx."""
    file = file.resolve()
    copy, instance = file.with_suffix(".docx"), file.with_suffix(".instance")
    _export(shell, {"docx": file, "copy": copy, "instance": instance}, seconds)
    if not copy.is_file():
        raise OfficeError("файл не записан")
    return copy


def _export(shell: str, files: dict[str, Path], seconds: float) -> None:
    # Paths travel in variables, so that no name can be read as a command.
    variables = {f"REPORTGEN_{kind.upper()}": str(file) for kind, file in files.items()}
    try:
        run(_command(shell, "export.ps1"), seconds, variables, _FAILURES)
    finally:
        # Word is not a child process of PowerShell, so it has to be stopped separately.
        if files["instance"].exists():
            with suppress(OfficeError):
                run(_command(shell, "stop.ps1"), _STOP_SECONDS, variables)


def _command(shell: str, script: str) -> list[str]:
    """The command line that runs one of our scripts. The script is passed as text, because Windows
    by default refuses to run script files."""
    lines = map(str.strip, Path(__file__).with_name(script).read_text("ascii").splitlines())
    text = "\n".join(line for line in lines if line and not line.startswith("#"))
    return [shell, "-NoProfile", "-NonInteractive", "-Command", text]
