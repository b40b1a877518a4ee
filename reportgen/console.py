"""What the commands print."""

import codecs
import io
import sys
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from reportgen.model.assumptions import Assumption
from reportgen.problems import Problem
from reportgen.progress import listening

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
_SEVERITIES = {"note": "К сведению", "warning": "Предупреждение", "error": "Ошибка"}
_SHOWN_IN_BRIEF = 3
# What cp866 and cp1251 lack.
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


def show_problems(problems: Sequence[Problem], brief: bool = False) -> None:
    """Grouped by kind, with the errors last, where the eye falls."""
    for severity, title in _SEVERITIES.items():
        stream = sys.stderr if severity == "error" else sys.stdout
        groups = defaultdict(list)
        for problem in problems:
            if problem.severity == severity:
                groups[problem.kind].append(problem)
        for kind, group in groups.items():
            count = f" ({len(group)})" if len(group) > 1 else ""
            lines = [f"  {problem}" for problem in group]
            if brief and len(lines) > _SHOWN_IN_BRIEF + 1:
                rest = len(lines) - _SHOWN_IN_BRIEF
                lines[_SHOWN_IN_BRIEF:] = [f"  и еще {rest}: все покажет команда check."]
            print(f"\n{title}. {kind}{count}:", *lines, sep="\n", file=stream, flush=True)


def show_assumptions(record: Sequence[Assumption]) -> None:
    """Those that no warning has shown already."""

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
