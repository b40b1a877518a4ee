"""Which edition of the templates each part of a chapter is written from.

A firm's edited copy of an older template expects the macros and sub-files of its own time. So a
section that uses one is written from the frozen templates of the last release, with which copies
from every earlier release work too. The other sections use today's templates.
"""

import re
from functools import cache, cached_property
from pathlib import Path
from zipfile import ZipFile

from reportgen import resources

SUFFIX = ".md.j2"
RENEW_ADVICE = (
    "Получите новые шаблоны командой init с ключом --templates в пустой папке "
    "и перенесите в них свои правки."
)
# Before a template's name: take it from the frozen set, unless the firm has an older copy of it.
FROZEN = "frozen/"
FROZEN_ARCHIVE = resources.DATA / "released-templates.zip"
_ROOT = "chapter" + SUFFIX
_USED_FILE = re.compile(r'"([\w/-]+\.md\.j2)"')
_MACRO = re.compile(r"\{%-? *macro +(\w+)(.*?)\{%-? *endmacro", re.DOTALL)
_VALUE = re.compile(r"^\{%-? *set +(\w+)(.*?)%\}", re.DOTALL | re.MULTILINE)
# The released text counted on a leading space in `who`, which printing drops: «Причинау одного».
_LOST_SPACE = "{{ who }}", "{% if who %} {% endif %}{{ who }}"


@cache
def frozen_templates() -> dict[str, str]:
    with ZipFile(FROZEN_ARCHIVE) as archive:
        return {name: archive.read(name).decode() for name in archive.namelist()}


class Editions:
    """The templates of one project. `overrides` is its own folder of templates, if any."""

    def __init__(self, overrides: Path | None) -> None:
        self._overrides = overrides

    @cached_property
    def older(self) -> dict[str, str]:
        """The text of each edited file that is not known to be of today's edition, by name."""
        if self._overrides is None:
            return {}
        origins = resources.origins(self._overrides)
        files = {
            file.relative_to(self._overrides).as_posix(): file
            for file in self._overrides.rglob(f"*{SUFFIX}")
            if file.is_file() and resources.is_edited(file)
        }
        texts = {name: resources.read_template(file) for name, file in files.items()}
        return {name: text for name, text in texts.items() if not _is_current(name, text, origins)}

    def resolve(self, name: str, parent: str) -> str:
        """The name to load when the template `parent` includes or imports `name`."""
        if not self.older:
            return name
        if parent.removeprefix(FROZEN) == _ROOT and not _holds_macros(name):
            return self.section(name)
        in_older_file = parent in self.older and _holds_macros(name)
        return FROZEN + name if parent.startswith(FROZEN) or in_older_file else name

    def section(self, name: str) -> str:
        """The name to load for a whole section."""
        own = resources.find_template(name, self._overrides).parent != resources.TEMPLATES
        if name == _ROOT or (own and name not in self.older):
            return name
        is_gone = name in frozen_templates() and not _standard(name)
        return FROZEN + name if is_gone or self._needs_frozen(name, set()) else name

    def source(self, name: str) -> tuple[str, Path] | None:
        """A template's text and file; None if there is no such template."""
        found = self._unmended_source(name)
        if found and name.removeprefix(FROZEN) == "words-plan" + SUFFIX:
            return found[0].replace(*_LOST_SPACE), found[1]
        return found

    def _unmended_source(self, name: str) -> tuple[str, Path] | None:
        bare = name.removeprefix(FROZEN)
        if name != bare and bare not in self.older and bare in frozen_templates():
            own = resources.find_template(bare, self._overrides)
            # An edit of today's edition counts here too, if the standard text has not changed.
            if own.parent == resources.TEMPLATES or _has_changed(bare):
                return frozen_templates()[bare], FROZEN_ARCHIVE / bare
        file = resources.find_template(bare, self._overrides)
        # Today's text may import a file that its section did not use in the last release.
        if name == bare and _holds_macros(name) and _standard(name) and self._is_outdated(name):
            file = resources.TEMPLATES / name
        return (resources.read_template(file), file) if file.is_file() else None

    def _is_outdated(self, name: str) -> bool:
        """Whether the firm has an older copy of this file that today's templates cannot use."""
        text = self.older.get(name)
        return text is not None and _has_changed(name) and not _can_replace_current(name, text)

    def _needs_frozen(self, name: str, seen: set[str]) -> bool:
        """Whether this template, or one that it used in the last release, is an older copy that
        does not work with today's templates."""
        if name in seen:
            return False
        seen.add(name)
        if self._is_outdated(name):
            return True
        used = _USED_FILE.findall(frozen_templates().get(name, "") + self.older.get(name, ""))
        return any(self._needs_frozen(other, seen) for other in used)


def _can_replace_current(name: str, text: str) -> bool:
    """Whether an older copy of a file of macros can serve today's templates.

    It must define all that today's file does. And the firm must not have edited a macro that
    today's file has dropped, since nothing would call it and the edit would be lost.
    """
    own, today = _definitions(text), _definitions(_standard(name))
    if not (_holds_macros(name) and today and today.keys() <= own.keys()):
        return False
    released = _definitions(frozen_templates().get(name, ""))
    return all(own.get(dropped) == released[dropped] for dropped in released.keys() - today.keys())


def _definitions(text: str) -> dict[str, list[str]]:
    """The words of each macro and value that a file exports, by name."""
    found = _MACRO.findall(text) + _VALUE.findall(_MACRO.sub("", text))
    return {name: body.split() for name, body in found}


def _is_current(name: str, text: str, origins: dict[str, str]) -> bool:
    """Whether a firm's file is a copy of today's edition.

    Use the edition that `init` recorded, or else the edition that shares more lines with the file.
    """
    standard = resources.TEMPLATES
    matches = {
        own: (standard / own).is_file() and resources.fingerprint(standard / own) == origin
        for own, origin in origins.items()
    }
    if matches and all(matches.values()) and (name in matches or not _standard(name)):
        return True
    lines, today = _lines(text), _lines(_standard(name))
    released = _lines(frozen_templates().get(name, ""))
    if name not in frozen_templates() and today:
        return True
    return len(lines & (today - released)) > len(lines & (released - today))


def _holds_macros(name: str) -> bool:
    return name.startswith("words")


def _has_changed(name: str) -> bool:
    """Whether a template differs from the last release's, or is missing from either edition."""
    return not _standard(name) or _lines(_standard(name)) != _lines(
        frozen_templates().get(name, "")
    )


@cache
def _standard(name: str) -> str:
    file = resources.TEMPLATES / name
    return resources.read_template(file) if file.is_file() else ""


def _lines(text: str) -> set[str]:
    return {line.strip() for line in text.splitlines()} - {""}
