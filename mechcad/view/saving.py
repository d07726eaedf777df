"""Puts changed numbers into a design file's own text, which keeps its comments and layout."""

import os
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from mechcad.errors import ExportError
from mechcad.inputs.text import read_text
from mechcad.loading import load
from mechcad.model.overrides import overridden


def edited(path: Path, changes: Mapping[str, float]) -> bytes:
    """The file with the changes made, as UTF-8."""
    try:
        document = tomlkit.parse(read_text(path).replace("\r\n", "\n"))
        _merge(document, overridden(document.unwrap(), changes, lambda: load(path)._in_full()))
    except TOMLKitError as error:
        raise ExportError(f"{path.name} cannot be edited here ({error}); change it in an editor") from None
    return document.as_string().replace("\n", "\r\n" if b"\r" in path.read_bytes() else "\n").encode()


def _merge(written: Any, wanted: dict[str, Any] | list[Any]) -> None:
    """Touches only the values that differ."""
    for key, value in wanted.items() if isinstance(wanted, dict) else enumerate(wanted):
        if isinstance(wanted, dict) and key not in written:
            written[key] = value
        elif isinstance(value, dict | list):
            _merge(written[key], value)
        elif written[key] != value:
            written[key] = value


def save(path: Path, changes: Mapping[str, float]) -> None:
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
