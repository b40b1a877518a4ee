"""What is assumed of sources where their data is missing or doubtful."""

from dataclasses import replace

from reportgen.model.assumptions import Assumption
from reportgen.problems import Problem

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
    "Перебои в электро-, топливо- и водоснабжении источника не учтены, если за период "
    "статистики нет записей о его отказах.",
    needs="журнал отказов источника",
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
