"""Explains in Russian why a template failed, and suggests what its author may have meant."""

import re
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from types import SimpleNamespace
from typing import Any

from jinja2 import TemplateNotFound, TemplateSyntaxError
from jinja2.exceptions import SecurityError, UndefinedError

from reportgen.document.tree import Block, Figure, Table

_MISSING_NAME = re.compile(r"'(\w+)' is undefined|has no attribute '(\w+)'")
_MISSING_FILTER = re.compile(r"No filter named '(\w+)'")
_MOST_SUGGESTIONS = 3
# How many dots a suggested name may have, as in `settings.document.developer`.
_DEEPEST_FIELD = 2


def explanation(error: Exception, variables: Mapping[str, Any]) -> str:
    """Describe an error that a template raised. `variables` are those that it was given."""
    text = str(error)
    if isinstance(error, UndefinedError) and (found := _MISSING_NAME.search(text)):
        name = found[1] or found[2]
        near = ", ".join(_similar_names(name, variables))
        hint = f" Возможно, нужно: {near}." if near else ""
        return f"Такой переменной нет: «{name}».{hint}"
    if found := _MISSING_FILTER.search(text):
        return f"Такого фильтра нет: «{found[1]}»."
    if isinstance(error, TemplateSyntaxError):
        return (
            "Нарушен синтаксис шаблона. Проверьте в этой строке и перед ней, закрыты ли скобки, "
            "кавычки и блоки, и стоят ли запятые между фразами списка."
        )
    if isinstance(error, TemplateNotFound):
        return f"Не найден файл шаблона «{error.name}»."
    if isinstance(error, SecurityError):
        return "Это действие в шаблоне запрещено."
    return f"Шаблон не выполняется ({text})."


def missing_label(label: str, blocks: Sequence[Block]) -> str:
    """Describe a reference that leads nowhere, and list the chapter's tables and figures.

    The labels spelt most like this one come first.
    """
    captions = {b.label: b.caption for b in blocks if isinstance(b, Table | Figure)}
    near = get_close_matches(label, captions, _MOST_SUGGESTIONS)
    known = [f"[@{one}] – {captions[one]}" for one in dict.fromkeys([*near, *captions])]
    message = f"Ссылка [@{label}] ведет на таблицу, рисунок или раздел, которых нет в главе."
    return f"{message} Таблицы и рисунки этой главы: {'; '.join(known)}." if known else message


def _similar_names(name: str, variables: Mapping[str, Any]) -> list[str]:
    """Find the variables and fields whose last part is spelt most like this name."""
    paths: dict[str, list[str]] = {}
    for path in sorted(_paths(variables, _DEEPEST_FIELD), key=lambda path: path.count(".")):
        paths.setdefault(path.rpartition(".")[2], []).append(path)
    near = get_close_matches(name, paths, _MOST_SUGGESTIONS, cutoff=0.75)
    return [path for last in near for path in paths[last]][:_MOST_SUGGESTIONS]


def _paths(values: Mapping[str, Any], depth: int) -> Iterator[str]:
    for name, value in values.items():
        yield name
        if depth and isinstance(value, SimpleNamespace):
            yield from (f"{name}.{field}" for field in _paths(vars(value), depth - 1))
