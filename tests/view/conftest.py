import http.client
import json
import shutil
import threading
from dataclasses import dataclass

import pytest

from mechcad.catalogue import templates
from mechcad.view.live import LiveDesign
from mechcad.view.server import ViewServer


@dataclass
class Reply:
    status: int
    content: bytes
    headers: dict

    @property
    def json(self):
        return json.loads(self.content)


@pytest.fixture
def design(tmp_path):
    path = tmp_path / "cam.toml"
    shutil.copyfile(templates()["roller-cam"], path)
    return path


@pytest.fixture
def edit(design):
    """Saves the design file with some text replaced, as editors do: by renaming a new file over it."""

    def save(old, new):
        text = design.read_text(encoding="utf-8")
        assert old in text
        design.with_suffix(".new").write_text(text.replace(old, new), encoding="utf-8")
        design.with_suffix(".new").replace(design)

    return save


@pytest.fixture
def server(design):
    with ViewServer(LiveDesign(design)) as serving:
        threading.Thread(target=serving.serve_forever, args=[0.01], daemon=True).start()
        yield serving
        serving.shutdown()


@pytest.fixture
def ask(server):
    """Sends a request to the test's own server, whatever its headers say. With a body, it is a POST."""

    def send(route, body=None, headers=()):
        connection = http.client.HTTPConnection(*server.server_address, timeout=120)
        content = body if body is None or isinstance(body, bytes) else json.dumps(body)
        method = "GET" if body is None else "POST"
        connection.request(method, route, content, {"Content-Type": "application/json", **dict(headers)})
        with connection.getresponse() as response:
            return Reply(response.status, response.read(), dict(response.headers))

    return send
