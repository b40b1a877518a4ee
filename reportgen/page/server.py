"""Starting and stopping the page."""

import secrets
import signal
import socket
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn

from reportgen.model.findings import Problem
from reportgen.page.guard import Guard
from reportgen.page.messages import Refusal
from reportgen.page.urls import application
from reportgen.page.workspace import Workspace
from reportgen.problems import BuildError, InputError

LOOPBACK = "127.0.0.1"


def serve(project: Path | None, port: int, open_browser: bool) -> None:
    """Serves the page on the loopback address until Ctrl+C."""
    workspace = Workspace()
    try:
        if project is not None:
            workspace.open(project)
    except Refusal as refusal:
        raise InputError([Problem("Проект не найден", str(refusal))]) from refusal
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise BuildError(
            f"Порт {port} занят или недоступен. Укажите другой или уберите ключ --port."
        ) from error
    key, port = secrets.token_hex(16), listener.getsockname()[1]
    address = f"http://{LOOPBACK}:{port}/{key}/"
    config = uvicorn.Config(
        Guard(application(workspace), key, port),
        loop="asyncio",
        http="h11",
        ws="none",
        lifespan="off",
        proxy_headers=False,
        log_config=None,
        access_log=False,
        timeout_graceful_shutdown=2,
    )
    # The socket is listening already, so a request made now is answered.
    print(f"Страница программы: {address}")
    print("Не закрывайте это окно, пока работаете. Остановить программу: Ctrl+C.", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
    finally:
        workspace.close()
