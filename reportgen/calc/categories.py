"""What a consumer's name suggests about its category and its social significance."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc.arrays import Flags
from reportgen.model.findings import Assumption
from reportgen.model.project import INDUSTRIAL_FLOOR_TEMP, RESIDENTIAL_FLOOR_TEMP, Project

# Nouns only, so that a street or a settlement named after a hospital does not match.
_FIRST_CATEGORY_NAME = re.compile(
    r"(?<!вет)больниц|\bб-ц[аы]\b|\b(?:ц?[рp]б|цгб|мсч)(?![а-яё])|медсанчаст|роддом|\bрод\.?\s*дом|родильн"
    r"|перинатальн|интернат(?![нс])|госпитал(?!ьн)|стационар(?!н)|хоспис"
    r"|дом\w*\s+(?:престарелых|реб[её]нка|ветеранов)|\bдет(?:ский|\.)?\s*дом\b"
    r"|круглосуточн\w+ пребыван|\bпни\b|(?:[иы]ческ|ционн|лечебн)(?:ое отделени|[иы]й корпус)"
    r"|\b(?:хирургия|реанимация|терапия)\b",
    re.IGNORECASE,
)
# Institutions of clause 96 of Rules No. 808, and kindergartens.
_SOCIAL_NAME = re.compile(
    r"школ[аыеу]\b|\b[сон]ош\b|лице[йя]\b|гимнази|училищ|техникум|колледж|\bдет\w*\.? ?сад"
    r"|\bд ?/ ?с(?:ад)?\b|\bм?[бка]?доу\b|\bясли|поликлиник|амбулатори|\bфап\b|фельдшерск"
    r"|диспансер|скор\w+ помощ|соц\w*\.? ?(?:защит|обслуж|обеспеч)|приют|полици|пожарн|воинск",
    re.IGNORECASE,
)
# Buildings where nobody is cared for, in the nominative. An institution named beside one of them
# is its owner or a landmark. A kind missing here costs a needless question, never a pass.
_OTHER_BUILDING = re.compile(
    r"\b(?:гараж|склад|морг|пищеблок|магазин|сарай|архив|бокс|овощехранилище|общежитие|контора"
    r"|хоз\w*\.? ?(?:блок|корпус)|(?:прачечн|мастерск|столов|проходн)(?:ая|ые)|сторожка|баня"
    r"|ветеринарн\w+"
    r"|жил\w*\.? ?(?:дом|здание)|ж ?/ ?д(?:ом)?|мкд)[иы]?\b",
    re.IGNORECASE,
)
_STREET = re.compile(r"\b(?:ул|улица|пер|переулок|пр-?т|проспект|проезд)\b\.?\s*\w+", re.IGNORECASE)
_BETWEEN_BUILDINGS = re.compile(r"\s(?:и|с|со)\s|[+;]")

LIKELY_FIRST_CATEGORY = Assumption(
    "likely_first_category",
    "По одному лишь наименованию первая категория не присваивалась, даже если она вероятна.",
    needs="категория потребителей",
    condition="потребитель не относится к первой категории",
)


def suggests_first_category(name: str) -> bool:
    return _names_building(name, _FIRST_CATEGORY_NAME)


def _names_building(name: str, kind: re.Pattern[str]) -> bool:
    """Whether the building itself is of this kind: «Корпус ЦРБ» is, and «Гараж ЦРБ» is not."""
    if not kind.search(name):
        return False
    buildings = _BETWEEN_BUILDINGS.split(_STREET.sub("", name))
    return any(kind.search(one) and not _OTHER_BUILDING.search(one) for one in buildings)


def below_normative_floor(consumers: pd.DataFrame) -> Flags:
    """Those of the second category whose stated floor is colder than that category allows."""
    if "min_indoor_temp" not in consumers:
        return np.zeros(len(consumers), dtype=bool)
    industrial = consumers["building"].to_numpy() == "industrial"
    norm = np.where(industrial, INDUSTRIAL_FLOOR_TEMP, RESIDENTIAL_FLOOR_TEMP)
    is_second = consumers["category"].to_numpy() == 2
    return is_second & (consumers["min_indoor_temp"].to_numpy(float) < norm)


def likely_first_category(consumers: pd.DataFrame) -> Flags:
    """Those with no category given whose name suggests the first."""
    names = zip(_full_names(consumers), consumers["category_given"].tolist(), strict=True)
    return np.array([not given and suggests_first_category(name) for name, given in names], bool)


def is_social(consumers: pd.DataFrame) -> Flags:
    """The socially significant ones: as the `social` column says, else as the name suggests."""
    stated = consumers["social"].tolist() if "social" in consumers else [None] * len(consumers)
    flags = [
        (suggests_first_category(name) or _names_building(name, _SOCIAL_NAME))
        if pd.isna(given)
        else given
        for name, given in zip(_full_names(consumers), stated, strict=True)
    ]
    return np.array(flags, dtype=bool)


def with_social_as_first(project: Project) -> Project:
    """Move socially significant consumers to the first category, if the settings ask for it."""
    if not project.settings.method.social_as_first or (consumers := project.consumers) is None:
        return project
    social = is_social(consumers)
    raised = consumers.assign(
        category=consumers["category"].mask(social, 1),
        category_given=consumers["category_given"] | social,
        floor_temp=consumers["floor_temp"].mask(social, consumers["indoor_temp"]),
    )
    return replace(project, consumers=raised)


def _full_names(consumers: pd.DataFrame) -> list[str]:
    """Each consumer's name and id as one text, in which to look for the kind of building.

    A consumer that is called by its address may have its real name as its node, as in ZuluThermo.
    """
    blank = [""] * len(consumers)
    columns = (list(consumers.get(c, blank)) for c in ("name", "id", "system", "address", "node"))
    return [
        f"{name}, {id.removeprefix(f'{system}/')}"
        + (f"; {node}" if address and name.startswith(address) else "")
        for name, id, system, address, node in zip(*columns, strict=True)
    ]
