"""What is said about a layer's geometry, on the console and in the chapter."""

from reportgen.intake.tables.table import DISAGREEMENT, EMPTY, Table
from reportgen.intake.text import figure
from reportgen.model.findings import Assumption, Check

_GEOMETRY = "Геометрия слоя"
_DISAGREE = "Имена узлов расходятся с картой"
COORDINATES = "Система координат"
_SNAP = "Линии соединяются концами, не дальше 0,5 м друг от друга."
_BY_GEOMETRY = Assumption(
    "geometry_over_names",
    "Там, где имена узлов в электронной модели повторяются или не согласуются с положением "
    "линий, связи участков определены по положению линий.",
    needs="выверенные имена узлов в электронной модели",
)
_LOOSE = Assumption(
    "loose_geometry",
    "Часть объектов электронной модели не примыкает к концам участков; их связи по карте "
    "не установлены.",
    needs="электронная модель с выверенными примыканиями",
)


def _metres(value: float) -> str:
    return f"{figure(round(value, 1 if value < 100 else 0))} м"


def bad_system(table: Table, row: int, message: str) -> None:
    part, _ = table.origin(row)
    advice = "Сохраните все слои в одной системе координат."
    part.report(None, "", COORDINATES, message, advice)


def guessed_system(table: Table, row: int, unit: str) -> None:
    part, _ = table.origin(row)
    text = (
        f"Система координат электронной модели не установлена; координаты приняты за {unit} "
        "по их значениям."
    )
    message = f"Система координат не указана или не отвечает значениям; они приняты за {unit}."
    advice = "Назначьте слою его систему координат и сохраните в GeoPackage."
    part.warn(None, "", COORDINATES, message, advice, Assumption("coordinate_units", text))


def heaped_up(segments: Table) -> None:
    message = "Линии слишком коротки или лежат в одной точке: координаты не похожи на метры."
    segments.report(None, "", COORDINATES, message, "Назначьте слою его систему координат.")


def not_a_line(segments: Table, row: int, is_named: bool) -> None:
    message = "У объекта нет геометрии или она не образует одну непрерывную линию."
    advice = "Начертите участок одной линией; ветвящуюся или разорванную разделите на участки."
    if is_named:
        segments.note(row, "", _GEOMETRY, f"{message} Связи взяты по именам узлов.", advice)
    else:
        segments.report(row, "", _GEOMETRY, message, advice)


def closed_line(segments: Table, row: int) -> None:
    message = "Линия кончается там же, где начинается; участок принят тупиковым."
    advice = "Исправьте линию или укажите имена обоих концов."
    segments.warn(row, "", _GEOMETRY, message, advice, _LOOSE)


def lengths_from_lines(segments: Table, rows: list[int]) -> None:
    assumption = Assumption(
        "length_from_geometry",
        "Длины участков, не указанные в исходных данных или равные нулю, измерены по линиям "
        "электронной модели, без учета компенсаторов и перепадов высот.",
        needs="длины участков по паспортам тепловых сетей",
    )
    segments.assume(rows, "length_m", "Длина измерена по линии.", assumption)


def out_of_scale(segments: Table, rows: list[int], ratio: float) -> None:
    scale = f"указанные длины составляют около {figure(float(f'{ratio:.2g}'))} длины линий"
    if rows:
        message = f"Длина не указана, а измерить ее нельзя: слой не в масштабе ({scale})."
        advice = "Заполните длину или назначьте слою верную систему координат."
        segments.report(rows, "length_m", EMPTY, message, advice)
        return
    text = (
        "Длины участков не отвечают масштабу электронной модели. В расчете приняты указанные "
        "длины; расстояния, измеренные по карте, приблизительны."
    )
    advice = "Проверьте систему координат слоя и единицу длины."
    message = f"Слой не в масштабе: {scale}."
    segments.warn(None, "length_m", _GEOMETRY, message, advice, Assumption("out_of_scale", text))


def length_differs(segments: Table, row: int, stated_m: float, drawn_m: float) -> None:
    """Ask about a length that differs from its line's. Only one that is too short makes passes
    conditional.
    """
    text = (
        "Длина некоторых участков более чем вдвое превышает длину их линий в электронной "
        "модели; в расчете принята указанная длина."
    )
    assumption = Assumption("length_differs", text, needs="уточненные длины этих участков")
    is_short = bool(stated_m < drawn_m)
    segments.ask(
        row,
        "length_m",
        DISAGREEMENT,
        f"Указана длина {_metres(stated_m)}, а линия на карте – {_metres(drawn_m)}.",
        "Проверьте длину и линию.",
        assumed="принята указанная длина",
        decisive=is_short,
        assumption=None if is_short else assumption,
    )


def lengths_compared(
    segments: Table, rows: list[int], stated_m: float, drawn_m: float, agrees: bool
) -> None:
    check = Check("Длина линий на карте и сумма длин участков", drawn_m, stated_m, "м", agrees)
    advice = "Проверьте единицу длины; если карта – схема без масштаба, подтвердите длины."
    segments.compare(rows, "", check, advice=advice, decisive=stated_m < drawn_m)


def stale_name(table: Table, row: int, column: str, name: str, drawn: str) -> None:
    message = f"Указан узел «{name}», а на карте здесь узел «{drawn}»; принято по карте."
    table.warn(row, column, _DISAGREE, message, "Исправьте имя или положение.", _BY_GEOMETRY)


def repeated_name(segments: Table, row: int, name: str, places: int) -> None:
    message = (
        f"Имя «{name}» носят узлы в разных местах ({places}); они считаются разными: "
        f"«{name} (1)», «{name} (2)»."
    )
    advice = f"Если это один узел, сведите линии. {_SNAP}"
    segments.warn(row, "", _DISAGREE, message, advice, _BY_GEOMETRY)


def gap_closed(segments: Table, row: int, name: str, gap_m: float) -> None:
    text = (
        "Участки, линии которых в электронной модели немного не доходят друг до друга, соединены "
        "по одинаковым именам узлов там, где это не образует кольца."
    )
    assumption = Assumption("gap_closed", text, needs=_LOOSE.needs)
    message = f"В узле «{name}» между линиями разрыв {_metres(gap_m)}; они соединены по имени."
    segments.warn(row, "", _DISAGREE, message, f"Сведите линии. {_SNAP}", assumption)


def several_inlets(consumers: Table, row: int, count: int) -> None:
    text = (
        "Здания с несколькими вводами отнесены к вводу, наиболее удаленному от источника; "
        "взаимное резервирование вводов не учтено."
    )
    assumption = Assumption("several_inlets", text, needs="нагрузки зданий по вводам")
    message = f"В контуре здания несколько концов линий ({count}); принят дальний от источника."
    advice = "Задайте каждый ввод отдельной точкой со своей нагрузкой."
    consumers.warn(row, "", _GEOMETRY, message, advice, assumption)


def off_the_lines(table: Table, row: int, gap_m: float) -> None:
    message = f"Объект не стоит на конце линии: до ближайшего {_metres(gap_m)}."
    advice = "Придвиньте его к концу линии (не дальше 0,5 м) или укажите узел."
    table.warn(row, "", _GEOMETRY, message, advice, _LOOSE)


def cut_at_valves(valves: Table, rows: list[int]) -> None:
    text = (
        "Участки, посреди которых в электронной модели стоят задвижки, разделены в этих местах; "
        "длина распределена между частями по карте."
    )
    message = "Задвижка стоит посреди линии, и участок в этом месте разделен."
    valves.assume(rows, "", message, Assumption("cut_at_valves", text))


def twin_lines(segments: Table, rows: list[int]) -> None:
    text = (
        "Подающий и обратный трубопроводы, начерченные рядом как один объект, считаются одним "
        "участком трассы."
    )
    message = "Две линии объекта идут рядом и приняты за подающий и обратный трубопроводы."
    segments.assume(rows, "", message, Assumption("twin_lines", text))


def near_miss(segments: Table, row: int, other: int, gap_m: float) -> None:
    line = f"линии в строке {segments.where(other, row)}"
    if gap_m:
        message = f"Конец линии не доходит {_metres(gap_m)} до {line} и с ней не соединен."
    else:
        message = f"Конец линии лежит на {line}, но не на ее конце, и с ней не соединен."
    advice = f"{_SNAP} В месте врезки разрежьте линию."
    segments.warn(row, "", _GEOMETRY, message, advice, _LOOSE)
