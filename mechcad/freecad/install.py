"""Copies the add-on into FreeCAD's user folder, and tells it how to run this mechcad."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from mechcad.errors import ExportError

_PROGRAMS = ("freecadcmd", "FreeCADCmd", "freecad.cmd")
_QUESTION = "import json, FreeCAD; print('user folder', json.dumps(FreeCAD.getUserAppDataDir()))"


def install(folder: Path) -> Path:
    """Replaces an earlier copy, and nothing else. FreeCAD imports the result as `freecad.mechcad`."""
    home = (folder if folder.name == "Mod" else folder / "Mod").resolve() / "mechcad"
    package = home / "freecad" / "mechcad"
    if home.exists() and not package.is_dir():
        raise ExportError(f"{home} exists and is not this add-on; move it away")
    try:
        if package.is_dir():
            shutil.rmtree(package)
        package.mkdir(parents=True)
        for source in Path(__file__).with_name("addon").glob("*.*"):
            shutil.copyfile(source, package / source.name)
        # With -P, a file in FreeCAD's working folder cannot be taken for one of Python's modules.
        (package / "command.json").write_text(json.dumps([sys.executable, "-P", "-m", "mechcad"]), encoding="ascii")
    except OSError as error:
        raise ExportError(f"cannot write to {home}: {error.strerror}") from None
    return home


def user_folder() -> Path:
    """FreeCAD itself is asked, because the folder depends on its version and on how it was packaged."""
    for program in _programs():
        with suppress(OSError, subprocess.TimeoutExpired):
            said = subprocess.run([program, "-c", _QUESTION], stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
            if found := re.search(rb'user folder (".*")', said.stdout):
                return Path(json.loads(found[1]))
    raise ExportError(
        "FreeCAD was not found; type App.getUserAppDataDir() in its Python console (View, Panels), "
        "and give the answer as --folder"
    )


def _programs() -> Iterator[str | Path]:
    yield from filter(None, map(shutil.which, _PROGRAMS))
    if sys.platform == "darwin":
        yield from sorted(Path("/Applications").glob("FreeCAD*.app/Contents/*/bin/[Ff]ree*[Cc]md"), reverse=True)
    for variable, within in (("PROGRAMFILES", ""), ("LOCALAPPDATA", "Programs")):
        if root := os.environ.get(variable):
            yield from sorted(Path(root, within).glob("FreeCAD*/bin/FreeCADCmd.exe"), reverse=True)
