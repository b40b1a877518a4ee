"""Fills the Jinja fields of the title page and the header, in a sandbox."""

import traceback
from collections.abc import Mapping

from jinja2 import StrictUndefined, TemplateSyntaxError, UndefinedError
from jinja2.exceptions import SecurityError
from jinja2.sandbox import SandboxedEnvironment

from reportgen.document.tree import Document
from reportgen.writers.layout.text import clean

FIELDS = (
    "municipality",
    "series",
    "horizon",
    "title",
    "subtitle",
    "cipher",
    "developer",
    "approval",
    "approver_position",
    "approver_name",
    "place",
    "year",
    "notice",
)


class FieldError(Exception):
    """A mistake in a template's fields, described in Russian."""

    def __init__(self, message: str, line: int | None) -> None:
        super().__init__(message)
        self.line = line


def field_values(document: Document) -> dict[str, str]:
    return dict.fromkeys(FIELDS, "") | {name: clean(v) for name, v in document.fields.items()}


def file_title(fields: Mapping[str, str]) -> str:
    return ". ".join(fields[name] for name in ("title", "subtitle") if fields[name])


def fill(source: str, values: Mapping[str, object], html: bool = False) -> str:
    environment = SandboxedEnvironment(undefined=StrictUndefined, autoescape=html)
    try:
        return environment.from_string(source).render(values)
    except TemplateSyntaxError as error:
        message = f"Поле записано с ошибкой ({error.message}). Проверьте скобки и кавычки."
        raise FieldError(message, error.lineno) from error
    # A template can raise anything, and whatever it raises is its author's to mend.
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        line = next((f.lineno for f in reversed(frames) if f.filename == "<template>"), None)
        raise FieldError(_describe(error, values), line) from error


def _describe(error: Exception, values: Mapping[str, object]) -> str:
    if isinstance(error, UndefinedError):
        return f"Неизвестное поле ({error}). Доступны поля: {', '.join(values)}."
    if isinstance(error, SecurityError):
        return f"Такое выражение в шаблоне запрещено ({error})."
    return f"Не удалось вычислить поле ({error})."
