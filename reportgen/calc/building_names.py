"""What a building's name says about its kind: «Корпус ЦРБ» is a hospital, and «Гараж ЦРБ» is not.

A name that mentions an institution is taken for it, unless every building in the name is plainly
something else. So a wording that is not understood costs a needless question, never a pass.
"""

import re

# Nouns only, so that a street or a settlement named after a hospital does not match.
_HOSPITAL = re.compile(
    r"(?<!вет)больниц|\bб-ц[аы]\b|\b(?:ц?[рp]б|цгб|мсч)(?![а-яё])|медсанчаст|роддом|\bрод[./]?\s*дом"
    r"|родильн|перинатальн|госпитал(?!ьн)|стационар(?!н)"
    r"|\bбольн\.|\bгкб\b|(?:туб|онко|психо?)\w* ?диспансер|\b(?:хирургия|реанимация|терапия)\b"
    r"|(?:[иы]ческ|ционн|хирург|терап|инфекц|лечебн|больничн|палатн|акушер)"
    r"\w*\.? ?(?:отд|корп|компл)",
    re.IGNORECASE,
)
_CARE_HOME = re.compile(
    r"интернат(?![нс])|хоспис|геронтолог|сестринск\w+ уход|круглосуточн\w+ пребыван|\bпни\b"
    r"|(?:дом\w*\s|пансионат\w*\s|\bд\.)\s*(?:для )?"
    r"(?:престарелых|пожилых|инвалидов|ветеранов|реб[её]нка|малютки|милосердия)"
    r"|\b(?:дет(?:ский|[./])?|д/)\s*дом\b(?! творч| культ)",
    re.IGNORECASE,
)
# Institutions of clause 96 of Rules No. 808, and kindergartens.
_SOCIAL_NAME = re.compile(
    r"школ[аыеу]\b|\b[сон]ош\b|лице[йя]\b|гимнази|училищ|техникум|колледж|\bдет\w*\.? ?сад"
    r"|\bд ?/ ?с(?:ад)?\b|\bм?[бка]?доу\b|\bясли|поликлиник|амбулатори|\bфап\b|фельдшерск"
    r"|диспансер|скор\w+ помощ|соц\w*\.? ?(?:защит|обслуж|обеспеч)|приют|полици|пожарн|воинск",
    re.IGNORECASE,
)
# Other buildings, in the nominative. A care home's dwelling is the home itself, so only a service
# building can be told from it.
_SERVICE_NOUNS = (
    r"гараж|гаражный бокс|склад|морг|пищеблок|магазин|сарай|архив|овощехранилище|контора|баня"
    r"|хоз\w*\.? ?(?:блок|корпус)|(?:прачечн|мастерск|столов|проходн)(?:ая|ые)|сторожка"
)
_DWELLING_NOUNS = r"общежитие|жил\w*\.? ?(?:дом|здание)|ж ?/ ?дом|мкд"
_SERVICE = re.compile(rf"\b(?:{_SERVICE_NOUNS})[иы]?\b", re.IGNORECASE)
_SERVICE_OR_DWELLING = re.compile(
    rf"\b(?:{_SERVICE_NOUNS}|{_DWELLING_NOUNS})[иы]?\b", re.IGNORECASE
)
# «у больницы», «бывшая больница» and «ветеринарная больница» do not make a building a hospital.
_LANDMARK = re.compile(
    r"\b(?:у|за|около|возле|напротив|рядом с|бывш\w*\.?|ветеринарн\w+)\s+"
    r"(?:\w+(?:ой|ая|ого|[иы]й)\s+)?[\w-]+",
    re.IGNORECASE,
)
# Only at the start of an item: in «Ленина ул. Больница» the street's name comes first.
_ADDRESS = re.compile(
    r"^\s*(?:(?:ул|улица|пер|переулок|пр-?т|проспект|проезд)\b\.?\s*\w+|(?=(?:[сдпг]|пос|дер)\.))"
)
_BETWEEN_ITEMS = re.compile(r"\s(?:и|с|со)\s|[+,]|(?<=\w{3})\s*/\s*(?=\w{3})")
_LONG_WORD, _ANY_WORD = re.compile(r"[^\W\d]{3}"), re.compile(r"\b[^\W\d]")
# An abbreviation, or a word in the genitive: «больницы», «интерната», «детского».
_OWNER = re.compile(
    r"(?:[А-ЯЁ]{2,5}|(?i:[^\W\d]{2,3}|\w+(?:[ыи]|[^и]я|[^цлк]а|ого|ой)))(?![^\W\d])"
)
# What may stand beside an owner: a name in quotes, a legal form such as «ГБУЗ», or an adjective.
_ATTRIBUTE = re.compile(r'[«"][^»"]*[»"]|\b[А-ЯЁ]*[УО]З?\b|\b\w+(?:ая|ой|[иы]й|ого)\b')


def suggests_first_category(name: str) -> bool:
    """Whether the building is a hospital or a care home. A semicolon separates its other names."""
    return _is_of_kind(name, _HOSPITAL, _SERVICE_OR_DWELLING) or _is_of_kind(
        name, _CARE_HOME, _SERVICE
    )


def suggests_social(name: str) -> bool:
    return suggests_first_category(name) or _is_of_kind(name, _SOCIAL_NAME, _SERVICE_OR_DWELLING)


def _is_of_kind(names: str, kind: re.Pattern[str], other: re.Pattern[str]) -> bool:
    """Whether one of the names mentions this `kind`, and lists anything but `other` buildings."""
    for name in filter(kind.search, names.split(";")):
        items = [
            item
            for item in _BETWEEN_ITEMS.split(_LANDMARK.sub("", name))
            if kind.search(_ADDRESS.sub("", item))
            or (_LONG_WORD.search(item) and not _ADDRESS.match(item))
        ]
        if any(map(kind.search, items)) and not all(_is_other(item, kind, other) for item in items):
            return True
    return False


def _is_other(item: str, kind: re.Pattern[str], other: re.Pattern[str]) -> bool:
    """Whether the item names one other building and at most its owner, as «Гараж ЦРБ» does."""
    before, *after = other.split(item)
    if len(after) != 1:
        return False
    if not kind.search(item):
        return True
    institution = re.compile(rf"[\w-]*(?:{kind.pattern})[\w-]*", re.IGNORECASE)
    if (owner := institution.search(after[0])) and not _OWNER.match(owner[0].lstrip("-")):
        return False
    if kind.search(before) and not _SERVICE.search(item):
        return False
    return not _ANY_WORD.search(_ATTRIBUTE.sub("", institution.sub("", f"{before} {after[0]}")))
