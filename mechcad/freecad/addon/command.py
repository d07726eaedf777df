"""Runs `mechcad build`, and reads what it reports."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

LONGEST_BUILD = 600
"""Seconds. FreeCAD does not respond while it waits."""

# A packaged FreeCAD sets these for its own Python and its own CAD kernel, and they would break mechcad's.
_FREECADS_OWN = ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")


class BuildError(RuntimeError):
    """Raised in a recompute, it marks the object with its message and leaves the last shape in place."""


def build(design: Path, settings: list[str], folder: Path) -> dict[str, Any]:
    """Writes the design's STEP files into a folder, and returns report.json, whether or not its checks passed."""
    options = [f"--set={setting}" for setting in settings]
    environment = {name: value for name, value in os.environ.items() if name not in _FREECADS_OWN}
    try:
        done = subprocess.run(
            [*_command(), "build", str(design), "--format=step", f"--output={folder}", *options],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            env={**environment, "PYTHONIOENCODING": "utf-8"},
            timeout=LONGEST_BUILD,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise BuildError(f"mechcad did not run: {error}") from None
    if not (folder / "report.json").is_file():
        raise BuildError(done.stderr.strip().replace("error: ", "", 1) or f"mechcad ended with {done.returncode}")
    report: dict[str, Any] = json.loads((folder / "report.json").read_bytes())
    return report


def _command() -> list[str]:
    """The mechcad that installed the add-on, or else the one on PATH. A document has no say in it."""
    recorded: list[str] = json.loads(Path(__file__).with_name("command.json").read_bytes())
    if Path(recorded[0]).is_file():
        return recorded
    if found := shutil.which("mechcad"):
        return [found]
    raise BuildError(f"{recorded[0]} is gone and mechcad is not on PATH; run `mechcad install-freecad` again")


def leaves(data: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    """Each single value in a report's design, with its dotted key."""
    if isinstance(data, (dict, list)):
        for step, each in data.items() if isinstance(data, dict) else enumerate(data):
            yield from leaves(each, f"{key}.{step}" if key else str(step))
    else:
        yield key, data
