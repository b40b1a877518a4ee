"""What a project's owner should know about the files in its `templates` folder."""

from pathlib import Path

from reportgen import resources
from reportgen.chapter.templating import SUFFIX
from reportgen.problems import Problem


def template_notes(overrides: Path | None) -> list[Problem]:
    if overrides is None or not overrides.is_dir():
        return []
    return [*_stray(overrides), *_outdated(overrides)]


def _stray(overrides: Path) -> list[Problem]:
    """Notepad likes to add «.txt» to a name, and the edit would then be lost without a word."""
    message = "Файл не заменяет ни один шаблон и не использован."
    advice = "Уберите лишнее расширение из имени файла."
    return [
        Problem("Лишний файл шаблона", message, advice, "warning", file=str(path))
        for path in sorted(overrides.glob(f"*{SUFFIX}.*"))
        if (resources.TEMPLATES / path.stem).exists()
    ]


def _outdated(overrides: Path) -> list[Problem]:
    """A copy with no stated origin was made by the first release, which stated none."""
    origins = {name: known[0] for name, known in resources.editions().items()}
    origins |= resources.origins(overrides)
    message = "Использован ваш вариант, а стандартный шаблон с тех пор изменился."
    advice = (
        "Получите новые шаблоны командой init с ключом --templates в пустой папке "
        "и перенесите в них свои правки."
    )
    return [
        Problem("Стандартный шаблон обновлен", message, advice, "note", file=str(own))
        for standard in sorted(resources.TEMPLATES.iterdir())
        if (own := resources.find_template(standard.name, overrides)) != standard
        and origins.get(standard.name) not in (None, resources.fingerprint(standard))
    ]
