"""Saves changed numbers in a design file, with its comments, layout and line ends as they were."""

import os
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

from mechcad.errors import ExportError
from mechcad.inputs.design_edit import rewritten
from mechcad.inputs.design_file import read_design
from mechcad.inputs.text import read_bytes
from mechcad.loading import load
from mechcad.model.overrides import overridden


def edited(path: Path, changes: Mapping[str, float | str]) -> bytes:
    """The file with the changes made, as UTF-8."""
    text = rewritten(path, overridden(read_design(path), changes, lambda: load(path)._in_full()))
    if text is None:
        raise ExportError(f"the layout of {path.name} cannot be kept; change it in an editor")
    return text.replace("\n", "\r\n" if b"\r" in read_bytes(path) else "\n").encode()


def save(path: Path, changes: Mapping[str, float | str]) -> None:
    """Replaces the file in one step, so that a full disk cannot leave half of it."""
    if not os.access(path, os.W_OK):
        raise ExportError(f"{path.name} is read-only; download the design instead")
    try:
        with tempfile.TemporaryDirectory(prefix=".mechcad-", dir=path.parent) as folder:
            new = Path(folder, path.name)
            new.write_bytes(edited(path, changes))
            shutil.copymode(path, new)
            new.replace(path)
    except OSError as error:
        raise ExportError(f"cannot write {path.name}: {error.strerror}; it is unchanged") from None
