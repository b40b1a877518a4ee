"""Loads WeasyPrint, or explains how to install the Pango library that it needs and pip does not
provide."""

import contextlib
import importlib
import io
import logging
import platform

from reportgen.problems import BuildError

_WINDOWS = (
    "установите MSYS2 с сайта https://www.msys2.org в папку C:\\msys64, откройте «MSYS2 UCRT64» "
    "и выполните: pacman -S mingw-w64-ucrt-x86_64-pango\n"
    "Если MSYS2 стоит в другой папке, укажите путь к ее подпапке ucrt64\\bin в переменной среды "
    "WEASYPRINT_DLL_DIRECTORIES."
)
_MACOS = (
    "выполните: brew install pango\n"
    "Если Pango уже установлена, выполните: "
    'export DYLD_FALLBACK_LIBRARY_PATH="$(brew --prefix)/lib"'
)
_LINUX = {
    "debian ubuntu astra": "sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0",
    "fedora rhel centos redos": "sudo dnf install pango",
    "altlinux": "su -c 'apt-get install libpango'",
    "suse opensuse": "sudo zypper install libpango-1_0-0",
    "arch": "sudo pacman -S pango",
    "alpine": "sudo apk add pango",
}


class PdfUnavailable(BuildError):
    """WeasyPrint cannot load on this machine."""


def load_weasyprint() -> None:
    # Its warnings are in English and not for the user.
    logging.getLogger("weasyprint").propagate = False
    try:
        # WeasyPrint prints its own advice, in English, before it fails.
        with contextlib.redirect_stdout(io.StringIO()):
            importlib.import_module("weasyprint")
    except OSError as error:
        message = f"Не найдена библиотека Pango. Чтобы ее установить, {_fix()}"
        raise PdfUnavailable(message) from error


def _fix() -> str:
    if known := {"Windows": _WINDOWS, "Darwin": _MACOS}.get(platform.system()):
        return known
    release: dict[str, str] = {}
    with contextlib.suppress(OSError):
        release = platform.freedesktop_os_release()
    family = set(f"{release.get('ID', '')} {release.get('ID_LIKE', '')}".split())
    for names, command in _LINUX.items():
        if family.intersection(names.split()):
            return f"выполните: {command}"
    return "добавьте пакет pango через менеджер пакетов вашей системы."
