"""Warns about unused and outdated files in a project's `templates` folder."""

import re
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote
from zipfile import BadZipFile, ZipFile

from reportgen import resources
from reportgen.chapter.released.editions import RENEW_ADVICE, SUFFIX
from reportgen.model.findings import Problem

_LITTER = ("thumbs.db", "desktop.ini")
_TEXTS = (".j2", ".html", ".css", ".svg")
_WORD_FILES = (".docx", ".dotx", ".docm", ".dotm", ".doc", ".dot", ".rtf", ".odt", ".ott")


def template_notes(overrides: Path | None) -> list[Problem]:
    if overrides is None or not overrides.is_dir():
        return []
    return [*_stray(overrides), *_outdated(overrides)]


def _stray(overrides: Path) -> list[Problem]:
    """Report the files that no template replaces or names, since an edit in one would be lost."""
    files = [
        f for f in sorted(overrides.rglob("*")) if f.is_file() and not _is_litter(f, overrides)
    ]
    standard = {overrides / file.name for file in resources.TEMPLATES.iterdir()}
    standard |= {overrides / name for name in resources.editions()}
    standard |= {overrides / resources.ORIGINS, resources.word_template(overrides)}
    unused = [file for file in files if file not in standard]
    readers = [file for file in files if file in standard and file.name != resources.ORIGINS]
    while unused and readers:
        text = _source(readers.pop())
        readers += [file for file in unused if _is_named(file, text)]
        unused = [file for file in unused if file not in readers]
    return [_unused(file) for file in unused]


def _is_litter(file: Path, overrides: Path) -> bool:
    """Whether this is a hidden or temporary file made by Word, Explorer or version control."""
    parts = file.relative_to(overrides).parts
    return file.name.lower() in _LITTER or any(part.startswith((".", "~$")) for part in parts)


def _source(file: Path) -> str:
    """Return the part of a template in which it can name other files."""
    if file.suffix.lower() in (".docx", ".dotx"):
        with suppress(BadZipFile), ZipFile(file) as package:
            links = (package.read(name) for name in package.namelist() if name.endswith(".rels"))
            outside = re.findall(rb"<[^<]*External[^>]*>", b"".join(links))
            return unquote(b"".join(outside).decode(errors="replace"))
    return unquote(resources.read_template(file)) if file.suffix.lower() in _TEXTS else ""


def _is_named(file: Path, text: str) -> bool:
    """Whether the text names this file. The suffix is optional, as chapter.md.j2 omits it."""
    name = re.escape(file.name.removesuffix(SUFFIX))
    ending = f"({re.escape(SUFFIX)})?" if file.name.endswith(SUFFIX) else ""
    return bool(re.search(rf"""["'(/\\=] *{name}{ending} *["')?#>]""", text, re.IGNORECASE))


def _unused(file: Path) -> Problem:
    kind, message = "Лишний файл шаблона", "Файл не заменяет ни один шаблон и не использован."
    # Notepad often adds «.txt» to a file's name.
    if (resources.TEMPLATES / file.stem).is_file():
        advice = "Уберите лишнее расширение из имени файла."
        return Problem(kind, message, advice, "warning", file=str(file))
    if file.name == "chapter.dotx":
        advice = "Рядом есть измененный chapter.docx; оставьте один из двух."
    elif file.suffix.lower() in _WORD_FILES:
        advice = "Шаблон Word должен быть сохранен как chapter.docx или chapter.dotx."
    else:
        advice = "Назовите его как стандартный шаблон, сошлитесь на него из шаблона или удалите."
    return Problem(kind, message, advice, "note", file=str(file))


def _outdated(overrides: Path) -> list[Problem]:
    """Report each edited copy whose standard template has changed since it was copied.

    A copy with no recorded origin comes from the first release, which recorded none.
    """
    origins = {name: known[0] for name, known in resources.editions().items()}
    origins |= resources.origins(overrides)
    message = "Использован ваш вариант, а стандартный шаблон с тех пор изменился."
    return [
        Problem("Стандартный шаблон обновлен", message, RENEW_ADVICE, "note", file=str(own))
        for standard in sorted(resources.TEMPLATES.iterdir())
        if (own := resources.find_template(standard.name, overrides)) != standard
        and origins.get(standard.name) not in (None, resources.fingerprint(standard))
    ]
