"""What is assumed of sources where their data is missing or doubtful."""

from dataclasses import replace

from reportgen.calc.sources.hot_water import CAUTIOUS_HOT_WATER_SHARE
from reportgen.model.findings import Assumption, Problem

LOG_YEARS = Assumption(
    "source_log_years",
    "Журнал отказов источников начинается позже периода статистики; принято, что до первой "
    "записи отказов не было.",
    needs="число лет, за которые велся журнал отказов источников",
    condition="до первой записи в журнале отказов на источнике не было",
)
BOILERS_TOTAL = Assumption(
    "capacity_from_boilers",
    "Мощность нетто не задана и принята по сумме мощностей котлов, без вычета собственных нужд.",
    needs="мощность источника нетто",
)
SECOND_CATEGORY = Assumption(
    "source_category_not_given",
    "Категория потребителей источника не задана и принята второй.",
    needs="категория потребителей источника",
)
RAISED_CATEGORY = Assumption(
    "source_category_senior",
    "Категория источника старше категорий его потребителей; к ней отнесена вся его нагрузка.",
    needs="категории потребителей",
)
LOAD_OF_CONSUMERS = Assumption(
    "source_load_understated",
    "Нагрузка источника меньше суммы нагрузок его потребителей; в расчет принята эта сумма.",
    needs="уточненная нагрузка источника",
)
NOT_IN_LOG = Assumption(
    "source_not_in_log",
    "Записей об отказах источника за период статистики нет, как и справки о работе без отказов, "
    "поэтому вероятность его безотказной работы с нормативом не сопоставлена.",
    needs="журнал отказов источника или справка о том, что их не было",
    condition="у источника не было остановок, опасных для зданий",
)
NO_BOILERS = Assumption(
    "source_boilers_not_given",
    "Состав котлов не задан, поэтому подача теплоты при отказе наибольшего из них не проверена.",
    needs="число и мощность котлов",
    condition="источнику хватает мощности без наибольшего котла",
)
NO_LOAD = Assumption(
    "source_load_not_given",
    "Нагрузка источника не задана, поэтому подача теплоты при отказе котла не проверена.",
    needs="нагрузка источника",
    condition="источнику хватает мощности без наибольшего котла",
)
NO_REPAIR_TIME = Assumption(
    "boiler_repair_not_given",
    "Без наибольшего котла подача теплоты снижается в допустимых пределах, но на какое время, "
    "неизвестно.",
    needs="время ремонта наибольшего котла",
    condition="котел будет отремонтирован в допустимый срок",
)
UNDATED_RESERVE = Assumption(
    "reserve_after_stop",
    "Остановки источника по причине, от которой он теперь защищен резервом, в вероятности его "
    "безотказной работы не учтены.",
    needs="год ввода резерва (выполненное мероприятие на источнике)",
    condition="резерв введен после остановок, записанных в журнале, и предотвращает их",
)
UNCLEAR_STOP = Assumption(
    "stop_details_not_given",
    "Для части остановок источника не записаны причина, длительность или недопоставленная "
    "мощность. Выводы проверены и для полного прекращения подачи.",
    needs="причина, длительность и недопоставленная мощность по каждой остановке",
    condition="остановки, о которых нет подробных записей, не были опасны для зданий",
)
HOT_WATER_NOT_GIVEN = Assumption(
    "hot_water_not_given",
    "Горячее водоснабжение при аварии не отключается, а его нагрузка не задана и принята нулевой. "
    f"Выводы проверены и при нагрузке, равной {CAUTIOUS_HOT_WATER_SHARE * 100:.0f} % отопительной.",
    needs="нагрузка горячего водоснабжения",
    condition="нагрузка горячего водоснабжения не превышает запаса мощности",
)
HOT_WATER_SHED = Assumption(
    "hot_water_shed",
    "Принято, что на время ремонта котла горячее водоснабжение отключается.",
    needs="сведения о возможности отключить горячее водоснабжение",
    condition="при аварии можно отключить горячую воду",
)
STALE_ROWS = Assumption(
    "source_log_outside_years",
    "Записи об отказах источника, не относящиеся к периоду статистики, не учтены.",
)
OUT_OF_SEASON = Assumption(
    "source_failure_out_of_season",
    "Отказы источника, которые по дате приходятся на межотопительный период, в оценке не учтены.",
)
NO_CAUSE = Assumption(
    "source_failure_cause",
    "Отказы источника, причина которых не указана, отнесены к отказам котлов.",
    needs="причины отказов источника",
)
UNMEASURED = Assumption(
    "source_failure_unmeasured",
    "Для части отказов источника недоотпуск или время восстановления не записаны; средние "
    "значения определены по остальным записям или расчетом.",
    needs="недоотпуск и время восстановления по каждому отказу источника",
)
STEAM_RATE = Assumption(
    "boiler_reference_rate",
    "Интенсивность отказов паровых котлов не задана и принята по справочной зависимости.",
    needs="интенсивность отказов котлов",
)
EQUAL_REPAIR = Assumption(
    "boiler_repair_borrowed",
    "Время восстановления задано не для всех наибольших котлов; принято наибольшее из заданных.",
    needs="время восстановления котлов",
)


def about(entry: Assumption, name: str) -> Assumption:
    return replace(entry, subjects=(name,))


def warned(entry: Assumption, name: str, title: str, advice: str) -> Assumption:
    """The entry with a warning for the console."""
    warning = Problem(title, f"{name}. {entry.text}", advice, "warning")
    return replace(entry, subjects=(name,), warnings=(warning,))
