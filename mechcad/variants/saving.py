"""Writes a changed design as a file, keeping the comments and the layout of the file that it came from."""

import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w
import tomlkit
from tomlkit.exceptions import TOMLKitError

from mechcad.errors import ExportError, MechcadError
from mechcad.inputs.text import read_text
from mechcad.variants.base import Base
from mechcad.variants.sources import Sources, paths_from


def check_target(base: Base, file: Path) -> None:
    """A design file is never written over one of its own inputs."""
    inputs = [*filter(None, [base.source]), *Sources().named_in(base.data, base.folder)]
    if file.resolve() in [path.resolve() for path in inputs]:
        raise ExportError(f"{file} is an input of this design, and would be overwritten; give another file name")
    if file.is_dir():
        raise ExportError(f"{file} is a folder; give a file's name, such as {file / 'best.toml'}")


def save_design(base: Base, file: Path) -> None:
    """Paths in the design are made to lead from its new folder."""
    check_target(base, file)
    text = _text(base.changed(paths_from(base, file.parent)))
    partial = file.with_name(f".{file.name}.part")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(text.encode())
        partial.replace(file)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise ExportError(f"cannot write {file}: {error.strerror}") from None


def _text(base: Base) -> str:
    """A name that only came from the old file's name is left out, so that the new file's name takes its place."""
    if base.source:
        with suppress(MechcadError, TOMLKitError, ValueError):
            document, wanted = tomlkit.parse(read_text(base.source)), dict(base.data)
            if "name" not in document and wanted.get("name") == base.source.stem:
                del wanted["name"]
            _update(document, wanted)
            if tomllib.loads(text := tomlkit.dumps(document)) == wanted:
                return text
    return tomli_w.dumps(base.data)


def _update(held: Any, wanted: Any) -> None:
    """Changes a table or a list in place, touching only the values that differ."""
    if isinstance(wanted, dict):
        for key in held.keys() - wanted.keys():
            del held[key]
    for place, value in wanted.items() if isinstance(wanted, dict) else enumerate(wanted):
        old = held.get(place) if isinstance(held, dict) else held[place]
        tables = isinstance(old, dict) and isinstance(value, dict)
        if tables or (isinstance(old, list) and isinstance(value, list) and len(old) == len(value)):
            _update(old, value)
        elif old != value:
            held[place] = value
