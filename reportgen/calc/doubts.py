"""The doubts that can make a pass conditional, in the order in which they are named."""

from reportgen.calc.capacity import CAUTIOUS_LOSS_SHARE
from reportgen.calc.categories import LIKELY_FIRST_CATEGORY
from reportgen.calc.network.assumptions import STATION_HEAD, STATION_REPAIR, VALVE_POSITIONS
from reportgen.calc.network.findings import HIGH_HEAD, SHORT_HEAD
from reportgen.calc.norms import SECOND_CATEGORY_LIMIT_H
from reportgen.model.findings import Assumption
from reportgen.model.shared_assumptions import READING_DOUBTS, SUSPECT_RING

_TOO_LONG = f"дольше {SECOND_CATEGORY_LIMIT_H:.0f} ч"

UNKNOWN_CAPACITY = Assumption(
    "unknown_capacity",
    "Мощность источника не задана; принято, что он может взять на себя нагрузку соседнего.",
    needs="мощность источника или состав его котлов",
    condition="источнику с неизвестной мощностью хватит ее на чужую нагрузку",
)
LOSSES_NOT_GIVEN = Assumption(
    "losses_not_given",
    "Потери тепловой мощности в сетях не заданы и приняты равными нулю. Выводы проверены и при "
    f"потерях, равных {CAUTIOUS_LOSS_SHARE * 100:.0f} % нагрузки.",
    needs="потери тепловой мощности в сетях",
    condition="потери в сетях не превышают запаса мощности",
)
UNPLACED_PIPES = Assumption(
    "unplaced_pipes",
    "У части участков системы не указаны начало и конец. Принято, что они не лежат на пути "
    "к потребителям, место которых на схеме известно.",
    needs="начало и конец этих участков",
    condition="участки, не нанесенные на схему, не лежат на пути к потребителю",
)
ASSUMED_YEAR = Assumption(
    "assumed_year",
    "Точный год прокладки части участков неизвестен; в перечне участков он помечен звездочкой.",
    needs="годы прокладки участков",
    condition="участки с неизвестным годом прокладки не старше, чем принято в расчете",
)
LONG_REPAIR = Assumption(
    "logged_long_repair",
    f"В журнале отказов есть перерывы {_TOO_LONG}. Требование второй категории проверено "
    "по расчетному времени восстановления.",
    needs="сведения о причинах долгих ремонтов и об их устранении",
    condition=f"перерывы {_TOO_LONG}, записанные в журнале отказов, не повторятся",
)
LONG_STOP = Assumption(
    "logged_long_stop",
    f"В журнале отказов источников есть прекращения или снижения подачи {_TOO_LONG}. Требование "
    "второй категории проверено по расчету.",
    needs="сведения о резервах источника и об устранении причин долгих остановок",
    condition=f"перерывы в работе источника {_TOO_LONG} не повторятся",
)
CAPACITY_DEFICIT = Assumption(
    "capacity_deficit",
    "При расчетной температуре наружного воздуха мощности источников не хватает, чтобы "
    "поддерживать в зданиях допустимую температуру, даже без отказов. Показатели сетей "
    "рассчитаны так, будто в нормальном режиме потребители получают теплоту полностью.",
    needs="уточненные мощность источника и нагрузки",
    condition="дефицит мощности источника будет устранен",
)
LOW_FLOOR = Assumption(
    "low_floor_temp",
    "Для потребителя второй категории задана допустимая температура ниже нормативной; "
    "расчет выполнен по заданной.",
    needs="категория потребителя и тип здания",
    condition="в здании действительно допустима температура ниже нормативной",
)
WORKING_PROBABILITY = Assumption(
    "working_probability",
    "Норматив вероятности выполнен только потому, что формула не учитывает отказы во время "
    "ремонта других участков сети.",
    needs="фактическая частота отказов сети по журналу",
    condition="отказы на пути к потребителю не совпадают с ремонтом других участков",
)
LOG_RATE = Assumption(
    "log_rate",
    "По журналу отказов сети повреждаются чаще, чем принято в расчете, и случайностью это не "
    "объяснить. Выводы проверены и при частоте отказов по журналу.",
    needs="перекладка повреждаемых участков или расчет по частоте отказов из журнала",
    condition="сети будут повреждаться реже, чем записано в журнале отказов",
)
LOG_REPAIRS = Assumption(
    "log_repairs",
    "По журналу отказов ремонты в среднем длятся дольше расчетного времени. Выводы проверены и "
    "при фактической длительности ремонтов.",
    needs="ускорение ремонтов или расчет по времени восстановления из журнала",
    condition="ремонты будут укладываться в расчетное время",
)
CLIMATE = Assumption(
    "climate",
    "Заданный климат мягче справочного. Выводы проверены и при данных СП 131.13330.2025.",
    needs="климатические параметры, сверенные с СП 131.13330",
    condition="климатические параметры заданы верно",
)
# No missing data can settle these: `needs` names works, or a choice of method.
OF_LOG = (LOG_RATE.kind, LOG_REPAIRS.kind)

# With these no cautious case can be calculated, so no check is sure.
OF_DATA = tuple(doubt.kind for doubt in READING_DOUBTS)
DOUBTS = {
    doubt.kind: doubt
    for doubt in (
        *READING_DOUBTS,
        SUSPECT_RING,
        VALVE_POSITIONS,
        STATION_HEAD,
        STATION_REPAIR,
        UNKNOWN_CAPACITY,
        LOSSES_NOT_GIVEN,
        UNPLACED_PIPES,
        ASSUMED_YEAR,
        LIKELY_FIRST_CATEGORY,
        LOW_FLOOR,
        CLIMATE,
        LOG_RATE,
        LOG_REPAIRS,
        LONG_REPAIR,
        LONG_STOP,
        CAPACITY_DEFICIT,
        SHORT_HEAD,
        HIGH_HEAD,
        WORKING_PROBABILITY,
    )
}
