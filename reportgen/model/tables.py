"""The input tables: one schema for reading, the blank workbook and the reference."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

Kind = Literal[
    "text", "number", "integer", "year", "diameter", "flag", "choice", "category", "date"
]


@dataclass(frozen=True)
class Column:
    name: str
    title: str
    kind: Kind = "text"
    unit: str = ""
    required: bool = False
    default: float | str | bool | None = None
    hint: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)

    @property
    def heading(self) -> str:
        return f"{self.title}, {self.unit}" if self.unit else self.title


@dataclass(frozen=True)
class TableSpec:
    name: str
    title: str
    hint: str
    columns: tuple[Column, ...]

    def __getitem__(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


def _number(name: str, title: str, unit: str = "", hint: str = "") -> Column:
    return Column(name, title, "number", unit, hint=hint)


def _required(column: Column) -> Column:
    return replace(column, required=True)


def _unknown_if_empty(name: str, title: str) -> Column:
    return Column(name, title, "flag", hint="да или нет; пусто – нет сведений")


LAYINGS = {
    "overground": "надземная",
    "channel": "канальная",
    "channelless": "бесканальная",
    "basement": "подвальная",
}
ROLES = {"main": "магистральная", "distribution": "распределительная", "hot_water": "ГВС"}
BUILDINGS = {"residential": "жилое", "public": "общественное", "industrial": "промышленное"}
PERIODS = {"season": "отопительный", "tests": "испытания", "summer": "межотопительный"}
# Marks a logged event that may be a test or a planned shutdown. Users cannot enter this value.
UNCLEAR_PERIOD = "unclear"
CAUSES = {"boiler": "котел", "fuel": "топливо", "power": "электроснабжение", "water": "вода"}
ACTIONS = {
    "replace": "замена участка",
    "link": "новый участок",
    "source": "изменение источника",
    "valves": "установка задвижки",
}
ACCIDENTS = {
    "segment": "участок",
    "source": "источник",
    "boiler": "котел",
    "fuel": "топливо",
    "pumps": "сетевые насосы",
}
SHUTOFFS = {"start": "в начале", "end": "в конце", "both": "с обеих сторон", "none": "нет"}
STATION_KINDS = {"substation": "ЦТП", "pump": "насосная"}
PRICED_WORKS = {
    "boiler": "котел",
    "backup": "местный резервный источник",
    "power": "резервное электроснабжение",
    "fuel": "резервное топливо",
    "water": "резервное водоснабжение",
    "pumps": "резервный насос",
    "tanks": "баки-аккумуляторы",
    "valves": "задвижки",
    "head": "повышение напора",
    "losses": "снижение потерь",
    "repair": "ускорение ремонта",
}

_SYSTEM = Column("system", "Система", hint="Имена узлов действуют в пределах своей системы")
_TO_SYSTEM = Column("to_system", "Система конца", hint="Только для перемычки между системами")
_LENGTH = _number("length_m", "Длина", "м", "По трассе")
_DIAMETER = Column("diameter_mm", "Диаметр", "diameter", "мм", hint="Внутренний или условный")
_LAYING = Column("laying", "Прокладка", "choice", choices=LAYINGS)
_REPAIR = _number("repair_h", "Время восстановления", "ч")
_LOAD = _number("load_gcal_h", "Нагрузка", "Гкал/ч", "Отопление и вентиляция, без ГВС")
_CAPACITY = _number("net_capacity_gcal_h", "Мощность нетто", "Гкал/ч")
_LOSSES = _number("losses_gcal_h", "Потери в сетях", "Гкал/ч")
_HEAD = _number("head_m", "Располагаемый напор", "м", "На коллекторах источника")
_SUPPLY_TEMP = _number("supply_temp", "Температура подачи", "°C")
_RETURN_TEMP = _number("return_temp", "Температура обратной воды", "°C")
_SOURCE = Column("source", "Источник")
_SEGMENT = Column("segment", "Участок", hint="Номер из таблицы участков")
_DATE = Column("date", "Дата", "date", required=True)
_UNDERSUPPLY = _number("undersupply_gcal", "Недоотпуск", "Гкал")
_RESERVES = (
    _unknown_if_empty("reserve_fuel", "Резервное топливо"),
    _unknown_if_empty("reserve_power", "Резервное электроснабжение"),
    _unknown_if_empty("reserve_water", "Резервное водоснабжение"),
    _unknown_if_empty("reserve_pumps", "Резервные насосы"),
)
_PIPE = (
    _required(_LENGTH),
    _required(_DIAMETER),
    Column("year", "Год прокладки", "year", required=True, hint="Или последней перекладки"),
    _number("age_years", "Срок эксплуатации", "лет", "Вместо года прокладки"),
    _LAYING,
    Column("role", "Назначение", "choice", choices=ROLES, hint="Сети ГВС идут только в статистику"),
    Column("valves", "Число задвижек", "integer", default=0),
    _number("valve_spacing_m", "Расстояние между задвижками", "м", "Между секционирующими"),
    _number("failure_rate", "Интенсивность отказов", "1/(км·ч)", "Вместо расчета по формуле"),
    replace(_REPAIR, hint="Вместо расчета по формуле"),
    Column("roughness_mm", "Шероховатость", "number", "мм", default=0.5),
)

PATHS = TableSpec(
    "paths",
    "Пути",
    "Расчетные пути от источника до потребителя, строка на участок. Заменяет участки сети",
    (
        Column("path", "Путь", required=True, hint="Номер или название пути"),
        _SOURCE,
        Column("consumer", "Потребитель"),
        Column("id", "Номер участка", hint="Один номер на двух путях – одна и та же труба"),
        Column("order", "Порядок от источника", "integer"),
        replace(_LOAD, hint="Нагрузка потребителя в конце пути"),
        *_PIPE,
    ),
)
SEGMENTS = TableSpec(
    "segments",
    "Участки",
    "Все участки тепловых сетей. Направление и порядок строк значения не имеют",
    (
        Column("id", "Номер участка"),
        _SYSTEM,
        Column("from", "Начало", hint="Имя узла. Без начала и конца – итоги системы без схемы"),
        Column("to", "Конец", hint="Имя узла"),
        *_PIPE,
        Column("reserve", "Резервная перемычка", "flag", default=False, hint="Нормально закрыта"),
        _TO_SYSTEM,
        Column("pump_head_m", "Напор насосной", "number", "м", default=0, hint="От начала к концу"),
        Column("in_service", "В работе", "flag", default=True, hint="«нет» – участок отключен"),
        replace(
            _DIAMETER, name="return_diameter_mm", title="Диаметр обратного", hint="Если он другой"
        ),
        Column(
            "ring_confirmed",
            "Кольцо подтверждено",
            "flag",
            default=False,
            hint="Кольцо через этот участок действительно существует",
        ),
        Column(
            "shutoff",
            "Отключающие задвижки",
            "choice",
            choices=SHUTOFFS,
            hint="На каких концах участка они стоят; пусто – на обоих",
        ),
    ),
)
CONSUMERS = TableSpec(
    "consumers",
    "Потребители",
    "Здания или группы зданий. На одном узле их может быть несколько",
    (
        Column("id", "Номер потребителя"),
        Column("name", "Наименование"),
        _SYSTEM,
        Column("node", "Узел", hint="Как в таблице участков; пусто – неизвестен"),
        _required(_LOAD),
        _number("hot_water_gcal_h", "Нагрузка ГВС", "Гкал/ч", "Среднечасовая"),
        Column("category", "Категория", "category", default=2, hint="1, 2 или 3"),
        Column("building", "Тип здания", "choice", default="residential", choices=BUILDINGS),
        Column("backup", "Местный резервный источник", "flag", default=False),
        _number("beta_h", "Коэффициент аккумуляции", "ч"),
        _number("indoor_temp", "Расчетная температура в помещениях", "°C"),
        _number("min_indoor_temp", "Минимально допустимая температура", "°C"),
        Column("address", "Адрес"),
        Column("social", "Социально значимый", "flag", hint="Если пусто, по наименованию"),
    ),
)
SOURCES = TableSpec(
    "sources",
    "Источники",
    "Котельные и ТЭЦ",
    (
        Column("id", "Источник", required=True, hint="Номер или краткое имя"),
        Column("name", "Наименование"),
        _SYSTEM,
        Column("node", "Узел", hint="Если пусто, совпадает с именем источника"),
        _HEAD,
        replace(_SUPPLY_TEMP, default=95),
        replace(_RETURN_TEMP, default=70),
        _CAPACITY,
        _LOSSES,
        replace(_LOAD, hint="Если пусто, сумма нагрузок потребителей"),
        Column("category", "Категория", "category", hint="Если пусто, по потребителям"),
        *_RESERVES,
        _unknown_if_empty("open_system", "Открытая система"),
        _number("tanks_m3", "Баки-аккумуляторы", "м³", "Общая вместимость"),
        _number("hot_water_gcal_h", "Нагрузка ГВС", "Гкал/ч", "Если пусто, по потребителям"),
        _number("loss_reduction_cost_rub", "Затраты на снижение потерь", "руб.", "Для окупаемости"),
        Column("operator", "Теплоснабжающая организация", hint="ЕТО"),
        Column("settlement", "Населенный пункт"),
        Column("official_grade", "Официальная оценка надежности", hint="Оценка органа власти"),
        Column("fuel", "Основное топливо"),
        _number("supply_head_m", "Давление в подающем трубопроводе", "м", "На коллекторах"),
        _number("return_head_m", "Давление в обратном трубопроводе", "м", "На коллекторах"),
        Column("no_failures", "Работал без отказов", "flag", hint="За все годы статистики"),
        Column(
            "hot_water_shed",
            "ГВС отключается при аварии",
            "flag",
            hint="Если пусто: в открытой системе нет, в закрытой да",
        ),
    ),
)
BOILERS = TableSpec(
    "boilers",
    "Котлы",
    "Котлы источников; одинаковые можно записать одной строкой",
    (
        _required(_SOURCE),
        Column("name", "Марка"),
        _required(_number("capacity_gcal_h", "Мощность", "Гкал/ч", "Одного котла")),
        Column("count", "Количество", "integer", default=1),
        _number("steam_t_h", "Паропроизводительность", "т/ч", "Только для паровых котлов"),
        _number("failure_rate_per_year", "Интенсивность отказов", "1/год"),
        _REPAIR,
    ),
)
NODES = TableSpec(
    "nodes",
    "Узлы",
    "Координаты для карт: X и Y либо долгота и широта. Без них строится условная схема",
    (
        Column("id", "Узел", required=True),
        _SYSTEM,
        _number("x", "X", "м", "На восток"),
        _number("y", "Y", "м", "На север"),
        _number("longitude", "Долгота", "°", "Вместо X"),
        _number("latitude", "Широта", "°", "Вместо Y"),
        _number("elevation_m", "Геодезическая отметка", "м"),
    ),
)
FAILURES = TableSpec(
    "failures",
    "Отказы",
    "Журнал отказов тепловых сетей",
    (
        _DATE,
        _SEGMENT,
        replace(_SYSTEM, hint="Если участок неизвестен"),
        Column("period", "Период", "choice", choices=PERIODS),
        _REPAIR,
        Column("start", "Начало отключения", "date", hint="Вместо времени восстановления"),
        Column("end", "Окончание ремонта", "date", hint="Вместо времени восстановления"),
        _DIAMETER,
        _UNDERSUPPLY,
        Column("year", "Год", "year", hint="Вместо даты, если известно только число отказов"),
        Column("count", "Число отказов", "integer", hint="Если пусто, строка – один отказ"),
    ),
)
SOURCE_FAILURES = TableSpec(
    "source_failures",
    "Отказы источников",
    "Отказы, из-за которых источник снизил или прекратил отпуск теплоты",
    (
        _DATE,
        _required(_SOURCE),
        _required(_REPAIR),
        Column("cause", "Причина", "choice", choices=CAUSES),
        _number("shortfall_gcal_h", "Недопоставленная мощность", "Гкал/ч"),
        _number("flow_t_h", "Расход теплоносителя", "т/ч", "Вместо недопоставленной мощности"),
        _SUPPLY_TEMP,
        _RETURN_TEMP,
        _UNDERSUPPLY,
    ),
)
TEMPERATURES = TableSpec(
    "temperatures",
    "Повторяемость температур",
    "Часы стояния температур наружного воздуха за отопительный период",
    (
        _required(_number("temp", "Температура", "°C", "Середина градации")),
        _required(_number("hours", "Повторяемость", "ч")),
    ),
)
PRICES = TableSpec(
    "prices",
    "Цены",
    "Стоимость перекладки одного метра трассы",
    (_required(_DIAMETER), _required(_number("rub_per_m", "Цена", "руб./м")), _LAYING),
)
MEASURES = TableSpec(
    "measures",
    "Мероприятия",
    "Уже намеченные мероприятия. Строки без варианта входят во все варианты",
    (
        Column("action", "Мероприятие", "choice", required=True, choices=ACTIONS),
        Column("year", "Год", "year", required=True),
        Column("variant", "Вариант"),
        Column("name", "Описание"),
        replace(_SEGMENT, hint="Заменяемый участок, участок с новой задвижкой или номер нового"),
        _SYSTEM,
        Column("from", "Начало", hint="Для нового участка; для задвижки – узел, где она встанет"),
        Column("to", "Конец", hint="Для нового участка"),
        _TO_SYSTEM,
        _LENGTH,
        replace(_DIAMETER, hint="Для нового участка или при смене диаметра"),
        Column("reserve", "Резервная перемычка", "flag", default=False),
        replace(_SOURCE, hint="Изменяемый источник; далее его новые показатели"),
        _HEAD,
        _CAPACITY,
        _LOSSES,
        *_RESERVES,
        _number("cost_rub", "Стоимость", "руб."),
    ),
)
SCENARIOS = TableSpec(
    "scenarios",
    "Сценарии",
    "Свои сценарии аварий. Строки с одним названием – одновременные отказы",
    (
        Column("name", "Сценарий", required=True),
        Column("failure", "Что отказывает", "choice", required=True, choices=ACCIDENTS),
        Column("element", "Элемент", required=True, hint="Номер участка или источник"),
        _number("outdoor_temp", "Температура наружного воздуха", "°C", "Если пусто, расчетная"),
        _number("duration_h", "Продолжительность", "ч", "Если пусто, время восстановления"),
    ),
)
LINKS = TableSpec(
    "links",
    "Возможные перемычки",
    "Где перемычку можно или нельзя проложить",
    (
        _SYSTEM,
        Column("from", "Начало", required=True, hint="Имя узла"),
        Column("to", "Конец", hint="Пусто при запрете – любая перемычка от начала"),
        _TO_SYSTEM,
        _LENGTH,
        _DIAMETER,
        _number("cost_rub", "Стоимость", "руб."),
        Column("allowed", "Допустима", "flag", default=True, hint="«нет» – прокладывать нельзя"),
    ),
)
VALVES = TableSpec(
    "valves",
    "Задвижки",
    "Запорная арматура в узлах сети",
    (
        Column("node", "Узел", required=True, hint="Как в таблице участков"),
        _SYSTEM,
        Column("closed", "Закрыта", "flag", default=False, hint="В нормальном режиме"),
        replace(_SEGMENT, hint="На котором она стоит; пусто – на всех участках узла"),
        Column("name", "Наименование", hint="Служит узлом, если тот не указан"),
    ),
)
STATIONS = TableSpec(
    "stations",
    "ЦТП и насосные",
    "Центральные тепловые пункты и насосные станции",
    (
        Column("id", "Наименование", required=True),
        Column("node", "Узел", hint="Если пусто, совпадает с наименованием"),
        _SYSTEM,
        Column("kind", "Вид", "choice", choices=STATION_KINDS),
        _number("failure_rate_per_year", "Интенсивность отказов", "1/год"),
        _REPAIR,
        _unknown_if_empty("reserve_power", "Резервное электроснабжение"),
        _unknown_if_empty("reserve_pumps", "Резервные насосы"),
    ),
)
WORK_PRICES = TableSpec(
    "work_prices",
    "Цены работ",
    "Стоимость работ, кроме прокладки труб",
    (
        Column("kind", "Вид работ", "choice", required=True, choices=PRICED_WORKS),
        _required(
            _number("rub", "Цена", "руб.", "Котел и местный источник – за Гкал/ч, баки – за м³")
        ),
    ),
)
_OF_NEED = "Доля от потребности"
OPERATORS = TableSpec(
    "operators",
    "Аварийные службы",
    "Готовность теплоснабжающих организаций к аварийному ремонту и испытания сетей",
    (
        Column("operator", "Теплоснабжающая организация", required=True),
        Column("repair_service", "Аварийная служба", hint="Состав и режим работы"),
        _number("staff_percent", "Укомплектованность персоналом", "%", _OF_NEED),
        _number("machines_percent", "Оснащенность машинами", "%", _OF_NEED),
        _number("stock_percent", "Запас материалов", "%", _OF_NEED),
        _number("generators_percent", "Передвижные электростанции", "%", _OF_NEED),
        Column("pressure_test_year", "Год гидравлических испытаний", "year", hint="Последних"),
        Column("temperature_test_year", "Год температурных испытаний", "year", hint="Последних"),
    ),
)
CORRECTIONS = TableSpec(
    "corrections",
    "Исправления",
    "Значения, которые действуют вместо записанных в других таблицах или дополняют их",
    (
        Column("table", "Таблица", required=True, hint="Например, Участки"),
        replace(_SYSTEM, hint="Если имя повторяется в разных системах"),
        Column("object", "Объект", required=True, hint="Номер или имя; «*» – все строки"),
        Column("field", "Поле", required=True, hint="Столбец, например Год прокладки"),
        Column("value", "Значение", required=True, hint="«(пусто)» стирает значение"),
        Column("was", "Было", hint="Прежняя запись; о ее изменении программа спросит"),
        Column("reason", "Основание", hint="Приводится в главе"),
    ),
)

# What a measure can change at a source.
SOURCE_CHANGES = sorted(
    {c.name for c in MEASURES.columns} & {c.name for c in SOURCES.columns} - {"name", "system"}
)

# An empty log means that nothing failed; so does a log whose only row says `NO_FAILURES`.
LOGS = (FAILURES.name, SOURCE_FAILURES.name)
NO_FAILURES = "Отказов не было"

TABLES = {
    table.name: table
    for table in (
        PATHS,
        SEGMENTS,
        CONSUMERS,
        SOURCES,
        BOILERS,
        NODES,
        FAILURES,
        SOURCE_FAILURES,
        TEMPERATURES,
        PRICES,
        MEASURES,
        SCENARIOS,
        LINKS,
        VALVES,
        STATIONS,
        WORK_PRICES,
        OPERATORS,
        CORRECTIONS,
    )
}
