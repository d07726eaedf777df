import io
import re
import signal
import subprocess
import sys
import urllib.request
import zipfile

import pytest

import mechcad


def test_it_listens_on_loopback_and_answers_to_both_its_names(server, ask):
    address, port = server.server_address
    assert address == "127.0.0.1"
    for host in (f"127.0.0.1:{port}", f"localhost:{port}"):
        own = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
        assert ask("/changes", {}, own).status == 200
    headers = ask("/").headers
    assert headers["Content-Security-Policy"] == "frame-ancestors 'self'"
    assert "Access-Control-Allow-Origin" not in headers


def test_other_hosts_and_origins_get_nothing_and_change_nothing(server, ask, design):
    port, before = server.server_address[1], design.read_bytes()
    ask("/changes", {"rpm": 60})
    for headers in (
        {"Host": f"other.test:{port}"},
        {"Host": f"other.test:{port}", "Origin": f"http://other.test:{port}"},
        {"Host": f"127.0.0.1.other.test:{port}"},
        {"Host": "127.0.0.1"},
        {"Host": ""},
        {"Origin": "http://other.test"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Origin": f"https://127.0.0.1:{port}"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ):
        for route in ("/", "/state", "/report.html", "/files/cam.dxf", "/design.toml"):
            assert ask(route, None, headers).status == 403, (headers, route)
        assert ask("/changes", {"rpm": 1}, headers).status == 403
        assert ask("/save", {}, headers).status == 403
    assert ask("/save", {}, {"Content-Type": "text/plain"}).status == 415
    assert ask("/save").status == 404
    assert ask("/state").json["changes"] == {"rpm": 60}
    assert design.read_bytes() == before


def test_it_serves_only_this_build(ask, design):
    design.with_name("notes.csv").write_text("private", encoding="utf-8")
    for route in (
        "/notes.csv",
        "/files/notes.csv",
        "/files/cam.toml",
        "/files/../notes.csv",
        "/files/%2e%2e%2fcam.dxf",
    ):
        assert ask(route).status == 404, route
    for route in ("/files/", f"/files/{design}", "/server.py", "/../page.js", "/files/%00"):
        assert ask(route).status == 404, route


def test_it_takes_only_numbers_and_only_for_the_designs_fields(ask):
    for body in ({"name": 1}, {"profile.file": "x"}, {"rpm": "fast"}, {"rpm": True}, {"rpm": [1]}, {"rpm": 10**400}):
        assert ask("/changes", body).status == 400, body
    for content in (b'{"rpm": NaN}', b"[]", b"{", b"\xff", b"[" * 100_000):
        assert ask("/changes", content).status == 400
    assert ask("/changes", b"", {"Content-Length": "99999999"}).status == 400
    state = ask("/state").json
    assert (state["changes"], state["error"]) == ({}, None)


def test_every_download_is_the_file_that_a_build_writes(ask, design, tmp_path):
    changes = {"part.bore": 12, "output.tolerance": 0.05}
    offered = [name for row in ask("/changes", changes).json["downloads"] for name in row]
    result = mechcad.load(design).replace(changes).build()
    default = {path.name: path.read_bytes() for path in result.export(tmp_path / "default")}
    others = {path.name: path.read_bytes() for path in result.export(tmp_path / "others", ["svg", "stl"])}
    assert set(offered) == {*default, *others, "cam.zip"} - {"report.json"}
    for name in set(offered) - {"cam.zip"}:
        assert ask(f"/files/{name}").content == (others | default)[name], name
    with zipfile.ZipFile(io.BytesIO(ask("/files/cam.zip").content)) as archive:
        assert {name: archive.read(name) for name in archive.namelist()} == default


def test_parts_are_withheld_after_an_error_or_a_failed_check(ask):
    assert ask("/files/cam.dxf").status == 200
    for changes in ({"follower.radius": -1}, {"follower.radius": None, "base_radius": 15}):
        assert "cam.dxf" not in str(ask("/changes", changes).json["downloads"])
        assert ask("/files/cam.dxf").status == 404
    assert b"1 check failed" in ask("/report.html").content


def test_a_missing_design_and_a_busy_port_are_bad_input(run, server):
    assert run("view", "nothing.toml", "--no-browser").status == 2
    done = run("view", "roller-cam", "--no-browser", "--port", server.server_address[1])
    assert done.status == 2
    assert "--port: cannot listen" in done.text


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
def test_the_command_serves_until_ctrl_c_and_writes_nothing(tmp_path):
    # A shell that runs the tests in the background has them ignore Ctrl-C, and so would the command.
    start = "import signal, mechcad.cli; signal.signal(signal.SIGINT, signal.default_int_handler); mechcad.cli.main()"
    command = [sys.executable, "-c", start, "view", "roller-cam", "--no-browser"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as view:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/", view.stdout.readline().decode())[0]
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url) as response:
                assert b"Save to file" in response.read()
            view.send_signal(signal.SIGINT)
            assert (view.wait(60), view.stderr.read()) == (0, b"")
        finally:
            view.kill()
    assert not list(tmp_path.iterdir())
