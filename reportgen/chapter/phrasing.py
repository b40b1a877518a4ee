"""Filters with which a template chooses and joins its own phrases.

Python decides the case, and the template holds the wording of each case. A phrase written in a
template, or returned by one of its macros, is markup. Any other value is plain text.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from jinja2.runtime import Macro
from markupsafe import Markup

from reportgen.chapter import russian
from reportgen.document.markup import OMITTED, escape

_FIELD = re.compile(r"\{(\w+)\}")


class _NoPhrase(Markup):
    """What `pick` returns for a case whose phrase is empty."""


def printed(value: object) -> Markup:
    """What `{{ value }}` prints. An empty phrase leaves no blank line to split its paragraph."""
    return Markup(OMITTED) if isinstance(value, _NoPhrase) and not value else as_markup(value)


def as_markup(value: object) -> Markup:
    """Escape a value so that it prints as it is, unless it is markup already."""
    if isinstance(value, Markup):
        return value if "\n\n" in value else value.strip()
    if value is None or (isinstance(value, int | float) and not isinstance(value, bool)):
        value = russian.short(value, 6)
    return Markup(escape(russian.tied(str(value))))


def pick(
    phrases: Mapping[Any, str], case: Any, other: str | None = None, /, **fields: Any
) -> Markup:
    """The phrase for this case, or `other` if it has none, with each `{field}` filled in."""
    if (phrase := phrases.get(case, other)) is None:
        raise ValueError(f"нет фразы для случая «{case}»")
    if not phrase:
        return _NoPhrase()
    if unknown := set(_FIELD.findall(phrase)) - fields.keys():
        raise ValueError(f"во фразе не задано поле «{min(unknown)}»")
    return Markup(_FIELD.sub(lambda found: as_markup(fields[found[1]]), phrase))


def each_of(keys: Iterable[Any], values: Mapping[Any, Any]) -> list[Any]:
    """Look up every key in a dictionary."""
    return [values[key] for key in keys]


def each(values: Iterable[Any], macro: Macro) -> list[Markup]:
    """Call a macro for every value. Jinja's own `map` takes only filters."""
    return [_call(macro, value) for value in values]


def worded(values: Iterable[Any], macros: Mapping[str, Macro]) -> list[Markup]:
    """Call, for every value, the macro that its `case` names."""
    return [_call(macros[value.case], value) for value in values]


def _call(macro: Macro, value: Any) -> Markup:
    # Only macros may be called here, since they run inside the sandbox.
    if not isinstance(macro, Macro):
        raise ValueError("фильтры each и worded принимают только макросы")
    return as_markup(Markup(macro(value)))


def sentences(parts: Iterable[object]) -> Markup:
    """Join the parts into one paragraph."""
    return Markup(" ".join(filter(None, map(as_markup, parts))))


def clauses(conditions: Iterable[object]) -> Markup:
    """Join the conditions that follow «при условии, что». A comma closes an inner clause, and
    stands before every «и что» where there are several."""
    texts = [as_markup(condition) for condition in conditions]
    needs_comma = len(texts) > 2 or any(", " in text for text in texts[:-1])
    return Markup(", и что " if needs_comma else " и что ").join(texts)


def note(text: str) -> Markup:
    """Start the text with «Примечание», or print nothing if it is blank."""
    text = as_markup(text).strip()
    return Markup(f"Примечание{russian.NBSP}– {text}\n" if text else "")


def cell(parts: Iterable[object]) -> Markup:
    """Join the distinct parts with semicolons, and start with a capital letter."""
    text = "; ".join(dict.fromkeys(filter(None, map(as_markup, parts))))
    return Markup(text[:1].upper() + text[1:])


def references(count: int, stem: str, one: str, several: str) -> Markup:
    """Refer to the labels from stem-1 on: «таблице 3», «таблицах 3 и 4», «таблицах 3–5»."""
    first = f"{russian.agreed(count, one, several)}{russian.NBSP}[@{stem}-1]"
    if count < 2:
        return Markup(first)
    link = f" и{russian.NBSP}" if count == 2 else "–"
    return Markup(f"{first}{link}[@{stem}-{count}]")


def listed(
    items: Iterable[object], limit: int | None = None, separator: str = ", ", last: str = " и "
) -> str:
    """`russian.listed`, which keeps markup if any item is markup."""
    items = list(items)
    if not any(isinstance(item, Markup) for item in items):
        return russian.listed(items, limit, separator, last)
    return Markup(russian.listed(map(as_markup, items), limit, separator, last))
