"""Serves one live design to browsers on this machine, and to no page but its own.

Nothing is read from the disk by the name in a request: every response is one of a few fixed routes, or a file of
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
from mechcad.view.saving import edited_design

_HTML = "text/html; charset=utf-8"
_BINARY = "application/octet-stream"
_STATIC_FILES = {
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
_MAX_REQUEST_BYTES = 1_000_000


@dataclass(frozen=True)
class HttpResponse:
    content: bytes
    content_type: str
    status: HTTPStatus = HTTPStatus.OK


def _refusal(status: HTTPStatus, text: str) -> HttpResponse:
    return HttpResponse(text.encode(errors="replace"), "text/plain; charset=utf-8", status)


_NOT_FOUND = _refusal(HTTPStatus.NOT_FOUND, "this build has no such file")


class ViewServer(socketserver.ThreadingTCPServer):
    """The live view's HTTP server. It listens on 127.0.0.1 as soon as it is made. Port 0 means any free one."""

    daemon_threads = True
    allow_reuse_address = os.name != "nt"  # on Windows it would let two servers share the port

    def __init__(self, live: LiveDesign, port: int = 0) -> None:
        try:
            super().__init__(("127.0.0.1", port), _RequestHandler)
        except OSError as error:
            raise DesignError(f"cannot listen on port {port}: {error.strerror}; choose another", "--port") from None
        self.live = live
        self.lock = threading.Lock()
        port = self.server_address[1]
        self.hosts = [f"{name}:{port}".removesuffix(":80") for name in ("127.0.0.1", "localhost")]
        self.url = f"http://{self.hosts[0]}/"


class _RequestHandler(BaseHTTPRequestHandler):
    server: ViewServer
    timeout = 30

    def handle(self) -> None:
        with suppress(ConnectionError):  # a tab was closed before its response came
            super().handle()

    def log_message(self, format: str, *args: Any) -> None:
        """Logs nothing, since the page polls several times a second and would flood the terminal."""

    def do_GET(self) -> None:
        try:
            response = self._respond()
        except MechcadError as error:
            response = _refusal(HTTPStatus.BAD_REQUEST, str(error))
        self.send_response(response.status)
        headers = {**_HEADERS, "Content-Type": response.content_type, "Content-Length": len(response.content)}
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(response.content)

    do_POST = do_GET

    def _respond(self) -> HttpResponse:
        route = self.path.partition("?")[0]
        body = self._read_body()
        if not self._is_from_own_page():
            return _refusal(HTTPStatus.FORBIDDEN, f"this view answers only its own page; type in {self.server.url}")
        if self.command == "GET" and route in _STATIC_FILES:
            name, content_type = _STATIC_FILES[route]
            return HttpResponse(Path(__file__).with_name(name).read_bytes(), content_type)
        with self.server.lock:
            self.server.live.refresh()
            return self._get(route) if self.command == "GET" else self._post(route, body)

    def _is_from_own_page(self) -> bool:
        """Testing Host defeats DNS rebinding. The browser sets the other two headers, and no page can forge them."""
        host = self.headers.get("Host", "").lower()
        return (
            host in self.server.hosts
            and self.headers.get("Origin", f"http://{host}") == f"http://{host}"
            and self.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        )

    def _read_body(self) -> bytes:
        length = self.headers.get("Content-Length", "0")
        if not length.isdecimal() or float(length) > _MAX_REQUEST_BYTES:
            raise MechcadError(f"a request may hold at most {_MAX_REQUEST_BYTES} bytes")
        return self.rfile.read(int(length))

    def _get(self, route: str) -> HttpResponse:
        live = self.server.live
        if route == "/state":
            return HttpResponse(json.dumps(live.state()).encode(), "application/json")
        if route == "/report.html" and live.report:
            return HttpResponse(live.report, _HTML)
        if route == "/design.toml" and live.downloads:
            return HttpResponse(edited_design(live.path, live.changes), _BINARY)
        if route.startswith("/files/") and live.downloads:
            content = live.downloads.content(unquote(route.removeprefix("/files/")))
            return _NOT_FOUND if content is None else HttpResponse(content, _BINARY)
        return _NOT_FOUND

    def _post(self, route: str, body: bytes) -> HttpResponse:
        # A form on another site cannot send this type, even from a browser that names no origin.
        if self.headers.get_content_type() != "application/json":
            return _refusal(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "send application/json")
        if route == "/changes":
            self.server.live.change(_read_json_object(body))
        elif route == "/save":
            self.server.live.save()
        else:
            return _NOT_FOUND
        return self._get("/state")


def _read_json_object(body: bytes) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        data = json.loads(body)
        if isinstance(data, dict):
            return data
    raise MechcadError('send a JSON object, such as {"follower.radius": 8}')
