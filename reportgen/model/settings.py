"""The project's settings. Titles and descriptions are what the engineer sees in the workbook."""

from dataclasses import dataclass
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, ConfigDict, Field
from pydantic.fields import FieldInfo

FORMAT = 1
# What the engineer writes in the workbook for each of the settings' English words.
SETTING_WORDS = {
    "markov": "марковский",
    "gradations": "градации",
    "none": "нет",
    "log": "журнал",
    "formula": "формула",
    "least_cost": "наименьшие затраты",
    "relay_first": "сначала перекладка",
    "auto": "автоматически",
    "weasyprint": "встроенный",
    "office": "офисный",
    "maps": "карты",
    "scenarios": "сценарии",
    "segments": "участки",
}
# λ₀, 1/(km·h).
DEFAULT_FAILURE_RATE = 5.7e-6


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class ClimateSettings(Section):
    """The climate as the user gave it. `Project.climate` holds the values actually used."""

    station: str = Field(
        "", title="Метеостанция", description="Пункт из таблицы 5.1 СП 131.13330.2025"
    )
    region: str = Field("", title="Регион", description="Нужен, если название пункта повторяется")
    design_temp: float | None = Field(
        None,
        ge=-70,
        lt=8,
        title="Расчетная температура наружного воздуха, °C",
        description="Наиболее холодная пятидневка обеспеченностью 0,92",
    )
    mean_temp: float | None = Field(
        None, ge=-40, lt=8, title="Средняя температура отопительного периода, °C"
    )
    min_temp: float | None = Field(
        None, ge=-80, lt=8, title="Абсолютная минимальная температура, °C"
    )
    season_days: float | None = Field(
        None, gt=0, le=366, title="Продолжительность отопительного периода, сут"
    )
    hours_below_design: float = Field(
        120, ge=0, le=2000, title="Число часов с температурой ниже расчетной, ч"
    )


class MethodSettings(Section):
    network_method: Literal["markov", "gradations"] = Field(
        "markov",
        title="Метод расчета сетей",
        description="«марковский» (приложение 18 к приказу № 212) или «градации»",
    )
    age_cap_years: int | Literal["none"] = Field(
        25,
        title="Предельный расчетный возраст участка, лет",
        description="Более старые участки считаются имеющими этот возраст; «нет» – без предела",
    )
    pipes_per_segment: Literal[1, 2] = Field(
        1, title="Число труб на участке", description="2 – подающая и обратная отказывают порознь"
    )
    failure_rate: float | Literal["log"] = Field(
        DEFAULT_FAILURE_RATE,
        title="Начальная интенсивность отказов, 1/(км·ч)",
        description="Число или «журнал» – по таблице «Отказы»",
    )
    repair_time: Literal["formula", "log"] = Field(
        "formula", title="Время восстановления", description="«формула» или «журнал»"
    )
    statistics_years: int = Field(5, ge=1, le=50, title="Период статистики отказов, лет")
    beta_h: float = Field(40, gt=0, le=500, title="Коэффициент тепловой аккумуляции зданий, ч")
    indoor_temp: float = Field(20, gt=12, le=30, title="Расчетная температура в помещениях, °C")
    local_loss_share: float = Field(0.3, ge=0, le=5, title="Доля местных потерь напора")
    social_as_first: bool = Field(
        False,
        title="Социально значимые потребители – первой категории",
        description="«да» – перерыв их теплоснабжения не допускается",
    )
    max_return_head_m: float = Field(
        60,
        gt=5,
        le=250,
        title="Допустимый напор в обратном трубопроводе, м",
        description="У потребителя; 60 м – для чугунных радиаторов",
    )


class InputSettings(Section):
    assumed_year: int | None = Field(
        None,
        ge=1900,
        title="Год прокладки при отсутствии данных",
        description="Принимается для участков без года; допущение раскрывается в главе",
    )
    shared_systems: tuple[tuple[str, ...], ...] = Field(
        (),
        title="Источники с общей сетью",
        description="Номера источников (систем) одной сети, например: 1+2; 5+6",
    )
    folders: tuple[str, ...] = Field(
        (),
        title="Вложенные папки",
        description="Папки внутри папки проекта, файлы которых тоже читаются, через «;»",
    )
    columns: dict[str, str] = Field(
        default_factory=dict,
        title="Соответствие столбцов",
        description="Ваш заголовок = наш, например: Труба = Диаметр, мм; L тр = Длина, м",
    )
    tables: dict[str, str] = Field(
        default_factory=dict,
        title="Назначение файлов и листов",
        description="Файл или лист = наша таблица либо «пропустить», например: Лист1 = Участки",
    )
    systems: dict[str, str] = Field(
        default_factory=dict,
        title="Системы файлов и листов",
        description="Файл, лист или строки = их система, например: Лист1!5-20 = Котельная № 1",
    )
    ranges: dict[str, str] = Field(
        default_factory=dict,
        title="Границы таблиц",
        description="Файл или лист = ячейки его таблиц через запятую, например: Лист1 = A5:H40",
    )
    header_rows: dict[str, str] = Field(
        default_factory=dict,
        title="Строки заголовков",
        description="Файл или лист = строки его заголовка, например: Лист1 = 5-6",
    )
    turned: dict[str, str] = Field(
        default_factory=dict,
        title="Повернутые таблицы",
        description="Где объекты идут по столбцам, а показатели по строкам, например: Лист1 = да",
    )
    skip_rows: dict[str, str] = Field(
        default_factory=dict,
        title="Пропускаемые строки",
        description="Строка = начало ее текста или «*», например: Лист1!12 = Справочно",
    )
    aliases: dict[str, str] = Field(
        default_factory=dict,
        title="Другие названия",
        description="Как написано = имя источника или узла, например: ЦК = Котельная № 1",
    )
    consumer_nodes: dict[str, str] = Field(
        default_factory=dict,
        title="Узлы потребителей",
        description="Потребитель или источник = его узел, например: Школа = ТК-4",
    )
    confirmed_rings: tuple[str, ...] = Field(
        (),
        title="Подтвержденные кольца",
        description="По одному участку каждого кольца через «;», как их называет команда check",
    )
    laying_codes: dict[str, str] = Field(
        default_factory=dict,
        title="Коды прокладки",
        description="Ваш код = способ прокладки, например: 11 = канальная",
    )
    valves_complete: bool = Field(
        False,
        title="Перечень задвижек полон",
        description="«да» – в узлах, которых нет в таблице «Задвижки», задвижек нет",
    )
    dash_is_zero: bool = Field(
        False,
        title="Прочерк означает ноль отказов",
        description="В таблице числа отказов; иначе прочерк – это отсутствие сведений",
    )


class DocumentSettings(Section):
    label: str = Field("Глава", title="Обозначение части", description="Глава, Раздел или Книга")
    number: int = Field(11, ge=1, le=99, title="Номер главы")
    cipher: str = Field("", title="Шифр документа")
    developer: str = Field("", title="Разработчик")
    approval: str = Field(
        "",
        title="Гриф утверждения",
        description="Чем утверждается, например: постановлением администрации города",
    )
    approver_position: str = Field("", title="Должность утверждающего")
    approver_name: str = Field("", title="ФИО утверждающего")
    place: str = Field("", title="Место выпуска")
    year: int | None = Field(None, ge=1990, le=2200, title="Год выпуска")
    fictional: bool = Field(
        False, title="Вымышленные данные", description="«да» – глава помечается как учебный пример"
    )
    routes: tuple[str, ...] = Field(
        (),
        title="Определяющие потребители",
        description="Номера или наименования через «;»; если пусто, выбираются автоматически",
    )
    max_routes: int = Field(5, ge=1, le=100, title="Число путей, выбираемых автоматически")
    max_scenarios: int = Field(
        5,
        ge=0,
        le=1000,
        title="Число типовых сценариев, разбираемых подробно",
        description="Остальные приводятся в сводной таблице; свои сценарии разбираются всегда",
    )
    volume_rows: int = Field(
        2000,
        ge=0,
        title="Число строк для отдельного тома приложений",
        description="Если в перечнях участков и потребителей строк больше, они выносятся в том",
    )
    pdf_engine: Literal["auto", "weasyprint", "office"] = Field(
        "auto",
        title="Способ получения PDF",
        description="«автоматически», «встроенный» или «офисный» (из Word или LibreOffice)",
    )
    hearing_omits: tuple[Literal["maps", "scenarios", "segments"], ...] = Field(
        (),
        title="Исключить из версии для слушаний",
        description=(
            "«карты», «сценарии», «участки» через «;»; без них пишется chapter-hearing.pdf. "
            "Сценарии из плана ликвидации последствий аварий публиковать нельзя "
            "(приказ Минэнерго № 2234, п. 8.3.1)"
        ),
    )


class Norms(Section):
    """The limits that results are judged against. A project may only tighten them."""

    network_probability: float = Field(
        0.9, ge=0.9, lt=1, title="Норматив вероятности безотказной работы сетей"
    )
    availability: float = Field(0.97, ge=0.97, lt=1, title="Норматив коэффициента готовности")
    source_probability: float = Field(
        0.97, ge=0.97, lt=1, title="Норматив вероятности безотказной работы источника"
    )
    consumer_probability: float = Field(
        0.99, ge=0.99, le=1, title="Норматив вероятности безотказной работы установок потребителя"
    )
    system_probability: float = Field(
        0.86, ge=0.86, lt=1, title="Норматив вероятности безотказной работы системы"
    )
    emergency_supply_binding: bool = Field(
        False,
        title="Норма аварийной подачи обязательна",
        description="«да» – ее невыполнение при отказе участка от Ду 300 считается нарушением",
    )


class PlanSettings(Section):
    annual_budget: float | None = Field(
        None, gt=0, title="Годовой бюджет мероприятий, руб.", description="Нужна таблица «Цены»"
    )
    tariff: float | None = Field(
        None, gt=0, title="Тариф на тепловую энергию, руб./Гкал", description="Для окупаемости"
    )
    variant: str = Field(
        "",
        title="Принятый вариант развития",
        description="Вариант из таблицы «Мероприятия», для которого строится план; иначе первый",
    )
    strategy: Literal["least_cost", "relay_first"] = Field(
        "least_cost",
        title="Стратегия плана",
        description="«наименьшие затраты» или «сначала перекладка»",
    )


class Settings(Section):
    format: int = Field(FORMAT, ge=1, le=FORMAT, title="Версия формата")
    municipality: str = Field(min_length=1, title="Муниципальное образование")
    base_year: int = Field(ge=1950, le=2200, title="Базовый год")
    horizon_year: int | None = Field(
        None, ge=1950, le=2250, title="Расчетный срок, год", description="Без него нет плана замены"
    )
    previous: str = Field(
        "",
        title="Результаты прошлого года",
        description="Путь к прошлогоднему results.json относительно проекта",
    )
    climate: ClimateSettings = Field(default_factory=ClimateSettings, title="Климат")
    method: MethodSettings = Field(default_factory=MethodSettings, title="Методика")
    input: InputSettings = Field(default_factory=InputSettings, title="Исходные данные")
    document: DocumentSettings = Field(default_factory=DocumentSettings, title="Документ")
    norms: Norms = Field(default_factory=Norms, title="Нормативы")
    plan: PlanSettings = Field(default_factory=PlanSettings, title="План")


@dataclass(frozen=True)
class Setting:
    """Describes one setting. Its name and its title are unique across all sections."""

    section: str
    name: str
    info: FieldInfo

    @property
    def title(self) -> str:
        return self.info.title or self.name

    @property
    def unit(self) -> str:
        return self.title.partition(", ")[2] if self.types[0] in (int, float) else ""

    @property
    def words(self) -> list[str]:
        """Its values that are words, such as "log"."""
        return [member for member in self.types if isinstance(member, str)]

    @property
    def path(self) -> str:
        return f"{self.section}.{self.name}" if self.section else self.name

    @property
    def types(self) -> tuple[Any, ...]:
        """The plain types it may have, and the literal values it may take."""
        annotation = self.info.annotation
        is_union = get_origin(annotation) in (Union, UnionType)
        found: list[Any] = []
        for member in get_args(annotation) if is_union else (annotation,):
            origin = get_origin(member)
            found += get_args(member) if origin is Literal else [origin or member]
        return tuple(found)


_SECTION_MODELS: dict[str, Any] = {
    name: info.annotation
    for name, info in Settings.model_fields.items()
    if info.annotation in Section.__subclasses__()
}
# Each section's name and title.
SECTIONS = {name: Settings.model_fields[name].title or name for name in _SECTION_MODELS}
SETTINGS = {
    name: Setting(section, name, info)
    for section, model in {"": Settings, **_SECTION_MODELS}.items()
    for name, info in model.model_fields.items()
    if name not in SECTIONS
}
