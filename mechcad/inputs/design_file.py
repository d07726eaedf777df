"""Reads a design file, and values written as they would be in one."""

import tomllib
from pathlib import Path
from typing import Any

from mechcad.errors import DesignError
from mechcad.inputs.text import read_text


def read_design(path: Path) -> dict[str, Any]:
    """The file's tables, named after the file unless they state a name."""
    try:
        data = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise DesignError(f"{path.name} is not valid TOML: {error}") from None
    return data if any(key.lower() == "name" for key in data) else {"name": path.stem, **data}


def read_value(text: str) -> Any:
    """A value from the command line: TOML if it is, and otherwise the text itself."""
    try:
        data = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        return text.strip()
    return data["value"] if len(data) == 1 else text.strip()
