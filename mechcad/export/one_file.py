"""Writes a single file that is no part of a build, such as a design."""

import shutil
import tempfile
from pathlib import Path

from mechcad.errors import ExportError


def replace_file(path: Path, content: bytes) -> None:
    """In one step, so that a full disk cannot leave half of it. A file that is there keeps its permissions."""
    target = path.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".mechcad-", dir=target.parent) as folder:
            new = Path(folder, target.name)
            new.write_bytes(content)
            if target.exists():
                shutil.copymode(target, new)
            new.replace(target)
    except OSError as error:
        raise ExportError(f"cannot write {path}: {error.strerror}; nothing was changed") from None
