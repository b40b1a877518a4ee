"""Fictional documents that use every kind of block."""

import random
from io import BytesIO

from PIL import Image, ImageDraw

from reportgen.document.tree import (
    Column,
    Contents,
    Document,
    Figure,
    Formula,
    Heading,
    Items,
    Paragraph,
    Ref,
    Table,
    Text,
)

HOSTILE = "Дом <b>&amp; {{ 7*7 }} *корп* $2$"
FIELDS = {
    "municipality": "Городское поселение Примерное",
    "series": "Обосновывающие материалы к схеме теплоснабжения",
    "horizon": "на период до 2035 года",
    "title": "Глава 11. Оценка надежности теплоснабжения",
    "developer": "ООО «Пример»",
    "approver_position": "Глава администрации",
    "place": "Примерное",
    "year": "2025",
    "notice": "Все данные вымышлены",
}
FORMULAS = [
    r"\lambda(\tau)=\lambda_0\left(0{,}1\tau\right)^{\alpha-1}",
    r"\alpha=\begin{cases}0{,}8, & 0<\tau\le 3\\ 1, & 3<\tau\le 17\\"
    r"0{,}5\exp\left(\frac{\tau}{20}\right), & \text{при }\tau>17\end{cases}",
    r"P_j=\exp\left[-p_0\sum_{i=1}^{n}\omega_i\cdot\bar{\tau}_{j,i}^{\text{рав}}\right]\ge 0{,}9",
    r"z=\beta\ln\frac{t_{\text{в}}-t_{\mathrm{ext}}}{12-t},\quad K=\prod_{i\in F}(1-q_i)^2",
    r"\bar{z}=\overline{ab}-\sum_j\left(\frac{1}{2}\right)^{-x}=-1,"
    r"\quad t\in[0;1),\quad a'\approx 5\,^\circ\text{C}",
    r"x=\min(a,b)+\max_{i}\sqrt{d_i}+\sqrt[3]{y},\quad A\wedge B,\quad |\Delta t|\le 5\,\%",
]
WIDE_TITLES = [
    "№ участка",
    "Длина участка, м",
    "Диаметр участка, м",
    "Год последней реконструкции",
    "Продолжительность эксплуатации",
    "Интенсивность отказов λ, 1/(км·ч)",
    "Поток отказов ω, 1/ч",
    "Расстояние между секционирующими задвижками",
    "Среднее время восстановления участка тепловой сети, ч",
    "Интенсивность восстановления участка μ, 1/ч",
    "Вероятность состояния",
    "Температура воздуха в здании в конце периода восстановления, °С",
    "Температура наружного воздуха, °С",
    "Число часов стояния температуры",
]
WIDE_VALUES = (
    "416,40 0,60 1987 36,00 0,000076259 0,0000318 1500 31,422 0,032 0,000994 −8,29 5,3 3075"
)
WORDS = (
    "надежность теплоснабжения потребителей оценена по вероятности безотказной работы и "
    "коэффициенту готовности для каждого участка тепловой сети в отопительный период 12,5\xa0Гкал/ч"
)


def prose(words, seed=0):
    text = " ".join(random.Random(seed).choices(WORDS.split(" "), k=words))
    return Paragraph((Text(text.capitalize() + "."),))


def columns(*titles):
    return [Column((Text(title),)) for title in titles]


def figure(label, number, height_mm=80):
    image = Image.new("RGB", (1300, height_mm * 8), "white")
    ImageDraw.Draw(image).ellipse((0, 0, 1299, height_mm * 8 - 1), outline="black", width=4)
    png = BytesIO()
    image.save(png, "PNG")
    return Figure(label, f"Схема пути {label}", png.getvalue(), 165, height_mm, number)


def wide_table(label, number, count):
    rows = [[f"У{index}", *WIDE_VALUES.split()] for index in range(1, count + 1)]
    totals = [["Вероятность безотказной работы", "0,91234"]]
    return Table(
        label, "Расчет пути", columns(*WIDE_TITLES), rows, frozenset({1}), totals, True, number
    )


def consumers_table(label, number, count):
    heads = [
        Column((Text("Потребитель"),), "left"),
        Column((Text("Нагрузка, Гкал/ч"),), "right"),
        Column((Text("P", italic=True), Text("j", script="sub")), group="Показатели надежности"),
        Column((Text("K", italic=True),), group="Показатели надежности"),
        Column((Text("Вывод"),)),
    ]
    names = [HOSTILE, "=1+1", "Труба ⌀200, 5 ₽, 18 ℃", "Школа № 1 имени первых строителей города"]
    rows = [
        [names[i] if i < 4 else f"Дом {i}", "0,25", "5,7·10⁻⁶", "0,999123", "соответствует"]
        for i in range(count)
    ]
    return Table(label, "Потребители", heads, rows, frozenset({2}), [], False, number)


def document(*blocks, **fields):
    numbers = {b.label: b.number for b in blocks if getattr(b, "label", "")}
    return Document(FIELDS | fields, list(blocks), numbers)


def chapter(appendix_rows=70):
    references = (
        *(Text("См. таблицу "), Ref("short"), Text(", рисунок "), Ref("map")),
        *(Text(", формулу ("), Ref("f1"), Text("), раздел "), Ref("paths")),
        *(Text(", приложение "), Ref("all"), Text(" и таблицу "), Ref("long"), Text(".")),
    )
    return document(
        Contents("Содержание", "headings"),
        Contents("Перечень таблиц", "tables"),
        Contents("Перечень рисунков", "figures"),
        Heading(1, "Основные выводы", "plain", "summary", new_page=True),
        Paragraph(references),
        Paragraph((Text(HOSTILE + " и 5,7·10⁻⁶ ₽\x00\x0b."),)),
        Items([prose(14).content, prose(5).content]),
        Items([prose(4).content, prose(12).content], ordered=True),
        Heading(1, "Метод расчета " + WORDS, label="method", number="11.1"),
        prose(60),
        *(Formula(tex, f"f{i}", f"11.{i + 1}") for i, tex in enumerate(FORMULAS)),
        Paragraph((Text("где "), Text("τ", italic=True), Text(" – возраст, лет.")), "legend"),
        consumers_table("short", "11.1", 6),
        Paragraph((Text("Примечание – Данные вымышлены."),), "note"),
        Heading(1, "Результаты", label="results", number="11.2"),
        Heading(2, "Пути", label="paths", number="11.2.1"),
        prose(90, 1),
        figure("map", "11.1"),
        wide_table("wide", "11.2", 30),
        prose(15, 2),
        wide_table("wide 2", "11.3", 5),
        Heading(2, "Потребители", label="consumers", number="11.2.2"),
        prose(150, 3),
        consumers_table("medium", "11.4", 45),
        prose(40, 4),
        Heading(1, "Участки", "appendix", "all", number="А"),
        prose(20, 5),
        wide_table("long", "А.1", appendix_rows),
        Heading(1, "Источники", "appendix", "sources", number="Б"),
        Heading(2, "Нормы", label="norms", number="Б.1"),
        prose(30, 6),
    )
