"""Maps the page's URLs to actions and files. `Guard` has already checked every request."""

import json
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any
from urllib.parse import quote

from pydantic import ValidationError, validate_call
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Route

from reportgen.page import files
from reportgen.page.actions import ProjectActions, WorkspaceActions
from reportgen.page.messages import Refusal, explain
from reportgen.page.session import Session
from reportgen.page.tasks import Pending
from reportgen.page.workspace import Workspace
from reportgen.problems import BuildError, InputError

STATIC = Path(__file__).parent / "static"
# Listed here because Windows takes media types from its registry, where .js is often plain text.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_GARBLED = "Запрос не понят. Обновите страницу."
Endpoint = Callable[[Request], Awaitable[Response]]


def application(workspace: Workspace) -> Starlette:
    assets = {file.name: file for file in STATIC.iterdir() if file.suffix in _TYPES}

    def session_of(request: Request) -> Session:
        """The open session. Refuses a request from a tab that was left open on another project."""
        session = workspace.session
        if session is None or session.id != request.path_params["project"]:
            raise Refusal("В другой вкладке открыт другой проект. Страница сейчас обновится.", 409)
        return session

    async def asset(request: Request) -> Response:
        if (file := assets.get(request.path_params.get("name", "index.html"))) is None:
            raise Refusal("Такой страницы нет.", 404)
        return FileResponse(file, media_type=_TYPES[file.suffix])

    async def of_workspace(request: Request) -> Response:
        return await _call(WorkspaceActions(workspace), request)

    async def of_project(request: Request) -> Response:
        return await _call(ProjectActions(workspace, session_of(request)), request)

    async def upload(request: Request) -> Response:
        session, query = session_of(request), request.query_params
        if not session.path.is_dir():
            raise Refusal("Проект открыт как один файл. Чтобы добавлять файлы, откройте его папку.")
        name, replace = query.get("name", ""), query.get("replace") == "yes"
        await files.receive(session.folder, name, request.stream(), replace)
        return JSONResponse(None)

    async def download(request: Request) -> Response:
        builder, name = session_of(request).builder, request.path_params["name"]
        return FileResponse(builder.file(name), filename=builder.download_name(name))

    async def data_request(request: Request) -> Response:
        from reportgen.page.request import request_file

        name = request.path_params["name"]
        data = await run_in_threadpool(request_file, session_of(request), name)
        saved_as = {"Content-Disposition": f"attachment; filename*=utf-8''{quote(name)}"}
        return Response(data, headers=saved_as, media_type="application/octet-stream")

    async def preview(request: Request) -> Response:
        builder, number = session_of(request).builder, request.path_params["number"]
        picture = await run_in_threadpool(builder.page_picture, number)
        return Response(picture, media_type="image/png")

    urls: list[tuple[str, str, Endpoint]] = [
        ("GET", "/", asset),
        ("GET", "/static/{name}", asset),
        ("POST", "/api/{action}", of_workspace),
        ("POST", "/projects/{project}/api/{action}", of_project),
        ("PUT", "/projects/{project}/input", upload),
        ("GET", "/projects/{project}/output/{name}", download),
        ("GET", "/projects/{project}/request/{name}", data_request),
        ("GET", "/projects/{project}/preview/{number:int}", preview),
    ]
    return Starlette(
        routes=[Route(path, _explained(own), methods=[method]) for method, path, own in urls]
    )


async def _call(actions: object, request: Request) -> Response:
    name = request.path_params["action"]
    if name.startswith("_") or not hasattr(actions, name):
        raise Refusal(_GARBLED, 404)
    try:
        arguments: dict[str, Any] = dict(await request.json())
    except (ValueError, TypeError) as error:
        raise Refusal(_GARBLED) from error

    def answer() -> Response:
        try:
            return _json(validate_call(getattr(actions, name))(**arguments))
        except ValidationError as error:
            raise Refusal(_GARBLED) from error

    return await run_in_threadpool(answer)


def _json(answer: object) -> Response:
    """Make a JSON response, converting NumPy's numbers and booleans to plain ones."""
    text = json.dumps(answer, ensure_ascii=False, allow_nan=False, default=lambda own: own.item())
    return Response(text, media_type="application/json")


def _explained(endpoint: Endpoint) -> Endpoint:
    async def answer(request: Request) -> Response:
        try:
            return await endpoint(request)
        except Pending as pending:
            return JSONResponse({"stage": str(pending)}, 202)
        except Refusal as refusal:
            return JSONResponse({"error": str(refusal)}, refusal.status)
        except Exception as error:
            status = 422 if isinstance(error, InputError | BuildError) else 500
            return JSONResponse({"error": explain(error)}, status)

    return answer
