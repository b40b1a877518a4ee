"""Field names that dBASE has cut to ten bytes, or MapInfo to thirty-one."""

from functools import cache

from reportgen.intake import vocabulary
from reportgen.intake.tables.titles import column_titled
from reportgen.intake.text import words

_METRES = words("м")


@cache
def restored(table: str, title: str) -> str:
    """The full title for a truncated field name, if only one column fits; else the name itself."""
    given = words(title)
    as_is = column_titled(table, title)
    if as_is and vocabulary.COLUMNS[table][as_is.column].unit == "мм" and given[-1:] == _METRES:
        # «Диаметр, м» may have lost a letter, so the values must tell the unit.
        return " ".join(given[:-1])
    ours = [name for name in vocabulary.COLUMNS[table] if name.startswith(title.lower())]
    if len(ours) == 1:
        return ours[0]
    if not given or (as_is and not as_is.foreign_unit):
        return title
    beginning = " ".join(given)
    known = _known_titles(table)
    longer = [whole for whole, spelled in known.items() if spelled.startswith(beginning)]
    last_words = {w for whole in known for w in words(whole) if w.startswith(given[-1])}
    completed = sorted(" ".join((*given[:-1], word)) for word in last_words)
    one_word = [whole for whole in longer if len(words(whole)) == len(given) == 1]
    for candidates in (one_word, longer + completed):
        meant = {m.column: t for t in reversed(candidates) if (m := column_titled(table, t))}
        if "diameter_mm" in meant:
            # The supply pipe comes first, and the second field is renamed «…_1».
            meant.pop("return_diameter_mm", None)
        if len(meant) == 1:
            return meant.popitem()[1]
    return title


@cache
def _known_titles(table: str) -> dict[str, str]:
    """Every known title of the table's columns, with its normalised spelling.

    Titles without a unit come first: a cut name does not say which unit it had.
    """
    columns, others = vocabulary.COLUMNS[table], vocabulary.COLUMN_TITLES
    titles = [
        *(column.title for column in columns.values()),
        *(t for name in columns for t in others.get(f"{table}.{name}", others.get(name, []))),
        *(column.heading for column in columns.values()),
        *vocabulary.ZULU_FIELDS,
        *vocabulary.FILLERS,
    ]
    return {title: " ".join(words(title)) for title in titles}
