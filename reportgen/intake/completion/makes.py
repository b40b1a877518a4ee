"""Words beside a boiler's make, as in «КВр-1,16 (выведен)», may say that it is out of use."""

import re

from reportgen.intake.tables.remarks import UNCLEAR_CELL
from reportgen.intake.tables.table import Table
from reportgen.intake.vocabulary import mentions

_MAKE_COLUMNS = {"boilers": "name", "sources": "boiler_name"}
# A word with a digit or a Latin letter in it is part of the model, so only Russian ones are judged.
_WORD = re.compile(r"(?<![\w/-])[а-яё]+(?:[/-][а-яё]+)*(?![\w/]|-\w)", re.IGNORECASE)
_NEGATION = re.compile(r"не$|н/", re.IGNORECASE)
_PARTICIPLE = re.compile(
    r"([соу]|ра[зс]|вы|за|п[ре]|по|де|не|из)\w+([аеё]нн?|[ыя]т)([аоы]|ый|ая|ые)?|\w+(вш|щ)ий",
    re.IGNORECASE,
)
# «КВа», «ДКВр», «Гн/ЛЖ», and any word of one or two letters.
_CODE = re.compile(r"(?=.{3,5}$)(?:[а-я]?[А-Я][а-я]?){2,}|\w{1,2}(?:[/-]\w{1,2})?")
_OF_TOWN = re.compile(r"[А-Я]\w+[сц]к(ий|ой|ого)?")
# A model is named by a noun. «Неисправный» and «Стоит» are remarks, though they start the cell.
_ADJECTIVE_OR_VERB = re.compile(r"\w{2,}([ыио]й|ая|[ыи]е|ит|ет)", re.IGNORECASE)
# A number after the word, unless it is a year.
_NUMBER_NEXT = re.compile(r"\W{1,3}(?!(?:19|20)\d\d\b)\d")
# An opening quote that is not closed yet, as before the name in «КВа-1 «Сибиряк»».
_OPEN_QUOTE = re.compile(r'(«|(?<!\S)")(?=[А-ЯЁ]|$)[^»"]*$')
# A footnote's mark, a doubt, or the year in which the boiler's service ended.
_MARK = re.compile(r"[*?¹²³](?!\s*\d)|(\bдо |(19|20)\d\d ?[-–] ?)(19|20)\d\d")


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
    """Whether any word is neither a description of a boiler nor a part of its model's name."""
    unknown = [w for w in _WORD.finditer(make) if not mentions("boiler_description", w[0])]
    is_marked = mentions("out_of_service", make) or mentions("boiler_fault", make)
    return is_marked or bool(_MARK.search(make)) or not all(map(_is_in_model, unknown))


def _is_in_model(word: re.Match[str]) -> bool:
    """Whether the word is a code, a maker's town, in quotes, or a name before any number."""
    if _NEGATION.match(word[0]) or _PARTICIPLE.fullmatch(word[0]):
        return False
    before, after = word.string[: word.start()], word.string[word.end() :]
    may_be_name = word[0][0].isupper() or _NUMBER_NEXT.match(after)
    is_name = may_be_name and not _ADJECTIVE_OR_VERB.fullmatch(word[0])
    return bool(
        _CODE.fullmatch(word[0])
        or _OF_TOWN.fullmatch(word[0])
        or _OPEN_QUOTE.search(before)
        or (is_name and not any(map(str.isdigit, before)))
    )
