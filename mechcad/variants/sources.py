"""The files that a design names: found before it is built, so that they can be compared, and sent to a worker."""

import hashlib
import ntpath
import os
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path, PureWindowsPath
from typing import Any

from mechcad.errors import DesignError, MechcadError
from mechcad.inputs.design_file import read_design
from mechcad.inputs.text import read_bytes
from mechcad.model.context import Context
from mechcad.model.design_data import possible_paths
from mechcad.variants.base_design import Base


class Sources:
    """Looks at each file once, however many variants name it."""

    def __init__(self) -> None:
        self._named: dict[tuple[Path, str], list[Path]] = {}
        self._digests: dict[Path, str] = {}

    def named_in(self, data: Any, folder: Path) -> list[Path]:
        """Every file that some text in the tables is the path of, and those that such design files name in turn."""
        return sorted({path for _, text in possible_paths(data) for path in self._named_by(text, folder)})

    def digest(self, path: Path) -> str:
        if path not in self._digests:
            self._digests[path] = file_digest(path)
        return self._digests[path]

    def _named_by(self, text: str, folder: Path) -> list[Path]:
        if (folder, text) not in self._named:
            found = self._named[folder, text] = []  # entered first, since designs may name each other in a ring
            with suppress(MechcadError):
                path = Path(os.path.normpath(Context(folder=folder).file(text, "")))
                found.append(path)
                if path.suffix.lower() == ".toml":
                    found += self.named_in(read_design(path), path.parent)
        return self._named[folder, text]


def file_digest(path: Path) -> str:
    """Empty if the file cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def paths_from(base: Base, sources: Collection[Path], folder: Path) -> dict[str, str]:
    """The design's relative paths to `sources`, by their keys, as a design file in another folder must give them."""
    paths = {}
    for key, text in possible_paths(base.data):
        with suppress(DesignError):
            path, start = Context(folder=base.folder).file(text, key).resolve(), folder.resolve()
            if path in sources and start != base.folder and not PureWindowsPath(text).anchor:
                paths[key] = Path(os.path.relpath(path, start) if path.anchor == start.anchor else path).as_posix()
    return paths


@dataclass(frozen=True)
class Parcel:
    """Copies of a design's files for a machine that cannot see them. Paths are text, as its system may differ."""

    folder: str
    files: Mapping[str, bytes]

    @classmethod
    def of(cls, base: Base, paths: Iterable[Path]) -> "Parcel":
        return cls(str(base.folder), {str(path): read_bytes(path) for path in paths})

    @contextmanager
    def unpacked(self) -> Iterator[Path]:
        """A temporary folder that stands for the root of the sender's disk."""
        with tempfile.TemporaryDirectory() as root:
            under(Path(root), self.folder).mkdir(parents=True, exist_ok=True)
            for name, content in self.files.items():
                under(Path(root), name).parent.mkdir(parents=True, exist_ok=True)
                under(Path(root), name).write_bytes(content)
            yield Path(root)


def under(root: Path, absolute: str) -> Path:
    """Where a path from any system's root lies when that root is the folder `root`."""
    path = PureWindowsPath(ntpath.normpath(absolute))
    return root.joinpath(path.drive.strip("\\:").replace("\\", "_").lower(), *path.parts[1:])


@dataclass(frozen=True)
class ParcelContext(Context):
    """Reads from a parcel that is unpacked at `root`, even where the design gives a whole path."""

    root: Path = field(kw_only=True)

    def file(self, name: str, key: str) -> Path:
        return super().file(str(under(self.root, name)) if PureWindowsPath(name).anchor else name, key)
