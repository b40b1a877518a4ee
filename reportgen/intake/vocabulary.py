"""Other people's names for our tables, columns and choices.

Titles are separated by «|». Where a table has several titles of one column, the earlier wins.
Word order, endings, the `SHORTHAND` and the `FILLERS` do not matter.
"""

from dataclasses import replace

from reportgen.intake.text import fold
from reportgen.model.tables import CONSUMERS, SEGMENTS, TABLES, Column

SETTINGS_SHEET = "Параметры|Настройки|settings|parameters"
TABLE_TITLES = {
    "paths": "Путь|Расчетные пути|path",
    "segments": "Участок|Сети|Тепловые сети|Теплосети|Трубопроводы|Реестр участков|segment|pipes",
    "consumers": "Потребитель|Абоненты|Реестр потребителей|consumer",
    "sources": "Источник|Котельные|source",
    "boilers": "Котел|Котлоагрегаты|boiler",
    "nodes": "Узел|Координаты|node",
    "failures": "Журнал отказов|Статистика отказов|Повреждения|Журнал повреждений|Аварии",
    "source_failures": "Отказы источника|Отказы котельных|Отказы котлов|Журнал отказов источников",
    "temperatures": "Температуры|Градации температур",
    "prices": "Расценки",
    "measures": "План мероприятий",
    "scenarios": "Сценарий|Аварийные сценарии",
    "links": "Варианты перемычек",
}

FILLERS = (
    "участка трубопровода трубопроводов трубы труб тепловой тепловых сети сетей теплосети в на по "
    "для расчетная расчетный расчетное наименование имя название потребителя энергии наличие"
)
# The words on the right may stand in a title for those on the left, or beside them.
SHORTHAND = {
    "диаметр": "D|диам",
    "условный диаметр": "Ду|Dу|DN",
    "наружный диаметр": "Дн|Dн|Dнар",
    "внутренний диаметр": "Двн|Dвн",
    "условный": "усл",
    "наружный": "нар|наруж",
    "внутренний": "вн|внутр",
    "длина": "L|протяженность",
    "эксплуатацию": "экспл|эксп",
    "нагрузка": "Q",
    "вентиляция": "вент",
    "средняя": "ср|среднечасовая",
    "располагаемый": "располаг",
}
OUTER_DIAMETER = "Наружный диаметр|Наружный диаметр подающего|Дн|Dн|outer diameter"
_FROM = "Наименование начала участка|Начальный узел|Узел начала|Начальная камера|Начальная точка"
_TO = "Наименование конца участка|Конечный узел|Узел конца|Конечная камера|Конечная точка"
_SYSTEM = "Номер источника|Номер системы|Система теплоснабжения"
_SYSTEM_BY_SOURCE = f"{_SYSTEM}|Источник|Источник теплоснабжения|Котельная"
_SOURCE = "Источник теплоснабжения|Котельная|Номер источника"
_SEGMENT_ID = "Номер участка|Участок|Код участка|Идентификатор|Номер"

# By column name, or by "table.column" where the tables differ. "*" marks our own title's place.
COLUMN_TITLES = {
    "system": _SYSTEM_BY_SOURCE,
    "sources.system": _SYSTEM,
    "source": _SOURCE,
    "from": f"{_FROM}|От|Откуда|Узел 1",
    "to": f"{_TO}|Окончание|До|Куда|Узел 2",
    "segments.id": _SEGMENT_ID,
    "paths.id": "Участок|Код участка",
    "path": "Номер пути|Расчетный путь|Маршрут",
    "order": "Порядок|Порядковый номер",
    "length_m": "Протяженность|Длина в двухтрубном исчислении|Длина трассы|"
    "Протяженность в двухтрубном исчислении|Протяженность трассы|"
    "Длина в 2-х трубном исчислении|Длина в 2-трубном исчислении|Длина подающего",
    "diameter_mm": "Внутренний диаметр подающего|Внутренний диаметр|Dвн|Двн|*|Диаметр подающего|"
    "Условный диаметр|Диаметр условный ПТ|Условный диаметр подающего|Условный проход|"
    f"Диаметр условного прохода|Ду|Dу|DN|D|{OUTER_DIAMETER}",
    "return_diameter_mm": "Внутренний диаметр обратного|*|Диаметр условный ОТ",
    "failures.year": "",
    "failures.count": "Количество отказов",
    "year": "Год последней перекладки|Год перекладки|Год замены|Год реконструкции|*|"
    "Год прокладки или перекладки|Год прокладки (перекладки)|Год ввода в эксплуатацию|"
    "Год ввода в эксплуатацию (перекладки)|Год ввода|Год начала эксплуатации|Год постройки|"
    "Год строительства|Год укладки|Год монтажа|"
    "Дата ввода в эксплуатацию|Дата ввода|Дата прокладки|Год",
    "measures.year": "Год реализации|Год выполнения|Срок",
    "age_years": "Период эксплуатации|Продолжительность эксплуатации|Возраст",
    "laying": "Вид прокладки|Тип прокладки|Способ прокладки",
    "role": "Тип сети|Вид сети",
    "valves": "Количество задвижек|Задвижки",
    "valve_spacing_m": "Расстояние между секционирующими задвижками",
    "failure_rate": "Расчетная интенсивность отказов",
    "repair_h": "Расчетное время восстановления|Время ремонта|Продолжительность ремонта|"
    "Время устранения|Продолжительность|Длительность",
    "roughness_mm": "Шероховатость подающего|Эквивалентная шероховатость",
    "reserve": "Резерв|Резервный",
    "consumers.id": "Код|Идентификатор|Номер абонента|Номер",
    "consumers.name": "Потребитель|Название|Наименование потребителя|Абонент|Объект|Адрес|"
    "Адрес узла ввода",
    "node": "Наименование узла|Узел подключения|Узел присоединения|Точка подключения|"
    "Точка присоединения",
    "load_gcal_h": "Присоединенная нагрузка|Подключенная нагрузка|"
    "Нагрузка на отопление и вентиляцию|Договорная нагрузка",
    "heating": "Отопление|Отопительная нагрузка|Qот|Qо|Максимальная нагрузка на отопление|"
    "Максимальная часовая нагрузка на отопление",
    "ventilation": "Вентиляция|Вентиляционная нагрузка|Qвент|Qв|"
    "Максимальная нагрузка на вентиляцию|Максимальная часовая нагрузка на вентиляцию",
    "hot_water_gcal_h": "Средняя нагрузка на ГВС|ГВС|Нагрузка на горячее водоснабжение|Qгвс|"
    "ГВС средняя",
    "category": "Категория надежности|Категория надежности теплоснабжения",
    "building": "Назначение здания|Вид здания",
    "backup": "Резервный источник|Местный резерв",
    "beta_h": "Коэффициент тепловой аккумуляции|Коэффициент аккумуляции здания",
    "indoor_temp": "Температура внутр. воздуха для СО|Температура внутреннего воздуха",
    "sources.id": "Источник теплоснабжения|Котельная|Код|Идентификатор|Номер",
    "sources.name": "Наименование источника|Наименование котельной|Название",
    "head_m": "Напор|Располагаемый напор на выходе из источника",
    "supply_temp": "Температура в подающем тр-де|Температура в подающем",
    "return_temp": "Температура в обратном тр-де|Температура в обратном|Температура обратки",
    "net_capacity_gcal_h": "Располагаемая мощность нетто",
    "losses_gcal_h": "Потери",
    "boilers.name": "Марка котла|Тип котла|Котел|Наименование",
    "capacity_gcal_h": "Мощность котла|Теплопроизводительность|Установленная мощность",
    "count": "Количество котлов|Число котлов|Кол-во",
    "nodes.id": "Наименование узла|Наименование|node",
    "x": "Координата X",
    "y": "Координата Y",
    "longitude": "lon|lng",
    "latitude": "lat",
    "date": "Дата отказа|Дата повреждения|Дата аварии|Дата и время|Дата отключения|"
    "Дата начала|Дата обнаружения|Дата возникновения|Дата и время отказа|"
    "Дата и время обнаружения|Дата и время возникновения",
    "segment": "Номер участка|Наименование участка|Место повреждения",
    "start": "Начало|Время начала|Время отключения|Дата и время отключения|Дата и время начала|"
    "Начало ремонта|Время отказа|Время обнаружения|Время возникновения|start time",
    "end": "Конец|Окончание|Время окончания|Время включения|Дата и время включения|"
    "Дата и время окончания|Дата и время устранения|Дата и время восстановления|end time",
    "end_date": "Дата включения|Дата устранения|Дата восстановления",
    "flow_t_h": "Расход|Расход сетевой воды",
    "failures.from": _FROM,
    "failures.to": _TO,
    "undersupply_gcal": "Недоотпуск тепла|Недоотпуск теплоты",
    "cause": "Причина отказа",
    "temp": "Температура наружного воздуха|temperature",
    "hours": "Часы|Число часов|Часы стояния|Продолжительность|Повторяемость температур",
    "rub_per_m": "Стоимость|Удельная стоимость|price",
}

# ZuluThermo's field names, each with the title that carries its meaning and unit.
ZULU_FIELDS = {
    "Sys": "id",
    "Nist": "system",
    "Name": "name",
    "Adres": "Адрес",
    "Begin_uch": "from",
    "End_uch": "to",
    "L": "length_m",
    "Dpod": "Внутренний диаметр подающего",
    "Dobr": "Внутренний диаметр обратного",
    "Proklad": "laying",
    "Ke_pod": "roughness_mm",
    "Texp_nad": "age_years",
    "Lambda_r_nad": "failure_rate",
    "Tr_nad": "repair_h",
    "Qo_r": "Отопление, Гкал/ч",
    "Qsv_r": "Вентиляция, Гкал/ч",
    "Qgv_sred": "hot_water_gcal_h",
    "Tvso_r": "indoor_temp",
    "Beta_nad": "beta_h",
    "Tmin_nad": "min_indoor_temp",
    "T1_r": "supply_temp",
    "H_ras": "head_m",
}
ZULU_SIGNS = "Sys|Nist|Begin_uch|Qo_r|Номер источника|Наименование начала участка"
# In an export of segments these hold Zulu's own results, which must not override ours.
ZULU_RESULTS = "Время восстановления|Интенсивность отказов"
# Zulu writes 0 for a field that was never filled.
ZULU_ZERO_IS_BLANK = {
    *("system", "year", "age_years", "laying", "failure_rate", "repair_h", "roughness_mm"),
    *("diameter_mm", "beta_h", "indoor_temp", "min_indoor_temp", "supply_temp", "return_temp"),
    *("head_m", "category"),
}

_LOAD_PARTS = (
    replace(CONSUMERS["load_gcal_h"], name=name, title=title, required=False, hint=hint)
    for name, title, hint in (
        ("heating", "Нагрузка на отопление", "Вместо нагрузки"),
        ("ventilation", "Нагрузка на вентиляцию", "Складывается с нагрузкой на отопление"),
    )
)
_WHICH_SYSTEM = replace(SEGMENTS["system"], hint="Если номер повторяется в разных системах")
# Read from files and folded into the schema's own columns.
_EXTRA_COLUMNS = {
    "segments": (Column("span", "Наименование участка", hint="Вместо начала и конца"),),
    "sources": (Column("schedule", "Температурный график", unit="°C", hint="Например, 130/70"),),
    "consumers": tuple(_LOAD_PARTS),
    "failures": (
        Column("from", "Начало участка", hint="Вместо номера участка"),
        Column("to", "Конец участка", hint="Вместо номера участка"),
        Column("end_date", "Дата окончания", "date", hint="Если записана отдельно от времени"),
    ),
    "boilers": (_WHICH_SYSTEM,),
    "source_failures": (_WHICH_SYSTEM,),
    "scenarios": (_WHICH_SYSTEM,),
}
COLUMNS = {
    name: {column.name: column for column in (*table.columns, *_EXTRA_COLUMNS.get(name, ()))}
    for name, table in TABLES.items()
}
# A required column may be absent or empty where one of these stands in for it.
STAND_INS = {
    ("paths", "year"): "age_years",
    ("segments", "year"): "age_years",
    ("segments", "from"): "span",
    ("segments", "to"): "span",
    ("consumers", "node"): "name",
    ("consumers", "load_gcal_h"): "heating",
    ("sources", "id"): "name",
    ("nodes", "x"): "longitude",
    ("nodes", "y"): "latitude",
    ("failures", "date"): "start",
}

# The first pattern found in the cell decides. "" is a true answer that names none of our choices.
_CHOICE_PATTERNS = {
    "laying": {
        "бе[сз] ?к(ан|$)|^3$|^бк$|^б к$|ductless": "channelless",
        "канал| кан$|лот[ок]|тоннел|^2$|^нк$": "channel",
        "надз|назем|воздуш|эстакад|^1$|above ?ground|overhead": "overground",
        "подвал|помещен|техподп|здани|^4$": "basement",
        "^подз[а-я]*$|^underground$": "",
    },
    "role": {
        "магистр(?!.*гвс)": "main",
        "отоплен.*гвс|гвс.*отоплен": "",
        "гвс|горяч": "hot_water",
        "распред|квартал|разводящ": "distribution",
        "^отоплен|^тс$|^цо$": "",
    },
    "building": {
        "пром|производ": "industrial",
        "обществ|админ|соци|бюджет|нежил|школ|сад$|больниц|поликлин|магазин": "public",
        "^жил|мкд|многокварт|общежит|населен": "residential",
        "^проч[а-я]*$": "",
    },
    "period": {
        "испыт|опресс|^ги$": "tests",
        "(меж|не|вне) ?отоп|^лет|^моп$": "summer",
        "отоп|^зим|^оз?п$": "season",
    },
    "cause": {
        "кот(л|ел(?!ьн))": "boiler",
        "топлив|газ": "fuel",
        "электр": "power",
        "(^| )вод": "water",
    },
    "action": {
        "источник|котельн": "source",
        "замен|переклад|реконстр": "replace",
        "нов[ыа]|перемычк|строит": "link",
    },
    "failure": {
        "насос": "pumps",
        "топлив|газ": "fuel",
        "источник|котельн": "source",
        "кот[ел]": "boiler",
        "участ|труб": "segment",
    },
}
# A register answers «Резервное топливо» with the fuel's name.
FUELS = "мазут|дизел|^дт$|уголь|дров|нефт|печное|щепа|торф|пеллет|^суг$|газ"
CHOICE_PATTERNS = {
    column: {fold(pattern): choice for pattern, choice in patterns.items()}
    for column, patterns in _CHOICE_PATTERNS.items()
}
