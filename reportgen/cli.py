"""The commands. Exit 0: done, whatever the verdicts; 2: the input is wrong; 1: anything else."""

import argparse
import atexit
import gc
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from reportgen import console
from reportgen.common.collector import ALLOCATIONS_BETWEEN_RUNS
from reportgen.common.quoting import typed_arguments
from reportgen.problems import BuildError, InputError
from reportgen.resources import PROGRAM
from reportgen.running import pipeline
from reportgen.writers.output import DEFAULT_FORMATS

# argparse has no Russian. These are the only errors that our options can cause.
_COMPLAINTS = {
    r"the following arguments are required: (.*)": r"не указано: \1",
    r"unrecognized arguments: (.*)": r"лишние слова: \1. Путь с пробелами заключите в кавычки",
    r"argument (\S+): expected one argument": r"после \1 нужно значение",
    r"argument \S+: invalid choice: (\S+) .*": (
        r"нет команды \1; есть serve, build, check, ask и init"
    ),
    r"argument (\S+): ignored explicit argument .*": r"у ключа \1 не бывает значения",
    r"argument (--port): (нужен .*)": r"после \1 \2",
}


class _Formatter(argparse.HelpFormatter):
    def add_usage(self, usage: Any, actions: Any, groups: Any, prefix: str | None = None) -> None:
        super().add_usage(usage, actions, groups, "Вызов: " if prefix is None else prefix)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options, add_help=False, allow_abbrev=False, formatter_class=_Formatter)
        self._positionals.title, self._optionals.title = "Аргументы", "Ключи"
        self.add_argument("-h", "--help", action="help", help="показать эту справку")

    def error(self, message: str) -> NoReturn:
        for english, russian in _COMPLAINTS.items():
            message = re.sub(english, russian, message)
        self.exit(2, f"Ошибка в команде: {message}.\n{self.format_usage()}")


def _program() -> str:
    """What the user types to start us: under run.py there is no `reportgen` command."""
    return os.environ.get("REPORTGEN_PROGRAM", "reportgen")


def _parser() -> _Parser:
    parser = _Parser(
        prog=_program(),
        description="Готовит главу «Оценка надежности теплоснабжения» схемы теплоснабжения.",
    )
    parser.add_argument("--version", action="version", version=PROGRAM, help="показать версию")
    commands = parser.add_subparsers(title="Команды", metavar="КОМАНДА", required=True)

    def command(name: str, run: Any, summary: str) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=summary, description=f"Команда {name}: {summary}.")
        own.set_defaults(run=run)
        return own

    serve = command("serve", _serve, "открыть страницу, на которой делается вся работа")
    serve.add_argument("project", metavar="ПРОЕКТ", nargs="?", help="книга Excel или папка проекта")
    serve.add_argument(
        "--port", type=_port, default=0, metavar="N", help="по умолчанию любой свободный"
    )
    serve.add_argument("--no-browser", action="store_true", help="только напечатать адрес")
    build = command("build", _build, "рассчитать проект и записать главу")
    check = command("check", _check, "проверить исходные данные, ничего не записывая")
    ask = command("ask", _ask, "составить запросы недостающих данных для организаций")
    for own in (build, check, ask):
        own.add_argument("project", metavar="ПРОЕКТ", help="папка проекта, книга Excel или архив")
    for own in (build, ask):
        where = "куда писать; по умолчанию output/<имя проекта>"
        own.add_argument("-o", "--output", metavar="ПАПКА", help=where)
    every = ",".join(DEFAULT_FORMATS)
    build.add_argument("--formats", default=every, metavar="СПИСОК", help=f"по умолчанию {every}")
    build.add_argument("--previous", metavar="ФАЙЛ", help="results.json прошлой актуализации")
    init = command("init", _init, "создать книгу исходных данных")
    init.add_argument("folder", metavar="ПАПКА", help="папка нового проекта")
    init.add_argument(
        "--example",
        metavar="ИМЯ",
        nargs="?",
        const="town-2025",
        help="пример: town-2025 (по умолчанию), town-2024, district, scheme, mirny, chp",
    )
    init.add_argument("--templates", action="store_true", help="скопировать шаблоны для правки")
    return parser


def _port(typed: str) -> int:
    if not typed.isdecimal() or int(typed) > 65535:
        raise argparse.ArgumentTypeError("нужен номер порта от 1 до 65535")
    return int(typed)


def _serve(options: argparse.Namespace) -> int:
    from reportgen.page.server import serve

    project = Path(options.project) if options.project else None
    serve(project, options.port, open_browser=not options.no_browser)
    return 0


def _build(options: argparse.Namespace) -> int:
    with console.progress() as on_stage:
        outcome = pipeline.run_build(
            options.project, options.output, options.formats, options.previous, on_stage
        )
    console.show_problems(outcome.warnings, brief=True)
    console.show_problems(outcome.notes)
    console.show_assumptions(outcome.assumptions)
    console.show_list("Выводы", outcome.summary)
    console.show_list("Не предоставлены (в главе это оговорено)", outcome.missing)
    console.show_list("Результаты другого года сохранены", outcome.archived)
    console.show_list("В прежних файлах могли быть ваши правки; их копии", outcome.rescued)
    console.show_list("Записаны файлы", outcome.files)
    if not outcome.pdf_error:
        return 0
    console.show_error(outcome.pdf_error)
    return 2 if outcome.pdf_mistakes else 1


def _check(options: argparse.Namespace) -> int:
    problems = pipeline.check(options.project, console.show_reading)
    console.show_problems(problems)
    console.show_checked(problems)
    return 0


def _ask(options: argparse.Namespace) -> int:
    from reportgen.request.writing import summary, write_requests

    project = pipeline.load(options.project)
    folder = Path(options.output) if options.output else Path("output", project.name)
    written = write_requests(pipeline.assess(project), folder)
    lines = [f"{file}: {summary(letter)}" for file, letter in written.items()]
    console.show_list("Записаны запросы", lines)
    print(
        "Отправьте их организациям. Заполненный файл положите в папку проекта под любым именем."
        if written
        else "Спрашивать не о чем: недостающих данных, которые могут изменить главу, нет."
    )
    if own := sum(bool(one.question and one.mend) for one in project.warnings):
        print(f"Вопросов о том, как читать файлы: {own}. Их решаете вы; см. команду check.")
    return 0


def _init(options: argparse.Namespace) -> int:
    from reportgen.scaffold import init_project

    files = init_project(Path(options.folder), options.example, options.templates)
    console.show_list("Записаны файлы", files)
    is_blank = not options.example and any(file.suffix == ".xlsx" for file in files)
    first = "Заполните книгу, затем выполните" if is_blank else "Для расчета выполните"
    print(f'{first}: {_program()} build "{options.folder}"')
    return 0


def main(arguments: Sequence[str] | None = None) -> int:
    atexit.register(gc.freeze)  # Spares the second that a last collection would take.
    if arguments is None:  # Else the build would end with a collection, as its threshold lapses.
        gc.set_threshold(ALLOCATIONS_BETWEEN_RUNS)
    console.tolerate_legacy_encodings()
    options = _parser().parse_args(typed_arguments() if arguments is None else arguments)
    try:
        return options.run(options)
    except InputError as error:
        console.show_problems(error.problems)
        console.show_error("Исправьте ошибки и повторите команду. Файлы не записаны.")
        return 2
    except BuildError as error:
        console.show_error(str(error))
    except KeyboardInterrupt:
        console.show_error("Работа прервана. Прежние файлы не изменены.")
    except OSError as error:
        console.show_error(
            f"Не удалось прочитать или записать файл ({error}). "
            "Проверьте путь, права и место на диске."
        )
    except Exception as error:
        if os.environ.get("REPORTGEN_DEBUG"):
            raise
        console.show_error(_unexpected(error))
    return 1


def _unexpected(error: Exception) -> str:
    if isinstance(error, ImportError):
        return (
            f"Не загружается библиотека ({error}). Прежние файлы не изменены. Пропавшие файлы "
            "run.py восстановит сам; если это не поможет, удалите папку .venv и повторите команду."
        )
    return (
        f"Внутренняя ошибка программы ({error!r}). Прежние файлы не изменены. Повторите "
        "команду с переменной окружения REPORTGEN_DEBUG=1 и передайте вывод разработчикам."
    )
