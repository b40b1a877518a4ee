"""The entries that the assessment of consumers makes in the record of assumptions."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from reportgen.calc import doubts
from reportgen.calc.building_names import suggests_first_category
from reportgen.calc.categories import (
    LIKELY_FIRST_CATEGORY,
    below_normative_floor,
    likely_first_category,
)
from reportgen.calc.network import NetworkReliability
from reportgen.calc.network.assumptions import valve_and_station_assumptions
from reportgen.calc.network.normal import WORST_CONSUMER_HEAD_M
from reportgen.calc.network.topology import rows_of
from reportgen.calc.statistics import all_pipes, long_interruptions
from reportgen.calc.verdicts.survey import Survey
from reportgen.model.findings import Assumption
from reportgen.model.project import Project

Entries = Iterator[Assumption]

NO_PIPES = Assumption(
    "no_pipes",
    "Сведения о тепловых сетях системы не предоставлены, и надежность теплоснабжения ее "
    "потребителей не оценивалась.",
    needs="схема сетей или хотя бы их длины по диаметрам и годам прокладки",
    condition="тепловые сети системы отвечают нормативам",
)
TOTALS_ONLY = Assumption(
    "totals_only",
    "Схема сетей не предоставлена. Принято, что отказ любого участка оставляет без "
    "теплоты всех потребителей системы, поэтому показатели – оценки снизу.",
    needs="схема сетей",
    condition="расчет по схеме сетей подтвердит выполнение нормативов",
)
UNKNOWN_NODE = Assumption(
    "unknown_node",
    "Место присоединения потребителя неизвестно. Для него приняты показатели наименее "
    "надежного узла системы; его нагрузка учтена в балансе мощности, но не в расходах "
    "воды.",
    needs="узел присоединения",
    condition="расчет по месту присоединения подтвердит выполнение нормативов",
)
NO_SOURCE = Assumption(
    "no_source",
    "Сведения об источнике тепловой энергии не предоставлены, и его надежность не оценивалась.",
    needs="котлы, нагрузка и журнал отказов источника",
    condition="источник тепловой энергии отвечает нормативам",
)
UNLISTED_FIRST_CATEGORY = Assumption(
    "unlisted_first_category",
    "У источника могут быть потребители первой категории, но среди потребителей они не названы; "
    "сети проверены для второй категории.",
    needs="перечень потребителей с категориями",
    condition="потребителям первой категории, если они есть, обеспечена бесперебойная подача",
)
NO_CONSUMERS_ON_SCHEME = Assumption(
    "no_consumers_on_scheme",
    "Потребители, присоединенные к сетям системы, не перечислены, и надежность их теплоснабжения "
    "не оценивалась.",
    needs="перечень потребителей с нагрузками",
    condition="тепловые сети системы отвечают нормативам",
)


def consumer_assumptions(
    project: Project, survey: Survey, network: NetworkReliability | None
) -> list[Assumption]:
    """List the assumptions made in assessing the consumers."""
    entries = list(_coverage(survey))
    if survey.pipes is not None:
        unlisted = with_unlisted_first_category(project, survey)
        entries += _about(survey.systems["name"].iloc[unlisted], UNLISTED_FIRST_CATEGORY)
        entries += [*_pipes(project, survey, survey.pipes), *_buildings(project, survey)]
    if network is not None:
        entries += _hydraulics(project, network)
        entries += valve_and_station_assumptions(network.supply)
    return entries


def with_unlisted_first_category(project: Project, survey: Survey) -> list[int]:
    """The rows of the systems that may heat a first-category consumer who is not listed as one.

    The source's own category says so. Where no consumers are listed, so may its name, and so does
    treating socially significant consumers as first-category ones.
    """
    if project.sources is None:
        return []
    consumers, rows = survey.consumers, []
    with_first = set(consumers["system_row"][consumers["category"] == 1])
    for source in project.sources[["id", "name", "category"]].to_dict("records"):
        row = survey.row_of_source[source["id"]]
        system = survey.systems.iloc[row]
        by_name = pd.isna(source["category"]) and suggests_first_category(source["name"])
        likely = not system["consumers"] and (by_name or project.settings.method.social_as_first)
        if (source["category"] == 1 or likely) and row not in with_first:
            rows += [row] * (system["basis"] != "none")
    return sorted(set(rows))


def _about(names: Iterable[str], entry: Assumption) -> Entries:
    """Yield the entry with these subjects, if there are any. A blank name counts but is
    not listed.
    """
    if subjects := tuple(dict.fromkeys(names)):
        yield replace(entry, subjects=tuple(filter(None, subjects)))


def _figure(value: float) -> str:
    return f"{value:g}".replace(".", ",")


def _pipe_names(pipes: pd.DataFrame) -> list[str]:
    """Name pipes by their ends, or else by their ids."""
    if "from" not in pipes:
        return [f"участок {name}" for name in pipes["id"]]
    rows = pipes[["id", "from", "to"]].fillna("").to_numpy().tolist()
    return [f"{start} – {end}" if start else f"участок {name}" for name, start, end in rows]


def _coverage(survey: Survey) -> Entries:
    systems, consumers = survey.systems, survey.consumers
    if systems.empty:
        return
    yield from _about(systems["name"][systems["sources"] == 0], NO_SOURCE)
    unserved = (systems["basis"] == "network") & (systems["consumers"] == 0)
    yield from _about(systems["name"][unserved], NO_CONSUMERS_ON_SCHEME)
    yield from _about(
        systems["name"][systems["basis"] == "none"],
        NO_PIPES,
    )
    by_totals = systems[systems["basis"] == "totals"]
    yield from _about(
        by_totals["name"],
        TOTALS_ONLY,
    )
    yield from _about(
        by_totals["name"][by_totals["consumers"] == 0],
        Assumption(
            "no_consumers",
            "Потребители системы не перечислены; оценка дана для жилого дома второй категории.",
            needs="перечень потребителей с категориями",
        ),
    )
    yield from _about(
        consumers["name"][consumers["bound"] & (consumers["basis"] == "network")],
        UNKNOWN_NODE,
    )
    yield from _about(
        [] if survey.hot_water_only is None else survey.hot_water_only["name"],
        Assumption(
            "hot_water_only",
            "Потребитель получает только горячую воду, поэтому надежность его отопления не "
            "оценивалась.",
        ),
    )


def _pipes(project: Project, survey: Survey, pipes: pd.DataFrame) -> Entries:
    def systems_of(flags: pd.Series) -> pd.Series:
        return survey.systems["name"].iloc[np.unique(pipes["system_row"][flags])]

    years = [f"{year:.0f}" for year in np.unique(pipes["year"][pipes["year_assumed"]])]
    taken = f"Принят {years[0]} год." if len(years) == 1 else f"Приняты годы: {', '.join(years)}."
    entry = replace(doubts.ASSUMED_YEAR, text=f"{doubts.ASSUMED_YEAR.text} {taken}")
    yield from _about(systems_of(pipes["year_assumed"]), entry)
    in_network = pipes["system_row"].map(survey.systems["basis"]) == "network"
    yield from _about(systems_of(in_network & (pipes["basis"] == "totals")), doubts.UNPLACED_PIPES)
    if long_interruptions(project):
        yield doubts.LONG_REPAIR
    consumers = survey.consumers
    for entry, named_by in (
        (doubts.WORKING_PROBABILITY, "name"),
        (doubts.CLIMATE, "system_name"),
        (doubts.LOG_RATE, "system_name"),
        (doubts.LOG_REPAIRS, "system_name"),
        (doubts.LONG_STOP, "system_name"),
        (doubts.CAPACITY_DEFICIT, "system_name"),
    ):
        resting = np.array([entry.kind in kinds for kinds in consumers["depends_on"]], dtype=bool)
        names = consumers[named_by][resting].tolist()
        # A system that lists no consumers is judged as a whole.
        unlisted = survey.systems[survey.systems["consumers"] == 0]
        names += [n for n, kinds in unlisted[["name", "depends_on"]].values if entry.kind in kinds]
        yield from _about(names, entry)
    if any(project.defaulted.get((table, "valves")) for table in ("segments", "paths")):
        text = "Отказы задвижек не учтены на участках, где их число не задано."
        yield Assumption("no_valves", text, needs="число задвижек на участках")
    for column, what in (
        ("failure_rate", "интенсивность отказов взята"),
        ("repair_h", "время восстановления взято"),
    ):
        text = f"Для части участков {what} из исходных данных, а не по формуле."
        if (stated := pipes[column] > 0).all():
            text = text.replace("части", "всех")
        yield from _about(systems_of(stated), Assumption(f"stated_{column}", text))
    if not (pipes["failure_rate"] > 0).all():
        text = "Интенсивность отказов участка, если она не задана, рассчитана по методике."
        yield Assumption("rate_by_formula", text)
    if not (pipes["repair_h"] > 0).all():
        yield Assumption(
            "repair_by_formula",
            "Время восстановления участка, если оно не задано, найдено по формуле; незаданный "
            "диаметр обратной трубы принят равным диаметру подающей.",
        )
    given = all_pipes(project)
    assert given is not None
    if (given["role"] == "hot_water").any():
        yield Assumption(
            "hot_water_pipes", "Сети горячего водоснабжения учтены только в статистике отказов."
        )
    yield from _about(
        _pipe_names(given[~given["in_service"] & ~given["id"].isin(pipes["id"])]),
        Assumption(
            "switched_off",
            "Отключенные участки не несут нагрузки, не отказывают и резервом не служат.",
        ),
    )


def _buildings(project: Project, survey: Survey) -> Entries:
    consumers = survey.consumers[survey.consumers["basis"] != "none"]
    yield from _about(consumers["name"][likely_first_category(consumers)], LIKELY_FIRST_CATEGORY)
    yield from _about(consumers["name"][below_normative_floor(consumers)], doubts.LOW_FLOOR)
    if (consumers["basis"] == "paths").any():
        yield Assumption(
            "path_consumers",
            "В конце каждого расчетного пути находится здание второй категории с допустимой "
            "температурой 12 °C. Резервирование путей не учитывается.",
        )
    if (consumers["basis"] == "paths").all():
        return

    def blank(column: str) -> int:
        return project.defaulted.get(("consumers", column), 0)

    def whose(count: int) -> str:
        assert project.consumers is not None
        if count == len(project.consumers):
            return "потребителей"
        return f"части потребителей ({count} из {len(project.consumers)})"

    if count := blank("category"):
        text = f"Категория {whose(count)} не задана и принята второй."
        yield Assumption("default_category", text, needs="категория потребителей")
    if blank("backup") and ((consumers["category"] == 1) & ~consumers["backup"].eq(True)).any():
        yield Assumption(
            "default_backup",
            "Где местный резервный источник не указан, принято, что его нет. Прежде чем "
            "устанавливать его у потребителя первой категории, это следует проверить.",
            needs="сведения о местных резервных источниках",
        )
    if count := blank("building"):
        text = f"Тип здания у {whose(count)} не задан и принят жилым."
        yield Assumption("default_building", text, needs="тип зданий")
    if blank("beta_h") or blank("indoor_temp") or blank("min_indoor_temp"):
        method = project.settings.method
        yield Assumption(
            "default_cooling",
            "Для зданий без собственных данных приняты коэффициент аккумуляции "
            f"{_figure(method.beta_h)} ч и расчетная температура {_figure(method.indoor_temp)} "
            "°C, а допустимая температура взята по категории и типу здания.",
        )


def _hydraulics(project: Project, network: NetworkReliability) -> Entries:
    sources, segments, systems = network.sources, network.segments, network.supply.topology.systems
    served = sources[sources["system_index"].map(network.systems["consumers"]) > 0]
    yield from _about(
        served["name"][served["head_assumed"]],
        Assumption(
            "assumed_head",
            "Располагаемый напор источника не задан. Он подобран так, чтобы у каждого "
            f"потребителя оставалось не менее {_figure(WORST_CONSUMER_HEAD_M)} м.",
            needs="располагаемый напор на коллекторах",
        ),
    )
    for column, what, value in (
        ("supply_temp", "подачи", 95),
        ("return_temp", "обратной воды", 70),
    ):
        if project.defaulted.get(("sources", column)):
            text = f"Незаданная расчетная температура {what} принята равной {value} °C."
            yield Assumption(f"default_{column}", text, needs="температурный график источников")
    if project.defaulted.get(("segments", "roughness_mm")):
        yield Assumption(
            "default_roughness", "Шероховатость труб, если она не задана, принята равной 0,5 мм."
        )
    ringed = network.systems[network.systems["ring_segments"] > 0]
    yield from _about(
        ringed["name"],
        Assumption(
            "rings_in_use",
            "Участки колец считаются действующими трубами отопления, если в исходных данных "
            "не отмечено иное; где диаметр обратной трубы не задан, он "
            "равен диаметру подающей. Насосные станции учтены только там, где задан их напор.",
        ),
    )
    yield from _about(
        network.systems["name"][[len(set(s.zone[s.source_node])) > 1 for s in systems]],
        Assumption(
            "linked_zones",
            "Сети, соединенные только резервной перемычкой, работают раздельно, и вероятность "
            "рабочего состояния в показателях потребителя найдена без соседних сетей. "
            "Перемычка "
            "не открывается, если это ухудшит положение аварийной сети или приведет "
            "к недопустимому остыванию зданий в соседней.",
        ),
    )
    suspect = np.concatenate([system.suspect & system.on_suspect_ring for system in systems])
    yield from _about(_pipe_names(segments[suspect]), doubts.SUSPECT_RING)
    for index in ringed.index:
        own, system = rows_of(sources, index), systems[index]
        unknown = np.isnan(system.capacity_gcal_h)
        yield from _about(own["name"][unknown & (len(own) > 1)], doubts.UNKNOWN_CAPACITY)
        yield from _about(own["name"][~unknown & ~system.losses_given], doubts.LOSSES_NOT_GIVEN)
