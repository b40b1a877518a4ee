"""Starts the page and a browser for it. Shared by its tests, its benchmark and its picture."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from http.client import HTTPConnection
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

ROOT = Path(__file__).resolve().parent.parent
SCREEN = {"width": 1366, "height": 768}
_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_WINDOWS_BROWSERS = (
    "Google/Chrome/Application/chrome.exe",
    "Microsoft/Edge/Application/msedge.exe",
)
_OFFLINE_FLAGS = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
)


def find_browser() -> str | None:
    """The one in REPORTGEN_BROWSER, else a Chromium on PATH or in Program Files."""
    folders = filter(None, map(os.environ.get, ("PROGRAMFILES", "PROGRAMFILES(X86)")))
    installed = [f"{folder}/{name}" for folder in folders for name in _WINDOWS_BROWSERS]
    found = filter(None, map(shutil.which, (*_BROWSERS, *installed)))
    return os.environ.get("REPORTGEN_BROWSER") or next(found, None)


@contextmanager
def browser() -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=find_browser(), args=_OFFLINE_FLAGS)
        yield chromium
        chromium.close()


class Client:
    """Asks the server what the page would."""

    def __init__(self, address: str, process: subprocess.Popen) -> None:
        self.address, self.process = address, process
        self.port, self.root = urlsplit(address).port, urlsplit(address).path

    def send(self, method: str, path: str, body: Any = None, **headers: str) -> tuple[int, bytes]:
        connection = HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            connection.request(method, path if path[:1] == "/" else self.root + path, body, headers)
            response = connection.getresponse()
            return response.status, response.read()
        finally:
            connection.close()

    def workspace(self, action: str, /, **values: Any) -> Any:
        return self._ask(f"api/{action}", values)

    def project(self, action: str, /, **values: Any) -> Any:
        return self._ask(f"{self.project_path}/api/{action}", values)

    @property
    def project_path(self) -> str:
        return f"projects/{self.workspace('state')['project']['id']}"

    def _ask(self, path: str, values: dict) -> Any:
        status = 202
        while status == 202:
            status, body = self.send("POST", path, json.dumps(values))
        if status != 200:
            raise RuntimeError(json.loads(body)["error"])
        return json.loads(body)


@contextmanager
def served(home: Path, program: Sequence[Any] = (), **variables: str) -> Iterator[Client]:
    """`program` is the `reportgen` command to use; by default, this checkout's. `variables` are
    added to its environment."""
    settings = {"REPORTGEN_HOME": str(home), "PYTHONIOENCODING": "utf-8"} | variables
    command = [*(program or (sys.executable, "-m", "reportgen")), "serve", "--no-browser"]
    process = subprocess.Popen(
        command, cwd=home if program else ROOT, env=os.environ | settings, stdout=subprocess.PIPE
    )
    with process:
        try:
            if not (address := re.search(rb"http://\S+", process.stdout.readline())):
                raise RuntimeError("The server printed no address.")
            yield Client(address[0].decode(), process)
        finally:
            process.terminate()
