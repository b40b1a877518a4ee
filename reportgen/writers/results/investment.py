"""The sheets for an investment programme: each work, its grounds, its size and its cost by year."""

import math
from typing import Any

import pandas as pd

from reportgen.calc.arrays import known
from reportgen.calc.results import Results
from reportgen.calc.whatif import Work
from reportgen.calc.whatif.edits import pipes_by_id
from reportgen.calc.whatif.works import PIPE_KINDS
from reportgen.writers.results.frames import Table

_RUBLES = "#,##0"
TITLES = {
    "position": ("№ п/п", "0"),
    "number": ("№ в главе", "0"),
    "served": ("Для скольких потребителей", "0"),
    "served_gcal_h": ("Для какой нагрузки, Гкал/ч", "0.000"),
    "title": ("Наименование мероприятия", ""),
    "grounds": ("Обоснование необходимости", ""),
    "place": ("Место расположения", ""),
    "old_size": ("Диаметр до реализации, мм", "General"),
    "new_size": ("Диаметр после реализации, мм", "General"),
    "start_year": ("Год начала", "0"),
    "end_year": ("Год окончания", "0"),
    "note": ("Примечание", ""),
    **{f"paid_{year}": (f"В том числе в {year} г., руб.", _RUBLES) for year in range(1950, 2251)},
}
_NAMES = {
    "relay": "Перекладка участка тепловой сети",
    "link": "Строительство резервной перемычки",
    "twin": "Строительство дублирующей линии",
    "enlarge": "Перекладка участка с увеличением диаметра",
    "valves": "Установка секционирующих задвижек, мест: {amount}",
    "head": "Обеспечение располагаемого напора не менее {amount} м",
    "boiler": "Установка резервных котлов: {count} шт., всего {amount} Гкал/ч",
    "losses": "Снижение потерь в сетях на {amount} Гкал/ч",
    "power": "Устройство второго ввода электроснабжения или установка генератора",
    "fuel": "Создание запаса резервного топлива",
    "water": "Устройство второго ввода водопровода или резервуара запаса воды",
    "pumps": "Установка резервного сетевого насоса",
    "repair": "Создание запаса узлов для восстановления котла за {amount} ч",
    "tanks": "Установка баков-аккумуляторов на {amount} м³",
    "backup": "Установка местного резервного источника на {amount} Гкал/ч",
}
_MEASURES = {
    "replace": _NAMES["relay"],
    "link": "Новый участок",
    "source": "Работы на источнике",
    "valves": "Установка задвижки",
}
_GROUNDS = {
    "probability": "Норматив вероятности безотказной работы",
    "availability": "Норматив коэффициента готовности",
    "emergency": "Аварийная норма подачи теплоты",
    "spacing": "Нормативное расстояние между задвижками",
    "category": "Требование категории потребителя",
    "source": "Подача теплоты при отказе наибольшего котла",
    "stops": "Норматив вероятности безотказной работы источника",
    "grade": "Повышение оценки надежности источника",
    "design_rule": "Резерв, предусмотренный сводами правил",
    "single_boiler": "Не менее двух котлов в котельной",
    "repeated_failures": "Повторные отказы в отопительный период",
    "shortage": "Мощность источника меньше нагрузки",
    "reserve": "Резерв сверх требований сводов правил",
    "hot_water": "Запас горячей воды",
}
_COLUMNS = (
    "position number title grounds system place segment length_m old_size new_size served "
    "served_gcal_h start_year end_year"
)


def position_numbers(results: Results) -> dict[Work, int]:
    """Each work's number in the chapter's tables, where several may share a row."""
    return {work: own.number for own in results.plan.positions for work in own.works}


def first_queue(results: Results) -> Table:
    programme, numbers = results.plan.programme, position_numbers(results)
    rows = _measures(results) + [_work(work, numbers[work]) for work in programme.works]
    beyond = {"note": "Не обеспечено бюджетом; в итог не входит"}
    return _sheet(rows, [_work(work) | beyond for work in programme.unfunded])


def recommended(results: Results) -> Table:
    numbers = position_numbers(results)
    return _sheet([_work(work, numbers[work]) for work in results.plan.recommended], [])


def _sheet(rows: list[dict[str, Any]], below_total: list[dict[str, Any]]) -> Table:
    if not rows and not below_total:
        return None
    rows = sorted(rows, key=lambda row: row["number"])
    rows = [row | {"position": position} for position, row in enumerate(rows, 1)]
    paid = sorted({name for row in rows for name in row if name.startswith("paid_")})
    total = {name: sum(row.get(name) or 0 for row in rows) or None for name in ("cost_rub", *paid)}
    rows += [total | {"title": "Итого"}, *below_total]
    columns = [*_COLUMNS.split(), "cost_rub", *paid, "note"]
    return pd.DataFrame(
        [[row.get(name) for name in columns] for row in rows], None, columns, object
    )


def _work(work: Work, number: int | None = None) -> dict[str, Any]:
    size = math.ceil(round(work.after or 0, 6)) if work.kind == "head" else work.amount
    amount = f"{round(size or 0, 3):g}".replace(".", ",")
    existing = work.kind in ("relay", "enlarge")
    notes = [
        work.cost_rub is None and "Стоимость не определена и в итог не входит",
        work.doubtful and work.kind == "link" and "Требуется подтвердить мощность источника",
        work.doubtful and work.kind != "link" and "Требуется подтвердить год прокладки",
        work.unchecked and "Требуется проверить давление в обратном трубопроводе у потребителей",
    ]
    return {
        "number": number,
        "title": _name(work).format(amount=amount, count=work.count),
        "served": work.served,
        "served_gcal_h": work.served_gcal_h,
        "grounds": _GROUNDS[work.cause],
        "system": work.system,
        "place": work.name or (f"{work.start} – {work.end}" if work.start else ""),
        "segment": work.segment,
        "length_m": work.length_m if work.kind in PIPE_KINDS else None,
        "old_size": (work.old_diameter_mm or work.diameter_mm) if existing else None,
        "new_size": work.diameter_mm,
        "start_year": work.start_year,
        "end_year": work.year,
        "cost_rub": work.cost_rub,
        "note": ". ".join(note for note in notes if note),
        **{f"paid_{year}": rub for year, rub in work.payments},
    }


def _name(work: Work) -> str:
    if work.kind == "repair" and not work.source:
        return "Создание запаса материалов и аварийной бригады для ремонта труб за {amount} ч"
    if work.kind == "pumps" and work.station:
        return "Установка резервного насоса"
    if work.kind == "tanks" and not work.amount:
        return "Установка баков-аккумуляторов"
    return "Строительство резервной дублирующей линии" if work.reserve else _NAMES[work.kind]


def _measures(results: Results) -> list[dict[str, Any]]:
    pipes = pipes_by_id(results.project).reindex(columns=["system", "from", "to", "diameter_mm"])
    sources = {source.inputs.id: source.inputs.name for source in results.sources}
    rows = []
    for position in results.plan.positions:
        if not (measure := position.measure):
            continue
        relaid = measure["action"] == "replace"
        own = (
            pipes.loc[measure["segment"]].fillna("")
            if relaid or measure["action"] == "valves"
            else measure
        )
        year, cost = int(measure["year"]), known(measure["cost_rub"])
        rows.append(
            {
                "title": measure["name"] or _MEASURES[measure["action"]],
                "number": position.number,
                "grounds": "Намечено ранее",
                "system": own["system"],
                "place": f"{own['from']} – {own['to']}"
                if own["from"]
                else sources.get(measure["source"]),
                "segment": measure["segment"],
                "length_m": known(measure["length_m"]),
                "old_size": float(own["diameter_mm"]) if relaid else None,
                "new_size": known(measure["diameter_mm"]),
                "start_year": year,
                "end_year": year,
                "cost_rub": cost,
                **({"note": "Стоимость не задана"} if cost is None else {f"paid_{year}": cost}),
            }
        )
    return rows
