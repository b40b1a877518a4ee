"""Finding, starting and remembering projects. One is open at a time."""

import filecmp
import json
import os
import shutil
import string
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from reportgen import resources
from reportgen.intake.files.books import WORKBOOK_SUFFIXES
from reportgen.page import files
from reportgen.page.choices import Choices
from reportgen.page.messages import Refusal
from reportgen.page.session import Session
from reportgen.running.earlier_files import unused
from reportgen.scaffold import init_project
from reportgen.writers import output

EXAMPLES = {
    "scheme": ("Поселок", "Прошлогодняя схема в Word, и больше ничего. Данные вымышлены"),
    "town-2025": ("Город", "Кольцевая сеть с картой, ценами и планом работ. Данные вымышлены"),
    "district": ("Район", "Сельские котельные в трех реестрах, как их ведут. Данные вымышлены"),
    "mirny": ("Мирный", "Пять расчетных путей из опубликованной схемы"),
    "chp": ("ТЭЦ", "Один источник без сетей, пример из статьи"),
    "town-2024": ("Город годом раньше", "Для пробы ежегодной актуализации. Данные вымышлены"),
}
_MOST_RECENT = 8
_SAVING_SECONDS = 2


class Workspace:
    """Holds the one open project. `home` is the folder for projects started on the page and for the
    list of recent ones."""

    def __init__(self) -> None:
        home = os.environ.get("REPORTGEN_HOME") or Path.home() / "Проекты reportgen"
        self.home = Path(home).resolve()
        self.session: Session | None = None
        # The path of the project that was closed because it vanished, until another is opened.
        self.gone = ""

    def open(self, path: Path) -> None:
        path = path.expanduser().resolve()
        if not path.exists():
            raise Refusal(f"Файла или папки {path} нет. Проверьте путь.")
        if path.is_file() and path.name.lower() == "project.toml":
            path = path.parent
        if path.parent == resources.EXAMPLES.resolve() and path.name in EXAMPLES:
            path = self._copy_of(path)
        if self.session and self.session.path == path:
            return
        if self.session and self.session.builder.is_running:
            raise Refusal("Сейчас собирается глава. Дождитесь ее или отмените сборку на шаге 5.")
        self.close()
        self.session, self.gone = Session(path), ""
        recent = dict.fromkeys(map(str, [path, *self.recent()]))
        with suppress(OSError):  # A project can be worked on without the list.
            self.home.mkdir(parents=True, exist_ok=True)
            files.write_whole(self._recent_file, json.dumps([*recent][:_MOST_RECENT]).encode())

    def open_example(self, name: str) -> None:
        if name not in EXAMPLES:
            raise Refusal(f"Примера «{name}» нет.")
        self.open(resources.EXAMPLES / name)

    def create(self, name: str, with_workbook: bool) -> None:
        name = name.strip(" .").replace('"', "") or "Новый проект"
        files.check_name(f"{name}.")
        folder = unused(self.home / name)
        folder.mkdir(parents=True)
        if with_workbook:
            init_project(folder, None, templates=False)
        self.open(folder)

    def start_next_year(self, session: Session) -> None:
        """Copies the project into a new folder for next year, with this year's results as
        `previous`, and opens it. This year's folder is not changed."""
        settings = session.project().settings
        if not session.has_current_results():
            raise Refusal("Сначала соберите главу: ее результаты нужны проекту следующего года.")
        year, previous = settings.base_year + 1, f"results-{settings.base_year}.json"
        name = session.name.removesuffix(str(settings.base_year)).rstrip(" -_")
        folder = unused(session.folder.parent / f"{name} {year}".strip())
        folder.mkdir()
        try:
            for file in session.inputs():
                if file.suffix.lower() != ".json":
                    (copy := folder / session.name_of(file)).parent.mkdir(
                        parents=True, exist_ok=True
                    )
                    shutil.copyfile(file, copy)
            if (templates := session.folder / "templates").is_dir():
                shutil.copytree(templates, folder / "templates")
            shutil.copyfile(session.builder.folder / output.RESULTS, folder / previous)
            choices = Choices(folder, session.settings_file())
            choices.set("base_year", str(year))
            choices.set("previous", previous)
            if settings.horizon_year and settings.horizon_year <= year:
                choices.set("horizon_year", str(year + 1))
            if settings.document.year:
                choices.set("year", str(settings.document.year + 1))
            choices.save()
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        self.open(folder if session.path.is_dir() else folder / session.path.name)

    def recent(self) -> list[Path]:
        try:
            paths = [Path(name) for name in json.loads(self._recent_file.read_bytes())]
            return [path for path in paths if path.exists()]
        except (OSError, ValueError, TypeError):
            return []

    def close(self) -> None:
        if self.session:
            self.session.close()

    def close_if_gone(self) -> None:
        """Closes a project whose folder or workbook has been renamed, moved or deleted."""
        if (session := self.session) is None or session.path.exists():
            return
        # Excel saves by renaming, so a workbook can be gone for a moment.
        time.sleep(_SAVING_SECONDS)
        if session is self.session and not session.path.exists():
            self.session, self.gone = None, str(session.path)
            session.close()

    @property
    def _recent_file(self) -> Path:
        return self.home / ".recent.json"

    def _copy_of(self, example: Path) -> Path:
        """A copy of the example in `home`. An earlier copy is reused if nobody has changed it."""
        folder = self.home / f"Пример – {EXAMPLES[example.name][0]}"
        names = [file.name for file in files.input_files(example)]
        has_same_files = names == [file.name for file in files.input_files(folder)]
        if has_same_files and filecmp.cmpfiles(example, folder, names, shallow=False)[0] == names:
            return folder
        return shutil.copytree(example, unused(folder), copy_function=shutil.copyfile)


def listing(typed: str) -> dict[str, Any]:
    """A folder's contents for the page's own folder picker, needed because a browser never gives a
    page a real path."""
    folder = Path(typed.strip(' "') or Path.home()).expanduser().resolve()
    folder = folder.parent if folder.is_file() else folder
    try:
        with os.scandir(folder) as found:
            folders = [one.name for one in found if one.name[0] not in ".$" and one.is_dir()]
        tables = files.input_files(folder)
    except OSError as error:
        raise Refusal(f"Папка {folder} не открывается. Проверьте путь и права.") from error
    drives = [f"{letter}:\\" for letter in string.ascii_uppercase] if os.name == "nt" else []
    return {
        "path": str(folder),
        "parent": str(folder.parent),
        "drives": [drive for drive in drives if os.access(drive, os.R_OK)],
        "folders": [[name, str(folder / name)] for name in sorted(folders, key=str.casefold)],
        "files": [[f.name, str(f), f.suffix.lower() in WORKBOOK_SUFFIXES] for f in tables],
    }
