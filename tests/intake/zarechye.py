"""A fictional rural district, in the forms of its three operators and its administration.

`write(folder)` makes the workbooks and returns the true networks that they describe.
"""

import datetime
import random
from pathlib import Path

from openpyxl import Workbook

MUP, OOO, GUP = "МУП «Заречье-Тепло»", "ООО «Теплосервис»", "ГУП «Облкоммунэнерго»"
# name, settlement, operator, fuel, installed Gcal/h, trunk chambers (0: only totals are known)
BOILER_HOUSES = [
    ("Котельная №1", "с. Заречье", MUP, "природный газ", 3.2, 5),
    ("Котельная №2", "с. Заречье", MUP, "природный газ", 1.72, 3),
    ("Котельная №3", "д. Ольховка", MUP, "уголь", 1.2, 2),
    ("Котельная №11", "п. Лесной", MUP, "дрова", 0.9, 2),
    ("Котельная ЦРБ", "с. Покровское", OOO, "газ", 2.1, 3),
    ("Котельная «Школьная»", "с. Покровское", OOO, "газ", 1.1, 2),
    ("БМК Сосновка", "д. Сосновка", OOO, "газ", 1.0, 2),
    ("Котельная с. Березово", "с. Березово", GUP, "уголь", 1.4, 0),
    ("Котельная п. Мирный", "п. Мирный", GUP, "каменный уголь", 1.0, 0),
    ("Котельная д. Выселки", "д. Выселки", GUP, "щепа", 0.6, 0),
    ("Котельная ст. Узловая", "ст. Узловая", GUP, "мазут", 0.8, 0),
]
STREETS = [
    "Ленина",
    "Советская",
    "Школьная",
    "Мира",
    "Садовая",
    "Победы",
    "Новая",
    "Луговая",
    "Речная",
    "Полевая",
    "Южная",
]
OUTER = {50: 57, 70: 76, 80: 89, 100: 108, 150: 159}
YEARS = range(2021, 2026)


def invent():
    rng = random.Random(11)
    systems = []
    for (name, place, operator, fuel, capacity, chambers), street in zip(
        BOILER_HOUSES, STREETS, strict=True
    ):
        pipes, consumers, previous = [], [], "Котельная"
        for n in range(1, (chambers or 3) + 1):
            node = f"{'УТ' if operator == OOO else 'ТК'}-{n}"
            house = ["Школа", "Детский сад"][n - 2] if n in (2, 3) else "Жилой дом"
            consumers.append(
                {
                    "name": house,
                    "street": street,
                    "number": 2 * n + 1,
                    "load": rng.randrange(40, 160) / 1000,
                }
            )
            end = f"ж/д №{2 * n + 1}" if house == "Жилой дом" else house
            for start, finish, bore in (
                (previous, node, [150, 100, 100, 80, 70][n - 1]),
                (node, end, 50),
            ):
                pipes.append(
                    {
                        "start": start,
                        "end": finish,
                        "bore": bore,
                        "length": rng.randrange(150, 1900) / 10,
                        "year": rng.choice([1984, 1988, 1996, 2004, 2015]),
                        "above": rng.random() < 0.4,
                    }
                )
            previous = node
        systems.append(
            {
                "name": name,
                "place": place,
                "operator": operator,
                "fuel": fuel,
                "capacity": capacity,
                "pipes": pipes,
                "consumers": consumers,
                "network": bool(chambers),
                "failures": [rng.choice([0, 0, 1, 2]) for _ in YEARS],
            }
        )
    return systems


def sheet(book, name, rows, merged=()):
    page = book.create_sheet(name)
    for row in rows:
        page.append(row)
    for cells in merged:
        page.merge_cells(cells)


def workbook():
    book = Workbook()
    book.remove(book.active)
    return book


def comma(number):
    return f"{number:g}".replace(".", ",")


def write(folder: Path):
    systems = invent()

    def of(operator):
        return [s for s in systems if s["operator"] == operator]

    book = workbook()
    rows = [
        ["Приложение 1 к письму администрации"],
        ["Перечень котельных Зареченского муниципального района на 01.01.2026"],
        [],
        [
            "№ п/п",
            "Наименование котельной",
            "Населенный пункт",
            "Теплоснабжающая организация",
            "Вид топлива",
            None,
            "Мощность, Гкал/ч",
            None,
            "Кол-во котлов, шт.",
            "Резервное электроснабжение",
            "Год ввода",
        ],
        [None, None, None, None, "основное", "резервное", "установленная", "располагаемая"],
        list(range(1, 12)),
    ]
    for n, s in enumerate(systems, 1):
        rows.append(
            [
                n,
                s["name"],
                s["place"],
                s["operator"],
                s["fuel"],
                "нет" if n % 3 else "дизельное топливо",
                s["capacity"],
                round(s["capacity"] * 0.9, 2),
                2,
                ["ДГУ 30 кВт", "-", "2 ввода"][n % 3],
                1975 + 3 * n,
            ]
        )
    rows += [
        [
            None,
            "ВСЕГО по району",
            None,
            None,
            None,
            None,
            round(sum(s["capacity"] for s in systems), 2),
        ],
        [],
        ["Начальник отдела ЖКХ", None, None, "____________"],
    ]
    sheet(book, "Лист1", rows, ["A2:K2", "E4:F4", "G4:H4"] + [f"{c}4:{c}5" for c in "ABCDIJK"])
    book.save(folder / "Перечень котельных 2026.xlsx")

    book = workbook()  # a sheet for each boiler house, outer diameters
    for s in of(MUP):
        rows = [
            [f"Характеристика тепловых сетей котельной {s['name'].split()[1]} {s['place']}"],
            [],
            [
                "№ п/п",
                "Наименование участка",
                "Наружный диаметр, мм",
                None,
                "Протяженность (в двухтрубном исчислении), м",
                "Способ прокладки",
                "Материал изоляции",
                "Год ввода в эксплуатацию (перекладки)",
            ],
            [None, None, "подающий", "обратный"],
        ]
        for n, p in enumerate(s["pipes"], 1):
            rows.append(
                [
                    n,
                    f"{p['start']} – {p['end']}",
                    OUTER[p["bore"]],
                    OUTER[p["bore"]],
                    p["length"],
                    "надземная" if p["above"] else "подз. канальная",
                    "минвата",
                    {1988: "до 1989", 2015: "1984/2015"}.get(p["year"], p["year"]),
                ]
            )
        rows.append([None, "Итого:", None, None, round(sum(p["length"] for p in s["pipes"]), 1)])
        sheet(
            book,
            s["name"].replace("Котельная", "Кот."),
            rows,
            ["A1:H1", "C3:D3"] + [f"{c}3:{c}4" for c in "ABEFGH"],
        )
    book.save(folder / "МУП Заречье-Тепло сети.xlsx")

    book = workbook()  # one table with sub-headings, single-pipe lengths, all typed as text
    rows = [
        [f"Реестр тепловых сетей {OOO}"],
        [
            "Участок",
            None,
            "Ду, мм",
            "L, п.м.\nв однотрубном исчислении",
            "Тип прокладки",
            "Год прокладки",
            "Примечание",
        ],
        ["от", "до"],
    ]
    merged = ["A2:B2"] + [f"{c}2:{c}3" for c in "CDEFG"]
    for s in of(OOO):
        rows.append([f"{s['name']} ({s['place']})"])
        merged.append(f"A{len(rows)}:G{len(rows)}")
        last = None
        for p in s["pipes"]:
            laying = "воздушная" if p["above"] else "в лотках"
            rows.append(
                [
                    p["start"],
                    p["end"],
                    f"2Ду{p['bore']}",
                    comma(2 * p["length"]),
                    "то же" if laying == last else laying,
                    f"{p['year']} г.",
                ]
            )
            last = laying
        rows.append(
            ["Итого по котельной", None, None, comma(2 * sum(p["length"] for p in s["pipes"]))]
        )
    sheet(book, "Реестр", rows, merged)
    rows = [
        ["Журнал учета повреждений на тепловых сетях"],
        [
            "№",
            "Дата",
            "Котельная",
            "Место повреждения",
            "Характер повреждения",
            "Время устранения, ч",
        ],
    ]
    for s in of(OOO):
        for year, count in zip(YEARS, s["failures"], strict=True):
            for n in range(count):
                p = s["pipes"][n]
                rows.append(
                    [
                        len(rows) - 1,
                        datetime.date(year, 1 + n, 14),
                        s["name"],
                        f"{p['start']} - {p['end']}",
                        "свищ",
                        4.5,
                    ]
                )
    sheet(book, "Журнал", rows)
    book.save(folder / "Теплосервис_данные для схемы.xlsx")

    book = workbook()  # lengths by diameter only
    rows = [
        [f"Протяженность тепловых сетей {GUP} по диаметрам"],
        [
            "Источник теплоснабжения",
            "Год прокладки",
            "Протяженность в двухтрубном исчислении, м, по диаметрам Ду, мм",
            None,
            None,
            None,
            "Всего, м",
        ],
        [None, None, 50, 80, 100, 150],
    ]
    for s in of(GUP):
        for p in s["pipes"]:
            p["year"] = s["pipes"][0]["year"]
        by_bore = [
            round(sum(p["length"] for p in s["pipes"] if p["bore"] == bore), 1)
            for bore in (50, 80, 100, 150)
        ]
        rows.append(
            [
                s["name"],
                s["pipes"][0]["year"],
                *(length or "-" for length in by_bore),
                round(sum(by_bore), 1),
            ]
        )
    sheet(book, "Форма 2", rows, ["A2:A3", "B2:B3", "C2:F2", "G2:G3"])
    book.save(folder / "Ответ ГУП исх 214.xlsx")

    book = workbook()
    rows = [
        ["Перечень отапливаемых объектов"],
        [
            "№ п/п",
            "Наименование объекта",
            "Адрес",
            "Отапливаемая площадь, м2",
            "Тепловая нагрузка, Гкал/ч",
            None,
            None,
        ],
        [None, None, None, None, "отопление", "ГВС", "всего"],
    ]
    for s in systems:
        rows.append([f"{s['name']}, {s['place']}" if s["network"] else s["name"]])
        for n, c in enumerate(s["consumers"], 1):
            rows.append(
                [
                    n,
                    c["name"],
                    f"{s['place']}, ул. {c['street']}, д. {c['number']}",
                    round(c["load"] * 9000),
                    c["load"],
                    "-",
                    c["load"],
                ]
            )
        total = round(sum(c["load"] for c in s["consumers"]), 3)
        rows.append([None, "Итого", None, None, total, None, total])
    sheet(book, "Объекты", rows, ["E2:G2"] + [f"{c}2:{c}3" for c in "ABCD"])
    book.save(folder / "Абоненты.xlsx")

    book = workbook()
    rows = [
        ["Сведения о количестве отказов на тепловых сетях"],
        ["Наименование котельной", "Количество отказов, ед."],
        [None, *(f"{y} г." for y in YEARS)],
    ]
    rows += [[s["name"], *(count or "-" for count in s["failures"])] for s in of(MUP) + of(GUP)]
    sheet(book, "Лист1", rows, ["A2:A3", "B2:F2"])
    book.save(folder / "Аварийность 2021-2025.xlsx")

    book = workbook()
    sheet(
        book,
        "Тарифы",
        [
            ["Организация", "Тариф с 01.07.2025, руб./Гкал"],
            [MUP, 2890.4],
            [OOO, 3120],
            [GUP, 4410.75],
        ],
    )
    sheet(
        book,
        "Запас топлива",
        [["Котельная", "Вид топлива", "Запас, т"], ["Котельная №3", "уголь", 40]],
    )
    book.save(folder / "Тарифы и топливо.xlsx")
    return systems
