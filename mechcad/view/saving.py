"""Saves changed numbers in a design file, with its comments, layout and line ends as they were."""

import os
from collections.abc import Mapping
from pathlib import Path

from mechcad.errors import ExportError
from mechcad.export.files import replace_file
from mechcad.inputs.design_edit import rewrite_design
from mechcad.inputs.design_file import read_design
from mechcad.inputs.text import read_bytes
from mechcad.loading import load
from mechcad.model.design_data import overridden


def edited_design(path: Path, changes: Mapping[str, float | str]) -> bytes:
    """The content of the file with the changes made, as UTF-8."""
    tables = overridden(read_design(path), changes, lambda: load(path)._in_full())
    text = rewrite_design(path, tables)
    if text is None:
        raise ExportError(f"the layout of {path.name} cannot be kept; change it in an editor")
    line_end = "\r\n" if b"\r" in read_bytes(path) else "\n"
    return text.replace("\n", line_end).encode()


def save_changes(path: Path, changes: Mapping[str, float | str]) -> None:
    """Makes the changes in the file itself."""
    if not os.access(path, os.W_OK):
        raise ExportError(f"{path.name} is read-only; download the design instead")
    replace_file(path, edited_design(path, changes))
