"""What the commands print."""

import codecs
import io
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import zip_longest
from textwrap import wrap

from reportgen.common.progress import listening
from reportgen.model.findings import RANKS, Assumption, Problem
from reportgen.model.reading import WhatWasRead, check_shown, figures_shown

STAGES = {
    "read": "Чтение и проверка исходных данных",
    "supply": "Расчет послеаварийных режимов",
    "consumers": "Расчет надежности потребителей",
    "plan": "Прогноз и план замены",
    "scenarios": "Сценарии аварий",
    "chapter": "Текст и рисунки главы",
    "documents": "Верстка страниц",
    "results": "Запись результатов расчета",
}
_SHOWN_IN_BRIEF = 3
_WIDEST_NAME = 30
# Replacements for the characters that the code pages cp866 and cp1251 lack.
_PLAIN = {"«": '"', "»": '"', "–": "-", "—": "-", "−": "-", "·": "*", "…": "...", "×": "x"}
_PLAIN |= {"²": "2", "³": "3", "≥": ">=", "≤": "<=", "→": "->", "λ": "лямбда", "β": "бета"}


def tolerate_legacy_encodings() -> None:
    def plainer(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        text = "".join(_PLAIN.get(sign, "?") for sign in error.object[error.start : error.end])
        return text, error.end

    codecs.register_error("reportgen", plainer)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            if not _can_write_russian(stream.encoding):
                stream.reconfigure(encoding="utf-8")
            stream.reconfigure(errors="reportgen")


def _can_write_russian(encoding: str) -> bool:
    return "я".encode(encoding, "ignore") != b""


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A spinner with the time so far on a terminal, and a line for each stage elsewhere."""
    if not sys.stdout.isatty():
        with listening(
            lambda done, total: print(f"  рассчитано отказов: {done} из {total}", flush=True)
        ):
            yield lambda stage: print(f"{STAGES[stage]}...", flush=True)
        return
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn("line"), TimeElapsedColumn(), TextColumn("{task.description}")
    with Progress(*columns, transient=True) as display:
        task = display.add_task("", total=None)

        def show(done: int, total: int) -> None:
            display.update(task, description=f"{STAGES['supply']}: {done} из {total}")

        with listening(show):
            yield lambda stage: display.update(task, description=STAGES[stage])


def show_reading(read: WhatWasRead | None) -> None:
    """The table «Что прочитано», with each system's sources and checks on the lines under it."""
    if not (read and read.rows):
        return
    columns = [
        ("Система", [row.name for row in read.rows]),
        *figures_shown(read).items(),
    ]
    widths = [max(map(len, (*title.split(), *cells))) for title, cells in columns]
    widths[0] = min(widths[0], _WIDEST_NAME)
    titles = [wrap(title, width) for (title, _), width in zip(columns, widths, strict=True)]

    def line(cells: Sequence[str]) -> str:
        """A long name gets a line of its own."""
        name, figures = cells[0], map(str.rjust, cells[1:], widths[1:])
        name = name if len(name) <= widths[0] else f"{name}\n  {'':{widths[0]}}"
        return "  ".join((name.ljust(widths[0]), *figures)).rstrip()

    lines = [line(cells) for cells in zip_longest(*titles, fillvalue="")]
    for at, row in enumerate(read.rows):
        lines.append(line([cells[at] for _, cells in columns]))
        if ", ".join(row.sources) not in row.name:
            lines.append(f"    источники: {', '.join(row.sources)}")
        lines += [f"    {'' if one.agrees else '(!) '}{check_shown(one)}" for one in row.checks]
    show_list("Что прочитано", lines)


def show_problems(problems: Sequence[Problem], brief: bool = False) -> None:
    """Print problems by kind, the most serious first. Long groups are cut short with `brief`, and
    long groups of notes also when there are errors.
    """
    groups = defaultdict(list)
    for problem in sorted(problems, key=lambda problem: problem.rank):
        groups[problem.rank, problem.kind].append(problem)
    has_errors = any(problem.severity == "error" for problem in problems)
    for (rank, kind), group in groups.items():
        severity = group[0].severity
        count = f" ({len(group)})" if len(group) > 1 else ""
        lines = [f"  {problem}{_how_to_confirm(problem)}" for problem in group]
        if (brief or (has_errors and severity == "note")) and len(lines) > _SHOWN_IN_BRIEF + 1:
            rest = f"  и еще {len(lines) - _SHOWN_IN_BRIEF}"
            lines[_SHOWN_IN_BRIEF:] = [
                f"{rest}: все покажет команда check." if brief else f"{rest}."
            ]
        stream = sys.stderr if severity == "error" else sys.stdout
        print(f"\n{RANKS[rank]}. {kind}{count}:", *lines, sep="\n", file=stream, flush=True)


def _how_to_confirm(problem: Problem) -> str:
    question = problem.question
    return f" [вопрос {question.key}]" if question and question.key else ""


def show_checked(problems: Sequence[Problem]) -> None:
    """Print the closing lines of `check`: advice to verify the totals, and the open questions."""
    ranks = Counter(problem.rank for problem in problems)
    lines = ["Ошибок в исходных данных нет. Сверьте таблицу «Что прочитано» со своими итогами."]
    if asked := ranks[1] + ranks[2]:
        decisive = f", из них делают выводы условными: {ranks[1]}" if ranks[1] else ""
        lines.append(
            f"Открытых вопросов: {asked}{decisive}. Ответить на них можно на странице (команда "
            "serve) или в таблице «Исправления». Принятое значение подтверждает строка "
            "«Вопросы; номер вопроса; Подтверждено; да»."
        )
    print("", *lines, sep="\n")


def show_assumptions(record: Sequence[Assumption]) -> None:
    """Print the assumptions that no warning has shown already."""

    def line(entry: Assumption) -> str:
        names = list(entry.subjects[:_SHOWN_IN_BRIEF])
        if rest := len(entry.subjects) - len(names):
            names.append(f"еще {rest}")
        about = f" Относится к: {'; '.join(names)}." if names else ""
        return entry.text + about + (f" Нужны данные: {entry.needs}." if entry.needs else "")

    silent = [line(entry) for entry in record if not entry.warnings]
    show_list("Приняты допущения (они перечислены в главе)", silent)


def show_list(title: str, items: Sequence[object]) -> None:
    if items:
        lines = (f"  {item}".replace("\u00a0", " ") for item in items)
        print(f"\n{title}:", *lines, sep="\n", flush=True)


def show_error(message: str) -> None:
    print(f"\n{message}", file=sys.stderr)
