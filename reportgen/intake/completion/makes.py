"""Words typed after a boiler's make, as in «КВр-1,16 (выведен)», may say that it is out of use."""

import re

from reportgen.intake.tables.remarks import UNCLEAR_CELL
from reportgen.intake.tables.table import Table
from reportgen.intake.vocabulary import mentions

_MAKE_COLUMNS = {"boilers": "name", "sources": "boiler_name"}
_AFTER_MODEL = re.compile(r"[\d(](.*)")
# The letters of a model come in short groups, and the name of its maker has one capital.
_PLAIN_WORD = re.compile(r"(?<![\w-])(?:не\b|[а-яё]{4,}|[А-ЯЁ]{6,}(?![\w-]))")


def ask_about_makes(table: Table) -> None:
    if (column := _MAKE_COLUMNS.get(table.name, "")) not in table.places:
        return
    for row, make, state in table.rows(column, "in_service"):
        if state is False or (row, "in_service") in table.corrected:
            continue
        if _has_remark(make):
            table.ask(
                row,
                column,
                UNCLEAR_CELL,
                "Пометка рядом с маркой котла не понята; пока он учтен в мощности источника.",
                "Если котел не действует, укажите «нет» в поле «В работе»; иначе подтвердите.",
                assumed="котел действует",
                answered_by="in_service",
            )


def _has_remark(make: str) -> bool:
    """Whether a word after the model does anything but describe a boiler."""
    plain = _PLAIN_WORD.findall(found[1]) if (found := _AFTER_MODEL.search(make)) else []
    is_description = all(mentions("boiler_description", word) for word in plain)
    return not is_description or mentions("out_of_service", make)
