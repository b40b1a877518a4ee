"""What a building's name says about its kind: «Корпус ЦРБ» is a hospital, and «Гараж ЦРБ» is not.

A name that mentions an institution is taken for it, unless every building in the name is plainly
something else. So a wording that is not understood costs a needless question, never a pass.
"""

import re

# Nouns only, so that a street or a settlement named after a hospital does not match.
_HOSPITAL = re.compile(
    r"(?<!вет)больниц|\bб-ц[аы]\b|\b(?:ц?[рp]б|цгб|мсч)(?![а-яё])|медсанчаст|роддом|\bрод\.?\s*дом"
    r"|родильн|перинатальн|госпитал(?!ьн)|стационар(?!н)"
    r"|(?:[иы]ческ|ционн|лечебн)(?:ое отделени|[иы]й корпус)|\b(?:хирургия|реанимация|терапия)\b",
    re.IGNORECASE,
)
_CARE_HOME = re.compile(
    r"интернат(?![нс])|хоспис|дом\w*\s+(?:престарелых|реб[её]нка|ветеранов)"
    r"|\bдет(?:ский|\.)?\s*дом\b|круглосуточн\w+ пребыван|\bпни\b",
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
    r"|ветеринарн\w+"
)
_DWELLING_NOUNS = r"общежитие|жил\w*\.? ?(?:дом|здание)|ж ?/ ?дом|мкд"
_SERVICE = re.compile(rf"\b(?:{_SERVICE_NOUNS})[иы]?\b", re.IGNORECASE)
_SERVICE_OR_DWELLING = re.compile(
    rf"\b(?:{_SERVICE_NOUNS}|{_DWELLING_NOUNS})[иы]?\b", re.IGNORECASE
)
# «у больницы» and «бывшая больница» do not say what the building is.
_LANDMARK = re.compile(
    r"\b(?:у|за|около|возле|напротив|рядом с|бывш\w*\.?)\s+(?:\w+(?:ой|ая|ого|[иы]й)\s+)?[\w-]+"
)
# Only at the start of an item: in «Ленина ул. Больница» the street's name comes first.
_ADDRESS = re.compile(
    r"^\s*(?:(?:ул|улица|пер|переулок|пр-?т|проспект|проезд)\b\.?|(?:[сдпг]|пос|дер)\.)\s*\w+"
)
_BETWEEN_ITEMS = re.compile(r"\s(?:и|с|со)\s|[+,]|(?<=\w{3})\s*/\s*(?=\w{3})")
_WORD = re.compile(r"[^\W\d]{3}")
_REST_OF_NAME = re.compile(r"[\w-]*[\W\d]*")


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
            or (_WORD.search(item) and not _ADDRESS.match(item))
        ]
        if any(map(kind.search, items)) and not all(_is_other(item, kind, other) for item in items):
            return True
    return False


def _is_other(item: str, kind: re.Pattern[str], other: re.Pattern[str]) -> bool:
    """Whether another building is named before the institution, or straight after it."""
    if not (building := other.search(item)):
        return False
    mentions = list(kind.finditer(item))
    if not mentions or building.start() < mentions[0].start():
        return True
    return bool(_REST_OF_NAME.fullmatch(item, mentions[-1].end(), building.start()))
