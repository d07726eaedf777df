import json
import os
import re
import shutil
import subprocess

import pytest


@pytest.fixture(scope="module")
def user_folder(tmp_path_factory):
    """FreeCAD's user folder for these tests, so that they leave the real one alone."""
    if not shutil.which("freecadcmd"):
        pytest.skip("needs FreeCAD's freecadcmd on PATH (Debian: freecad-python3)")
    folder = tmp_path_factory.mktemp("freecad user é")
    with pytest.MonkeyPatch.context() as patch:
        for name in ("FREECAD_USER_HOME", "FREECAD_USER_DATA", "FREECAD_USER_TEMP"):
            patch.setenv(name, str(folder))
        yield folder


@pytest.fixture(scope="module")
def freecad(user_folder):
    """Runs a script in headless FreeCAD, in a folder, and gives the `found` that it leaves.

    FreeCAD only logs an exception in an add-on, so its log must hold none but failed builds.
    """

    def run(script, folder):
        (folder / "script.py").write_text(script, encoding="utf-8")
        command = "import json, runpy; print('\\nfound', json.dumps(runpy.run_path('script.py')['found']), flush=True)"
        done = subprocess.run(
            ["freecadcmd", "-c", command],
            cwd=folder,
            env={**os.environ, "PYTHONIOENCODING": "utf-8"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=900,
        )
        lines = [line for line in done.stdout.splitlines() if line.startswith(b"found ")]
        assert lines, (done.stdout + done.stderr).decode(errors="replace")
        assert set(re.findall(rb"<class '[\w.]*?(\w+)'>", done.stdout + done.stderr)) <= {b"BuildError"}
        return json.loads(lines[0].removeprefix(b"found "))

    return run
