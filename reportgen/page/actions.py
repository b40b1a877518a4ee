"""What the page can ask for. Each takes plain values and returns what goes back as JSON."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from reportgen.intake.settings.overlay import is_collection
from reportgen.model.settings import SETTINGS
from reportgen.page import files, prices, saved_measures
from reportgen.page.building import formats_for
from reportgen.page.data import data_view, vocabulary
from reportgen.page.data_actions import CHANGED, DataActions
from reportgen.page.messages import Refusal
from reportgen.page.session import Session
from reportgen.page.workspace import Workspace, listing

if TYPE_CHECKING:
    from reportgen.page.results import Overview


class WorkspaceActions:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def state(self) -> dict[str, Any]:
        """The open project, its files' revision and its build. The page asks every second, which is
        how it notices a save in Excel."""
        self._workspace.close_if_gone()
        if (session := self._workspace.session) is None:
            return {"project": None, "gone": self._workspace.gone}
        return {
            "project": {"id": session.id, "name": session.name, "path": str(session.path)},
            "revision": session.revision(),
            "files": [session.name_of(file) for file in session.inputs()],
            "build": session.builder.state(session.build_revision()),
        }

    def vocabulary(self) -> dict[str, Any]:
        return vocabulary() | {"home": str(self._workspace.home)}

    def recent(self) -> list[list[str]]:
        return [[path.name, str(path)] for path in self._workspace.recent()]

    def browse(self, path: str) -> dict[str, Any]:
        return listing(path)

    def open(self, path: str) -> None:
        self._workspace.open(Path(path.strip(' "')))

    def example(self, name: str) -> None:
        self._workspace.open_example(name)

    def create(self, name: str, workbook: bool = False) -> None:
        self._workspace.create(name, workbook)


class ProjectActions(DataActions):
    """The actions on the open project. A `revision` is the state of the files that the
    user sees.
    """

    def __init__(self, workspace: Workspace, session: Session) -> None:
        self._workspace, self._session = workspace, session
        own = "" if session.path.is_dir() else f"{session.name}."
        self._draft_file = session.folder / f".{own}what-if.json"

    def data(self) -> dict[str, Any]:
        return data_view(self._session)

    def settings(self, values: dict[str, str]) -> None:
        if any(name not in SETTINGS or is_collection(SETTINGS[name]) for name in values):
            raise Refusal("Такого параметра нет.")
        with self._session.lock:
            choices = self._session.choices()
            for name, value in values.items():
                choices.set(name, value)
            choices.save()

    def choose(self, setting: str, key: str, value: str | None = None) -> None:
        """Adds an entry to a list or table setting, or removes the entry if there is no value."""
        if setting not in SETTINGS or not is_collection(SETTINGS[setting]):
            raise Refusal("Такого параметра нет.")
        with self._session.lock:
            choices = self._session.choices()
            if value is None:
                choices.remove(setting, key)
            else:
                choices.add(setting, key, value)
            choices.save()

    def list_sources(self) -> str:
        from reportgen.page.source_list import write_source_list

        return write_source_list(self._session).name

    def show_input(self, name: str = "") -> None:
        session = self._session
        # A sheet knows its file by the bare name, even in a subfolder.
        known = {own: f for f in session.inputs() for own in (f.name, session.name_of(f))}
        known[""] = session.folder
        if name not in known:
            raise Refusal("Такого файла в проекте нет.", 404)
        files.launch(known[name])

    def results(self) -> dict[str, Any]:
        revision = self._session.revision()
        return self._session.overview().view | {"revision": revision}

    def requests(self) -> list[dict[str, str]]:
        from reportgen.page.request import requests_view

        return requests_view(self._session)

    def returned(self) -> list[dict[str, Any]]:
        from reportgen.page.request import returned_view

        return returned_view(self._session)

    def conclusions(self, revision: str) -> list[str]:
        return self._overview(revision).conclusions

    def house(self, revision: str, at: int) -> dict[str, Any]:
        from reportgen.page.cards import house_card

        return house_card(self._overview(revision, "houses", at), at)

    def pipe(self, revision: str, at: int) -> dict[str, Any]:
        from reportgen.page.cards import pipe_card

        return pipe_card(self._overview(revision, "pipes", at), at)

    def draft(self, revision: str) -> dict[str, Any]:
        from reportgen.page.trial import Draft

        overview = self._overview(revision)
        project = overview.results.project
        return {
            "draft": Draft.stored(self._draft_file, overview).model_dump(),
            "variants": saved_measures.variants(project),
            "adopted": overview.results.plan.programme.name,
            "years": [project.settings.base_year + 1, project.settings.horizon_year],
            "saved": saved_measures.saved_rows(self._session),
        }

    def link(self, revision: str, start: int, end: int) -> dict[str, Any]:
        from reportgen.page.trial import proposed_link

        return proposed_link(self._overview(revision, "nodes", start, end), start, end)

    def what_if(self, revision: str, draft: dict[str, Any]) -> dict[str, Any]:
        from reportgen.page.trial import Draft, try_out

        overview = self._overview(revision)
        tried = Draft.given(draft).within(overview)
        tried.store(self._draft_file)
        return try_out(overview, tried)

    def keep(self, revision: str, variant: str, year: int, adopt: bool) -> None:
        from reportgen.page.trial import Draft

        with self._session.lock:
            overview = self._overview(revision)
            works = Draft.stored(self._draft_file, overview).works(overview)
            saved_measures.keep(self._session, works, variant, year, adopt)
            Draft().store(self._draft_file)

    def forget(self, revision: str, at: int) -> None:
        with self._session.lock:
            self._overview(revision)
            saved_measures.forget(self._session, at)

    def prices(self, revision: str) -> list[dict[str, Any]]:
        return prices.price_fields(self._session, self._overview(revision).results)

    def save_prices(self, revision: str, values: dict[str, str]) -> None:
        with self._session.lock:
            self._overview(revision)
            prices.save_prices(self._session, values)

    def build(self, layers: bool = False) -> None:
        with self._session.lock:
            self._session.project()
            self._session.builder.start(self._session.build_revision(), formats_for(layers))

    def cancel(self) -> None:
        self._session.builder.cancel()

    def page_count(self) -> int:
        return self._session.builder.page_count()

    def show_output(self, name: str = "") -> None:
        builder = self._session.builder
        files.launch(builder.file(name) if name else builder.folder)

    def next_year(self) -> None:
        self._workspace.start_next_year(self._session)

    def _overview(self, revision: str, listed: str = "", *positions: int) -> "Overview":
        if revision != self._session.revision():
            raise Refusal(CHANGED, 409)
        overview = self._session.overview()
        if not all(0 <= at < len(overview.view[listed]) for at in positions):
            raise Refusal(CHANGED, 409)
        return overview
