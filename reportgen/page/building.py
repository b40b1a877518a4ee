"""Runs a build in a separate process, so that it survives a closed tab and can be cancelled."""

import _thread
import io
import json
import multiprocessing
import os
import re
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any

from reportgen.common.progress import listening
from reportgen.console import STAGES
from reportgen.page.files import write_whole
from reportgen.page.messages import Refusal, explain
from reportgen.page.tasks import counted_stage
from reportgen.running import pipeline
from reportgen.running.background import GRACE_SECONDS, interrupt_once
from reportgen.writers import output

FILE_TITLES = {
    "chapter.docx": "Глава в Word",
    "appendices.docx": "Том приложений в Word",
    "chapter.pdf": "Глава в PDF",
    "appendices.pdf": "Том приложений в PDF",
    "chapter-hearing.pdf": "Глава для слушаний",
    "appendices-hearing.pdf": "Приложения для слушаний",
    "results.xlsx": "Все числа в Excel",
    "results.gpkg": "Слои для ГИС",
    "results.json": "Результаты для следующего года",
}
_DOWNLOAD_TITLES = {
    "chapter": "Глава о надежности",
    "appendices": "Приложения",
    "chapter-hearing": "Глава для слушаний",
    "appendices-hearing": "Приложения для слушаний",
    "results": "Результаты",
}
# A file in the output folder with the project's revision at the last build, and that build's
# messages.
_RECORD = ".built.json"
_STAGE_ORDER = ("read", "supply", "consumers", "scenarios", "plan", "chapter", "documents")
# A cancelled build first waits for its helpers to tidy up, so it gets longer than they do.
_GRACE_SECONDS = 2 * GRACE_SECONDS + 5
_UNSAFE_IN_NAME = re.compile(r'[\\/:*?"<>|\x00-\x1f]')
_LONGEST_TOWN = 80
_PREVIEW_DPI = 110
# PDFium is not thread-safe.
_PDFIUM = threading.Lock()


class Builder:
    def __init__(self, project: Path, folder: Path) -> None:
        self._project, self.folder = project, folder
        self._follower: threading.Thread | None = None
        self._report: dict[str, Any] = {}

    @property
    def is_running(self) -> bool:
        return self._follower is not None and self._follower.is_alive()

    def start(self, revision: str, formats: list[str]) -> None:
        if self.is_running:
            return
        context = multiprocessing.get_context("spawn")
        reports, reporter = context.Pipe(duplex=False)
        lifeline, self._lifeline = context.Pipe(duplex=False)
        job = self._project, self.folder, formats, revision, reporter, lifeline
        process = context.Process(target=_build, args=job, daemon=True)
        process.start()
        reporter.close()
        lifeline.close()
        self._report = {"stage": STAGES["read"], "share": 0.0}
        self._follower = threading.Thread(target=self._follow, args=(process, reports), daemon=True)
        self._follower.start()

    def cancel(self) -> None:
        if self._follower and self.is_running:
            self._lifeline.close()
            self._follower.join(_GRACE_SECONDS + 5)

    def is_current(self, revision: str) -> bool:
        return self._record().get("revision") == revision

    def state(self, revision: str) -> dict[str, Any]:
        is_running, record = self.is_running, self._record()
        made = [name for name in FILE_TITLES if (self.folder / name).is_file()]
        return self._report | {
            "running": is_running,
            "current": record.get("revision") == revision,
            "record": record,
            "folder": str(self.folder),
            "files": [[name, FILE_TITLES[name]] for name in made],
        }

    def file(self, name: str) -> Path:
        if name not in FILE_TITLES or not (self.folder / name).is_file():
            raise Refusal("Такого файла нет. Соберите главу заново.", 404)
        return self.folder / name

    def download_name(self, name: str) -> str:
        """The name to save a file under: with the town and the year, unlike `name` itself."""
        town_and_year = self._record().get("town_and_year")
        if not isinstance(town_and_year, str):
            return name
        file, town = Path(name), _UNSAFE_IN_NAME.sub("", town_and_year)[-_LONGEST_TOWN:].strip()
        return f"{_DOWNLOAD_TITLES[file.stem]} – {town}{file.suffix}"

    def page_count(self) -> int:
        with self._pdf() as pdf:
            return len(pdf)

    def page_picture(self, number: int) -> bytes:
        picture = io.BytesIO()
        with self._pdf() as pdf:
            if not 1 <= number <= len(pdf):
                raise Refusal("Такой страницы нет.", 404)
            bitmap = pdf[number - 1].render(scale=_PREVIEW_DPI / 72)
            bitmap.to_pil().save(picture, "PNG", compress_level=1)
            bitmap.close()
        return picture.getvalue()

    @contextmanager
    def _pdf(self) -> Iterator[Any]:
        """Opens the chapter's PDF from memory. On Windows the next build could not replace an open
        file."""
        import pypdfium2

        data = self.file("chapter.pdf").read_bytes()
        with _PDFIUM, closing(pypdfium2.PdfDocument(data)) as pdf:
            yield pdf

    def _record(self) -> dict[str, Any]:
        try:
            return dict(json.loads((self.folder / _RECORD).read_bytes()))
        except (OSError, ValueError, TypeError):
            return {}

    def _follow(self, process: Any, reports: Any) -> None:
        with suppress(EOFError, OSError), reports:
            while True:
                self._report = self._report | reports.recv()
        process.join()
        if not self._report.keys() & {"done", "error"}:
            died = {"error": "Сборка оборвалась: возможно, не хватило памяти. Повторите ее."}
            self._report = {"cancelled": True} if self._lifeline.closed else died
        self._lifeline.close()


def _build(
    project: Path, folder: Path, formats: list[str], revision: str, reporter: Any, lifeline: Any
) -> None:
    def on_stage(stage: str) -> None:
        passed = _STAGE_ORDER.index(stage) if stage in _STAGE_ORDER else len(_STAGE_ORDER)
        reporter.send({"stage": STAGES[stage], "share": (passed + 1) / (len(_STAGE_ORDER) + 2)})

    signal.signal(signal.SIGINT, interrupt_once)
    try:
        threading.Thread(target=_watch, args=(lifeline,), daemon=True).start()
        with listening(lambda done, total: reporter.send({"stage": counted_stage(done, total)})):
            outcome = pipeline.run_build(project, folder, formats, None, on_stage)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        notes = [p for p in outcome.warnings if not p.assumption and not p.mend and not p.row]
        record = {
            "revision": revision,
            "time": time.strftime("%d.%m.%Y %H:%M:%S"),
            "town_and_year": outcome.town_and_year,
            "summary": outcome.summary,
            "missing": outcome.missing,
            "notes": [str(note) for note in (*notes, *outcome.notes)],
            "rescued": [str(copy.relative_to(folder)) for copy in outcome.rescued],
            "pdf_error": outcome.pdf_error,
        }
        write_whole(folder / _RECORD, json.dumps(record).encode())
        reporter.send({"done": True})
    except KeyboardInterrupt:
        pass
    except Exception as error:
        with suppress(OSError):
            reporter.send({"error": explain(error)})
    finally:
        # Freeing millions of objects one by one would keep the user waiting.
        os._exit(0)


def _watch(lifeline: Any) -> None:
    """Interrupts the build when the pipe from the server closes, which happens on «Отменить» or if
    the server dies. Ends the process if it does not stop in time."""
    with suppress(EOFError, OSError):
        lifeline.recv()
    _thread.interrupt_main()
    time.sleep(_GRACE_SECONDS)
    os._exit(1)


def formats_for(with_layers: bool) -> list[str]:
    return [*output.DEFAULT_FORMATS, *["gpkg"] * with_layers]
