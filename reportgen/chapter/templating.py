"""Runs the prose templates in Jinja's sandbox, and reports their mistakes by file and line."""

import marshal
import operator
import re
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from types import CodeType
from typing import Any

from jinja2 import (
    BaseLoader,
    BytecodeCache,
    Environment,
    StrictUndefined,
    TemplateNotFound,
    TemplateSyntaxError,
    pass_context,
)
from jinja2.bccache import Bucket
from jinja2.sandbox import SandboxedEnvironment

from reportgen.chapter import phrasing, russian
from reportgen.chapter.mistakes import explanation
from reportgen.chapter.released.editions import FROZEN, SUFFIX, Editions, frozen_templates
from reportgen.document.markup import escape
from reportgen.problems import InputError, template_error
from reportgen.resources import TEMPLATES

_NAME = re.compile(r"[\w-]+(/[\w-]+)*" + re.escape(SUFFIX))
_UNITS = (
    r"(?:мм?|км|ч|сут|лет|года?|году|годы|годах|годов|Гкал|руб|млн|т/ч|шт|раза)\b|°C|%(?!\})|м[²³]"
)
# The spaces to make unbreakable. Only a template's own text is searched, so names stay as typed.
_UNBREAKABLE = re.compile(
    rf"(?<=[}}\d]) (?={_UNITS})|(?<=№) |(?<=Ду) |(?<=СП) |(?<=\S) (?=– |\(?\[@)"
    r"|(?<=приложение) (?=\d)|(?<=\$) (?=[<=] )|(?<=\$ [<=]) "
)
# `trim_blocks` removes the line break after every tag. This finds lines of text that must keep it.
_TAG_ENDING_TEXT = re.compile(r"^(?! *(?:\{%(?:(?!%\}).)*%\} *)+$)(.*[^+\n-])%\}[ \t]*$", re.M)
_FILTERS = (
    *("number", "short", "amount", "power", "percent", "at_least", "at_most", "money"),
    *("millions", "plural", "counted", "quoted", "supply", "up", "down"),
    *("of_source", "of_systems", "boiler_size", "spelled", "among", "aside", "agreed"),
    *("out_of", "at_some", "at_count", "distance", "span", "numbered", "bracketed"),
)
_PHRASING_FILTERS = (
    "pick",
    "each",
    "worded",
    "sentences",
    "clauses",
    "cell",
    "listed",
    "references",
    "each_of",
    "note",
)
# The caller supplies these filters, since they depend on the project's norms.
_NORM_FILTERS = ("P", "F", "K", "source_P")


class _Loader(BaseLoader):
    """Loads templates. It records each file's text in `sources`, and the names asked for in
    `names`."""

    def __init__(self, editions: Editions) -> None:
        self._editions = editions
        self.sources: dict[str, str] = {}
        self.names: set[str] = set()

    def get_source(self, environment: Environment, template: str) -> tuple[str, str, None]:
        if not _NAME.fullmatch(template) or not (found := self._editions.source(template)):
            raise TemplateNotFound(template.removeprefix(FROZEN))
        source, path = found
        self.sources[str(path)] = source
        self.names.add(template)
        return _prepared(source), str(path), None


@lru_cache(maxsize=512)
def _prepared(source: str) -> str:
    """A template's text as Jinja gets it: with its line breaks kept and its unbreakable spaces."""
    source = _TAG_ENDING_TEXT.sub(r"\1+%}", source.replace("\r\n", "\n"))
    return _UNBREAKABLE.sub(russian.NBSP, source)


class _Sandbox(SandboxedEnvironment):
    """Takes an included or imported file from the edition of the file that names it."""

    editions: Editions

    def join_path(self, template: str, parent: str) -> str:
        return self.editions.resolve(template, parent)


class _Compiled(BytecodeCache):
    """Keeps compiled templates in memory, since compiling takes longer than rendering."""

    def __init__(self) -> None:
        self.code: dict[tuple[str, str], CodeType | None] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.code = self.code.get((bucket.key, bucket.checksum))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self.code[bucket.key, bucket.checksum] = bucket.code


_COMPILED = _Compiled()


def compile_standard() -> bytes:
    """Compile the bundled templates and serialise them for `adopt_compiled` in another process."""
    prose = Prose(None, dict.fromkeys(_NORM_FILTERS, str))
    for template in TEMPLATES.glob(f"*{SUFFIX}"):
        # A syntax error is reported later, when the template is rendered.
        with suppress(TemplateSyntaxError):
            prose._jinja.get_template(template.name)
    return marshal.dumps(_COMPILED.code)


def adopt_compiled(compiled: bytes) -> None:
    _COMPILED.code.update(marshal.loads(compiled))


class Prose:
    """Renders the templates. A project's own file replaces the bundled one of the same name."""

    def __init__(self, overrides: Path | None, filters: Mapping[str, Callable[..., str]]) -> None:
        self.editions = Editions(overrides)
        self._loader = _Loader(self.editions)
        self._jinja = _Sandbox(
            loader=self._loader,
            bytecode_cache=_COMPILED,
            optimized=False,  # A template is rendered once, so folding constants only takes time.
            undefined=StrictUndefined,
            autoescape=True,
            finalize=phrasing.printed,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        self._jinja.filters.update({name: getattr(russian, name) for name in _FILTERS})
        self._jinja.filters.update({name: _unfolded(own) for name, own in filters.items()})
        self._jinja.filters["literal"] = escape
        self._jinja.filters["under"] = lambda titles, group: [(group, title) for title in titles]
        self._jinja.filters.update({name: getattr(phrasing, name) for name in _PHRASING_FILTERS})
        self._jinja.editions = self.editions
        self._jinja.tests["containing"] = operator.contains
        self._jinja.tests["boiler_houses"] = russian.are_boiler_houses

    def macros(self, name: str, variables: Mapping[str, Any]) -> Any:
        """Return a template's macros and values, so that the local page can use the same
        wording."""
        self._jinja.globals.update(variables)
        return self._jinja.get_template(name + SUFFIX).make_module()

    def render(self, name: str, variables: Mapping[str, Any]) -> str:
        self._jinja.globals.update(variables)
        try:
            return self._jinja.get_template(self.editions.section(name + SUFFIX)).render()
        except InputError:
            raise
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame for frame in frames if frame.filename in self._loader.sources]
            if not own:
                raise
            message = explanation(error, variables)
            raise _mistake(message, own[-1].filename, own[-1].lineno) from error

    @property
    def has_own_text(self) -> bool:
        """Whether anything rendered so far came from the project's files."""
        return any(Path(file).parent != TEMPLATES for file in self._loader.sources)

    def lost_to_own_text(self, labels: set[str]) -> set[str]:
        """Return those missing labels that are not the user's mistake.

        They are labels that only standard text refers to, and whose targets a firm's template
        removed.
        """
        sources = self._loader.sources
        own = [text for file, text in sources.items() if Path(file).parent != TEMPLATES]
        # Text of an earlier edition may refer to what today's sections no longer have.
        earlier = "".join(frozen_templates().values()) if self.editions.older else ""
        mistaken = {label for label in labels if any(f"[@{label}]" in text for text in own)}
        return {x for x in labels if own and (x not in mistaken or f"[@{x}]" in earlier)}

    @property
    def frozen_sections(self) -> set[str]:
        """The names, without their suffix, of the templates taken from an earlier edition."""
        frozen = (name for name in self._loader.names if name.startswith(FROZEN))
        return {name.removeprefix(FROZEN).removesuffix(SUFFIX) for name in frozen}

    def mistake_at(self, text: str, message: str) -> InputError:
        """Build an error that points to the first line of a template that contains `text`."""
        for file, source in self._loader.sources.items():
            if text in source:
                return _mistake(message, file, source[: source.index(text)].count("\n") + 1)
        return _mistake(message, "templates", None)


def _unfolded(function: Callable[..., str]) -> Callable[..., str]:
    """Stop Jinja from evaluating a filter at compile time, since other projects reuse the code."""
    return pass_context(lambda _, *arguments, **options: function(*arguments, **options))


def _mistake(message: str, file: str, line: int | None) -> InputError:
    advice = "Исправьте строку или удалите свой файл шаблона, чтобы вернуть стандартный текст."
    return template_error(file, message, advice, line)
