"""Yes or no, and one of a column's choices. A cell is read only if a form matches all of it."""

import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from reportgen.intake.cells.readings import Reading
from reportgen.intake.cells.values import BadValue, parse_flag, shown
from reportgen.intake.text import quoted, words
from reportgen.intake.vocabulary import CHOICE_PATTERNS, MEANS_NO, MEANS_YES, NEUTRAL_WORDS
from reportgen.model.findings import Assumption

_ASSENT = "(?:да|есть|имеется|имеются|установлен[аоы]?)"
_DENIAL = "(?:нет|отсутству[ею]т|не (?:предусмотрен|установлен)[аоы]?|не име[ею]тся)"
# What may follow the name of a reserve: «100 кВт», «2 шт.», «25 м3».
_SIZE = r"(?:\d+(?: \d+)? ?(?:квт|ква?|мвт|шт|ед|т|м3|куб м))"
_RESERVATION = re.compile(r"\?|\*(?! ?\d)")
_GUESSED = Assumption(
    "choice_guessed",
    "Вид отдельных мероприятий, сценариев или работ определен по их описанию.",
)


def read_flag(cell: Any, column: str) -> bool | Reading:
    """Read a yes-or-no cell. Naming the reserve, such as «мазут» or «ДГУ», means yes."""
    _refuse_reservation(cell)
    text = " ".join(words(shown(cell)))
    if column == "in_service" and re.fullmatch(r"(в )?резерв(е|ный|ная)?", text):
        return Reading(True, (("reserve", True),))
    yes, no = _flag_forms(column)
    if no.fullmatch(text):
        return False
    return True if yes.fullmatch(text) else parse_flag(cell)


def _refuse_reservation(cell: Any) -> None:
    """Forms are matched on words alone, so «отключен?» and «да*» would lose their reservation."""
    if _RESERVATION.search(shown(cell)):
        raise BadValue(
            "Значение помечено знаком вопроса или сноски.", "Уточните его и введите без пометки."
        )


@cache
def _flag_forms(column: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    yes, no = [_ASSENT], [_DENIAL, *filter(None, [MEANS_NO.get(column)])]
    if named := MEANS_YES.get(column):
        thing = f"(?:{named})(?: {_SIZE})*"
        yes.append(f"(?:{_ASSENT} )?{thing}(?: (?:и )?{thing})*(?: {_ASSENT})?")
        no += [f"{thing} (?:{_DENIAL}|неисправ(?:ен|на|но|ны))", f"(?:нет|требуется) {thing}"]
    return re.compile("|".join(yes)), re.compile("|".join(no))


def parse_choice(cell: Any, column: str, choices: Mapping[str, str]) -> str:
    """The choice with this name or title, else the one whose form is all that the cell says."""
    _refuse_reservation(cell)
    # The name "" is a result too: the cell is understood, but names none of the choices.
    if (name := _choice_by_words(cell, column, choices)) is not None:
        return name
    raise BadValue("Такого варианта нет.", f"Выберите из: {quoted(choices.values())}.")


def _choice_by_words(cell: Any, column: str, choices: Mapping[str, str]) -> str | None:
    given = words(shown(cell))
    for name, title in choices.items():
        if given in (words(name), words(title)):
            return name
    neutral = NEUTRAL_WORDS.get(column, "$.")
    telling = " ".join(word for word in given if not re.fullmatch(neutral, word))
    for form, name in CHOICE_PATTERNS.get(column, {}).items():
        whole = f"(?:{form})(?: (?:{form}))*"
        if re.fullmatch(whole, " ".join(given)) or re.fullmatch(whole, telling):
            return name
    return None


def read_required_choice(cell: Any, column: str, choices: Mapping[str, str]) -> str | Reading:
    """Read a required choice. If the cell only describes one, or marks it with «?» or «*», take
    it and raise a question."""
    try:
        return parse_choice(cell, column, choices)
    except BadValue:
        name = _choice_by_words(cell, column, choices) or choice_named_in(shown(cell), column)
        if not name:
            raise
        return Reading(name, (), "В ячейке описание, а не вид.", _GUESSED, is_question=True)


def choice_named_in(title: str, column: str) -> str | None:
    """The first choice that a title or a sub-heading mentions, as in «Длина надземных сетей»."""
    text = " ".join(words(title))
    forms = CHOICE_PATTERNS.get(column, {}).items()
    return next((name for form, name in forms if re.search(form, text)), None)
