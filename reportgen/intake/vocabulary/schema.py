"""The columns that are read: the schema's own, and others that are folded into those."""

from dataclasses import replace

from reportgen.model.tables import CONSUMERS, SEGMENTS, SOURCES, TABLES, Column


def _heat(name: str, title: str, hint: str) -> Column:
    return Column(name, title, "number", "Гкал/ч", hint=hint)


_WHICH_SYSTEM = replace(SEGMENTS["system"], hint="Если номер повторяется в разных системах")
_SETTLEMENT = replace(SOURCES["settlement"], hint="Помогает определить систему")
_MODE = Column("mode", "Режим ZuluGIS", "integer", hint="Четный – отключен или закрыта")
_BOILER_IN_SERVICE = replace(SEGMENTS["in_service"], hint="«нет» – котел не учитывается")
_EXTRA_COLUMNS = {
    "segments": (
        Column("span", "Наименование участка", hint="Вместо начала и конца"),
        _SETTLEMENT,
        Column("remark", "Примечание", hint="Если заполнено, кольца нужно подтвердить"),
        Column("relaid_m", "Заменено", "number", "м", hint="Если не весь, берется ранний год"),
        _MODE,
    ),
    "sources": (
        Column("schedule", "Температурный график", unit="°C", hint="Например, 130/70"),
        replace(CONSUMERS["address"], hint="Из него берется населенный пункт"),
        _heat("installed_gcal_h", "Установленная мощность", "Если нет нетто и располагаемой"),
        _heat("available_gcal_h", "Располагаемая мощность", "Если нет мощности нетто"),
        _heat("own_needs_gcal_h", "Собственные нужды", "Вычитаются из этих двух мощностей"),
        Column("boiler_count", "Количество котлов", "integer", hint="Вместо таблицы «Котлы»"),
        Column("boiler_name", "Марка котлов"),
        _heat("boiler_gcal_h", "Мощность котла", "Одного; если пусто, котлы считаются равными"),
        _BOILER_IN_SERVICE,
        Column("boiler_repair_h", "Время ремонта котла", "number", "ч", hint="Наибольшего"),
        _MODE,
    ),
    "consumers": (
        _heat("heating", "Нагрузка на отопление", "Вместо нагрузки"),
        _heat("ventilation", "Нагрузка на вентиляцию", "Складывается с нагрузкой на отопление"),
        Column("flow_t_h", "Расход теплоносителя", "number", "т/ч", hint="Вместо нагрузки"),
        Column("air_flow_t_h", "Расход на вентиляцию", "number", "т/ч", hint="Добавляется к нему"),
        replace(SEGMENTS["in_service"], hint="«нет» – потребитель отключен и не оценивается"),
        _SETTLEMENT,
        Column("street", "Улица", hint="Вместо адреса"),
        Column("house", "Дом", hint="Вместо адреса"),
        _MODE,
    ),
    "failures": (
        Column("from", "Начало участка", hint="Вместо номера участка"),
        Column("to", "Конец участка", hint="Вместо номера участка"),
        Column("end_date", "Дата окончания", "date", hint="Если записана отдельно от времени"),
        _SETTLEMENT,
        Column("indicator", "Показатель", hint="В таблице по годам читаются лишь числа отказов"),
    ),
    "boilers": (_WHICH_SYSTEM, _BOILER_IN_SERVICE),
    "source_failures": (_WHICH_SYSTEM,),
    "scenarios": (_WHICH_SYSTEM,),
    "stations": (replace(SEGMENTS["pump_head_m"], default=None, hint="В выходящие участки"),),
    "valves": (
        Column("in_service", "Положение", "flag", hint="«открыта» или «закрыта»"),
        Column("opening", "Степень открытия", "number", hint="Больше нуля – открыта"),
        _MODE,
    ),
}
COLUMNS = {
    name: {column.name: column for column in (*table.columns, *_EXTRA_COLUMNS.get(name, ()))}
    for name, table in TABLES.items()
}
# A required column may be absent or empty where one of these stands in for it.
STAND_INS = {
    ("paths", "year"): ("age_years",),
    ("segments", "year"): ("age_years",),
    ("consumers", "load_gcal_h"): ("heating", "ventilation", "flow_t_h", "air_flow_t_h"),
    ("sources", "id"): ("name",),
    ("valves", "node"): ("name",),
    ("stations", "id"): ("node",),
    ("failures", "date"): ("start", "year", "count"),
}
# A row cannot be placed or counted without these, so a wrong cell is an error, as if required.
ESSENTIAL = {
    *("id", "system", "to_system", "from", "to", "span", "node", "name", "order", "source"),
    *("heating", "ventilation", "shutoff"),
}
# These only add detail to a register, so that not even an error cell in them stops a build.
INCIDENTAL = {
    *("address", "settlement", "street", "house", "remark", "indicator", "operator", "fuel"),
    *("official_grade", "supply_head_m", "return_head_m", "elevation_m", "air_flow_t_h"),
    *("installed_gcal_h", "available_gcal_h", "own_needs_gcal_h"),
    *("boiler_count", "boiler_name", "boiler_gcal_h", "relaid_m"),
}
# What reading learns about a row besides its cells, with the value that says nothing.
MARKS: dict[str, dict[str, str | bool]] = {
    # `doubt` is why a ring through the pipe would be suspect; `continued`, that it shares a span.
    "segments": {"year_assumed": False, "doubt": "", "continued": False},
    "paths": {"year_assumed": False},
    "failures": {"says_none": False},
}
