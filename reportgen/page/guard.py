"""Checks the secret key, Host and Origin of every request before the application sees it."""

import secrets

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_REFUSED = "Откройте страницу по адресу, который напечатан в окне программы."
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Guard:
    """ASGI middleware that refuses any request whose path does not start with the key. The key is
    not a cookie, because a browser sends cookies to every port of the machine."""

    def __init__(self, app: ASGIApp, key: str, port: int) -> None:
        self._app, self._key = app, key
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await send({"type": "websocket.close"})
            return

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        root = f"/{self._key}"
        app = self._turned_away(scope, root) or self._app
        await app({**scope, "root_path": root}, receive, send_guarded)

    def _turned_away(self, scope: Scope, root: str) -> Response | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "")
        given = scope["path"].removeprefix("/").partition("/")[0]
        if (
            host not in self._hosts
            or any(origin != f"http://{host}" for origin in headers.getlist("origin"))
            or not secrets.compare_digest(given.encode(errors="replace"), self._key.encode())
        ):
            return PlainTextResponse(_REFUSED, 403)
        return RedirectResponse(f"{root}/") if scope["path"] == root else None
