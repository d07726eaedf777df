"""Serves one live design to browsers on this machine, and to no page but its own.

Nothing is read from the disk by the name in a request: every answer is one of a few fixed routes, or a file of
the build, held in memory.
"""

import json
import os
import socketserver
import threading
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from mechcad.errors import DesignError, MechcadError
from mechcad.view.live import LiveDesign
from mechcad.view.saving import edited

_HTML, _BYTES = "text/html; charset=utf-8", "application/octet-stream"
_PAGES = {
    "/": ("page.html", _HTML),
    "/page.css": ("page.css", "text/css; charset=utf-8"),
    "/page.js": ("page.js", "text/javascript; charset=utf-8"),
}
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "frame-ancestors 'self'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_LARGEST_REQUEST = 1_000_000


@dataclass(frozen=True)
class Answer:
    content: bytes
    type: str
    status: HTTPStatus = HTTPStatus.OK


def _refusal(status: HTTPStatus, text: str) -> Answer:
    return Answer(text.encode(errors="replace"), "text/plain; charset=utf-8", status)


_NOT_FOUND = _refusal(HTTPStatus.NOT_FOUND, "this build has no such file")


class Server(socketserver.ThreadingTCPServer):
    """Listens on 127.0.0.1 as soon as it is made. Port 0 is any that is free."""

    daemon_threads = True
    allow_reuse_address = os.name != "nt"  # on Windows it would let two servers share the port

    def __init__(self, live: LiveDesign, port: int = 0) -> None:
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise DesignError(f"cannot listen on port {port}: {error.strerror}; choose another", "--port") from None
        self.live, self.lock = live, threading.Lock()
        port = self.server_address[1]
        self.hosts = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]
        self.url = f"http://{self.hosts[0]}/"


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 30

    def handle(self) -> None:
        with suppress(ConnectionError):  # a tab was closed before its answer came
            super().handle()

    def log_message(self, format: str, *args: Any) -> None:
        """The page asks for news several times a second, which would flood the terminal."""

    def do_GET(self) -> None:
        try:
            answer = self._answer()
        except MechcadError as error:
            answer = _refusal(HTTPStatus.BAD_REQUEST, str(error))
        self.send_response(answer.status)
        for name, value in {**_HEADERS, "Content-Type": answer.type, "Content-Length": len(answer.content)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(answer.content)

    do_POST = do_GET

    def _answer(self) -> Answer:
        route, body = self.path.partition("?")[0], self._body()
        if not self._is_own_page():
            return _refusal(HTTPStatus.FORBIDDEN, f"this view answers only its own page; type in {self.server.url}")
        if self.command == "GET" and route in _PAGES:
            name, kind = _PAGES[route]
            return Answer(Path(__file__).with_name(name).read_bytes(), kind)
        with self.server.lock:
            self.server.live.refresh()
            return self._get(route) if self.command == "GET" else self._post(route, body)

    def _is_own_page(self) -> bool:
        """The host name defeats DNS rebinding. The other two are set by the browser, and no page can forge them."""
        host = self.headers.get("Host", "").lower()
        return (
            host in self.server.hosts
            and self.headers.get("Origin", f"http://{host}") == f"http://{host}"
            and self.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        )

    def _body(self) -> bytes:
        length = self.headers.get("Content-Length", "0")
        if not length.isdecimal() or float(length) > _LARGEST_REQUEST:
            raise MechcadError(f"a request may hold at most {_LARGEST_REQUEST} bytes")
        return self.rfile.read(int(length))

    def _get(self, route: str) -> Answer:
        live = self.server.live
        if route == "/state":
            return Answer(json.dumps(live.state()).encode(), "application/json")
        if route == "/report.html" and live.report:
            return Answer(live.report, _HTML)
        if route == "/design.toml" and live.downloads:
            return Answer(edited(live.path, live.changes), _BYTES)
        if route.startswith("/files/") and live.downloads:
            content = live.downloads.content(unquote(route.removeprefix("/files/")))
            return _NOT_FOUND if content is None else Answer(content, _BYTES)
        return _NOT_FOUND

    def _post(self, route: str, body: bytes) -> Answer:
        # A form on another site cannot send this type, even from a browser that names no origin.
        if self.headers.get_content_type() != "application/json":
            return _refusal(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "send application/json")
        if route == "/changes":
            self.server.live.change(_table(body))
        elif route == "/save":
            self.server.live.save()
        else:
            return _NOT_FOUND
        return self._get("/state")


def _table(body: bytes) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if isinstance(table := json.loads(body), dict):
            return table
    raise MechcadError('send a JSON object, such as {"follower.radius": 8}')
