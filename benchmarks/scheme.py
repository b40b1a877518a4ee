"""Reading a scheme in Word of 300 tables: `python -m benchmarks.scheme`.

It is read with 20,000 rows and with ten times as many, each time in a new process.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from tools.word_files import document, heading, table

HOUSES, OTHER_TABLES, ROWS = 40, 20, 20_000
TARGET_S, TARGET_MB, TARGET_GROWTH = 10, 1024, 12
_SETTINGS = 'municipality = "Вымышленный округ"\nbase_year = 2025\n[climate]\nstation = "Емецк"\n'
_PIPES = ["Начало", "Конец", "Диаметр, мм", "Длина, м", "Год прокладки", "Тип прокладки"]
# The rows that a boiler house's seven tables have whatever the size of its network.
_FIXED_ROWS = 14


def _pipes(count: int) -> list[list[object]]:
    """A binary tree, whose later half are the buildings."""

    def node(number: int) -> str:
        return "Котельная" if not number else f"{'ТК-' if 2 * number <= count else 'Дом '}{number}"

    return [
        [node(n // 2), node(n), 100, f"{20 + n % 70},5", 1990 + n % 30, "канальная"]
        for n in range(1, count + 1)
    ]


def _chapters(pipes: list[list[object]]) -> dict[str, dict[str, list]]:
    """By chapter and caption, one boiler house's tables. Four of the seven are of no use."""
    quarter, buildings = pipes[: len(pipes) // 4], pipes[len(pipes) // 2 :]
    return {
        "Глава 1. Существующее положение": {
            "Котлы": ["Марка котла | Количество | Мощность котла, Гкал/ч", "КВ-30 | 3 | 30"],
            "Тепловые сети": [_PIPES, *pipes],
            "Потребители": ["Потребитель | Нагрузка, Гкал/ч", *([p[1], "0,02"] for p in buildings)],
            "Тепловые камеры": [
                "Камера | Объем, м³ | Материал",
                *([p[0], 9, "ж/б"] for p in quarter),
            ],
        },
        "Глава 4. Перспективные балансы": {
            "Перспективный баланс мощности": [
                "Показатель | Ед. изм. | 2024 | 2025 | 2030",
                *(
                    f"{name} | Гкал/ч | {value} | {value} | {value}"
                    for name, value in (
                        ("Установленная мощность", 90),
                        ("Располагаемая мощность", 88),
                        ("Собственные нужды", 1),
                        ("Мощность нетто", 87),
                        ("Потери в сетях", 2),
                        ("Резерв мощности", 30),
                    )
                ),
            ]
        },
        "Глава 8. Предложения по сетям": {"Замена участков": [_PIPES, *quarter]},
        "Глава 11. Оценка надежности": {
            "Результаты расчета": [
                [*_PIPES, "Интенсивность отказов", "Время восстановления, ч", "Поток отказов"],
                *([*pipe, "0,0000114", "6,7", "0,0000005"] for pipe in pipes),
            ]
        },
    }


def _blocks(pipes: list[list[object]]) -> Iterator[str]:
    yield "Схема теплоснабжения вымышленного округа"
    number = 0
    for chapter, tables in _chapters(pipes).items():
        yield heading(chapter)
        for title, rows in tables.items():
            written = table(rows)
            for house in range(1, HOUSES + 1):
                yield f"Таблица {(number := number + 1)} – {title} котельной № {house}"
                yield written
    yield heading("Глава 14. Ценовые последствия")
    for other in range(OTHER_TABLES):
        yield f"Таблица {number + other + 1} – Тарифы"
        yield table(["Период | 2024 | 2025", "I полугодие | 2804,00 | 3176,00"])


def write_scheme(folder: Path, rows: int) -> int:
    """Returns the number of pipes that the scheme describes."""
    count = (rows // HOUSES - _FIXED_ROWS) // 3
    folder.mkdir()
    (folder / "project.toml").write_text(_SETTINGS, "utf-8")
    (folder / "Схема.docx").write_bytes(document(*_blocks(_pipes(count))))
    return count * HOUSES


def _measure(folder: Path) -> None:
    from benchmarks.build import peak_megabytes
    from reportgen.intake.loader import load_project

    started, started_cpu = time.perf_counter(), time.process_time()
    project = load_project(folder)
    spent = time.perf_counter() - started, time.process_time() - started_cpu
    print(json.dumps([*spent, peak_megabytes(os.getpid()), len(project.segments)]))


def main() -> int:
    found = []
    with tempfile.TemporaryDirectory() as root:
        for rows in (ROWS, 10 * ROWS):
            pipes = write_scheme(folder := Path(root, str(rows)), rows)
            command = [sys.executable, "-m", "benchmarks.scheme", str(folder)]
            seconds, cpu, memory, read = json.loads(subprocess.check_output(command))
            if read != pipes:
                raise SystemExit(f"{read} pipes were read, and the scheme has {pipes}")
            print(f"{rows:,} rows: {seconds:.1f} s ({cpu:.1f} s of CPU), {memory:.0f} MB")
            found.append((seconds, cpu, memory))
    (seconds, cpu, memory), larger = found
    growth = larger[1] / cpu
    print(f"Targets: {TARGET_S} s and {TARGET_MB} MB for {ROWS:,} rows")
    print(f"Ten times the rows take {growth:.1f} times the CPU; target {TARGET_GROWTH}")
    return int(seconds > TARGET_S or memory > TARGET_MB or growth > TARGET_GROWTH)


if __name__ == "__main__":
    sys.exit(_measure(Path(sys.argv[1])) if sys.argv[1:] else main())
