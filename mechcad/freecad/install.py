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

_START_SECONDS = 60
_PROGRAMS = ("freecadcmd", "FreeCADCmd", "freecad.cmd")
_USER_FOLDER_SCRIPT = "import json, FreeCAD; print('user folder', json.dumps(FreeCAD.getUserAppDataDir()))"


def install(folder: Path) -> Path:
    """Copies the add-on over any earlier copy, and returns its folder. FreeCAD imports it as `freecad.mechcad`."""
    modules = folder if folder.name == "Mod" else folder / "Mod"
    home = modules.resolve() / "mechcad"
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


def find_user_folder() -> Path:
    """Asks FreeCAD for its user folder, which depends on its version and on how it was packaged."""
    for program in _find_programs():
        with suppress(OSError, subprocess.TimeoutExpired):
            command = [program, "-c", _USER_FOLDER_SCRIPT]
            process = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_START_SECONDS)
            if found := re.search(rb'user folder (".*")', process.stdout):
                return Path(json.loads(found[1]))
    raise ExportError(
        "FreeCAD was not found; type App.getUserAppDataDir() in its Python console (View, Panels), "
        "and give the answer as --folder"
    )


def _find_programs() -> Iterator[str | Path]:
    """FreeCAD's command-line programs: those on PATH, and then those in the usual folders, the newest first."""
    yield from filter(None, map(shutil.which, _PROGRAMS))
    if sys.platform == "darwin":
        yield from sorted(Path("/Applications").glob("FreeCAD*.app/Contents/*/bin/[Ff]ree*[Cc]md"), reverse=True)
    for variable, subfolder in (("PROGRAMFILES", ""), ("LOCALAPPDATA", "Programs")):
        if root := os.environ.get(variable):
            yield from sorted(Path(root, subfolder).glob("FreeCAD*/bin/FreeCADCmd.exe"), reverse=True)
