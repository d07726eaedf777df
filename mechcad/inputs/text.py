"""Reads a text file."""

from pathlib import Path

from mechcad.errors import DesignError


def read_text(path: Path, key: str = "") -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise DesignError(f"{path.name} is not UTF-8 text; save it as UTF-8", key) from None
    except OSError as error:
        raise DesignError(f"cannot read {path}: {error.strerror}", key) from None
