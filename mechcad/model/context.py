"""What a solver knows beyond the design's own keys."""

import unicodedata
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path, PureWindowsPath

from mechcad.errors import DesignError
from mechcad.model.check import Check
from mechcad.model.units import MILLIMETRES, Units


@dataclass(frozen=True)
class Context:
    """`units` are those that the user wrote in. `parts` is false when no part files are wanted.

    A reader adds what it assumed or measured to `notes`, and they join the result's checks.
    """

    units: Units = MILLIMETRES
    folder: Path = Path()
    parts: bool = True
    notes: list[Check] = field(default_factory=list)
    sources: list[Path] = field(default_factory=list)
    try_fixes: bool = True
    """False saves the builds that confirm a failed check's fix, and so leaves it empty."""

    def file(self, name: str, key: str) -> Path:
        """A file that the design names, which is remembered as one of its sources.

        A design from Windows works anywhere: either slash will do, and any letter case. If its drive is not
        there, the file is looked for beside the design.
        """
        written = name.strip().replace("\\", "/")
        path = _found(self.folder / written)
        if path is None and PureWindowsPath(written).drive:
            path = _found(self.folder / PureWindowsPath(written).name)
            if path is not None:
                message = f"there is no file {name}, so {path.name} beside the design was read; set {key} to that"
                self.notes.append(Check("file", "warn", message))
        if path is None:
            wanted = self.folder / written
            near = get_close_matches(wanted.name[:255], _names(wanted.parent), n=1, cutoff=0.75)
            hint = (
                f"did you mean {near[0]!r}?"
                if near and near != [wanted.name]
                else "a path is relative to the design file"
            )
            raise DesignError(f"there is no file {str(wanted)!r}; {hint}", key)
        self.sources.append(path.resolve())
        return path


def _names(folder: Path) -> list[str]:
    try:
        return sorted(each.name for each in folder.iterdir())
    except (OSError, ValueError):
        return []


def _found(path: Path) -> Path | None:
    """The file; or else the only one whose path differs just in letter case, or in how its accents are encoded."""

    def plain(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    try:
        if not path.exists():
            steps, path = path.parts, Path()
            for step in steps:
                alike = [] if (path / step).exists() else [each for each in _names(path) if plain(each) == plain(step)]
                path /= alike[0] if len(alike) == 1 else step
        return path if path.is_file() else None
    except (OSError, ValueError):
        return None
